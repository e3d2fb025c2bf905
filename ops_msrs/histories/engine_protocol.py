"""What a time-history engine is: something that turns the supports' accelerations into the responses' histories."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeAlias

from ops_msrs._arrays import Array

_BLOCK_VALUES = 60_000  # half a megabyte of histories, which stays in the processor's cache
_LEAST_BLOCK_ROWS = 16  # smaller matrix products are slow


@dataclass(frozen=True, eq=False)
class HistoryBlock:
    """The histories of a few responses, as (response, time)."""

    rows: slice
    total: Array
    dynamic: Array


@dataclass(frozen=True, eq=False)
class Solution:
    """One sample. Its blocks are made as they are asked for, so that all histories are never in memory together."""

    blocks: Iterator[HistoryBlock]
    remedied_steps: int | None = None
    """Steps that converged only with another algorithm or in parts. None from an engine that does not iterate."""


Outcome: TypeAlias = dict[str, Array] | str
"""A sample's statistics, or why it failed."""
Solver: TypeAlias = Callable[[Array], Solution]
"""From the acceleration of the support DOFs in the model's units, as (support DOF, time)."""


class Engine(Protocol):
    @property
    def description(self) -> str: ...

    @property
    def batch(self) -> int:
        """The most samples to hand a worker at once."""

    @property
    def iterates(self) -> bool:
        """Whether its steps are iterated, so that they can need a remedy."""

    def fingerprint(self) -> dict[str, object]:
        """What a checkpoint must share with this engine's model, beyond the linear structure."""

    def doubts(self, axes: Sequence[str]) -> list[str]:
        """Warn of what may make this engine's answer wrong for shaking along ``axes``, and return the warnings."""

    def run(self, job: Callable[[Solver, int], Outcome], samples: Sequence[int]) -> list[Outcome]: ...


def row_blocks(count: int, steps: int) -> list[slice]:
    """Responses in groups whose histories fit in the processor's cache."""
    rows = max(_BLOCK_VALUES // steps, _LEAST_BLOCK_ROWS)
    return [slice(start, start + rows) for start in range(0, count, rows)]
