"""Taking one step after another, with remedies for those that do not converge."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ops_msrs._arrays import Array
from ops_msrs._errors import OpenSeesError

_MOST_ITERATIONS = 30
_SLOW_ITERATIONS = 6  # empirical: beyond it, a new tangent in every iteration costs less than keeping the first
_MOST_HALVINGS = 8
_OTHER_ALGORITHMS = ("KrylovNewton", "NewtonLineSearch")  # these get past a kink that Newton jumps to and fro over
# Round-off in very stiff members can keep the test from being met. This is 100 times the tolerance in displacement.
_SLACK = 1e4


@dataclass(eq=False)
class Stepper:
    """Starts on the first factorisation, which is all that a linear model needs, and moves on to Newton for good."""

    ops: Any
    set_loads: Callable[[Array], None]
    length: float
    """Of a step, in seconds."""
    tolerance: float
    """On the work of the last iteration, which weighs translations, rotations and stiff members alike."""
    transforms_ties: bool
    """Whether the Transformation handler holds any ties."""
    remedied_steps: int = 0
    _uses_newton: bool = False

    def __post_init__(self) -> None:
        self.ops.test("EnergyIncr", self.tolerance, _MOST_ITERATIONS)

    def advance(self, start_loads: Array, end_loads: Array) -> None:
        """One step, over which the loads change linearly."""
        self.set_loads(end_loads)
        converged = self._converges(self.length)
        if not self._uses_newton and (not converged or self.ops.testIter() > _SLOW_ITERATIONS):
            self._uses_newton = True
            self.ops.algorithm("Newton")
            converged = converged or self._converges(self.length)
        if not converged:
            self.remedied_steps += 1
            self._remedy(start_loads, end_loads, halvings=0)

    def _converges(self, length: float) -> bool:
        converged = bool(self.ops.analyze(1, length) == 0)
        if not converged and self.transforms_ties:
            # The handler moves a tied node by increments from its last trial, even one that OpenSees has just undone.
            # The tie would slip by that much for good, so the handler is built anew.
            self.ops.domainChange()
        return converged

    def _remedy(self, start_loads: Array, end_loads: Array, halvings: int) -> None:
        """Get through a step, or a part of one, that Newton failed in."""
        length = self.length / 2**halvings
        if self._converges_otherwise(length):
            return
        if halvings == _MOST_HALVINGS:
            raise OpenSeesError(f"The analysis did not converge at {self.ops.getTime():.4g} s.")
        middle_loads = (start_loads + end_loads) / 2
        for start, end in ((start_loads, middle_loads), (middle_loads, end_loads)):
            self.set_loads(end)
            if not self._converges(length / 2):
                self._remedy(start, end, halvings + 1)

    def _converges_otherwise(self, length: float) -> bool:
        self.ops.test("EnergyIncr", _SLACK * self.tolerance, _MOST_ITERATIONS)
        for algorithm in _OTHER_ALGORITHMS:
            self.ops.algorithm(algorithm)
            converged = self._converges(length)
            if converged:
                break
        self.ops.test("EnergyIncr", self.tolerance, _MOST_ITERATIONS)
        self.ops.algorithm("Newton")
        return converged
