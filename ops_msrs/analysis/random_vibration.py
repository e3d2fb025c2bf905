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
from ops_msrs.analysis.contributions import Contributions, Factors, contributions, default_omega_o
from ops_msrs.analysis.peak_table import PeakTable
from ops_msrs.analysis.uncoupled import ModalForm, Uncoupled
from ops_msrs.ground.excitation import Excitation
from ops_msrs.ground.field import Field
from ops_msrs.ground.peak_factors import mean_factor
from ops_msrs.ground.power_spectra import has_finite_displacement
from ops_msrs.ground.spectrum import Spectrum
from ops_msrs.problem import Problem, choose_field
from ops_msrs.spectral.covariance import Covariance, Parts, expand
from ops_msrs.spectral.cross_spectrum import transfer
from ops_msrs.spectral.integration import Integration
from ops_msrs.spectral.peak_distribution import PeakFactor, PeakModel, Peaks
from ops_msrs.spectral.processes import Processes
from ops_msrs.structure.core import core_of
from ops_msrs.structure.structure import Structure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ORDERS = (0, 1, 2)  # of the spectral moments that a peak factor needs
_ROUND_OFF = 1e-12  # of a sum, beside the sizes of its terms
_SHORTEST_MATCHED = 0.05  # s; stiffer modes just follow the ground's acceleration
_TOLERATED_MISMATCH = 0.15  # about the error of the rules themselves


@dataclass(frozen=True, eq=False, repr=False)
class RandomVibrationResult(PeakTable):
    """Spectral moments and peaks. What does not exist is NaN, and the notes say why."""

    quadrature_error: float
    _integration: Integration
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
        structure, integration = self.structure, self._integration
        keys = [responses] if responses and isinstance(responses[0], str) else responses
        rows = [core_of(structure).responses.position(key) for key in keys]
        usual = np.union1d(
            np.geomspace(0.1, integration.cutoff, 1500), structure.omega[structure.omega < integration.cutoff]
        )
        at = usual if omega is None else np.atleast_1d(check.non_negative_array("omega", omega))
        if not at.all():
            raise InputError("omega must be positive.")
        density, modal = np.zeros((at.size, len(rows))), transfer(at, structure.omega, structure.damping)
        for field in self._fields:
            spectrum = field.cross_spectrum(at)
            for column, row in enumerate(rows):
                own = Factors.of(structure, field, integration.unit_scales(field), row)
                a, d, b = own.displacement, own.acceleration, own.oscillators
                gain = b @ modal + np.outer(d, at < integration.cutoff) - np.outer(a * (not dynamic), at**-2.0)
                density[:, column] += np.einsum("kw,wkl,lw->w", gain, spectrum, gain.conj()).real
        return pd.DataFrame(np.maximum(density, 0), pd.Index(at, name="omega"), structure.responses[rows])

    def plot(self, responses: Sequence[Sequence[object]], ax: Axes | None = None, *, dynamic: bool = False) -> Axes:
        """The power spectra of some responses."""
        frame = self.power_spectrum(responses, dynamic=dynamic)
        lines = {" ".join(map(str, key)): values.where(values > 1e-10 * values.max()) for key, values in frame.items()}
        return curves(ax, frame.index, lines, "Frequency (rad/s)", "Density (response² s/rad)", log="xy")

    def contributions(self, response: Sequence[object]) -> Contributions:
        """The variance of one response by mode, by support and by pair of supports."""
        row = self._frame.iloc[core_of(self.structure).responses.position(response)]
        missing = bool(np.isnan(row["lambda0"]))
        scales = [self._integration.unit_scales(field) for field in self._fields]
        total = row["lambda0_dynamic" if missing else "lambda0"]
        return contributions(self._integration, self._fields, scales, response, total, dynamic_only=missing)

    def uncoupled(
        self, response: Sequence[object], component: str | None = None, *, omega_o: float | None = None
    ) -> Uncoupled:
        """The coefficients and modal moments of Heredia-Zavoni and others (2015), for one component."""
        integration, field = self._integration, choose_field(self._fields, component)
        row = core_of(self.structure).responses.position(response)
        own = Factors.of(self.structure, field, integration.unit_scales(field), row)
        chosen = default_omega_o(integration) if omega_o is None else check.positive("omega_o", omega_o)
        return Uncoupled(chosen, ModalForm(chosen, integration, field, own.oscillators))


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
    problem = Problem.of(structure, excitation)
    integration = Integration(structure, bool(missing_mass), cutoff_hz, tolerance)
    model = PeakModel.of(peak_factor, structure)
    fields = [field.simplest() for field in problem.consistent_fields]
    notes = list(problem.notes)

    by_field, error = [], 0.0
    for field in fields:
        spectrum = integration.spectrum(field, _ORDERS)
        integrals = [integration.integrals(spectrum, order) for order in _ORDERS]
        scales = integration.unit_scales(field)
        by_field.append([Covariance.of(structure, field.projection, each, scales) for each in integrals])
        notes += _mismatch(problem, field, [each.variances() for each in integrals])
        error = max(error, spectrum.grid.error)
    moments = expand(structure, [Covariance.of_independent(each) for each in zip(*by_field, strict=True)])
    notes += _remove_divergent(structure, fields, moments)

    peaks = model.distribution(np.array([each.total for each in moments]), problem.duration)
    dynamic = model.without_given().distribution(np.array([each.dynamic for each in moments]), problem.duration)
    frame = pd.DataFrame(_columns(moments, peaks, dynamic), index=structure.responses)
    notes.append(f"Peak factors: {model.description}, over {problem.duration:g} s.")
    notes += integration.notes(fields, problem.duration, error)
    return RandomVibrationResult(
        frame, tuple(dict.fromkeys(notes)), structure, peaks, error, integration, problem.consistent_fields
    )


