"""Stationary random vibration under spatially varying ground motion."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ops_msrs import _checks as check
from ops_msrs._arrays import Array, quotient
from ops_msrs._errors import InputError, warn
from ops_msrs._plotting import curves
from ops_msrs.analysis.contributions import Contributions, contributions, default_omega_o, factors
from ops_msrs.analysis.uncoupled import Uncoupled
from ops_msrs.ground.excitation import Excitation
from ops_msrs.ground.field import Field
from ops_msrs.ground.peak_factors import mean_factor
from ops_msrs.ground.spectrum import Spectrum
from ops_msrs.spectral.covariance import Covariance, expand
from ops_msrs.spectral.cross_spectrum import transfer
from ops_msrs.spectral.integration import Setting, choose_field, fields_of
from ops_msrs.spectral.peak_distribution import PeakFactor, PeakModel, PeakTable
from ops_msrs.structure.structure import Structure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PARTS = ("pseudo_static", "cross", "dynamic")


@dataclass(frozen=True, eq=False, repr=False)
class RandomVibrationResult(PeakTable):
    """Spectral moments and peaks. What does not exist is NaN, and the notes say why."""

    quadrature_error: float
    _setting: Setting
    _fields: tuple[Field, ...]
    _size_column: ClassVar[str] = "dynamic_rms"
    _shown: ClassVar[Sequence[str]] = ("rms", "dynamic_rms", "mean_omega", "bandwidth", "peak", "peak_std")

    def _sizes(self) -> Array:
        return np.asarray(self._frame["rms"].fillna(self._frame["dynamic_rms"]))

    def _title(self) -> str:
        return f"Random vibration of {len(self._frame):,} responses, in the model's units. The largest of each kind:"

    def power_spectrum(
        self, responses: Sequence[Sequence[object]], omega: ArrayLike | None = None, *, dynamic: bool = False
    ) -> pd.DataFrame:
        """The one-sided density per rad/s of some responses, or of their dynamic parts, with a column for each."""
        structure, setting = self.structure, self._setting
        keys = [responses] if responses and isinstance(responses[0], str) else responses
        rows = [structure._responses.position(key) for key in keys]
        usual = np.union1d(np.geomspace(0.1, setting.cutoff, 1500), structure.omega[structure.omega < setting.cutoff])
        at = usual if omega is None else np.atleast_1d(check.non_negative_array("omega", omega))
        if not at.all():
            raise InputError("omega must be positive.")
        density, modal = np.zeros((at.size, len(rows))), transfer(at, structure.omega, structure.damping)
        for field in self._fields:
            spectrum = field.cross_spectrum(at)
            for column, row in enumerate(rows):
                a, d, b = factors(setting, field, _unit_scales(setting, field), row)
                gain = b @ modal + np.outer(d, at < setting.cutoff) - np.outer(a * (not dynamic), at**-2.0)
                density[:, column] += np.einsum("kw,wkl,lw->w", gain, spectrum, gain.conj()).real
        return pd.DataFrame(np.maximum(density, 0), pd.Index(at, name="omega"), structure.responses[rows])

    def plot(self, responses: Sequence[Sequence[object]], ax: Axes | None = None, *, dynamic: bool = False) -> Axes:
        """The power spectra of some responses."""
        frame = self.power_spectrum(responses, dynamic=dynamic)
        lines = {" ".join(map(str, key)): values.where(values > 1e-10 * values.max()) for key, values in frame.items()}
        return curves(ax, frame.index, lines, "Frequency (rad/s)", "Density (response² s/rad)", log="xy")

    def contributions(self, response: Sequence[object]) -> Contributions:
        """The variance of one response by mode, by support and by pair of supports."""
        row = self._frame.iloc[self.structure._responses.position(response)]
        missing = bool(np.isnan(row["lambda0"]))
        scales = [_unit_scales(self._setting, field) for field in self._fields]
        total = row["lambda0_dynamic" if missing else "lambda0"]
        return contributions(self._setting, self._fields, scales, response, total, dynamic_only=missing)

    def uncoupled(
        self, response: Sequence[object], component: str | None = None, *, omega_o: float | None = None
    ) -> Uncoupled:
        """The coefficients and modal moments of Heredia-Zavoni and others (2015), for one component."""
        setting, field = self._setting, choose_field(self._fields, component)
        b = factors(setting, field, _unit_scales(setting, field), self.structure._responses.position(response))[2]
        return Uncoupled(
            default_omega_o(setting) if omega_o is None else check.positive("omega_o", omega_o), setting, field, b
        )


def _unit_scales(setting: Setting, field: Field) -> Array:
    return setting.masked(np.ones((len(field.names), 2 + setting.structure.omega.size)))


def random_vibration(
    structure: Structure,
    excitation: Excitation,
    *,
    missing_mass: bool = True,
    peak_factor: PeakFactor = "der-kiureghian",
    cutoff_hz: float = 50.0,
    tolerance: float = 1e-4,
) -> RandomVibrationResult:
    """Three spectral moments of every response, with its RMS, mean frequency, bandwidth and peak.

    Response spectra become the power spectra whose stationary mean peaks give them back. ``peak_factor`` is
    ``"der-kiureghian"``, ``"vanmarcke"``, ``"davenport"``, a number, or a Series or a validation with one for each
    response. The other arguments are those of ``msrs``.
    """
    setting = Setting(structure, excitation, bool(missing_mass), cutoff_hz, tolerance)
    fields, notes = fields_of(structure, excitation, "recursion")
    model, simplest = PeakModel.of(peak_factor, structure), [field.simplest() for field in fields]
    covariances, error = [], 0.0
    for field in simplest:
        spectrum, scales = setting.spectrum(field, [0, 1, 2]), _unit_scales(setting, field)
        own, variances = [], []
        for order in range(3):
            integrals = setting.integrals(spectrum, order)
            own.append(Covariance.of(structure, field.projection, integrals, scales))
            variances.append(integrals.variances())
        covariances.append(own)
        notes += _mismatch(setting, field, np.array(variances))
        error = max(error, spectrum.grid.error)
    parts = expand(structure, [Covariance.of_independent(each) for each in zip(*covariances, strict=True)])
    notes += _remove_divergent(structure, simplest, parts)

    moments = np.maximum(parts.sum(axis=1), 0)
    peaks = model.distribution(moments, excitation.duration)
    dynamic = PeakModel(model.name, None).distribution(parts[:, 2], excitation.duration)
    columns = {"rms": peaks.rms} | {f"lambda{order}": moments[order] for order in range(3)} | peaks.columns()
    columns |= {
        "mean_omega": np.sqrt(quotient(moments[2], moments[0])),
        "bandwidth": np.where(peaks.rms > 0, peaks.bandwidth, np.nan),
        "dynamic_rms": dynamic.rms,
        "dynamic_peak": dynamic.factor * dynamic.rms,
    }
    columns |= {f"lambda{order}_{name}": parts[order, i] for order in range(3) for i, name in enumerate(_PARTS)}
    notes += [f"Peak factors: {model.description}, over {excitation.duration:g} s.", *setting.notes(fields, error)]
    frame = pd.DataFrame(columns, index=structure.responses)
    return RandomVibrationResult(frame, tuple(dict.fromkeys(notes)), structure, peaks, error, setting, tuple(fields))


def _remove_divergent(structure: Structure, fields: Sequence[Field], parts: Array) -> list[str]:
    """Set NaN where a part's integral diverges at zero frequency, and so would only measure the grid."""
    operator, lost = structure._responses.operator, np.zeros(len(structure.responses), dtype=bool)
    for field in fields:
        for k, power in enumerate(field.powers):
            if power.low_exponent > 3:
                continue
            shape = structure.influence @ field.projection[:, k]
            felt = np.abs(operator @ shape) > 1e-12 * (abs(operator) @ np.full(shape.size, np.abs(shape).max()))
            for order in range(3):
                for part, integrations in enumerate((4, 2)):
                    if order + power.low_exponent - integrations <= -1:
                        parts[order, part, felt] = np.nan
            lost |= felt
    if not lost.any():
        return []
    message = (
        f"A power spectrum that does not vanish at zero frequency has an infinite ground displacement, so the total of "
        f"{lost.sum():,} responses does not exist and is NaN. Their dynamic parts do exist. "
        "Use psd.CloughPenzien for totals."
    )
    return [warn(message)]


def _mismatch(setting: Setting, field: Field, moments: Array) -> list[str]:
    """Warn where no stationary motion has both the response spectrum and its ground displacement."""
    structure = setting.structure
    achieved = mean_factor(moments, setting.excitation.duration) * np.sqrt(moments[0])
    flexible, notes = structure.periods > 0.05, []
    for source, row in dict(zip(field.sources, achieved, strict=True)).items():
        if isinstance(source, Spectrum):
            modal = row[2:][flexible] / source.sd(structure.periods[flexible], structure.damping[flexible])
            ratios = np.append(modal, row[0] / source.pgd)
            if np.abs(ratios - 1).max() > 0.15:
                message = (
                    f"Stationary motion gives {modal.min(initial=1):.2f} to {modal.max(initial=1):.2f} times "
                    f"{source!r} at the modes, and {ratios[-1]:.2f} times its ground displacement; msrs keeps to both."
                )
                notes.append(warn(message))
    return notes
