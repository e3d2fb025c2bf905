"""The combination rules: how the spectra scale each process, and how the response's moments give its peak."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ops_msrs._arrays import Array, quotient
from ops_msrs._errors import InputError
from ops_msrs._units import G
from ops_msrs.ground.excitation import Source
from ops_msrs.ground.field import Field
from ops_msrs.ground.peak_factors import mean_factor, shape
from ops_msrs.ground.power_spectra import PowerSpectrum
from ops_msrs.ground.spectrum_conversion import as_spectrum
from ops_msrs.spectral.covariance import Covariance, Integrals
from ops_msrs.spectral.integration import Setting
from ops_msrs.spectral.peak_distribution import PeakModel

RULES = {"standard": "formula", "peak-factors": "formula", "refined": "recursion"}
"""How each rule turns a response spectrum into a power spectrum."""
REFINED = np.array([0.031, 0.043, -0.010, 0.507, 0.374])
"""From ``python -m tests.benchmarks fit``."""
_BUILD_UP, _FITTED_GAPS = 0.35, (0.7, 1.2)


def mean_peaks(setting: Setting, field: Field, model: str = "der-kiureghian") -> Array:
    """PGD (m), PGA (m/s²) and the spectral displacement of each mode (m): (support, 2 + mode)."""
    structure, duration = setting.structure, setting.excitation.duration

    def peaks(source: Source) -> Array:
        spectrum = as_spectrum(source, duration, cutoff_hz=setting.cutoff_hz, peak_factor=model)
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
    """A rule's covariances, and the scales behind them by field.

    ``standard`` has the variance alone. The others have three orders of moment, and ``refined`` then has the variance
    as ``standard`` scales it.
    """

    covariances: list[Covariance]
    scales: list[Array]
    error: float
    alone: dict[PowerSpectrum, list[Integrals]]
    """The integrals of single supports, which uniform motion can use again."""


@dataclass(frozen=True, eq=False)
class Rule:
    """``standard`` is Eq. 4.2 of Der Kiureghian and Neuenhofer (1991), ``peak-factors`` is their Eq. 4.1, and
    ``refined`` lies between the two."""

    name: str
    model: PeakModel

    def integrated(self, setting: Setting) -> Setting:
        """What the correlations are computed for. A mode that has no time to build up acts as if more damped."""
        if self.name != "refined":
            return setting
        structure = setting.structure
        damping = structure.damping + _BUILD_UP / (structure.omega * setting.excitation.duration)
        return replace(setting, structure=replace(structure, damping=damping))

    def scale(
        self, setting: Setting, fields: Sequence[Field], gains: Sequence[Array] = (), earlier: Scaled | None = None
    ) -> Scaled:
        """``gains`` multiply each field's ``mean_peaks``."""
        orders, inner = [0] if self.name == "standard" else [0, 1, 2], self.integrated(setting)
        by_field, scales, error = [], [], 0.0
        alone = dict(earlier.alone) if earlier else {}
        for i, field in enumerate(fields):
            peaks = mean_peaks(setting, field, self.model.name) * (gains[i] if gains else 1)
            if len(field.powers) == 1 and field.powers[0] in alone:
                integrals = alone[field.powers[0]]
            elif i == 0 or field.signature != fields[i - 1].signature:
                spectrum = inner.spectrum(field, orders)
                integrals, error = (
                    [inner.integrals(spectrum, order) for order in orders],
                    max(error, spectrum.grid.error),
                )
                alone[field.powers[0]] = [each.alone(0) for each in integrals]
            moments = np.array([each.variances() for each in integrals])
            to_peak = setting.masked(np.nan_to_num(quotient(peaks, np.sqrt(moments[0]))))
            factor = (
                1 if self.name == "standard" else mean_factor(moments, setting.excitation.duration, self.model.name)
            )
            scales.append(to_peak / factor)
            pairs = [(each, scales[-1]) for each in integrals] + [(integrals[0], to_peak)] * (self.name == "refined")
            by_field.append([Covariance.of(inner.structure, field.projection, *pair) for pair in pairs])

        return Scaled([Covariance.of_independent(each) for each in zip(*by_field, strict=True)], scales, error, alone)

    def peak(self, parts: Array, duration: float, only: int | None = None) -> Array:
        """From the expanded covariances, (covariance, part, response); of one part alone if ``only`` is its number."""
        if only is not None:
            parts = parts * (np.arange(3) == only)[:, None]
        moments = np.maximum(parts.sum(axis=1), 0)
        if self.name == "standard":
            return np.asarray(np.sqrt(moments[0]))
        if self.name == "refined":
            peak, terms = refined_terms(parts, duration)
            return np.asarray(peak * np.exp(REFINED @ terms))
        model = self.model if only is None else PeakModel(self.model.name, None)  # a user's factors are for the total
        return model.distribution(moments, duration).columns()["peak"]


def refined_terms(parts: Array, duration: float) -> tuple[Array, Array]:
    """The peak by Eq. 4.1, and the terms whose sum, weighted by ``REFINED``, is the logarithm of its correction.

    Eq. 4.1 takes a response for one broad-band process, and so counts too many independent peaks in a sum of slow and
    narrow-band ones. Combining the parts' own peaks errs the other way. The terms hold the gap between the two.
    """
    moments = np.maximum(parts[:3].sum(axis=1), 0)
    peak, bandwidth = mean_factor(moments, duration) * np.sqrt(moments[0]), shape(moments, duration)[1]
    slow, modal = mean_factor(parts[:3, 0], duration) * np.sqrt(parts[0, 0]), np.sqrt(parts[3, 2])
    twice_rho = np.nan_to_num(quotient(parts[0, 1], np.sqrt(parts[0, 0] * parts[0, 2])))
    apart = np.sqrt(np.maximum(slow**2 + twice_rho * slow * modal + modal**2, 0))
    # Parts that nearly cancel can give any gap; outside the range that was fitted, it is held at its edge.
    gap = np.log(np.clip(np.nan_to_num(quotient(apart, peak), nan=1), *_FITTED_GAPS))
    return peak, np.array([np.ones(peak.size), gap, bandwidth, gap * bandwidth, np.maximum(gap, 0)])
