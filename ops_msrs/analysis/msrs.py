"""The multiple-support response spectrum rule of Der Kiureghian and Neuenhofer (1991)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import minimum_spanning_tree

from ops_msrs import _checks as check
from ops_msrs._arrays import Array, quotient
from ops_msrs._errors import InputError, warn
from ops_msrs._plotting import bars
from ops_msrs.analysis.contributions import Contributions, contributions
from ops_msrs.analysis.correlations import Correlations, correlations
from ops_msrs.analysis.rules import RULES, Rule
from ops_msrs.ground.excitation import Excitation
from ops_msrs.ground.field import Field
from ops_msrs.spectral.covariance import expand
from ops_msrs.spectral.integration import Setting, choose_field, fields_of
from ops_msrs.spectral.peak_distribution import PeakFactor, PeakModel, PeakTable
from ops_msrs.structure.grouping import WIDEST
from ops_msrs.structure.response_table import NEGLIGIBLE
from ops_msrs.structure.structure import Structure

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class MsrsResult(PeakTable):
    """Mean peaks by the rule. ``quadrature_error`` is the estimated relative error of its integrals."""

    quadrature_error: float
    _rule: Rule
    _setting: Setting
    _fields: tuple[Field, ...]
    _shown: ClassVar[Sequence[str]] = ("peak", "uniform", "ratio", "pseudo_static_share", "dynamic_share")

    @property
    def rule(self) -> str:
        return self._rule.name

    @property
    def excitation(self) -> Excitation:
        return self._setting.excitation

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
        return correlations(self._rule.integrated(self._setting), choose_field(self._fields, component))

    def contributions(self, response: Sequence[object]) -> Contributions:
        """The squared peak of one response by mode, by support and by pair of supports."""
        peak = self._frame["peak"].iloc[self.structure._responses.position(response)]
        scales = self._rule.scale(self._setting, self._fields).scales
        return contributions(self._rule.integrated(self._setting), self._fields, scales, response, peak**2)

    def _peaks_with(self, gains: Sequence[Array]) -> Array:
        """The peaks if each field's ``mean_peaks`` were multiplied by its gains."""
        scaled = self._rule.scale(self._setting, [field.simplest() for field in self._fields], gains)
        return self._rule.peak(expand(self.structure, scaled.covariances), self.excitation.duration)

    def plot(self, ax: Axes | None = None, *, count: int = 15) -> Axes:
        """The responses that spatial variation raises most."""
        rows = self.amplified(len(self._frame)).dropna(subset="ratio").head(count)
        return bars(ax, list(rows.index), rows["ratio"].to_numpy(), "Peak / peak under uniform motion", mark=1.0)


def msrs(
    structure: Structure,
    excitation: Excitation,
    *,
    missing_mass: bool = True,
    rule: str = "standard",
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
    check.one_of("rule", rule, RULES)
    if peak_factor is not None and rule != "peak-factors":
        raise InputError('peak_factor= needs rule="peak-factors".')
    fields, notes = fields_of(structure, excitation, RULES[rule])
    setting, duration = Setting(structure, excitation, bool(missing_mass), cutoff_hz, tolerance), excitation.duration
    method = Rule(rule, PeakModel.of("der-kiureghian" if peak_factor is None else peak_factor, structure))
    varying = method.scale(setting, [field.simplest() for field in fields])
    together = method.scale(setting, [field.enveloped(duration, RULES[rule]) for field in fields], earlier=varying)
    parts, uniform_parts = np.split(expand(structure, [*varying.covariances, *together.covariances]), 2)
    moments = np.maximum(parts.sum(axis=1), 0)
    peak, uniform = method.peak(parts, duration), method.peak(uniform_parts, duration)
    static = structure._responses.static
    columns = {
        "peak": peak,
        "dynamic_peak": method.peak(parts, duration, only=2),
        "pseudo_static_peak": method.peak(parts, duration, only=0),
        "uniform": uniform,
        "ratio": quotient(peak, uniform, NEGLIGIBLE * structure._responses.largest_alike(np.maximum(peak, uniform))),
        "pseudo_static_share": quotient(parts[0, 0], moments[0]),
        "cross_share": quotient(parts[0, 1], moments[0]),
        "dynamic_share": quotient(parts[0, 2], moments[0]),
        "static": static,
        "static_plus_peak": static + peak,
        "static_minus_peak": static - peak,
    }
    peaks = None
    if rule == "peak-factors":
        peaks = method.model.distribution(moments, duration)
        columns |= peaks.columns()
        notes.append(f"Peak factors: {method.model.description}, over {duration:g} s.")
    error = max(varying.error, together.error)
    frame, notes = pd.DataFrame(columns, index=structure.responses), notes + setting.notes(fields, error)
    result = MsrsResult(frame, tuple(notes), structure, peaks, error, method, setting, tuple(fields))
    return replace(result, notes=(*notes, *_split_foundation(result)))


def _split_foundation(result: MsrsResult) -> list[str]:
    """Two supports of one stiff foundation or end beam strain it enormously."""
    frame, field = result._frame, max(result._fields, key=lambda each: len(each.names))
    apart = field.distance + np.diag(np.full(len(field.names), np.inf))
    longest_span = minimum_spanning_tree(field.distance).max()
    if apart.min() > min(WIDEST, 0.7 * longest_span) or "reaction" not in frame.index.unique("kind"):
        return []
    rows = frame[result._significant(0.5)].query(
        "kind == 'reaction' and peak > 10 * uniform and pseudo_static_share > 0.95"
    )
    if rows.empty:
        return []
    first, second = (field.names[k] for k in np.unravel_index(apart.argmin(), apart.shape))
    message = (
        f"The reaction at node {rows['peak'].idxmax()[1]} is almost all from differential motion, and supports {first} "
        f"and {second} are only {apart.min():.3g} m apart. If two supports share a foundation, "
        "group them with supports=."
    )
    return [warn(message)]
