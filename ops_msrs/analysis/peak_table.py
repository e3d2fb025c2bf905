"""Results by response that can know the distribution of each peak."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ops_msrs import _checks as check
from ops_msrs._errors import InputError
from ops_msrs.ground import peak_factors
from ops_msrs.spectral.peak_distribution import Peaks, by_response
from ops_msrs.structure.response_table import ResponseTable


@dataclass(frozen=True, eq=False, repr=False)
class PeakTable(ResponseTable):
    _peaks: Peaks | None

    def _distribution(self) -> Peaks:
        if self._peaks is None:
            raise InputError('This rule gives only the mean peak. Use rule="peak-factors" for its distribution.')
        return self._peaks

    def fractile(self, probability: float) -> pd.Series:
        """The value that each peak stays below with that probability, for ground motion of the given intensity."""
        peaks = self._distribution()
        check.positive("probability", probability, most=1 - 1e-12, hint="Give a number between 0 and 1.")
        level = peak_factors.fractile(probability, peaks.crossings, peaks.bandwidth, peaks.model)
        return pd.Series(level * peaks.stretch * peaks.rms, self._frame.index, name="fractile")

    def exceedance(self, level: float | pd.Series | dict[Any, float]) -> pd.Series:
        """The probability that each peak exceeds ``level``: one number, or a Series or dict by response."""
        peaks, levels = self._distribution(), by_response("level", level, self.structure)
        scale = peaks.stretch * peaks.rms
        below = peak_factors.distribution(
            levels / np.where(scale == 0, 1, scale), peaks.crossings, peaks.bandwidth, peaks.model
        )
        return pd.Series(np.where(scale == 0, 0 * levels, 1 - below), self._frame.index, name="exceedance")
