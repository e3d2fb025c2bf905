"""The multiple-support response spectrum rule of Der Kiureghian and Neuenhofer (1991)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import minimum_spanning_tree

from ops_msrs._arrays import Array, quotient
from ops_msrs._errors import warn
from ops_msrs._plotting import bars
from ops_msrs.analysis.contributions import Contributions, contributions
from ops_msrs.analysis.correlations import Correlations, correlations
from ops_msrs.analysis.peak_table import PeakTable
from ops_msrs.analysis.rules import RuleName
from ops_msrs.analysis.rules.calculation import Calculation
from ops_msrs.ground.excitation import Excitation
from ops_msrs.problem import Problem, choose_field
from ops_msrs.spectral.covariance import Parts, expand
from ops_msrs.spectral.peak_distribution import PeakFactor
from ops_msrs.structure.core import core_of
from ops_msrs.structure.grouping import WIDEST
from ops_msrs.structure.response_table import NEGLIGIBLE, significant
from ops_msrs.structure.structure import Structure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The signs of one foundation that was split into two supports
_SHARE_OF_SPAN = 0.7  # supports further apart than this share of the longest span are just a short span
_LARGE_REACTION = 0.5  # of the largest of its component
_FAR_ABOVE_UNIFORM = 10  # spatial variation seldom gives a large reaction more than a few times its uniform value
_ALMOST_ALL = 0.95  # of the variance


@dataclass(frozen=True, eq=False, repr=False)
class MsrsResult(PeakTable):
    """Mean peaks by the rule. ``quadrature_error`` is the estimated relative error of its integrals."""

    quadrature_error: float
    _calculation: Calculation
    _shown: ClassVar[Sequence[str]] = ("peak", "uniform", "ratio", "pseudo_static_share", "dynamic_share")

    @property
    def rule(self) -> str:
        return self._calculation.rule.name

    @property
    def excitation(self) -> Excitation:
        return self._calculation.problem.excitation

    def _title(self) -> str:
        return (
            f"MSRS peaks ({self.rule} rule) of {len(self._frame):,} responses, in the model's units (lengths in "
            f"{self.structure.length_unit}). The largest of each kind:"
        )

    def amplified(self, count: int = 10) -> pd.DataFrame:
        """The highest ratios to uniform motion, among responses over 10 % of the largest of their component.

        Those that uniform motion does not cause at all come first, with a ratio of NaN.
        """
        rows = self._frame[self._significant()]
        return rows.sort_values(["ratio", "peak"], ascending=False, na_position="first").head(count)

    def correlations(self, component: str | None = None) -> Correlations:
        """The three tables of ρ for one component, which may be left out if there is only one."""
        return correlations(self._calculation.for_correlations, choose_field(self._calculation.fields, component))

    def contributions(self, response: Sequence[object]) -> Contributions:
        """The squared peak of one response by mode, by support and by pair of supports."""
        peak = self._frame["peak"].iloc[core_of(self.structure).responses.position(response)]
        calculation = self._calculation
        scales = calculation.scaled(calculation.fields).scales
        return contributions(calculation.for_correlations, calculation.fields, scales, response, peak**2)

    def plot(self, ax: Axes | None = None, *, count: int = 15) -> Axes:
        """The responses that spatial variation raises most."""
        rows = self.amplified(len(self._frame)).dropna(subset="ratio").head(count)
        return bars(ax, list(rows.index), rows["ratio"].to_numpy(), "Peak / peak under uniform motion", mark=1.0)


def problem_of(result: MsrsResult) -> Problem:
    """The structure and the placed excitation behind a result, for the report."""
    return result._calculation.problem  # noqa: SLF001 - this module owns the attribute


def msrs(
    structure: Structure,
    excitation: Excitation,
    *,
    missing_mass: bool = True,
    rule: RuleName = "standard",
    peak_factor: PeakFactor | None = None,
    cutoff_hz: float = 50.0,
    tolerance: float = 1e-4,
) -> MsrsResult:
    """The mean peak of every response under spatially varying ground motion, and under uniform motion.

    ``missing_mass`` adds the static response of the modes left out to ground acceleration up to ``cutoff_hz``.
    ``rule="peak-factors"`` keeps each process's own peak factor, and gives the distribution of the peak; its
    ``peak_factor`` is as in ``random_vibration``. ``rule="refined"`` is the closest to simulation.
    ``tolerance`` is the relative error of the frequency integrals.
    """
    problem = Problem.of(structure, excitation)
    calculation = Calculation.checked(
        problem, missing_mass=missing_mass, rule=rule, peak_factor=peak_factor, cutoff_hz=cutoff_hz, tolerance=tolerance
    )
    return tabulate(calculation)


def tabulate(calculation: Calculation) -> MsrsResult:
    """Work a calculation through to its table."""
    problem, rule = calculation.problem, calculation.rule
    structure, duration = problem.structure, problem.duration
    varying = calculation.varying()
    uniform = calculation.uniform(varying)
    # One pass over the responses serves both.
    expanded = expand(structure, [*varying.covariances, *uniform.covariances])
    count = len(varying.covariances)
    moments, uniform_moments = expanded[:count], expanded[count:]

    columns = _columns(calculation, moments, rule.peak(uniform_moments, duration))
    notes = list(problem.notes)
    peaks = rule.distribution(moments, duration)
    if peaks is not None:
        columns |= peaks.columns()
        notes.append(f"Peak factors: {rule.model.description}, over {duration:g} s.")
    error = max(varying.error, uniform.error)
    notes += calculation.integration.notes(problem.fields, duration, error)
    frame = pd.DataFrame(columns, index=structure.responses)
    notes += _split_foundation(problem, frame)
    return MsrsResult(frame, tuple(notes), structure, peaks, error, calculation)


def _columns(calculation: Calculation, moments: Sequence[Parts], uniform: Array) -> dict[str, Array]:
    rule, duration = calculation.rule, calculation.problem.duration
    responses = core_of(calculation.problem.structure).responses
    variance = moments[0]
    peak = rule.peak(moments, duration)
    round_off = NEGLIGIBLE * responses.largest_alike(np.maximum(peak, uniform))
    return {
        "peak": peak,
        "dynamic_peak": rule.peak_of_part([each.dynamic_alone() for each in moments], duration),
        "pseudo_static_peak": rule.peak_of_part([each.pseudo_static_alone() for each in moments], duration),
        "uniform": uniform,
        "ratio": quotient(peak, uniform, round_off),
        "pseudo_static_share": quotient(variance.pseudo_static, variance.total),
        "cross_share": quotient(variance.cross, variance.total),
        "dynamic_share": quotient(variance.dynamic, variance.total),
        "static": responses.static,
        "static_plus_peak": responses.static + peak,
        "static_minus_peak": responses.static - peak,
    }


def _split_foundation(problem: Problem, frame: pd.DataFrame) -> list[str]:
    """Two supports of one stiff foundation or end beam strain it enormously."""
    field = max(problem.fields, key=lambda each: len(each.names))
    apart = field.distance + np.diag(np.full(len(field.names), np.inf))
    longest_span = minimum_spanning_tree(field.distance).max()
    if apart.min() > min(WIDEST, _SHARE_OF_SPAN * longest_span):
        return []
    suspect = frame.index.isin(["reaction"], level="kind")
    if not suspect.any():
        return []
    suspect &= significant(problem.structure, frame["peak"].to_numpy(), _LARGE_REACTION)
    suspect &= frame["peak"].to_numpy() > _FAR_ABOVE_UNIFORM * frame["uniform"].to_numpy()
    suspect &= frame["pseudo_static_share"].to_numpy() > _ALMOST_ALL
    if not suspect.any():
        return []
    _, node, _ = frame.index[suspect][frame["peak"].to_numpy()[suspect].argmax()]
    first, second = (field.names[k] for k in np.unravel_index(apart.argmin(), apart.shape))
    message = (
        f"The reaction at node {node} is almost all from differential motion, and supports {first} "
        f"and {second} are only {apart.min():.3g} m apart. If two supports share a foundation, "
        "group them with supports=."
    )
    return [warn(message)]
