"""Tables as CSV and Excel, with users' text kept as text."""

from __future__ import annotations

import csv
import math
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ops_msrs._atomic import replacing
from ops_msrs._errors import InputError

_SHEET_ROWS = 1_048_575


def _rows(table: Any) -> Iterator[list[Any]]:
    """The header, then the values. NaN is left empty."""
    frame = table if isinstance(table, pd.DataFrame) else table.to_frame()
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns]
    yield [*(name or "" for name in frame.index.names), *names]
    for label, values in zip(frame.index, frame.itertuples(index=False, name=None), strict=True):
        cells = [*(label if isinstance(frame.index, pd.MultiIndex) else [label]), *values]
        yield [None if isinstance(cell, float) and math.isnan(cell) else cell for cell in cells]


def write_csv(path: str | os.PathLike[str], table: Any) -> None:
    """One result or frame. Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    with replacing(path) as draft, draft.open("w", newline="", encoding="utf-8-sig") as file:
        csv.writer(file).writerows(
            [f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+\-@]|[\t\r]", cell) else cell for cell in row]
            for row in _rows(table)
        )


def write_excel(path: str | os.PathLike[str], tables: Mapping[str, Any]) -> None:
    """A sheet for each result or frame, continued on further sheets if it is too long for one."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    if not isinstance(tables, Mapping) or not tables or Path(path).suffix.lower() != ".xlsx":
        raise InputError('write_excel needs a path ending in .xlsx, and tables by name, such as {"msrs": result}.')

    def cell(sheet: Any, value: Any) -> Any:
        if not isinstance(value, str) and not (isinstance(value, float) and math.isinf(value)):
            return value
        text = WriteOnlyCell(sheet, re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", str(value)))
        text.data_type = "s"
        return text

    with replacing(path) as draft:
        book = Workbook(write_only=True)
        for name, table in tables.items():
            rows, title = _rows(table), re.sub(r"[][\\/*?:'\x00-\x1f]", " ", str(name))[:28]
            header, sheet = next(rows), None
            for i, row in enumerate(rows):
                if sheet is None or i % _SHEET_ROWS == 0:
                    sheet = book.create_sheet(title)
                    sheet.freeze_panes = "A2"
                    sheet.append([cell(sheet, value) for value in header])
                sheet.append([cell(sheet, value) for value in row])
        book.save(draft)