def _columns(moments: Sequence[Parts], peaks: Peaks, dynamic: Peaks) -> dict[str, Array]:
    lambda0, lambda1, lambda2 = (each.total for each in moments)
    columns = {"rms": peaks.rms, "lambda0": lambda0, "lambda1": lambda1, "lambda2": lambda2}
    columns |= peaks.columns()
    columns["mean_omega"] = np.sqrt(quotient(lambda2, lambda0))
    columns["bandwidth"] = np.where(peaks.rms > 0, peaks.bandwidth, np.nan)
    columns["dynamic_rms"] = dynamic.rms
    columns["dynamic_peak"] = dynamic.mean
    for order, parts in enumerate(moments):
        columns |= {f"lambda{order}_{name}": values for name, values in vars(parts).items()}
    return columns


def _remove_divergent(structure: Structure, fields: Sequence[Field], moments: Sequence[Parts]) -> list[str]:
    """Set NaN where a part's integral diverges at zero frequency, and so would only measure the grid."""
    operator = core_of(structure).responses.operator
    lost = np.zeros(len(structure.responses), dtype=bool)
    for field in fields:
        for k, power in enumerate(field.powers):
            if has_finite_displacement(power):
                continue
            shape = structure.influence @ field.projection[:, k]
            round_off = _ROUND_OFF * (abs(operator) @ np.full(shape.size, np.abs(shape).max()))
            felt = np.abs(operator @ shape) > round_off
            for order, parts in enumerate(moments):
                # Each displacement in a part divides G by ω², and ∫ ω^n dω diverges at zero unless n > -1.
                exponent = order + power.low_exponent
                if exponent - 4 <= -1:
                    parts.pseudo_static[felt] = np.nan
                if exponent - 2 <= -1:
                    parts.cross[felt] = np.nan
            lost |= felt
    if not lost.any():
        return []
    message = (
        f"A power spectrum that does not vanish at zero frequency has an infinite ground displacement, so the total of "
        f"{lost.sum():,} responses does not exist and is NaN. Their dynamic parts do exist. "
        "Use psd.CloughPenzien for totals."
    )
    return [warn(message)]


def _mismatch(problem: Problem, field: Field, moments: Sequence[Processes]) -> list[str]:
    """Warn where no stationary motion has both the response spectrum and its ground displacement."""
    structure = problem.structure
    lambdas = np.array([each.values for each in moments])
    achieved = Processes(mean_factor(lambdas, problem.duration) * np.sqrt(lambdas[0]))
    flexible = structure.periods > _SHORTEST_MATCHED
    notes = []
    for source, k in {source: k for k, source in enumerate(field.sources)}.items():
        if not isinstance(source, Spectrum):
            continue
        modal = achieved.oscillators[k, flexible] / source.sd(structure.periods[flexible], structure.damping[flexible])
        ground = achieved.displacement[k] / source.pgd
        if np.abs(np.append(modal, ground) - 1).max() > _TOLERATED_MISMATCH:
            message = (
                f"Stationary motion gives {modal.min(initial=1):.2f} to {modal.max(initial=1):.2f} times "
                f"{source!r} at the modes, and {ground:.2f} times its ground displacement; msrs keeps to both."
            )
            notes.append(warn(message))
    return notes
