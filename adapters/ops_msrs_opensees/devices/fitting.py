"""Fitting a linear spring, sliders and contacts to the slow loops of one channel, with as few terms as fit well."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy import optimize

from ops_msrs._arrays import Array
from ops_msrs.structure.devices.laws import Bilinear, Gap
from ops_msrs_opensees.devices.bench import Curve
from ops_msrs_opensees.devices.terms import SIGNS, Backfill, Contact, Side, Slider, Strokes, Term

AMPLITUDES = np.array([0.0005, 0.002, 0.008, 0.02, 0.05, 0.12, 0.3])
"""In metres: of the cycles."""
# What the motions up to each amplitude count for, and those beyond the last. Design displacements are 20 to 300 mm.
_IMPORTANCE = np.array([0.1, 0.15, 0.3, 1.0, 1.0, 1.0, 1.0, 0.3])
_LEAST_SCALE = 0.01  # of the largest force; an open gap has no force of its own to measure an error against
_GOOD = 0.025  # a weighted error at which no term is added. This and the next are empirical.
_WORTHWHILE = 0.88  # a term must bring the error below this share of what it was
_MOST_TERMS = 5
_SIMPLER = 1.1  # a term that comes earlier in the search wins unless its error is this many times a later one's
_EXACT = 1e-4  # an error, or a term's share of the force, that counts as nil
_INSIGNIFICANT = 0.2  # of the error; a linear spring that gives less is only fitted to it
_SETTLED = 1e-3  # the share of the squared error by which a step must lower it
_NO_HARDENING = 1e-5  # of the stiffness on contact
_TOUCHING = 1e-7  # m; a smaller opening is none
_STIFFENS = 1.3  # a slope this many times the last may be a contact
_MOST_OPENINGS = 2  # tried on each side
_SHORTEST, _LONGEST = 1e-7, 30.0  # m; bounds on a yield deformation, and on a hyperbola's F_ult/k
_YIELD_GUESSES = np.geomspace(2e-5, 0.3, 12)  # m
_RING_GUESSES = np.array([0.05, 0.1, 0.2, 0.3, 0.4])  # m
_MOST_HARDENING, _MOST_UNLOADING = 0.95, 100.0  # over the stiffness on contact


@dataclass(frozen=True, eq=False)
class Loops:
    """Slow tests of one channel, each from rest."""

    pushes: tuple[Curve, Curve]
    """Forwards and backwards."""
    cycles: Curve
    metre: float
    """The deformation that counts as one metre."""
    is_round: bool
    """Whether the laws must serve in two directions."""


@dataclass(frozen=True)
class SlowFit:
    stiffness: float
    """Of the linear spring."""
    laws: tuple[Bilinear | Gap, ...]
    """Beside it. No ``Bilinear`` hardens."""
    error: float = 0.0
    """Of its weighted forces, as a share of them."""


@dataclass(frozen=True, eq=False)
class _Trial:
    terms: tuple[Term, ...]
    error: float


class _Problem:
    def __init__(self, loops: Loops) -> None:
        curves = (*loops.pushes, loops.cycles)
        self.metre = loops.metre
        self.strokes = Strokes.of([curve.deformation for curve in curves])
        force = np.concatenate([curve.force for curve in curves])
        self._weights = importance(curves, force, loops.metre)
        self._weights /= np.linalg.norm(self._weights * force)
        self._target = self._weights * force
        self.linear_size = float(np.linalg.norm(self._weights * self.strokes.deformation))
        """The share of the weighted force that a linear spring of unit stiffness gives."""

    def solve(self, terms: Sequence[Term]) -> tuple[Array, Array]:
        """The stiffnesses, with the linear spring's first, and the weighted errors."""
        forces = [self.strokes.deformation, *(force for term in terms for force in term.forces(self.strokes))]
        columns = np.array(forces) * self._weights
        sizes = np.linalg.norm(columns, axis=1)
        sizes[sizes == 0] = 1
        scaled, _ = optimize.nnls((columns / sizes[:, None]).T, self._target, maxiter=100 * len(sizes))
        return scaled / sizes, scaled / sizes @ columns - self._target

    def trial(self, terms: Sequence[Term]) -> _Trial:
        return _Trial(tuple(terms), float(np.linalg.norm(self.solve(terms)[1])))

    def refined(self, trial: _Trial) -> _Trial:
        """With the best shapes near those that it has."""
        ends = np.cumsum([len(term.shape) for term in trial.terms])

        def shaped(numbers: Array) -> list[Term]:
            shapes = np.split(numbers, ends[:-1])
            return [replace(term, shape=tuple(own.tolist())) for term, own in zip(trial.terms, shapes, strict=True)]

        lowest, highest, scale = np.array([each for term in trial.terms for each in self._bounds(term)]).T
        start = np.clip(np.concatenate([term.shape for term in trial.terms]), lowest, highest)
        result = optimize.least_squares(
            lambda numbers: self.solve(shaped(numbers))[1],
            start,
            bounds=(lowest, highest),
            x_scale=scale,
            method="dogbox",  # which can rest on a bound, as an opening or a hardening of zero does
            ftol=_SETTLED,
            gtol=_EXACT**3,
            max_nfev=25,
        )
        return self.trial(shaped(result.x))

    def _bounds(self, term: Term) -> list[tuple[float, float, float]]:
        """The least, the greatest and a typical change of each number of its shape."""
        length = (np.log(_SHORTEST * self.metre), np.log(_LONGEST * self.metre), 1.0)
        if isinstance(term, Slider):
            return [length]
        opening = (0.0 if term.side == "both" else -self.metre, self.metre, 0.01 * self.metre)
        last = (0.0, np.log(_MOST_UNLOADING), 1.0) if term.backfill == "hyperbolic" else (0.0, _MOST_HARDENING, 0.1)
        return [opening, length, last][: len(term.shape)]


