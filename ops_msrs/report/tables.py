"""A frame as the text of a table on the page."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ops_msrs._result_base import number

MOST_ROWS = 40


class Row(NamedTuple):
    labels: list[str]
    values: list[str]
    marked: bool


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[Row]
    labels: int
    """How many of the columns are labels."""
    omitted: int


def _cell(column: str, value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "pass" if value else "FAIL"
    if not isinstance(value, float):
        return str(value)
    if np.isfinite(value) and (column.endswith("share") or column.startswith("mass_") or column == "captured"):
        return f"{round(100 * value)} %"
    return f"{value:.2f}" if np.isfinite(value) and "ratio" in column else number(value)


def table_of(frame: pd.DataFrame, marked: Iterable[bool] | None = None, most: int = MOST_ROWS) -> Table:
    columns = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns]
    flags = [False] * len(frame) if marked is None else list(marked)
    rows = []
    for label, values, flag in zip(frame.index[:most], frame.itertuples(index=False), flags, strict=False):
        parts = label if isinstance(label, tuple) else [label]
        cells = [_cell(column, value) for column, value in zip(columns, values, strict=True)]
        rows.append(Row([_cell("", part) for part in parts], cells, flag))
    header = [str(name or "").replace("_", " ") for name in (*frame.index.names, *columns)]
    return Table(header, rows, frame.index.nlevels, len(frame) - len(rows))
