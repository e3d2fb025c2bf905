"""Results with a row for each response."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from ops_msrs._arrays import Array
from ops_msrs._result_base import Result
from ops_msrs.structure.structure import Structure

NEGLIGIBLE = 1e-6
"""Beside the largest response of its family, anything smaller is round-off."""


@dataclass(frozen=True, eq=False, repr=False)
class ResponseTable(Result):
    """Rows are (kind, tag, component), in the model's units."""

    structure: Structure
    _size_column: ClassVar[str] = "peak"
    _shown: ClassVar[Sequence[str]] = ()

    def _groups(self) -> Array:
        """A number for each response, shared by all of one kind and component, at either end of a member."""
        index = self._frame.index
        stems = pd.factorize(index.levels[2].str.replace(r"_(i|j|\d+)$", "", regex=True))[0]
        return np.asarray(index.codes[0].astype(int) * (stems.max() + 1) + stems[index.codes[2]])

    def _sizes(self) -> Array:
        return np.asarray(np.nan_to_num(self._frame[self._size_column].to_numpy(), posinf=0))

    def _largest_of_component(self) -> Array:
        return np.asarray(pd.Series(self._sizes()).groupby(self._groups()).transform("max"))

    def _significant(self, share: float = 0.1) -> Array:
        """Whether each response exceeds that share of the largest of its component, and is not round-off."""
        sizes = self._sizes()
        largest = self._largest_of_component()
        return np.asarray(
            (sizes >= share * largest) & (sizes > NEGLIGIBLE * self.structure._responses.largest_alike(sizes))
        )

    def governing(self) -> pd.DataFrame:
        """The largest response of each kind and component, and every named one."""
        rows = pd.Series(self._sizes()).groupby(self._groups()).idxmax().to_numpy()
        named = np.flatnonzero(self._frame.index.isin(["relative", "combination"], level="kind"))
        return self._frame.iloc[np.union1d(rows[self._significant()[rows]], named)].copy()

    def _highlights(self) -> pd.DataFrame:
        rows = self.governing()
        return rows[list(self._shown or rows.columns)].apply(_without_dust)


def _without_dust(column: pd.Series) -> pd.Series:
    return column.round(3) + 0.0 if str(column.name).endswith("_share") else column
