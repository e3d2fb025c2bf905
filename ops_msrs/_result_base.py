"""What all results share: a frame, notes, and a readable form in a terminal and a notebook."""

from __future__ import annotations

import html
import textwrap
from dataclasses import dataclass

import pandas as pd


def number(value: float) -> str:
    """Four significant digits, without an exponent for everyday sizes."""
    if value != value:
        return "-"
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e10 else f"{value:.4g}"


def bullets(notes: tuple[str, ...]) -> list[str]:
    return [textwrap.fill(note, 100, initial_indent="- ", subsequent_indent="  ") for note in notes]


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A table, with the assumptions and warnings behind it in ``notes``."""

    _frame: pd.DataFrame
    notes: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        """A copy of the whole table."""
        return self._frame.copy()

    def _title(self) -> str:
        return type(self).__name__

    def _highlights(self) -> pd.DataFrame:
        """The few rows that the summary shows."""
        return self._frame

    def summary(self) -> str:
        """A title, the rows that matter most, and the notes."""
        rows = self._highlights().to_string(float_format=number, na_rep="-", max_rows=40)
        return "\n".join([self._title(), rows, *bullets(self.notes)])

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        rows = self._highlights().to_html(float_format=number, na_rep="-", max_rows=40, escape=True)
        notes = "".join(f"<li>{html.escape(note)}</li>" for note in self.notes)
        return f"<p><b>{html.escape(self._title())}</b></p>{rows}<ul>{notes}</ul>"


def title_of(result: Result) -> str:
    """The first line of a summary, for the report."""
    return result._title()  # noqa: SLF001 - this module owns the attribute


def highlights_of(result: Result) -> pd.DataFrame:
    """The rows of a summary, for the report."""
    return result._highlights()  # noqa: SLF001 - this module owns the attribute
