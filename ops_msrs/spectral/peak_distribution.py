"""The distribution of each response's peak."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError
from ops_msrs.ground import peak_factors
from ops_msrs.structure.core import core_of
from ops_msrs.structure.response_table import ResponseTable
from ops_msrs.structure.structure import Structure

PeakFactor: TypeAlias = str | float | pd.Series | ResponseTable


def by_response(name: str, given: Any, structure: Structure) -> Array:
    """One number for all, or a Series or dict by response; NaN for those that it leaves out."""
    if not isinstance(given, pd.Series | dict):
        return np.full(len(structure.responses), check.non_negative(name, given))
    if isinstance(given, pd.Series) and given.index.equals(structure.responses):
        values = given.to_numpy(dtype=float)
    else:
        values = np.full(len(structure.responses), np.nan)
        for key, value in given.items():
            values[core_of(structure).responses.position(key)] = value
    check.non_negative_array(name, values[~np.isnan(values)])
    return np.asarray(values)


@dataclass(frozen=True, eq=False)
class PeakModel:
    """A model of the peak factor, and the user's own mean factors where there are any."""

    name: str
    given: Array | None

    @classmethod
    def of(cls, choice: PeakFactor, structure: Structure) -> PeakModel:
        if isinstance(choice, str):
            check.one_of("peak_factor", choice, peak_factors.MODELS)
            return cls(choice, None)
        own: Any = choice.to_frame().get("peak_factor") if isinstance(choice, ResponseTable) else choice
        if getattr(own, "attrs", {}).get("window") == "whole":
            raise InputError(
                "These peak factors belong to the RMS of the whole record, which is far below that of the strong "
                'phase. Measure them with window="strong".'
            )
        given = by_response("peak_factor", own, structure)
        if not isinstance(own, pd.Series | dict) and own < 1:
            raise InputError(f"peak_factor = {own:g} is impossible: a peak is never below the RMS.")
        return cls(peak_factors.MODELS[0], given)

    def without_given(self) -> PeakModel:
        return PeakModel(self.name, None)

    @property
    def description(self) -> str:
        return self.name if self.given is None else "the user's"

    def distribution(self, moments: Array, duration: float) -> Peaks:
        """From λ0, λ1 and λ2: (3, response). NaN stays NaN."""
        crossings, bandwidth = peak_factors.shape(moments, duration)
        mean, deviation = peak_factors.mean_and_deviation(crossings, bandwidth, self.name)
        stretch = 1.0 if self.given is None else np.where(np.isnan(self.given), 1, self.given / mean)
        return Peaks(np.sqrt(moments[0]), mean * stretch, deviation * stretch, stretch, crossings, bandwidth, self.name)


DEFAULT_MODEL = PeakModel("der-kiureghian", None)


@dataclass(frozen=True, eq=False)
class Peaks:
    """A user's mean factor stretches the model's whole distribution by ``stretch``."""

    rms: Array
    factor: Array
    deviation_factor: Array
    stretch: Array | float
    crossings: Array
    bandwidth: Array
    model: str

    @property
    def mean(self) -> Array:
        return np.asarray(self.factor * self.rms)

    def columns(self) -> dict[str, Array]:
        return {
            "peak": self.mean,
            "peak_std": self.deviation_factor * self.rms,
            "peak_factor": np.where(self.rms > 0, self.factor, np.nan),
            "rms": self.rms,
        }