def importance(curves: Sequence[Curve], force: Array, metre: float) -> Array:
    """Each amplitude counts by its importance, with errors relative to its own force."""
    reached = np.concatenate([np.maximum.accumulate(np.abs(curve.deformation)) for curve in curves])
    level = np.searchsorted(1.001 * metre * AMPLITUDES, reached)
    scale = np.zeros(_IMPORTANCE.size)
    np.maximum.at(scale, level, np.abs(force))
    scale = np.maximum(np.maximum.accumulate(scale), _LEAST_SCALE * scale.max())
    return np.asarray((_IMPORTANCE / scale)[level])


def fit(loops: Loops) -> SlowFit:
    """Add the term that helps most, until the fit is good or no term helps."""
    problem = _Problem(loops)
    best = problem.trial(())
    while best.error > _GOOD and len(best.terms) < _MOST_TERMS:
        better = _with_one_more(problem, best.terms, loops)
        if better.error > _WORTHWHILE * best.error:
            break
        best = better
    best = _pruned(problem, best)
    stiffness, *others = problem.solve(best.terms)[0].tolist()
    if stiffness * problem.linear_size < max(_EXACT, _INSIGNIFICANT * best.error):
        stiffness = 0.0
    laws: list[Bilinear | Gap] = []
    for term in best.terms:
        count = len(term.forces(problem.strokes))
        laws += term.laws(others[:count])
        others = others[count:]
    tidied = tuple(_tidied(law, loops.metre) if isinstance(law, Gap) else law for law in laws)
    return SlowFit(stiffness, tidied, best.error)


def _tidied(gap: Gap, metre: float) -> Gap:
    """Without the round-off of a fit. The sign of an opening decides whether the gap stands open or closed."""
    unloading = gap.unloading_stiffness
    return replace(
        gap,
        opening=gap.opening if abs(gap.opening) > _TOUCHING * metre else 0.0,
        post_yield_stiffness=gap.post_yield_stiffness
        if gap.post_yield_stiffness > _NO_HARDENING * gap.stiffness
        else 0.0,
        unloading_stiffness=unloading if unloading and unloading > (1 + _EXACT) * gap.stiffness else None,
    )


