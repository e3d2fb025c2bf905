"""What a time-history engine is, and the modal one."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, TypeAlias

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.ground.oscillator import Oscillators, integrate
from ops_msrs.structure.core import core_of
from ops_msrs.structure.structure import Structure

Outcome: TypeAlias = dict[str, Array] | str
"""A sample's statistics, or why it failed."""
Histories: TypeAlias = Iterator[tuple[slice, Array, Array]]
"""A few responses at a time: their rows, and their total and dynamic values as (response, time)."""
Solver: TypeAlias = Callable[[Array], Histories]
"""From the acceleration of the support DOFs, in the model's units."""


class Engine(Protocol):
    @property
    def description(self) -> str: ...

    @property
    def batch(self) -> int:
        """The most samples to hand a worker at once."""

    def fingerprint(self) -> dict[str, object]:
        """What a checkpoint must share with this engine's model, beyond the linear structure."""

    def run(self, job: Callable[[Solver, int], Outcome], samples: Sequence[int]) -> list[Outcome]: ...


def row_blocks(count: int, steps: int) -> list[slice]:
    """Responses in groups whose histories fit in the processor's cache."""
    step = max(60_000 // steps, 16)
    return [slice(start, start + step) for start in range(0, count, step)]


@dataclass(frozen=True, eq=False)
class ModalEngine:
    """Exact integration of each mode for an acceleration that is linear between its points."""

    structure: Structure
    dt: float
    missing_mass: bool
    batch = 25

    @property
    def description(self) -> str:
        return "modal engine" + ("" if self.missing_mass else ", without the modes left out")

    def fingerprint(self) -> dict[str, object]:
        return {}

    @cached_property
    def _oscillators(self) -> Oscillators:
        return Oscillators.design(self.structure.omega, self.structure.damping, self.dt)

    def run(self, job: Callable[[Solver, int], Outcome], samples: Sequence[int]) -> list[Outcome]:
        return [job(self.solve, sample) for sample in samples]

    def solve(self, acceleration: Array) -> Histories:
        structure, count = self.structure, len(acceleration)
        moving = np.flatnonzero(acceleration.any(axis=1))
        acceleration = acceleration[moving]
        dynamic_part = np.empty((moving.size + structure.omega.size, acceleration.shape[1]))
        dynamic_part[: moving.size] = acceleration * self.missing_mass
        self._oscillators.drive(structure.participation[moving].T, acceleration, dynamic_part[moving.size :])
        displacement = integrate(acceleration, self.dt)[1]
        columns = np.concatenate([count + moving, 2 * count + np.arange(structure.omega.size)])
        for block, coefficients in core_of(structure).blocks(core_of(structure).responses.operator):
            for rows in row_blocks(len(coefficients), acceleration.shape[1]):
                dynamic = coefficients[rows, columns] @ dynamic_part
                total = coefficients[rows, moving] @ displacement
                total += dynamic
                first = block.start + rows.start
                yield slice(first, first + len(total)), total, dynamic
