"""Laws as sums of a linear part and three elementary mechanisms, held in arrays: sliders, dampers and contacts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, TypeVar

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.structure.devices.laws import Bilinear, Friction, Gap, Law, Linear, Viscous


@dataclass(frozen=True, eq=False)
class Group:
    """Mechanisms of one kind that act on as many channels each. The fields of its subclasses are (mechanism)."""

    channels: Array
    """(1 or 2, mechanism)."""
    device: Array
    """Which device each belongs to."""


@dataclass(frozen=True, eq=False)
class Sliders(Group):
    """A spring in series with a slider."""

    stiffness: Array
    strength: Array
    """The force at which it slips, at speed and under its weight at rest."""
    slow_strength: Array
    rate: Array
    weight: Array
    """The axial force that gives that strength; infinite where the strength does not follow one."""
    locked_in: Array
    """The force at rest: (1 or 2, mechanism)."""


@dataclass(frozen=True, eq=False)
class Dampers(Group):
    """A dashpot behind a brace."""

    coefficient: Array
    exponent: Array
    brace_flexibility: Array


@dataclass(frozen=True, eq=False)
class Contacts(Group):
    """A backfill behind an opening. The fields are those of ``Gap``."""

    sign: Array
    """Of the deformation that closes it; 1 for a ring."""
    opening: Array
    stiffness: Array
    strength: Array
    """Where the line after yield meets zero penetration."""
    post_yield_stiffness: Array
    ultimate_force: Array
    unloading_stiffness: Array
    recovers: Array

    def backbone(self, penetration: Array) -> Array:
        """The force on first loading, for penetrations (..., mechanism)."""
        pushed = np.maximum(penetration, 0)
        hyperbola = pushed / (1 / self.stiffness + pushed / self.ultimate_force)
        return np.asarray(np.minimum(hyperbola, self.strength + self.post_yield_stiffness * pushed))

    @property
    def preload(self) -> Array:
        """The force at rest."""
        return self.backbone(-self.opening)


@dataclass(frozen=True, eq=False)
class Mechanisms:
    """All devices of a structure. The channels are those of the first device, then the second's, and so on."""

    device: Array
    """Of each channel."""
    stiffness: Array
    """Of each channel's linear spring: what is left after yield, a pendulum's W/R included."""
    dashpot: Array
    """Of each channel's linear dashpot."""
    curvature: Array
    """1/R of each channel: how its stiffness follows the axial force."""
    sliders: tuple[Sliders, ...]
    dampers: tuple[Dampers, ...]
    contacts: tuple[Contacts, ...]

    @classmethod
    def of(
        cls, laws: Sequence[Sequence[Law]], sizes: Sequence[int], locked_in: Sequence[Sequence[float]] = ()
    ) -> Mechanisms:
        """From each device's laws and its number of channels. Every ``Friction`` must have its weight and stiffness.

        ``locked_in`` is that of each ``Device``.
        """
        device = np.repeat(np.arange(len(sizes)), sizes)
        stiffness, dashpot, curvature = np.zeros((3, device.size))
        sliders, dampers, contacts = [], [], []
        for number, own in enumerate(laws):
            channels = np.flatnonzero(device == number)
            place = {"channels": channels, "device": number}
            for law in own:
                if isinstance(law, Linear):
                    stiffness[channels] += law.stiffness
                    dashpot[channels] += law.damping
                elif isinstance(law, Bilinear):
                    stiffness[channels] += law.post_yield_stiffness
                    sliders.append(place | _yielding(law))
                elif isinstance(law, Friction):
                    stiffness[channels] += (law.weight or 0) / law.radius
                    curvature[channels] += 1 / law.radius
                    sliders.append(place | _sliding(law))
                elif isinstance(law, Gap):
                    contacts += [place | _contact(law, sign) for sign in _closing_signs(law, channels.size)]
                elif law.exponent == 1 and law.brace_stiffness == np.inf:
                    dashpot[channels] += law.coefficient
                else:
                    dampers.append(place | _damper(law))
            at_rest = locked_in[number] if locked_in and locked_in[number] else np.zeros(channels.size)
            _share_out(np.array(at_rest), [row for row in sliders if row["device"] == number])
        groups = _grouped(Sliders, sliders), _grouped(Dampers, dampers), _grouped(Contacts, contacts)
        return cls(device, stiffness, dashpot, curvature, *groups)

    @property
    def is_linear(self) -> bool:
        return not (self.sliders or self.contacts) and all((group.exponent == 1).all() for group in self.dampers)

    def by_channel(self, group: Group, values: Array) -> Array:
        """The sum of a value of each mechanism over each channel."""
        weights = np.broadcast_to(values, group.channels.shape)
        return np.bincount(group.channels.ravel(), weights.ravel(), self.device.size)

    @property
    def strength(self) -> Array:
        """Q of each channel: the force with which it slides or yields."""
        return sum((self.by_channel(group, group.strength) for group in self.sliders), np.zeros(self.device.size))

    @property
    def preloaded_stiffness(self) -> Array:
        """Of each channel's gaps that are compressed at rest."""
        closed = [self.by_channel(group, group.stiffness * (group.opening < 0)) for group in self.contacts]
        return sum(closed, np.zeros(self.device.size))

    @property
    def weight(self) -> Array:
        """Of each device: the axial force at rest that its friction follows, or infinity if it has none."""
        weight = np.full(self.device.max() + 1, np.inf)
        for group in self.sliders:
            np.minimum.at(weight, group.device, group.weight)
        return weight

    @property
    def initial_stiffness(self) -> Array:
        """Of each channel at rest: stuck, with dampers out and gaps as they stand."""
        stuck = [self.by_channel(group, group.stiffness) for group in self.sliders]
        closed = [self.by_channel(group, group.stiffness * (group.opening <= 0)) for group in self.contacts]
        return sum(stuck + closed, self.stiffness)


