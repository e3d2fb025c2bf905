"""The ways in which one channel of a spring is moved."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.structure.devices.device import FURTHEST
from ops_msrs_opensees.devices.rig import SLOW, Motion, Record, Test
from ops_msrs_opensees.devices.springs import Spring

PUSH = np.geomspace(2e-5, FURTHEST, 31)
"""In metres: the points of a push, each 1.4 times the last."""
STEPS_IN_STROKE = 20
"""From one turn of a path to the next."""


class NotConvergedError(Exception):
    """An element did not get far enough through a motion to be judged."""


@dataclass(frozen=True, eq=False)
class Curve:
    """A channel's force along a path from its start."""

    deformation: Array
    force: Array


@dataclass(frozen=True, eq=False)
class Bench:
    spring: Spring
    channel: int
    start: Array
    """As in ``Motion``."""
    relaxes: bool = False
    """Whether it has a damper behind a brace."""

    @property
    def metre(self) -> float:
        return float(self.spring.metre[self.channel])

    @property
    def noise(self) -> float:
        return float(self.spring.noise[self.channel])

    def placed(self, values: Array, channels: Sequence[int] | None = None) -> Array:
        """``values`` (time) of this channel, or (time, channel) of ``channels``, among all the spring's."""
        full = np.zeros((len(values), len(self.spring.components)))
        full[:, self.channel if channels is None else list(channels)] = values
        return full

    def slowly(self, path: Array) -> Test[Array]:
        """The force along ``path`` without any effect of speed, as far as the element converges."""
        # OpenSees' Maxwell keeps half its brace's force after a step however long, and sheds it in the next.
        repeats = 2 if self.relaxes else 1
        deformation = self.placed(np.repeat(path, repeats))
        record: Record = yield Motion(deformation, np.zeros_like(deformation), SLOW, self.start)
        return record.forces[repeats - 1 :: repeats, self.channel]

    def moving(self, path: Array, velocity: Array, step: float) -> Test[Array]:
        """The force along the whole of ``path``."""
        record: Record = yield Motion(self.placed(path), self.placed(velocity), step, self.start)
        return whole(record.forces[:, self.channel], path)

    def push(self, path: Array) -> Test[Curve]:
        """Along a growing ``path``, up to the first force that no earthquake causes."""
        force = yield from self.slowly(path)
        too_high = np.abs(force) > self.spring.most_force[self.channel]
        count = int(too_high.argmax()) + 1 if too_high.any() else force.size
        return Curve(path[:count], force[:count])


def whole(forces: Array, path: Array) -> Array:
    if len(forces) < len(path):
        raise NotConvergedError
    return forces


def eased(turns: Array, steps: int) -> Array:
    """From zero through ``turns`` (turn, ...) in half cosine waves, which are densest at reversals: (time, ...)."""
    share = (1 - np.cos(np.pi * np.arange(1, steps + 1) / steps)) / 2
    # The first starts more gently still: TripleFrictionPendulum gives nonsense after a long first step.
    first = np.multiply.outer(share**2, turns[0])
    return np.concatenate([first, *(start + np.multiply.outer(share, end - start) for start, end in pairwise(turns))])