def _pruned(problem: _Problem, best: _Trial) -> _Trial:
    """Without the terms that later ones have made needless."""
    for term in best.terms:
        without = problem.trial([other for other in best.terms if other is not term])
        if without.error < max(_SIMPLER * best.error, _SETTLED):
            best = without
    return best


def _with_one_more(problem: _Problem, terms: tuple[Term, ...], loops: Loops) -> _Trial:
    best = _Trial(terms, np.inf)
    for guesses in _families(loops):
        start = min((problem.trial((*terms, guess)) for guess in guesses), key=lambda trial: trial.error)
        trial = problem.refined(start)
        if _SIMPLER * trial.error < best.error:
            best = trial
        if best.error < _EXACT:
            break
    return best


def _families(loops: Loops) -> Iterator[list[Term]]:
    """First guesses for each sort of term, the simplest sorts first."""
    lengths = np.log(loops.metre * _YIELD_GUESSES).tolist()
    yield [Slider((length,)) for length in lengths]
    forwards, backwards = loops.pushes
    openings: dict[Side, list[float]] = {
        "tension": closings(forwards, backwards),
        "compression": closings(backwards, forwards),
    }
    on_both = [
        each for each in openings["tension"] if each > 0 and np.isclose(each, openings["compression"], rtol=0.05).any()
    ]
    if not on_both and _stiffens_gradually(forwards) and _stiffens_gradually(backwards):
        on_both = (loops.metre * _RING_GUESSES).tolist()
    openings = {"both": on_both} if loops.is_round else {"both": on_both, **openings}
    others: dict[Backfill, list[tuple[float, ...]]] = {
        "elastic": [()],
        "yielding": list(product(lengths, (0.0, 0.1))),
        "recovering": list(product(lengths, (0.0, 0.1))),
        "hyperbolic": list(product(lengths, (0.0, 0.7))),
        "impact": [(length,) for length in lengths],
    }
    for backfill, shapes in others.items():
        for side in SIGNS:
            if openings.get(side) and (backfill == "elastic" or not loops.is_round):
                yield [Contact(side, backfill, (opening, *shape)) for opening in openings[side] for shape in shapes]


def _slopes(push: Curve) -> Array:
    return np.asarray(np.diff(push.force, prepend=0) / np.diff(push.deformation, prepend=0))


def _stiffens_gradually(push: Curve) -> bool:
    slopes = _slopes(push)
    return bool(slopes[-1] > _STIFFENS * slopes.min() > 0)


def stiffenings(push: Curve) -> list[int]:
    """The points of a push after which it is much stiffer than before, the sharpest first."""
    slopes = _slopes(push)
    gain = np.diff(slopes)
    stiffens = (slopes[1:] > _STIFFENS * np.abs(slopes[:-1])) & (gain > _EXACT * np.abs(slopes).max())
    starts = stiffens & ~np.append(False, stiffens[:-1])  # a kink between two points shows at both
    later_gain = np.append(gain[1:], 0).clip(0)
    return sorted(np.flatnonzero(starts).tolist(), key=lambda point: -(gain + later_gain)[point])[:_MOST_OPENINGS]


def closings(push: Curve, opposite: Curve) -> list[float]:
    """The openings at which a contact may close in the direction of ``push``."""
    openings = [float(abs(push.deformation[point])) for point in stiffenings(push)]
    own, other = (curve.force / curve.deformation for curve in (push, opposite))
    if own[0] > _STIFFENS * abs(other[0]):
        openings.append(0.0)
    elif abs(opposite.force[-1]) * _STIFFENS < np.abs(push.force).max() and own[0] > 0:
        openings.append(-float(abs(opposite.force[-1]) / own[0]))  # it is closed at rest, and opens the other way
    return openings
