"""Refitting the sliders of a smooth loop, so that they lose as much energy as it does in an earthquake.

Sliders in parallel follow Masing's rule. Bouc-Wen, Steel02 and rubber do not, so no fit holds on every path: one to
regular cycles loses too much or too little in small loops inside large ones. What sets a bridge's response is the
stiffness and the energy lost, so the energy of irregular motions is fitted together with the cycles' forces.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import optimize

from ops_msrs._arrays import Array
from ops_msrs.structure.devices.laws import Bilinear
from ops_msrs_opensees.devices.bench import Bench, Curve, eased, whole
from ops_msrs_opensees.devices.fitting import Loops, SlowFit, importance
from ops_msrs_opensees.devices.rig import Test
from ops_msrs_opensees.devices.terms import Slider, Strokes

# The numbers here are empirical, from oscillators and bridges on smooth devices.
_TURNS = np.array([0.3, -0.5, 0.2, -0.1, 1.0, 0.4, 0.7, -0.8, -0.2, -0.6, 0.5, 0.0, 0.25, -0.35, 0.1, -0.1, 0.0])
_PEAKS = (0.02, 0.06, 0.18)  # m, of the irregular motions
_STEPS = 24  # in a stroke. OpenSees integrates Bouc-Wen's law by Euler's method, which loses too little in long steps.
_NOT_BILINEAR = 0.025  # the error of a first fit with one slider. A pendulum's sphere alone gives less.
_NOT_MULTILINEAR = 0.005  # and that of one with several
_PINCHED = 0.12  # beyond this error a loop is not of this sort at all
_PUSH_WEIGHT = 0.1  # an earthquake follows the curve of first loading only once
_ENERGY_WEIGHT = 1.0  # a share of one motion's energy counts as much as that share of all the forces
_SLIDERS = 3
_SPREAD = 2.5  # between the yield deformations of a slider and of one that is added beside it
_NEEDLESS = 1e-3  # of the force of all the sliders
_LONGEST = 0.3  # m; a slider that yields later is a linear spring in these tests


def is_smooth(fit: SlowFit) -> bool:
    only_sliders = bool(fit.laws) and all(isinstance(law, Bilinear) for law in fit.laws)
    least = _NOT_BILINEAR if len(fit.laws) == 1 else _NOT_MULTILINEAR
    return only_sliders and least < fit.error < _PINCHED


def irregular_motions(bench: Bench, metre: float) -> Test[list[Curve]]:
    """Each from rest."""
    curves = []
    for peak in _PEAKS:
        path = eased(peak * metre * _TURNS, _STEPS)
        curves.append(Curve(path, whole((yield from bench.slowly(path)), path)))
    return curves


class _Problem:
    def __init__(self, loops: Loops, motions: Sequence[Curve]) -> None:
        regular = (*loops.pushes, loops.cycles)
        self._strokes = Strokes.of([curve.deformation for curve in (*regular, *motions)])
        force = np.concatenate([curve.force for curve in regular])
        self._weights = importance(regular, force, loops.metre)
        self._weights[: -loops.cycles.force.size] *= _PUSH_WEIGHT
        self._weights /= np.linalg.norm(self._weights * force)
        # Each motion ends where it began, so the work done on it is lost but for the little that the sliders keep.
        travels = [np.gradient(motion.deformation) for motion in motions]
        self._work = [
            _ENERGY_WEIGHT * each / (each @ motion.force) for each, motion in zip(travels, motions, strict=True)
        ]
        self._ends = np.cumsum([force.size, *(each.size for each in travels[:-1])])
        self._target = self._measures(np.concatenate([force, *(motion.force for motion in motions)]))

    def _measures(self, force: Array) -> Array:
        """The weighted forces of the regular tests, and then the energy of each irregular motion."""
        regular, *irregular = np.split(force, self._ends)
        return np.append(self._weights * regular, [work @ own for work, own in zip(self._work, irregular, strict=True)])

    def solve(self, log_yields: Array) -> tuple[Array, Array]:
        """The stiffnesses, with the linear spring's first, and the weighted errors."""
        sliders = [Slider((each,)).forces(self._strokes)[0] for each in log_yields.tolist()]
        columns = np.array([self._measures(force) for force in (self._strokes.deformation, *sliders)])
        sizes = np.linalg.norm(columns, axis=1)
        scaled, _ = optimize.nnls((columns / sizes[:, None]).T, self._target, maxiter=100 * len(sizes))
        return scaled / sizes, scaled / sizes @ columns - self._target


def refit(first: SlowFit, loops: Loops, motions: Sequence[Curve]) -> SlowFit:
    """``first`` is the fit to ``loops`` alone."""
    problem = _Problem(loops, motions)
    yields = sorted(law.yield_force / law.stiffness for law in first.laws)
    while len(yields) < _SLIDERS:
        yields.insert(0, yields[0] / _SPREAD)
    bounds = np.log(yields[0] / _SPREAD), np.log(max(_LONGEST * loops.metre, _SPREAD * yields[-1]))
    best = optimize.least_squares(lambda each: problem.solve(each)[1], np.log(yields), bounds=bounds, ftol=1e-3).x
    (stiffness, *stiffnesses), errors = problem.solve(best)
    forces = stiffnesses * np.exp(best)
    laws = tuple(
        Bilinear(float(own), float(force))
        for own, force in zip(stiffnesses, forces, strict=True)
        if force > _NEEDLESS * forces.sum()
    )
    return SlowFit(float(stiffness) if first.stiffness else 0.0, laws, float(np.linalg.norm(errors)))
