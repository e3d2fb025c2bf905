"""Gravity plus and minus earthquake, against capacities."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np
import pandas as pd
from scipy import sparse

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, listed, warn
from ops_msrs._plotting import bars
from ops_msrs._result_base import Result
from ops_msrs.analysis.msrs import tabulate
from ops_msrs.analysis.rules import RuleName
from ops_msrs.analysis.rules.calculation import Calculation
from ops_msrs.ground.excitation import Excitation
from ops_msrs.problem import Problem
from ops_msrs.spectral.peak_distribution import PeakFactor
from ops_msrs.structure.core import core_of
from ops_msrs.structure.equivalent.linear_system import released_of
from ops_msrs.structure.structure import Structure, check_structure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Combination: TypeAlias = Literal["srss", "30%"]
Reduce: TypeAlias = Literal["dynamic", "total"]

_FORCES = ("element", "reaction", "section", "shell")  # the kinds of response that a behaviour factor divides
_COMPANION = 0.3  # of each component but the largest, in the 30 % rule
_LARGEST_BEHAVIOUR_FACTOR = 10  # above what bridge codes allow, so a larger one is a mistake
_ISOLATED_BEHAVIOUR_FACTOR = 1.5  # usual for the substructure of an isolated bridge, which should stay nearly elastic
_ROUND_OFF = 1e-12  # of a direction cosine
_LONGEST_BAR = 10  # a ratio can be infinite


@dataclass(frozen=True, eq=False, repr=False)
class DesignCheck(Result):
    """Demands against capacities, from ``design_check``.

    ``to_frame()`` has a row for each response with a capacity. Its columns are listed in ``help(ms.design_check)``.

    Attributes
    ----------
    notes : tuple of str
        What the analysis assumed, and each warning that it gave.

    Examples
    --------
    With the names of ``help(ms)``:

    >>> checks = ms.design_check(bridge, shaking, {moment: 40_000})
    >>> checks.passed
    False
    >>> print(checks.summary().splitlines()[0])
    1 of 1 checks FAIL; the highest ratio of demand to capacity is 1.23.
    """

    @property
    def passed(self) -> bool:
        """Whether every ratio of demand to capacity is at most 1."""
        return bool(self._frame["passed"].all())

    def _title(self) -> str:
        failed = int((~self._frame["passed"]).sum())
        verdict = f"{failed} of {len(self._frame)} checks FAIL" if failed else f"All {len(self._frame)} checks pass"
        return f"{verdict}; the highest ratio of demand to capacity is {self._frame['ratio'].max():.2f}."

    def _highlights(self) -> pd.DataFrame:
        worst_first = self._frame.sort_values("ratio", ascending=False, na_position="first")
        return worst_first.drop(columns=["maximum", "minimum"])

    def plot(self, ax: Axes | None = None, *, count: int = 20) -> Axes:
        """Draw the highest ratios of demand to capacity as bars, which are cut off at 10.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; a new figure by default.
        count : int, default 20
            The most bars to draw.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        rows = self._highlights().head(count)
        return bars(ax, rows.index, rows["ratio"].clip(upper=_LONGEST_BAR), "Demand / capacity", mark=1.0)


class _Limits(NamedTuple):
    """The responses that are checked, by their positions in the structure, and the range that each must stay in."""

    rows: Array
    lowest: Array
    highest: Array


