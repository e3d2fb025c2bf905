"""Placing an excitation on a set of supports, which gives one field for each component."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs._checks import suggestion
from ops_msrs._errors import InputError, ModelError, listed, warn
from ops_msrs.ground import coherency
from ops_msrs.ground.excitation import Excitation, Source, SupportKey
from ops_msrs.ground.field import AXES, Field
from ops_msrs.ground.power_spectra import PowerSpectrum
from ops_msrs.ground.spectrum import Spectrum
from ops_msrs.ground.spectrum_conversion import from_spectrum

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Layout:
    """What the ground needs to know of a structure."""

    names: tuple[str, ...]
    nodes: Mapping[int, str]
    """The support of each fixed node."""
    plan: Array
    """Positions seen from above, in metres: (support, 2)."""
    dofs: tuple[tuple[str, str], ...]
    """(support, direction)."""
    up: str

    def name_of(self, key: SupportKey) -> str:
        if key in self.names:
            return str(key)
        tag = int(key) if isinstance(key, str) and key.isdecimal() else key
        if not isinstance(tag, str) and tag in self.nodes:
            return self.nodes[tag]
        raise InputError(
            f"{key!r} is neither the name of a support nor the tag of one of its nodes. "
            f"The supports are {listed(self.names, 20)}.{suggestion(key, self.names)}"
        )

    def by_name(self, given: Mapping[SupportKey, T], what: str) -> dict[str, T]:
        named: dict[str, T] = {}
        for key, value in given.items():
            name = self.name_of(key)
            if named.setdefault(name, value) != value:
                raise InputError(f"Support {name} is given two different {what}, through different nodes.")
        return named

    def direction(self, axis: str, angle: float) -> Array:
        """The global unit vector of a component."""
        vector = np.eye(3)[AXES.index(axis)]
        if axis == self.up:
            return np.asarray(vector)
        turned = np.cross(np.eye(3)[AXES.index(self.up)], vector)
        return np.asarray(np.round(np.cos(np.radians(angle)) * vector + np.sin(np.radians(angle)) * turned, 15))


def place(excitation: Excitation, layout: Layout) -> tuple[list[Field], tuple[str, ...]]:
    """The fields of an excitation, and its doubts, which are also warned of."""
    sites = layout.by_name(excitation.site or {}, "sites")
    arrival = np.zeros(len(layout.names)) if excitation.wave is None else excitation.wave.arrival_time(layout.plan)
    support_of = np.array([layout.names.index(name) for name, _ in layout.dofs])
    axis_of = np.array([AXES.index(axis) for _, axis in layout.dofs])
    powers: dict[Source, PowerSpectrum] = {}
    fields, doubts = [], []
    for axis, given in _without_copies(excitation).items():
        vector = layout.direction(axis, excitation.angle)
        cosines = vector[axis_of]
        reached = np.unique(support_of[cosines != 0])
        if not reached.size:
            raise ModelError(
                f"No support holds the model in direction {axis!r}, so it cannot be shaken that way. Its supports "
                f"move in {listed(sorted({each for _, each in layout.dofs}))}. A restraint that only keeps a model "
                "planar is not a support, unless supports= lists its nodes."
            )
        lost = [AXES[i] for i in np.flatnonzero(vector) if i not in axis_of]
        if lost:
            doubts.append(f"No support moves in {lost[0]}, so that part of the turned component {axis!r} is left out.")
        names = tuple(layout.names[i] for i in reached)
        sources = _sources(axis, given, names, layout)
        for source in sources:
            if source not in powers:
                powers[source] = _power(source, excitation.duration)
        plan = layout.plan[reached]
        field = Field(
            axis=axis,
            names=names,
            sources=sources,
            powers=tuple(powers[source] for source in sources),
            coherency=excitation.coherency_of(axis),
            distance=np.linalg.norm(plan[:, None] - plan, axis=2),
            arrival_time=arrival[reached] - arrival[reached].min(),
            sites=tuple(None if axis == layout.up else sites.get(name) for name in names),
            projection=cosines[:, None] * (support_of[:, None] == reached),
        )
        fields.append(field)
        doubts += _spectrum_doubts(field, layout.up) + _coherency_doubts(field)
    if excitation.wave is not None and excitation.wave.velocity < 100:
        doubts.append(f"An apparent velocity of {excitation.wave.velocity:g} m/s is slower than almost any soil.")
    return fields, tuple(warn(doubt) for doubt in dict.fromkeys(doubts))


def _without_copies(excitation: Excitation) -> dict[str, Source | Mapping[SupportKey, Source]]:
    """One object for spectra that are equal, as a loop over nodes makes them, so that they count as the same."""
    distinct: dict[object, Source] = {}

    @cache
    def first_like(source: Source) -> Source:
        if not isinstance(source, Spectrum):
            return source
        periods = np.append(source.corners, np.geomspace(0.01, 30, 12))
        values = source.sa(periods[:, None], [0.02, 0.05]).tobytes()
        return distinct.setdefault((type(source), source.pgd, source.damping, source.horizontal, values), source)

    return {
        axis: {key: first_like(each) for key, each in given.items()}
        if isinstance(given, Mapping)
        else first_like(given)
        for axis, given in excitation.components.items()
    }


def _sources(
    axis: str, given: Source | Mapping[SupportKey, Source], names: tuple[str, ...], layout: Layout
) -> tuple[Source, ...]:
    if not isinstance(given, Mapping):
        return (given,) * len(names)
    named = layout.by_name(given, "spectra")
    missing = [name for name in names if name not in named]
    if missing:
        nodes = [tag for tag, name in layout.nodes.items() if name in missing]
        raise InputError(f"Component {axis!r} has no spectrum for support {listed(missing)} (node {listed(nodes)}).")
    return tuple(named[name] for name in names)


def _spectrum_doubts(field: Field, up: str) -> list[str]:
    doubts: list[str] = []
    for source in dict.fromkeys(field.sources):
        if isinstance(source, Spectrum):
            doubts += source.doubts
            if source.horizontal == (field.axis == up):
                kind, axis = ("horizontal", "vertical") if source.horizontal else ("vertical", "horizontal")
                doubts.append(f"{source!r} is a {kind} spectrum, but is applied along the {axis} axis {field.axis}.")
    return doubts


def _coherency_doubts(field: Field) -> list[str]:
    if coherency.always_valid(field.coherency):
        return []
    doubts = []
    limit = getattr(field.coherency, "max_distance", np.inf)
    if field.distance.max() > limit:
        doubts.append(
            f"The coherency model is valid up to {limit:g} m, but supports lie up to {field.distance.max():.0f} m "
            f"apart. They take the value at {limit:g} m, which understates their differential motion."
        )
    omega = np.geomspace(0.1, 300, 80)
    repair = np.abs(field.modulus(omega) - field.modulus(omega, repair=False)).max()
    if repair > 1e-6:
        doubts.append(
            "The coherency model gives an impossible (indefinite) matrix for these supports. It was repaired to the "
            f"nearest valid one, which changed a coherency by up to {repair:.2g}."
        )
    return doubts


def _power(source: Source, duration: float) -> PowerSpectrum:
    return source if isinstance(source, PowerSpectrum) else from_spectrum(source, duration)