def _share_out(force: Array, sliders: list[dict[str, Any]]) -> None:
    """Give a device's sliders a force at rest, by their stiffness, and none more than it can hold."""
    for row in sliders:
        share = force * row["stiffness"] / sum(each["stiffness"] for each in sliders)
        row["locked_in"] = share * row["slow_strength"] / max(np.linalg.norm(share), row["slow_strength"])


def _yielding(law: Bilinear) -> dict[str, Any]:
    stiffness = law.stiffness - law.post_yield_stiffness
    return {
        "stiffness": stiffness,
        "strength": law.strength,
        "slow_strength": law.strength,
        "rate": 0.0,
        "weight": np.inf,
    }


def _sliding(law: Friction) -> dict[str, Any]:
    assert law.weight is not None and law.stiffness is not None
    return {
        "stiffness": law.stiffness,
        "strength": law.coefficient * law.weight,
        "slow_strength": (law.slow_coefficient or law.coefficient) * law.weight,
        "rate": law.rate,
        "weight": law.weight,
    }


def _damper(law: Viscous) -> dict[str, Any]:
    return {"coefficient": law.coefficient, "exponent": law.exponent, "brace_flexibility": 1 / law.brace_stiffness}


def _closing_signs(law: Gap, channels: int) -> list[float]:
    if channels > 1:
        return [1.0]
    return {"compression": [-1.0], "tension": [1.0], "both": [-1.0, 1.0]}[law.side]


def _contact(law: Gap, sign: float) -> dict[str, Any]:
    return {
        "sign": sign,
        "opening": law.opening,
        "stiffness": law.stiffness,
        "strength": law.yield_force * (1 - law.post_yield_stiffness / law.stiffness),
        "post_yield_stiffness": law.post_yield_stiffness,
        "ultimate_force": law.ultimate_force,
        "unloading_stiffness": law.unloading_stiffness or law.stiffness,
        "recovers": law.recovers,
    }


G = TypeVar("G", bound=Group)


def _grouped(kind: type[G], rows: list[dict[str, Any]]) -> tuple[G, ...]:
    """A group of those with one channel, and a group of those with two."""
    groups = []
    for size in (1, 2):
        chosen = [row for row in rows if row["channels"].size == size]
        if chosen:
            groups.append(kind(**{each.name: np.array([row[each.name] for row in chosen]).T for each in fields(kind)}))
    return tuple(groups)
