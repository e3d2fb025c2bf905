"""What speed adds to a channel's force: dashpots, dampers behind a brace, and friction that rises with it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import integrate, optimize

from ops_msrs._arrays import Array
from ops_msrs.structure.devices.laws import DAMPER_EXPONENTS, Bilinear, Gap, Viscous
from ops_msrs_opensees.devices.bench import Bench, Curve, NotConvergedError, eased, whole
from ops_msrs_opensees.devices.rig import Test
from ops_msrs_opensees.devices.terms import SIGNS

USUAL_STEP = 0.04
"""In seconds: of a test at an earthquake's pace."""
_NEARLY_ONE = 0.01  # an exponent this near is taken as linear, which is much quicker to analyse
_TYPICAL_SPEED = 0.3  # m/s
_TRIAL_STEPS = 10.0 ** np.arange(-6, 0)  # s
_RELAXED = 0.7  # of the brace's force with its piston locked
_STEPS_TO_RELAX = 8  # OpenSees' Maxwell is right only in steps well below its relaxation time
_DAMPER_SPEEDS = (0.03, 0.2, 1.0)  # m/s, each for a cycle
_STEPS_IN_CYCLE = 64
_FLOWING = 0.3  # of a cycle's speed; a slower piston is the small difference of two large numbers
_SLIDING_SPEEDS = np.array([1.0, 0.25, 0.08, 0.025])  # m/s at the middle of a loop, the fastest first
_LOOP = 0.2  # m, its amplitude
_FACTORS = (0.1, 10.0)  # of friction at speed over that at rest
_NO_RISE = 0.01  # of the friction at rest
_RATES = (0.1, 2000.0)  # s/m; published ones are 20 to 150
_PENETRATION = 0.01  # m, of a usual impact
_RAISED = 1.1  # the factor on its force from which the speed of an impact matters


@dataclass(frozen=True)
class Rise:
    """Friction at speed is that at rest times ``factor``, which it nears as 1 - exp(-rate v)."""

    factor: float
    rate: float


def power_law(speed: Array, force: Array, brace: float = np.inf) -> Viscous:
    """The straight line through positive forces and speeds on logarithmic scales."""
    exponent = float(np.clip(np.polyfit(np.log(speed), np.log(force), 1)[0], *DAMPER_EXPONENTS))
    exponent = 1.0 if abs(exponent - 1) < _NEARLY_ONE else exponent
    return Viscous(float(np.exp(np.mean(np.log(force / speed**exponent)))), exponent, brace)


def dashpot(measured: Curve) -> Viscous | None:
    return power_law(measured.deformation, measured.force) if (measured.force > 0).all() else None


def _added_by_speed(bench: Bench, velocity: Array, step: float) -> Test[Curve]:
    path = step * (np.cumsum(velocity) - velocity / 2)
    fast = yield from bench.moving(path, velocity, step)
    return Curve(path, fast - whole((yield from bench.slowly(path)), path))


def relaxation_step(bench: Bench, brace: float) -> Test[float]:
    """A time step that resolves how a damper takes the load off its brace."""
    speed = _TYPICAL_SPEED * bench.metre
    for step in _TRIAL_STEPS.tolist():
        added = yield from _added_by_speed(bench, np.full(_STEPS_TO_RELAX, speed), step)
        if added.force[-1] < _RELAXED * brace * added.deformation[-1]:
            relaxation_time = max(added.force[-1] / (brace * speed), _TRIAL_STEPS[0])
            # Powers of two, so that many dampers share a step and are tested together.
            return min(float(2 ** np.floor(np.log2(relaxation_time / _STEPS_TO_RELAX))), USUAL_STEP)
    return USUAL_STEP


def braced_damper(bench: Bench, brace: float, step: float) -> Test[Viscous]:
    """The piston moves as the element does, less its brace, so its law shows without solving for it."""
    peaks = np.repeat(bench.metre * np.array(_DAMPER_SPEEDS), _STEPS_IN_CYCLE)
    velocity = peaks * np.sin(2 * np.pi * np.arange(1, peaks.size + 1) / _STEPS_IN_CYCLE)
    added = yield from _added_by_speed(bench, velocity, step)
    force = (added.force[1:] + added.force[:-1]) / 2
    piston = np.diff(added.deformation - added.force / brace) / step * np.sign(force)
    flowing = piston > _FLOWING * np.minimum(peaks[1:], piston.max())
    if np.count_nonzero(flowing) < 3:
        raise NotConvergedError
    return power_law(piston[flowing], np.abs(force[flowing]), brace)


def _strength_factors(energies: Array, sliders: Sequence[Bilinear], amplitude: float) -> Array:
    """By which the sliders must be stronger to lose these multiples of their energy in a loop, 4 Q (d - d_y)."""
    factors = np.union1d(np.geomspace(*_FACTORS, 200), 1.0)
    strengths = np.outer(factors, [law.yield_force for law in sliders])
    lost = np.sum(strengths * np.maximum(amplitude - strengths / [law.stiffness for law in sliders], 0), axis=1)
    return np.asarray(np.interp(energies * lost[factors == 1], np.maximum.accumulate(lost), factors))


def friction_rise(bench: Bench, metre: float, sliders: Sequence[Bilinear]) -> Test[Rise | None]:
    """From the energy of whole loops, since some bearings take their speed from the step before.

    ``sliders`` are the friction at rest.
    """
    amplitude = _LOOP * metre
    path = eased(amplitude * np.array([1.0, -1.0, 1.0]), _STEPS_IN_CYCLE // 2)
    travel = np.diff(path, prepend=0)
    loop = slice(int(path.argmax()), None)
    at_rest = integrate.trapezoid(whole((yield from bench.slowly(path)), path)[loop], path[loop])
    steps = np.abs(travel).max() / (bench.metre * _SLIDING_SPEEDS)
    energies = []
    for step in steps.tolist():
        force = yield from bench.moving(path, travel / step, step)
        energies.append(integrate.trapezoid(force[loop], path[loop]) / at_rest)
        if abs(energies[0] - 1) < _NO_RISE:
            return None
    gain = _strength_factors(np.array(energies), sliders, amplitude) - 1
    distance = np.abs(travel[loop][1:])

    def fitted(log_rate: float) -> tuple[float, float]:
        """The full gain, and the error."""
        shape = 1 - np.exp(-np.exp(log_rate) * distance / steps[:, None]) @ distance / distance.sum()
        full = float(shape @ gain / (shape @ shape))
        return full, float(np.linalg.norm(full * shape - gain))

    bounds = np.log(np.array(_RATES) / bench.metre)
    log_rate = optimize.minimize_scalar(lambda each: fitted(each)[1], bounds=bounds, method="bounded").x
    factor = 1 + fitted(log_rate)[0]
    return Rise(factor, float(np.exp(log_rate))) if factor > 0 else None


def damps_on_contact(bench: Bench, gap: Gap) -> Test[bool]:
    """Whether a gap has a dashpot that acts only while it is closed. Deep tests hide one behind the spring's force."""
    sign = SIGNS[gap.side][0]
    path = sign * (max(gap.opening, 0) + _PENETRATION * bench.metre * np.array([0.5, 1.0]))
    velocity = np.full(path.size, sign * _TYPICAL_SPEED * bench.metre)
    slow = whole((yield from bench.slowly(path)), path)
    fast = yield from bench.moving(path, velocity, _PENETRATION / 2 / _TYPICAL_SPEED)
    return bool(abs(fast[-1]) > _RAISED * abs(slow[-1]) + bench.noise)
