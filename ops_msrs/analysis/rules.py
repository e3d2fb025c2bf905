"""The combination rules: how the spectra scale each process, and how the response's moments give its peak."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ops_msrs._checks import Array
from ops_msrs._errors import InputError
from ops_msrs._units import G
from ops_msrs.analysis.covariance import Covariance
from ops_msrs.analysis.peaks import PeakModel
from ops_msrs.analysis.setting import Setting
from ops_msrs.analysis.tables import quotient
from ops_msrs.ground.consistent import FromPower
from ops_msrs.ground.excitation import Source
from ops_msrs.ground.field import Field
from ops_msrs.ground.peak_factors import mean_factor
from ops_msrs.ground.spectrum import Spectrum

RULES = ("standard", "peak-factors")


def mean_peaks(setting: Setting, field: Field, model: str = "der-kiureghian") -> Array:
    """PGD (m), PGA (m/s²) and the spectral displacement of each mode (m): (support, 2 + mode)."""
    structure, duration = setting.structure, setting.excitation.duration

    def peaks(source: Source) -> Array:
        spectrum = (
            source
            if isinstance(source, Spectrum)
            else FromPower(source, duration, cutoff_hz=setting.cutoff_hz, peak_factor=model)
        )
        if np.isinf(spectrum.pgd):
            raise InputError(
                f"The power spectrum of component {field.axis!r} has no finite ground displacement, which the rule "
                "needs. Use psd.CloughPenzien, or random_vibration for the dynamic part alone."
            )
        return np.concatenate([[spectrum.pgd, spectrum.pga * G], spectrum.sd(structure.periods, structure.damping)])

    distinct = {source: peaks(source) for source in dict.fromkeys(field.sources)}
    return np.array([distinct[source] for source in field.sources])


@dataclass(frozen=True, eq=False)
class Scaled:
    """A rule's covariances, one for each order of moment that it needs, and the scales behind them by field."""

    covariances: list[Covariance]
    scales: list[Array]
    error: float


@dataclass(frozen=True, eq=False)
class Rule:
    """``standard`` is Eq. 4.2 of Der Kiureghian and Neuenhofer (1991), and ``peak-factors`` is their Eq. 4.1."""

    name: str
    model: PeakModel

    def scale(self, setting: Setting, fields: Sequence[Field], gains: Sequence[Array] = ()) -> Scaled:
        """``gains`` multiply each field's ``mean_peaks``."""
        orders = [0] if self.name == "standard" else [0, 1, 2]
        by_field, scales, error = [], [], 0.0
        for i, field in enumerate(fields):
            peaks = mean_peaks(setting, field, self.model.name) * (gains[i] if gains else 1)
            spectrum = setting.spectrum(field, orders)
            integrals = [setting.integrals(spectrum, order) for order in orders]
            moments = np.array([each.variances() for each in integrals])
            if self.name != "standard":
                peaks = peaks / mean_factor(moments, setting.excitation.duration, self.model.name)
            scales.append(setting.masked(np.nan_to_num(quotient(peaks, np.sqrt(moments[0])))))
            by_field.append(
                [Covariance.of(setting.structure, field.projection, each, scales[-1]) for each in integrals]
            )
            error = max(error, spectrum.grid.error)
        return Scaled([Covariance.of_independent(each) for each in zip(*by_field, strict=True)], scales, error)

    def peak(self, moments: Array, duration: float, *, total: bool = True) -> Array:
        """From moments (order, response). A user's own factors are for the total response only."""
        moments = np.maximum(moments, 0)
        if self.name == "standard":
            return np.asarray(np.sqrt(moments[0]))
        model = self.model if total else PeakModel(self.model.name, None)
        return model.distribution(moments, duration).columns()["peak"]
