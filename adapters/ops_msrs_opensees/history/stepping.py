"""Taking one step after another, with remedies for those that do not converge."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ops_msrs._arrays import Array
from ops_msrs._errors import OpenSeesError

_MOST_ITERATIONS = 30
_SLOW_ITERATIONS = 6  # empirical: beyond it, a new tangent in every iteration costs less than keeping the first
_MOST_HALVINGS = 8
# A force-based beam has false equilibria, in which a section has crushed. Newton can diverge and then settle in one,
# so it is stopped early, and a step is shortened before other algorithms may search for long. Both are empirical.
_FORCE_BASED_ITERATIONS = 8
_FORCE_BASED_HALVINGS = 2
_ALGORITHMS = ("Newton", "KrylovNewton", "NewtonLineSearch")  # the last two get past a kink that Newton cycles over
_RESCUES_TO_LEAD = (
    20  # empirical. On a 3D singleFPBearing, Newton fails in every third step, and KrylovNewton does not.
)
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
    force_based: bool
    """Whether the model has force-based beams."""
    remedied_steps: int = 0
    _usual: str | None = None
    """The algorithm that is tried first; None while the first factorisation serves."""
    _rescues: Counter[str] = field(default_factory=Counter)

    def __post_init__(self) -> None:
        self.ops.test("EnergyIncr", self.tolerance, _MOST_ITERATIONS)

    def loosen(self, tolerance: float) -> None:
        """Accept this much, if it is more. Newton then leads, as it leaves far less error than its last correction."""
        if tolerance > self.tolerance:
            self.tolerance, self._usual = tolerance, "Newton"
            self._use_usual()

    def advance(self, start_loads: Array, end_loads: Array) -> None:
        """One step, over which the loads change linearly."""
        self.set_loads(end_loads)
        converged = self._converges(self.length)
        if self._usual is None and (not converged or self.ops.testIter() > _SLOW_ITERATIONS):
            self._usual = "Newton"
            self._use_usual()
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
        """Get through a step, or a part of one, that the usual algorithm failed in."""
        length = self.length / 2**halvings
        shorten_first = self.force_based and halvings < _FORCE_BASED_HALVINGS
        if not shorten_first and self._converges_otherwise(length):
            return
        if halvings == _MOST_HALVINGS:
            raise OpenSeesError(f"The analysis did not converge at {self.ops.getTime():.4g} s.")
        middle_loads = (start_loads + end_loads) / 2
        for start, end in ((start_loads, middle_loads), (middle_loads, end_loads)):
            self.set_loads(end)
            if not self._converges(length / 2):
                self._remedy(start, end, halvings + 1)

    def _converges_otherwise(self, length: float) -> bool:
        """Try the other algorithms. One that keeps succeeding where the usual one fails takes its place."""
        self.ops.test("EnergyIncr", _SLACK * self.tolerance, _MOST_ITERATIONS)
        converged = False
        for algorithm in _ALGORITHMS:
            if algorithm == self._usual:
                continue
            self.ops.algorithm(algorithm)
            converged = self._converges(length)
            if converged:
                self._rescues[algorithm] += 1
                if self._rescues[algorithm] == _RESCUES_TO_LEAD:
                    self._usual = algorithm
                break
        self._use_usual()
        return converged

    def _use_usual(self) -> None:
        stop_early = self.force_based and self._usual == "Newton"
        self.ops.test("EnergyIncr", self.tolerance, _FORCE_BASED_ITERATIONS if stop_early else _MOST_ITERATIONS)
        self.ops.algorithm(self._usual)
