"""The modal time-history engine: every response is z = a·u + d·u'' + (q·φ)·η, with each mode's η integrated exactly."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.ground.oscillator import Oscillators, integrate
from ops_msrs.histories.engine_protocol import HistoryBlock, Outcome, SampleJob, Solution, row_blocks
from ops_msrs.structure.coefficients import Coefficients
from ops_msrs.structure.core import Core, core_of
from ops_msrs.structure.modes_left_out import left_out_doubts
from ops_msrs.structure.structure import Structure


@dataclass(frozen=True, eq=False)
class ModalBase:
    """What the modal engines share, with devices and without."""

    structure: Structure
    dt: float
    missing_mass: bool
    iterates = False

    def fingerprint(self) -> dict[str, object]:
        return {}

    def doubts(self, axes: Sequence[str]) -> list[str]:
        return left_out_doubts(self.structure, axes, self.missing_mass)

    @property
    def left_out(self) -> str:
        return "" if self.missing_mass else ", without the modes left out"


@dataclass(frozen=True, eq=False)
class ModalEngine(ModalBase):
    """Exact integration of each mode for an acceleration that is linear between its points."""

    batch = 25  # a sample takes milliseconds, so handing them out singly would cost more than solving them
    shares_batches = True

    @property
    def description(self) -> str:
        return f"modal engine{self.left_out}"

    @cached_property
    def _oscillators(self) -> Oscillators:
        return Oscillators.design(self.structure.omega, self.structure.damping, self.dt)

    def run(self, job: SampleJob, samples: Sequence[int]) -> list[Outcome]:
        return [job(self.solve, sample) for sample in samples]

    def solve(self, acceleration: Array) -> Solution:
        steps = acceleration.shape[1]
        moving = np.flatnonzero(acceleration.any(axis=1))
        acceleration = acceleration[moving]
        _, displacement = integrate(acceleration, self.dt)

        # u'' and η share one array, so that the dynamic part is a single matrix product.
        coordinates = np.empty((moving.size + self.structure.omega.size, steps))
        ground, modal = np.split(coordinates, [moving.size])
        ground[:] = acceleration if self.missing_mass else 0.0
        self._oscillators.drive(self.structure.participation[moving].T, acceleration, modal)
        return Solution(combine(core_of(self.structure), moving, displacement, coordinates))


def combine(core: Core, moving: Array, displacement: Array, coordinates: Array) -> Iterator[HistoryBlock]:
    """Every response from the ``moving`` support DOFs' u, and ``coordinates``: their u'', and then all the others."""
    columns = Coefficients.split(np.arange(core.basis.shape[1]), core.ground.shape[1])
    pseudo_static_columns = columns.influence[moving]
    dynamic_columns = np.concatenate([columns.residual[moving], columns.modal])
    for block, coefficients in core.blocks(core.responses.operator):
        for rows in row_blocks(len(coefficients), displacement.shape[1]):
            dynamic = coefficients[rows, dynamic_columns] @ coordinates
            total = coefficients[rows, pseudo_static_columns] @ displacement
            total += dynamic
            first = block.start + rows.start
            yield HistoryBlock(slice(first, first + len(total)), total, dynamic)
