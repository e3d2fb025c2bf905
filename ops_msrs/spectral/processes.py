"""The random processes that every response is a sum of."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ops_msrs._arrays import Array

_DISPLACEMENT, _ACCELERATION, _FIRST_OSCILLATOR = range(3)


@dataclass(frozen=True, eq=False)
class Processes:
    """A number for each process of one component, such as its variance, its mean peak or its scale.

    Each support k has its displacement u_k, its acceleration u_k'', and an oscillator s_ki for each mode i.
    """

    values: Array
    """(support, 2 + mode), for arithmetic that treats all processes alike."""

    @classmethod
    def of(cls, displacement: Array, acceleration: Array, oscillators: Array) -> Processes:
        return cls(np.column_stack([displacement, acceleration, oscillators]))

    @classmethod
    def ones(cls, supports: int, modes: int) -> Processes:
        return cls(np.ones((supports, _FIRST_OSCILLATOR + modes)))

    @property
    def displacement(self) -> Array:
        """(support)."""
        return self.values[:, _DISPLACEMENT]

    @property
    def acceleration(self) -> Array:
        """(support)."""
        return self.values[:, _ACCELERATION]

    @property
    def oscillators(self) -> Array:
        """(support, mode)."""
        return self.values[:, _FIRST_OSCILLATOR:]