def design_check(
    structure: Structure,
    excitation: Excitation | Sequence[Excitation],
    capacities: Mapping[Any, float | Sequence[float]],
    *,
    combination: Combination = "srss",
    behaviour_factor: float = 1.0,
    reduce: Reduce = "dynamic",
    missing_mass: bool = True,
    rule: RuleName = "standard",
    peak_factor: PeakFactor | None = None,
    cutoff_hz: float = 50.0,
) -> DesignCheck:
    """Check the static value plus and minus the earthquake's mean peak, by ``msrs``, against capacities.

    Parameters
    ----------
    structure : Structure
        From ``from_opensees`` or ``from_matrices``.
    excitation : Excitation or sequence of Excitation
        Several, such as the ``excitations`` of a sweep, are enveloped.
    capacities : dict
        By (kind, tag, component), in the model's units: a limit on the size, or a pair (lowest, highest).
    combination : {"srss", "30%"}, default "srss"
        How the components combine: as independent motions, or as the largest peak plus 30 % of each other one.
    behaviour_factor : float, default 1
        q, from 1 to 10. It divides the earthquake's element, section, shell and reaction forces; never gravity,
        displacements, named combinations, or a device's forces and the reactions that they pass straight into.
    reduce : {"dynamic", "total"}, default "dynamic"
        What q divides. With the shares of ``msrs``, ``"dynamic"`` gives peak √(pseudo-static + cross/q + dynamic/q²),
        and ``"total"`` gives peak/q.
    missing_mass : bool, default True
        Whether the modes left out respond statically to the ground's acceleration. If not, they are ignored.
    rule : {"standard", "peak-factors", "refined"}, default "standard"
        The combination rule, as in ``msrs``.
    peak_factor : str, float, pandas.Series or result, optional
        For ``rule="peak-factors"`` only, as in ``msrs``.
    cutoff_hz : float, default 50
        The highest frequency of ground acceleration that the modes left out feel, in Hz.

    Returns
    -------
    DesignCheck
        Its ``to_frame()`` has a row for each capacity. All but the last two columns are in the model's units.

        - ``static``: the value in the state that was read.
        - ``earthquake``: the peak, after q, the combination and the envelope.
        - ``maximum``, ``minimum``: ``static`` plus and minus ``earthquake``.
        - ``demand``, ``capacity``: the value and the limit on the side that governs.
        - ``ratio``: ``demand`` over ``capacity``. Where a limit is zero or has the other sign, as for uplift, it is the
          share of gravity's margin that the earthquake uses, and infinite if there is no margin.
        - ``passed``: whether ``ratio`` is at most 1.

    Examples
    --------
    With the names of ``help(ms)``:

    >>> checks = ms.design_check(bridge, shaking, {moment: 40_000}, behaviour_factor=1.5)
    >>> print(f"{checks.to_frame().loc[moment, 'ratio']:.2f}", checks.passed)
    0.83 True
    """
    check.one_of("combination", combination, get_args(Combination))
    check.one_of("reduce", reduce, get_args(Reduce))
    if check.positive("behaviour_factor", behaviour_factor, most=_LARGEST_BEHAVIOUR_FACTOR) < 1:
        raise InputError(f"behaviour_factor must be at least 1, not {behaviour_factor:g}.")
    limits = _limits(structure, capacities)
    cases = [excitation] if isinstance(excitation, Excitation) else list(excitation)
    if not cases:
        raise InputError("Give at least one excitation.")
    index = structure.responses[limits.rows]
    of_devices = _forces_of_devices(structure)[limits.rows]
    divisor = np.where(index.isin(_FORCES, level="kind") & ~of_devices, behaviour_factor, 1.0)

    earthquake = np.zeros(len(index))
    rule_notes: list[str] = []
    for case in cases:
        peaks = []
        for problem in _analysed_apart(Problem.of(structure, case), combination):
            calculation = Calculation.checked(
                problem, missing_mass=missing_mass, rule=rule, peak_factor=peak_factor, cutoff_hz=cutoff_hz
            )
            result = tabulate(calculation)
            peaks.append(_reduced(result.to_frame().iloc[limits.rows], divisor, reduce))
            rule_notes += result.notes
        earthquake = np.maximum(earthquake, _with_companions(np.array(peaks)))

    static = core_of(structure).responses.static
    frame = pd.DataFrame(_columns(static[limits.rows], earthquake, limits), index=index)
    notes = _assumptions(combination, len(cases), behaviour_factor, reduce)
    if behaviour_factor > 1 and core_of(structure).released is not None:
        notes += _device_notes(structure, behaviour_factor)
    unknown = index[np.isnan(static[limits.rows])]
    if len(unknown):
        notes.append(warn(f"The static value of {listed(unknown)} is unknown, so the check fails."))
    if not static.any():
        notes.append(warn("The model carries no static load, so the checks are of the earthquake alone."))
    return DesignCheck(frame, tuple(dict.fromkeys(notes + rule_notes)))


def _forces_of_devices(structure: Structure) -> Array:
    """Which responses are end forces of a device's element, or hold one. A device has no ductility beyond its law."""
    core = core_of(structure)
    if core.released is None:
        return np.zeros(len(structure.responses), dtype=bool)
    devices = core.released.devices
    readings = sparse.vstack([device.readings for device in devices])
    holds_one = abs(core.responses.gauge @ readings.T).sum(axis=1) > _ROUND_OFF
    own = structure.responses.isin([device.tag for device in devices], level="tag")
    return np.asarray(holds_one | (own & structure.responses.isin(["element"], level="kind")))


def _device_notes(structure: Structure, behaviour_factor: float) -> list[str]:
    notes = ["The forces of devices, and the reactions that they pass straight into, are not divided."]
    if released_of(structure).mechanisms.sliders and behaviour_factor > _ISOLATED_BEHAVIOUR_FACTOR:
        notes.append(
            warn(
                f"behaviour_factor = {behaviour_factor:g} divides forces that yielding or sliding devices have already "
                f"reduced. The piers of an isolated bridge usually take at most {_ISOLATED_BEHAVIOUR_FACTOR:g}."
            )
        )
    return notes


