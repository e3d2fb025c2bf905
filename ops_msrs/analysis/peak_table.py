"""Results by response that can know the distribution of each peak."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ops_msrs import _checks as check
from ops_msrs._errors import InputError
from ops_msrs.analysis.equivalent_linear.outcome import Outcome
from ops_msrs.ground import peak_factors
from ops_msrs.spectral.peak_distribution import Peaks, by_response
from ops_msrs.structure.response_table import ResponseTable

_MOST_DEVICES = 12  # in a summary
_SUREST = 1 - 1e-12  # nearer to 1, round-off decides the fractile


@dataclass(frozen=True, eq=False, repr=False)
class PeakTable(ResponseTable):
    """``_peaks`` is None if the analysis gave only the mean of each peak."""

    _peaks: Peaks | None
    _outcome: Outcome

    @property
    def devices(self) -> pd.DataFrame:
        """Each device at its mean peak, by element tag, in the model's units. It has no rows without devices.

        ``component`` names the deformation that it acts on. ``displacement`` and ``force`` are from the earthquake
        alone, and in two directions they are the resultants. ``effective_stiffness`` is the secant of its springs.
        ``effective_damping`` is the ratio E / (2π force displacement), where E is the energy that a cycle loses; it
        is 0.5 for a damper alone. ``effective_dashpot`` is the linear dashpot that stands in for all its losses.
        """
        return self._outcome.devices.copy()

    @property
    def effective_modes(self) -> pd.DataFrame:
        """By mode, the ``period`` (s) and the ``damping`` ratio with the devices at their effective properties."""
        return self._outcome.modes.copy()

    def _further_tables(self) -> list[pd.DataFrame]:
        devices = self._outcome.devices
        return [devices.nlargest(_MOST_DEVICES, "displacement").sort_index()] if len(devices) else []

    def _distribution(self) -> Peaks:
        if self._peaks is None:
            raise InputError('This rule gives only the mean peak. Use rule="peak-factors" for its distribution.')
        return self._peaks

    def fractile(self, probability: float) -> pd.Series:
        """The value that each peak stays below with a given probability.

        The scatter is that between motions of the given intensity, not that of the hazard. The distribution is
        Vanmarcke's, or that of independent crossings for ``peak_factor="davenport"``. Of the rules of ``msrs``, only
        ``"peak-factors"`` has one.

        Parameters
        ----------
        probability : float
            Between 0 and 1, such as 0.84.

        Returns
        -------
        pandas.Series
            By response, in the model's units, without the static value.
        """
        peaks = self._distribution()
        check.positive("probability", probability, most=_SUREST, hint="Give a number between 0 and 1.")
        level = peak_factors.fractile(probability, peaks.crossings, peaks.bandwidth, peaks.model)
        return pd.Series(level * peaks.stretch * peaks.rms, self._frame.index, name="fractile")

    def exceedance(self, level: float | pd.Series | dict[Any, float]) -> pd.Series:
        """The probability that each peak exceeds a level. It is the inverse of ``fractile``, and has its limits.

        Parameters
        ----------
        level : float, pandas.Series or dict
            In the model's units, without the static value: one for all responses, or by (kind, tag, component).

        Returns
        -------
        pandas.Series
            The probability, by response. It is NaN for those that ``level`` leaves out.
        """
        peaks = self._distribution()
        levels = by_response("level", level, self.structure)
        scale = peaks.stretch * peaks.rms
        still = scale == 0
        in_deviations = levels / np.where(still, 1, scale)
        below = peak_factors.distribution(in_deviations, peaks.crossings, peaks.bandwidth, peaks.model)
        above = np.where(still & ~np.isnan(levels), 0, 1 - below)
        return pd.Series(above, self._frame.index, name="exceedance")
