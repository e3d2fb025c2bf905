"""The mechanisms in motion: their force at the end of a time step, for many samples at once.

Each answers one question. The structure would deform it to ``free`` if it gave no force, and gives way by
``flexibility`` for each unit of force; what force results? With no flexibility that is the law itself.
Arrays are (channel of the mechanism, mechanism, sample).
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.structure.devices.laws import Law
from ops_msrs.structure.devices.mechanisms import Contacts, Dampers, Group, Mechanisms, Sliders

BACKWARD = 1.5
"""Gear's second-order difference: a velocity is this over the step, times (x_new - ``remembered(x, x_old)``)."""
_TINY = 1e-300  # keeps 0/0 from a mechanism at rest
_NEWTON_STEPS = 4  # a damper's equation is convex, and starts within a factor of two of its root


def remembered(last: Array, before: Array) -> Array:
    """The past of Gear's difference. Unlike the trapezoidal rule, it cannot ring where a node has no mass."""
    return np.asarray(last + (last - before) / 3)


def magnitude(vectors: Array) -> Array:
    """Over the first axis."""
    if len(vectors) == 1:
        return np.asarray(np.abs(vectors[0]))
    first, second = vectors
    return np.asarray(np.sqrt(first * first + second * second))


def _on_circle(vectors: Array, along: Array, across: Array) -> Array:
    """The matrices with one stiffness along each vector and another across it: (channel, channel, ...)."""
    if len(vectors) == 1:
        return along[None, None]
    unit = vectors / (magnitude(vectors) + _TINY)
    return np.asarray((along - across) * unit[:, None] * unit + across * np.eye(2)[:, :, None, None])


class State(ABC):
    """``samples`` picks the samples that ``free`` holds."""

    group: Group

    def begin(self, compression: Array, speed: Array) -> None:  # noqa: B027 - only friction needs it
        """Take each device's change of axial force and its speed for this step: (device, sample)."""

    @abstractmethod
    def force(self, free: Array, samples: slice | Array = slice(None)) -> Array: ...

    @abstractmethod
    def slope(self, free: Array, force: Array, samples: slice | Array) -> Array:
        """d force / d free: (channel, channel, mechanism, sample)."""

    @abstractmethod
    def commit(self, deformation: Array, force: Array) -> None:
        """End the step."""


class SliderState(State):
    group: Sliders

    def __init__(self, group: Sliders, flexibility: Array, samples: int) -> None:
        self.group = group
        self._own_flexibility = 1 / group.stiffness[:, None]
        self._stuck = 1 / (self._own_flexibility + flexibility[:, None])
        # Forces count from the one at rest. Without any force, the structure would spring back by what that holds.
        self._at_rest = group.locked_in[..., None]
        self._spring_back = self._at_rest / self._stuck
        self._slip = np.tile(-self._spring_back, samples)
        self._strength = np.tile(group.strength[:, None], samples)
        self._follows_speed = bool(group.rate.any())
        self._follows_weight = bool(np.isfinite(group.weight).any())

    def begin(self, compression: Array, speed: Array) -> None:
        if not self._follows_weight:
            return
        group = self.group
        strength = group.strength[:, None]
        if self._follows_speed:
            rise = (group.strength - group.slow_strength)[:, None]
            strength = strength - rise * np.exp(-group.rate[:, None] * speed[group.device])
        self._strength = strength * np.maximum(1 + compression[group.device] / group.weight[:, None], 0)

    def force(self, free: Array, samples: slice | Array = slice(None)) -> Array:
        stuck = self._stuck * (free - self._slip[..., samples])
        strength = self._strength[:, samples]
        if len(free) == 1:
            return np.asarray(np.maximum(np.minimum(stuck, strength), -strength) - self._at_rest)
        # Return to the circle along the radius.
        return np.asarray(stuck * (strength / np.maximum(magnitude(stuck), strength + _TINY)) - self._at_rest)

    def slope(self, free: Array, force: Array, samples: slice | Array) -> Array:
        stuck = self._stuck * (free - self._slip[..., samples])
        kept = np.minimum(self._strength[:, samples] / (magnitude(stuck) + 1e-30), 1)
        return _on_circle(stuck, along=self._stuck * (kept == 1), across=self._stuck * kept)

    def commit(self, deformation: Array, force: Array) -> None:
        self._slip = deformation - force * self._own_flexibility - self._spring_back


class DamperState(State):
    group: Dampers

    def __init__(self, group: Dampers, flexibility: Array, samples: int, step: float) -> None:
        self.group = group
        self._flexibility = (flexibility + group.brace_flexibility)[:, None] + _TINY
        self._coefficient, self._exponent = group.coefficient[:, None], group.exponent[:, None]
        self._time = step / BACKWARD
        self._stroke = np.zeros((*group.channels.shape, samples))
        self._past = self._stroke

    def _travel(self, force: Array) -> Array:
        """How far the piston goes in a step under a positive force."""
        return np.asarray(self._time * (force / self._coefficient) ** (1 / self._exponent))

    def force(self, free: Array, samples: slice | Array = slice(None)) -> Array:
        available = free - self._past[..., samples]
        size = np.abs(available) + 1e-30
        # travel(F) + flexibility F = size. Either term alone gives too high a force; go on by Newton's method in ln F.
        force = self._coefficient * (size / self._time) ** self._exponent
        force /= np.maximum(force * self._flexibility / size, 1)
        for _ in range(_NEWTON_STEPS):
            travel, spring = self._travel(force), self._flexibility * force
            total = travel + spring
            force *= (size / total) ** (total / (travel / self._exponent + spring))
        return np.asarray(force * np.sign(available))

    def slope(self, free: Array, force: Array, samples: slice | Array) -> Array:
        size = np.abs(force) + 1e-30
        return np.asarray(1 / (self._travel(size) / (self._exponent * size) + self._flexibility))[None]

    def commit(self, deformation: Array, force: Array) -> None:
        stroke = deformation - force * self.group.brace_flexibility[:, None]
        self._past = remembered(stroke, self._stroke)
        self._stroke = stroke