def _limits(structure: Structure, capacities: Mapping[Any, float | Sequence[float]]) -> _Limits:
    check_structure(structure)
    if not isinstance(capacities, Mapping) or not capacities:
        raise InputError('capacities must map responses to limits, such as {("element", 12, "Mz_i"): 3e4}.')
    responses = core_of(structure).responses
    ranges = {responses.position(key): _range(f"The capacity of {key}", given) for key, given in capacities.items()}
    rows = sorted(ranges)
    lowest, highest = np.array([ranges[row] for row in rows], dtype=float).T
    return _Limits(np.array(rows), lowest, highest)


def _range(name: str, given: float | Sequence[float]) -> tuple[float, float]:
    """The lowest and the highest value that one capacity allows."""
    if not isinstance(given, list | tuple):
        size = check.positive(name, given)
        return -size, size
    if len(given) == 2 and all(isinstance(each, int | float) for each in given):
        lowest, highest = given
        if lowest < highest:
            return lowest, highest
    raise InputError(f"{name} must be one number, or a lowest and a highest value, not {given!r}.")


def _analysed_apart(problem: Problem, combination: Combination) -> list[Problem]:
    """The rule itself combines the components by SRSS. The 30 % rule needs the peak under each one alone."""
    if combination == "srss":
        return [problem]
    return [replace(problem, fields=(field,)) for field in problem.fields]


def _with_companions(peaks: Array) -> Array:
    """The largest peak plus 30 % of each other one, from (part, response). A single part stays as it is."""
    largest = peaks.max(axis=0)
    others = peaks.sum(axis=0) - largest
    return np.asarray(largest + _COMPANION * others)


def _reduced(rows: pd.DataFrame, divisor: Array, reduce: Reduce) -> Array:
    """The peaks of some rows of ``msrs``, after the behaviour factor."""
    if reduce == "total":
        return np.asarray(rows["peak"] / divisor)
    # The cross term is linear in the dynamic part, and the dynamic term is quadratic.
    share_left = rows["pseudo_static_share"] + rows["cross_share"] / divisor + rows["dynamic_share"] / divisor**2
    share_left = share_left.fillna(1)  # a response that is zero has no shares
    return np.asarray(rows["peak"] * np.sqrt(share_left.clip(lower=0)))


def _columns(static: Array, earthquake: Array, limits: _Limits) -> dict[str, Array]:
    maximum, minimum = static + earthquake, static - earthquake
    upper_ratio = _ratio(static, earthquake, limits.highest)
    lower_ratio = _ratio(-static, earthquake, -limits.lowest)  # the same check, mirrored
    # A NaN, from a static value that is unknown, governs and fails.
    lower_governs = (lower_ratio >= upper_ratio) | np.isnan(lower_ratio)
    ratio = np.where(lower_governs, lower_ratio, upper_ratio).clip(min=0)
    return {
        "static": static,
        "earthquake": earthquake,
        "maximum": maximum,
        "minimum": minimum,
        "demand": np.where(lower_governs, minimum, maximum),
        "capacity": np.where(lower_governs, limits.lowest, limits.highest),
        "ratio": ratio,
        "passed": ratio <= 1,
    }


def _ratio(static: Array, earthquake: Array, limit: Array) -> Array:
    """Against an upper limit. One that is not positive, as for uplift, gives the share of gravity's margin used."""
    ordinary = limit > 0
    available = np.where(ordinary, limit, limit - static)
    used = np.where(ordinary, static + earthquake, earthquake)
    ratio = used / np.where(available > 0, available, np.nan)
    ratio[available <= 0] = np.inf  # gravity alone reaches the limit
    ratio[np.isinf(limit)] = -np.inf  # a side without a limit never governs
    return np.asarray(ratio)


def _assumptions(combination: Combination, cases: int, behaviour_factor: float, reduce: Reduce) -> list[str]:
    how = "the square root of the sum of squares" if combination == "srss" else "the 30 % rule"
    envelope = f", and {cases} cases are enveloped" if cases > 1 else ""
    notes = [f"Components are combined by {how}{envelope}."]
    if behaviour_factor > 1:
        what = "dynamic part" if reduce == "dynamic" else "whole"
        notes.append(
            f"The {what} of each earthquake force is divided by {behaviour_factor:g}. "
            "Gravity, displacements and named combinations are not."
        )
    return notes
