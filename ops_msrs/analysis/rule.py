"""The multiple-support response spectrum rule of Der Kiureghian and Neuenhofer (1991)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from ops_msrs import _checks as check
from ops_msrs._checks import Array
from ops_msrs._errors import InputError
from ops_msrs._plotting import bars
from ops_msrs._units import G
from ops_msrs.analysis.correlations import Correlations, correlations
from ops_msrs.analysis.covariance import Covariance, Integrals, expand
from ops_msrs.analysis.setting import Setting, fields_of
from ops_msrs.analysis.tables import NEGLIGIBLE, ResponseTable, quotient
from ops_msrs.ground.consistent import FromPower
from ops_msrs.ground.excitation import Excitation, Source
from ops_msrs.ground.field import Field
from ops_msrs.ground.spectrum import Spectrum
from ops_msrs.structure.structure import Structure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RULES = ("standard",)


@dataclass(frozen=True, eq=False, repr=False)
class MsrsResult(ResponseTable):
    """Mean peaks by the rule. ``quadrature_error`` is the estimated relative error of its integrals."""

    rule: str
    quadrature_error: float
    _setting: Setting
    _fields: tuple[Field, ...]
    _shown: ClassVar[Sequence[str]] = ("peak", "uniform", "ratio", "pseudo_static_share", "dynamic_share")

    @property
    def excitation(self) -> Excitation:
        return self._setting.excitation

    def _title(self) -> str:
        return (
            f"MSRS peaks ({self.rule} rule) of {len(self._frame):,} responses, in the model's units (lengths in "
            f"{self.structure.length_unit}). The largest of each kind:"
        )

    def amplified(self, count: int = 10) -> pd.DataFrame:
        """The highest ratios to uniform motion, among responses over 10 % of the largest of their component."""
        return self._frame[self._significant()].nlargest(count, "ratio")

    def correlations(self, component: str | None = None) -> Correlations:
        """The three tables of ρ for one component, which may be left out if there is only one."""
        axes = [field.axis for field in self._fields]
        if component is not None or len(axes) > 1:
            check.one_of("component", component, axes)
        return correlations(self._setting, self._fields[axes.index(component or axes[0])])

    def _peaks_with(self, gains: Sequence[Array]) -> Array:
        """The peaks if each field's ``mean_peaks`` were multiplied by its gains."""
        covariance, _ = _covariance(self._setting, [field.simplest() for field in self._fields], gains)
        return np.asarray(np.sqrt(np.maximum(expand(self.structure, [covariance])[0].sum(axis=0), 0)))

    def plot(self, ax: Axes | None = None, *, count: int = 15) -> Axes:
        """The responses that spatial variation raises most."""
        rows = self.amplified(count)
        return bars(ax, list(rows.index), rows["ratio"].to_numpy(), "Peak / peak under uniform motion", mark=1.0)


def msrs(
    structure: Structure,
    excitation: Excitation,
    *,
    missing_mass: bool = True,
    rule: str = "standard",
    cutoff_hz: float = 50.0,
    tolerance: float = 1e-4,
) -> MsrsResult:
    """The mean peak of every response under spatially varying ground motion, and under uniform motion.

    ``missing_mass`` adds the static response of the modes left out to ground acceleration up to ``cutoff_hz``.
    ``tolerance`` is the relative error allowed in the frequency integrals.
    """
    check.one_of("rule", rule, RULES)
    setting = Setting(structure, excitation, bool(missing_mass), cutoff_hz, tolerance)
    fields, notes = fields_of(structure, excitation)
    varying = [field.simplest() for field in fields]
    together = [field.enveloped(excitation.duration, "formula") for field in fields]
    (first, first_error), (second, second_error) = (_covariance(setting, each) for each in (varying, together))
    parts, uniform_parts = expand(structure, [first, second])
    square = np.maximum(parts.sum(axis=0), 0)
    peak, uniform = np.sqrt(square), np.sqrt(np.maximum(uniform_parts.sum(axis=0), 0))
    static = structure._responses.static
    columns = {
        "peak": peak,
        "dynamic_peak": np.sqrt(parts[2]),
        "pseudo_static_peak": np.sqrt(parts[0]),
        "uniform": uniform,
        "ratio": quotient(peak, uniform, NEGLIGIBLE * structure._responses.largest_alike(np.maximum(peak, uniform))),
        "pseudo_static_share": quotient(parts[0], square),
        "cross_share": quotient(parts[1], square),
        "dynamic_share": quotient(parts[2], square),
        "static": static,
        "static_plus_peak": static + peak,
        "static_minus_peak": static - peak,
    }
    error = max(first_error, second_error)
    frame = pd.DataFrame(columns, index=structure.responses)
    return MsrsResult(frame, (*notes, *setting.notes(fields, error)), structure, rule, error, setting, tuple(fields))


def mean_peaks(setting: Setting, field: Field) -> Array:
    """PGD (m), PGA (m/s²) and the spectral displacement of each mode (m): (support, 2 + mode)."""
    structure = setting.structure

    def peaks(source: Source) -> Array:
        duration = setting.excitation.duration
        spectrum = source if isinstance(source, Spectrum) else FromPower(source, duration, cutoff_hz=setting.cutoff_hz)
        if np.isinf(spectrum.pgd):
            raise InputError(
                f"The power spectrum of component {field.axis!r} has no finite ground displacement, which the rule "
                "needs. Use psd.CloughPenzien, or random_vibration for the dynamic part alone."
            )
        return np.concatenate([[spectrum.pgd, spectrum.pga * G], spectrum.sd(structure.periods, structure.damping)])

    distinct = {source: peaks(source) for source in dict.fromkeys(field.sources)}
    return np.array([distinct[source] for source in field.sources])


def _covariance(setting: Setting, fields: Sequence[Field], gains: Sequence[Array] = ()) -> tuple[Covariance, float]:
    parts, error = [], 0.0
    for i, field in enumerate(fields):
        peaks = mean_peaks(setting, field) * (gains[i] if gains else 1)
        spectrum = setting.spectrum(field, [0])
        integrals: Integrals = setting.integrals(spectrum, 0)
        scales = setting.masked(np.nan_to_num(quotient(peaks, np.sqrt(integrals.variances()))))
        parts.append(Covariance.of(setting.structure, field.projection, integrals, scales))
        error = max(error, spectrum.grid.error)
    return Covariance.of_independent(parts), error
