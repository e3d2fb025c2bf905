"""Gravity plus and minus earthquake, against capacities."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, listed, warn
from ops_msrs._plotting import bars
from ops_msrs._result_base import Result
from ops_msrs.analysis.msrs import msrs
from ops_msrs.analysis.rules import RuleName
from ops_msrs.ground.excitation import Excitation
from ops_msrs.spectral.peak_distribution import PeakFactor
from ops_msrs.structure.core import core_of
from ops_msrs.structure.structure import Structure, check_structure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FORCES = ("element", "reaction", "section", "shell")


@dataclass(frozen=True, eq=False, repr=False)
class DesignCheck(Result):
    """A row for each response with a capacity. ``demand`` and ``capacity`` are those of the side that governs."""

    @property
    def passed(self) -> bool:
        return bool(self._frame["passed"].all())

    def _title(self) -> str:
        failed = int((~self._frame["passed"]).sum())
        verdict = f"{failed} of {len(self._frame)} checks FAIL" if failed else f"All {len(self._frame)} checks pass"
        return f"{verdict}; the highest ratio of demand to capacity is {self._frame['ratio'].max():.2f}."

    def _highlights(self) -> pd.DataFrame:
        return self._frame.sort_values("ratio", ascending=False, na_position="first").drop(
            columns=["maximum", "minimum"]
        )

    def plot(self, ax: Axes | None = None, *, count: int = 20) -> Axes:
        rows = self._highlights().head(count)
        return bars(ax, list(rows.index), np.minimum(rows["ratio"].to_numpy(), 10), "Demand / capacity", mark=1.0)


def design_check(
    structure: Structure,
    excitation: Excitation | Sequence[Excitation],
    capacities: Mapping[Any, float | Sequence[float]],
    *,
    combination: str = "srss",
    behaviour_factor: float = 1.0,
    reduce: str = "dynamic",
    missing_mass: bool = True,
    rule: RuleName = "standard",
    peak_factor: PeakFactor | None = None,
    cutoff_hz: float = 50.0,
) -> DesignCheck:
    """Check responses against ``capacities``: a limit on the size of each, or a pair (lowest, highest).

    Components combine by ``"srss"`` or ``"30%"``. ``behaviour_factor`` divides the ``"dynamic"`` part or the
    ``"total"`` of the earthquake's forces, as ``reduce`` says; never gravity, displacements or named combinations.
    Several excitations, such as those of a sweep, are enveloped. The other arguments are those of ``msrs``.
    """
    check.one_of("combination", combination, ("srss", "30%"))
    check.one_of("reduce", reduce, ("dynamic", "total"))
    if check.positive("behaviour_factor", behaviour_factor, most=10) < 1:
        raise InputError(f"behaviour_factor must be at least 1, not {behaviour_factor:g}.")
    rows, limits = _limits(structure, capacities)
    index = structure.responses[rows]
    divisor = np.where(index.isin(_FORCES, level="kind"), behaviour_factor, 1.0)
    cases = [excitation] if isinstance(excitation, Excitation) else list(excitation)
    if not cases:
        raise InputError("Give at least one excitation.")
    earthquake, notes = np.zeros(rows.size), list[str]()
    for case in cases:
        apart = [replace(case, components={axis: source}) for axis, source in case.components.items()]
        peaks = []
        for part in [case] if combination == "srss" else apart:
            result = msrs(
                structure, part, missing_mass=missing_mass, rule=rule, peak_factor=peak_factor, cutoff_hz=cutoff_hz
            )
            peaks.append(_reduced(result.to_frame().iloc[rows], divisor, reduce))
            notes += result.notes
        earthquake = np.maximum(earthquake, 0.7 * np.max(peaks, axis=0) + 0.3 * np.sum(peaks, axis=0))

    static = core_of(structure).responses.static[rows]
    demands = np.array([static - earthquake, static + earthquake])
    ratios = np.array([_ratio(-static, earthquake, -limits[0]), _ratio(static, earthquake, limits[1])])
    side, every = ratios.argmax(axis=0), np.arange(rows.size)
    columns = {"static": static, "earthquake": earthquake, "maximum": demands[1], "minimum": demands[0]}
    columns |= {"demand": demands[side, every], "capacity": limits[side, every], "ratio": ratios[side, every].clip(0)}
    frame = pd.DataFrame(columns, index=index).assign(passed=columns["ratio"] <= 1)
    how = "the square root of the sum of squares" if combination == "srss" else "the 30 % rule"
    own = [f"Components are combined by {how}" + (f", and {len(cases)} cases are enveloped." if cases[1:] else ".")]
    if behaviour_factor > 1:
        what = "dynamic part" if reduce == "dynamic" else "whole"
        own.append(
            f"The {what} of each earthquake force is divided by {behaviour_factor:g}. "
            "Gravity, displacements and named combinations are not."
        )
    if np.isnan(static).any():
        own.append(warn(f"The static value of {listed(index[np.isnan(static)])} is unknown, so the check fails."))
    if not core_of(structure).responses.static.any():
        own.append(warn("The model carries no static load, so the checks are of the earthquake alone."))
    return DesignCheck(frame, tuple(dict.fromkeys(own + notes)))


def _limits(structure: Structure, capacities: Mapping[Any, float | Sequence[float]]) -> tuple[Array, Array]:
    check_structure(structure)
    if not isinstance(capacities, Mapping) or not capacities:
        raise InputError('capacities must map responses to limits, such as {("element", 12, "Mz_i"): 3e4}.')
    limits = {}
    for key, given in capacities.items():
        name = f"The capacity of {key}"
        if isinstance(given, list | tuple):
            if len(given) != 2 or not all(isinstance(each, int | float) for each in given) or not given[0] < given[1]:
                raise InputError(f"{name} must be one number, or a lowest and a highest value, not {given!r}.")
            limits[core_of(structure).responses.position(key)] = tuple(given)
        else:
            size = check.positive(name, given)
            limits[core_of(structure).responses.position(key)] = (-size, size)
    rows = np.array(sorted(limits))
    return rows, np.array([limits[row] for row in rows], dtype=float).T


def _reduced(rows: pd.DataFrame, divisor: Array, reduce: str) -> Array:
    if reduce == "total":
        return np.asarray(rows["peak"] / divisor)
    left = rows["pseudo_static_share"] + rows["cross_share"] / divisor + rows["dynamic_share"] / divisor**2
    return np.asarray(rows["peak"] * np.sqrt(left.fillna(1).clip(lower=0)))


def _ratio(static: Array, earthquake: Array, limit: Array) -> Array:
    """Against an upper limit. One that is not positive, as for uplift, gives the share of gravity's margin used."""
    margin = np.where(limit > 0, limit, limit - static)
    used = np.where(limit > 0, static + earthquake, earthquake)
    return np.select([margin <= 0, np.isinf(limit)], [np.inf, -np.inf], used / np.where(margin <= 0, 1, margin))