class ContactState(State):
    group: Contacts

    def __init__(self, group: Contacts, flexibility: Array, samples: int) -> None:
        self.group = group
        self._flexibility = flexibility[:, None]
        self._sign, self._preload = group.sign[:, None], group.preload[:, None]
        # Forces count from the preload, so the structure would go further by what the preload holds back.
        self._reach = self._flexibility * self._preload - group.opening[:, None]
        self._unloading = 1 / (1 / group.unloading_stiffness[:, None] + self._flexibility)
        self._yields = bool(np.isfinite(group.strength).any())
        self._curves = bool(
            np.isfinite(group.ultimate_force).any() or (group.unloading_stiffness > group.stiffness).any()
        )
        crushed = np.maximum(-group.opening, 0) - group.preload / group.unloading_stiffness
        self._crushed = np.tile(crushed[:, None], samples)

    def _closing(self, deformation: Array) -> Array:
        return self._sign * deformation[0] if len(deformation) == 1 else magnitude(deformation)

    def _push(self, penetration: Array, samples: slice | Array) -> Array:
        """The least of the unloading line and the two parts of the backbone, each in series with the structure."""
        group, flexibility = self.group, self._flexibility
        push = self._unloading * (penetration - self._crushed[:, samples])
        if self._yields:
            hardening = group.post_yield_stiffness[:, None]
            push = np.minimum(push, (group.strength[:, None] + hardening * penetration) / (1 + hardening * flexibility))
        if self._curves:
            # The smaller root of F (1/k + p/F_ult) = p, with p = penetration - flexibility F
            pushed = np.maximum(penetration, 0)
            softening = pushed / group.ultimate_force[:, None]
            total = 1 / group.stiffness[:, None] + softening + flexibility
            push = np.minimum(push, 2 * pushed / (total + np.sqrt(total**2 - 4 * softening * flexibility)))
        return np.asarray(np.maximum(push, 0))

    def force(self, free: Array, samples: slice | Array = slice(None)) -> Array:
        closing = self._closing(free)
        push = self._push(closing + self._reach, samples) - self._preload
        return np.asarray((self._sign * push)[None] if len(free) == 1 else free * (push / (closing + _TINY)))

    def slope(self, free: Array, force: Array, samples: slice | Array) -> Array:
        closing = self._closing(free)
        penetration = closing + self._reach
        nudge = 1e-6 * np.abs(penetration) + 1e-14  # the curve has too many branches for a formula to be clearer
        push = self._push(penetration, samples)
        along = (self._push(penetration + nudge, samples) - push) / nudge
        return _on_circle(free, along, across=push / (np.abs(closing) + 1e-30))

    def commit(self, deformation: Array, force: Array) -> None:
        if not (self._yields or self._curves):
            return
        group = self.group
        penetration = self._closing(deformation) - group.opening[:, None]
        push = self._closing(force) + self._preload
        unloaded = penetration - push / group.unloading_stiffness[:, None]
        followed = np.clip(unloaded, 0, None)
        self._crushed = np.where(
            group.recovers[:, None] & (penetration < self._crushed), followed, np.maximum(self._crushed, unloaded)
        )


def states_of(mechanisms: Mechanisms, flexibilities: Sequence[Array], samples: int, step: float) -> list[State]:
    """At rest: the sliders, the dampers and the contacts, with ``flexibilities`` in that order."""
    flexibility = iter(flexibilities)
    return [
        *(SliderState(group, next(flexibility), samples) for group in mechanisms.sliders),
        *(DamperState(group, next(flexibility), samples, step) for group in mechanisms.dampers),
        *(ContactState(group, next(flexibility), samples) for group in mechanisms.contacts),
    ]


def forces_along(laws: Sequence[Law], path: Array, step: float, compression: Array | None = None) -> Array:
    """The force of one device that is driven along ``path`` (time, channel) from rest, in steps of ``step`` seconds.

    ``compression`` is the change of its axial force at each time.
    """
    mechanisms = Mechanisms.of([laws], [path.shape[1]])
    groups = (*mechanisms.sliders, *mechanisms.dampers, *mechanisms.contacts)
    states = states_of(mechanisms, [np.zeros(group.device.size) for group in groups], 1, step)
    compression = np.zeros(len(path)) if compression is None else compression
    padded = np.pad(path, ((2, 0), (0, 0)))
    velocity = BACKWARD / step * (path - remembered(padded[1:-1], padded[:-2]))
    stiffness = mechanisms.stiffness + np.outer(np.maximum(compression, -mechanisms.weight), mechanisms.curvature)
    forces = stiffness * path + mechanisms.dashpot * velocity
    speed = magnitude(velocity.T)
    for i, deformation in enumerate(path):
        for state in states:
            state.begin(compression[i].reshape(1, 1), speed[i].reshape(1, 1))
            own = deformation[state.group.channels, None]
            force = state.force(own)
            state.commit(own, force)
            forces[i] += force.sum(axis=(1, 2))
    return np.asarray(forces)
