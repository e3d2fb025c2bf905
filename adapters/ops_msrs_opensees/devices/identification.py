"""The full test of a device: which channels act together, their laws, and how well those fit."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs._errors import InputError
from ops_msrs.structure.devices.laws import Bilinear, Friction, Gap, Law, Linear, Viscous
from ops_msrs.structure.devices.states import BACKWARD, remembered
from ops_msrs_opensees.devices import loops, rates, smoothing
from ops_msrs_opensees.devices.bench import PUSH, STEPS_IN_STROKE, Bench, Curve, NotConvergedError, eased, whole
from ops_msrs_opensees.devices.fitting import AMPLITUDES, Loops, SlowFit
from ops_msrs_opensees.devices.memory import Memory
from ops_msrs_opensees.devices.rig import SLOW, Motion, Record, Test
from ops_msrs_opensees.devices.screening import Screen
from ops_msrs_opensees.devices.springs import Spring
from ops_msrs_opensees.devices.terms import SIGNS

_PRELOADED = 1e-3  # of the largest force in a push
_CORNER = 0.1  # m, along one channel and then the other
_COUPLED = 0.05  # the share of its force that the first loses on the way
_EXTRA_WEIGHT = 0.25  # by which a bearing is pressed harder
_PAST_YIELD = 0.1  # m; the line through a push here gives the strength and the stiffness after yield
_FOLLOWS = 0.5  # the share of that by which friction, or a pendulum's stiffness, must grow
_FLAT = 1e-3  # W/R is taken as nil if its force at 300 mm is below this share of the friction
# In metres: where the path on which the misfit is measured turns, in one direction and in two
_CHECK = np.array([[0.035], [-0.025], [0.09], [-0.16], [0.04], [-0.06], [0.25], [-0.2], [0.0]])
_CHECK_IN_PLAN = np.array(
    [
        [0.035, 0],
        [0.035, -0.03],
        [-0.09, -0.03],
        [-0.09, 0.14],
        [0.04, 0.14],
        [0.04, -0.02],
        [0.25, -0.02],
        [-0.06, -0.02],
        [-0.06, -0.22],
        [-0.06, 0.0],
    ]
)
_CHECK_CLOSES = 0.1  # m; the path grows if a gap that stands alone is wider
_JUST_CLOSED = 0.02  # of the penetration at which backfill yields
_WEIGHT_WAVES = 2.3  # of the axial force along that path


@dataclass(frozen=True)
class Identified:
    channels: tuple[int, ...]
    laws: tuple[Law, ...] = ()
    """None if the element did not converge, or if no law can have the numbers that it showed."""
    misfit: float = float("nan")
    kept: float = 0.0
    """The negative stiffness of P-Δ that no law can hold, which stays in the structure."""
    breaks_at: float = np.inf
    """A deformation that an earthquake may well reach, beyond which it lost its force or did not converge."""
    damps_on_contact: bool = False
    """Whether a gap has a dashpot of its own, which no law holds."""


def identify(
    spring: Spring, screens: Mapping[int, Screen], displacement: Array, memory: Memory
) -> Test[list[Identified]]:
    """The devices on the channels of ``screens``. ``displacement`` is the model's, in the state that was read."""
    start = yield from _unloaded(spring, screens, spring.deformation @ displacement[spring.dofs])
    groups: list[tuple[int, ...]] = [(channel,) for channel in screens]
    yielding = [channel for channel in spring.translations if channel in screens and not screens[channel].is_slack]
    for pair in combinations(yielding, 2):
        if (yield from _yield_together(Bench(spring, pair[0], start), pair, screens)):
            groups = [pair, *(group for group in groups if group[0] not in pair)]
            break
    found = []
    for channels in groups:
        screen = screens[channels[0]]
        try:
            found.append(
                (yield from _device(Bench(spring, channels[0], start, screen.brace > 0), channels, screen, memory))
            )
        except (NotConvergedError, InputError):  # the second from a law that refuses its numbers
            found.append(Identified(channels))
    return found


def _unloaded(spring: Spring, screens: Mapping[int, Screen], static_deformation: Array) -> Test[Array]:
    """The deformation that takes gravity's force off the channels, since loops are symmetric about that state.

    It undoes their static deformation, unless the element was added to a model that had already moved.
    """
    start = np.zeros(len(spring.components))
    for channel, screen in screens.items():
        left = abs(spring.static_force[channel])
        if left <= _PRELOADED * min(np.abs(push.force).max() for push in screen.pushes) + screen.noise or screen.brace:
            continue
        guesses = [static_deformation[channel]]
        if screen.tangent > 0:
            guesses.append(spring.static_force[channel] / screen.tangent)
        for guess in guesses:
            trial = start.copy()
            trial[channel] = -guess
            still = np.zeros((1, start.size))
            record: Record = yield Motion(still, still, SLOW, trial)
            if abs(record.at_start[channel]) < left / 2:
                start, left = trial, abs(record.at_start[channel])
            if left <= _PRELOADED * abs(spring.static_force[channel]):
                break
    return start


def _yield_together(bench: Bench, pair: tuple[int, int], screens: Mapping[int, Screen]) -> Test[bool]:
    """On a circle, the force of one channel falls as the other is moved."""
    corner = min(_CORNER * bench.metre, *(abs(screens[channel].pushes[0].deformation[-1]) for channel in pair))
    deformation = bench.placed(eased(corner * np.array([[1.0, 0.0], [1.0, 1.0]]), STEPS_IN_STROKE), pair)
    record: Record = yield Motion(deformation, np.zeros_like(deformation), SLOW, bench.start)
    if len(record.forces) < len(deformation):
        return bench.spring.is_bearing
    before, after = record.forces[[STEPS_IN_STROKE - 1, -1], pair[0]]
    if any(screens[channel].brace for channel in pair):  # it falls as the damper relaxes
        return False
    return bool(abs(after - before) > _COUPLED * abs(before) + bench.noise)


def _device(bench: Bench, channels: tuple[int, ...], screen: Screen, memory: Memory) -> Test[Identified]:
    pushes = (yield from loops.sharp_push(bench, 1.0)), (yield from loops.sharp_push(bench, -1.0))
    reach = np.array([loops.reach(push, bench) for push in pushes])
    metre = min(bench.metre, reach.max() / AMPLITUDES[-1])  # a spring that reaches less far is tested in proportion
    slow, kept = SlowFit(0.0, ()), 0.0
    if not screen.is_slack:
        slow, kept = yield from _slow_fit(bench, pushes, reach, metre, len(channels) > 1, memory)

    step, damper = rates.USUAL_STEP, None
    if screen.brace:
        step = yield from rates.relaxation_step(bench, screen.brace)
        damper = yield from rates.braced_damper(bench, screen.brace, step)
    dashpot = rates.dashpot(screen.dashpot) if screen.has_dashpot else None
    dampers = [each for each in (dashpot, damper) if each is not None]
    if len(channels) > 1:  # no other damper acts in two directions; the misfit shows what that leaves out
        dampers = [each for each in dampers if _is_dashpot(each)]
    laws = yield from _laws(bench, slow, metre, dampers)
    if not laws:
        return Identified(channels)

    widest = max((law.opening for law in laws if isinstance(law, Gap) and screen.is_open), default=0.0)
    # A shorter step goes with a shorter path, so that the speeds stay those of an earthquake.
    size = max(metre, widest / _CHECK_CLOSES) * step / rates.USUAL_STEP
    turns = np.clip(size * (_CHECK if len(channels) == 1 else _CHECK_IN_PLAN), -reach[1], reach[0])
    path = _touching(eased(turns, STEPS_IN_STROKE), laws)
    misfit = yield from _misfit(bench, channels, laws, kept, path, step, memory)
    breaks_at = loops.breaking_point(pushes, bench)
    first_gap = next((law for law in laws if isinstance(law, Gap)), None)
    damps = False
    if first_gap is not None and not dampers:
        with contextlib.suppress(NotConvergedError):  # the misfit is then all that is known
            damps = yield from rates.damps_on_contact(bench, first_gap)
    return Identified(channels, _from_state_read(laws, bench, len(channels)), misfit, kept, breaks_at, damps)


def _touching(path: Array, laws: Sequence[Law]) -> Array:
    """With a step that ends just in contact wherever it leaves backfill that recovers, as short steps would."""
    path = path.copy()
    for law in laws:
        if isinstance(law, Gap) and law.recovers:
            for sign in SIGNS[law.side]:
                edge = law.opening + _JUST_CLOSED * law.yield_force / law.stiffness
                closed = sign * path[:, 0] > edge
                path[1:, 0][closed[:-1] & ~closed[1:]] = sign * edge
    return path


def _slow_fit(
    bench: Bench, pushes: tuple[Curve, Curve], reach: Array, metre: float, is_round: bool, memory: Memory
) -> Test[tuple[SlowFit, float]]:
    """The fit, and the negative stiffness that is left beside it."""
    measured = yield from loops.cycles(bench, pushes, reach, metre)
    # The P-Δ of a link can take up to its compression over its length from the shear stiffness. Lend it that.
    spring = bench.spring
    may_tilt = spring.kind == "TwoNodeLink" and spring.length > 0 and bench.channel in spring.translations[1:]
    lent = max(-float(spring.static_force[0]), 0) / spring.length if may_tilt else 0.0

    def upright(curve: Curve) -> Curve:
        return Curve(curve.deformation, curve.force + lent * curve.deformation)

    regular = Loops((upright(pushes[0]), upright(pushes[1])), upright(measured), metre, is_round)
    fit = memory.fit(regular)
    if smoothing.is_smooth(fit):
        with contextlib.suppress(NotConvergedError):  # the first fit is then kept, and its misfit tells its worth
            motions = yield from smoothing.irregular_motions(bench, metre)
            fit = memory.refit(regular, [upright(motion) for motion in motions])
    stiffness = fit.stiffness - lent
    return replace(fit, stiffness=max(stiffness, 0.0)), min(stiffness, 0.0)


def _laws(bench: Bench, slow: SlowFit, metre: float, dampers: Sequence[Viscous]) -> Test[tuple[Law, ...]]:
    sliders = sorted((law for law in slow.laws if isinstance(law, Bilinear)), key=lambda law: -law.stiffness)
    laws: list[Law] = []
    stiffness = slow.stiffness
    is_friction, is_pendulum = (yield from _follows_weight(bench, metre)) if sliders else (False, False)
    if is_friction:
        weight = bench.spring.weight
        assert weight is not None
        rise = None if dampers else (yield from rates.friction_rise(bench, metre, sliders))
        if stiffness * AMPLITUDES[-1] * metre < _FLAT * sum(law.yield_force for law in sliders):
            stiffness = 0.0
        radius = np.inf
        if is_pendulum and stiffness:
            radius, stiffness = weight / stiffness, 0.0
        laws += [_friction(law, weight, np.inf if number else radius, rise) for number, law in enumerate(sliders)]
    elif sliders:
        first, *others = sliders
        total = first.stiffness + stiffness
        laws += [Bilinear(total, first.yield_force * total / first.stiffness, stiffness), *others]
        stiffness = 0.0
    laws += sorted((law for law in slow.laws if isinstance(law, Gap)), key=lambda law: law.opening)
    plain = [law for law in dampers if _is_dashpot(law)]
    laws += [law for law in dampers if law not in plain]
    if stiffness or plain:
        laws.append(Linear(stiffness, sum(law.coefficient for law in plain)))
    return tuple(laws)


def _is_dashpot(law: Viscous) -> bool:
    return law.exponent == 1 and law.brace_stiffness == np.inf


def _friction(slider: Bilinear, weight: float, radius: float, rise: rates.Rise | None) -> Friction:
    at_rest = slider.yield_force / weight
    law = Friction(at_rest, radius, weight=weight, stiffness=slider.stiffness)
    if rise is None:
        return law
    return replace(law, coefficient=rise.factor * at_rest, slow_coefficient=at_rest, rate=rise.rate)


def _pressed(spring: Spring) -> float:
    """The axial deformation that adds ``_EXTRA_WEIGHT``; zero if it carries none."""
    if spring.axial is None or spring.weight is None or spring.tangent[spring.axial, spring.axial] <= 0:
        return 0.0
    return float(spring.pressing * _EXTRA_WEIGHT * spring.weight / spring.tangent[spring.axial, spring.axial])


def _follows_weight(bench: Bench, metre: float) -> Test[tuple[bool, bool]]:
    """Whether the strength follows the axial force, and whether the stiffness after yield does."""
    spring = bench.spring
    if not _pressed(spring) or bench.channel == spring.axial:
        return False, False
    harder = bench.start.copy()
    harder[spring.axial] += _pressed(spring)
    path = metre * PUSH[PUSH < _PAST_YIELD]
    measures = []
    for start in (bench.start, harder):
        force = whole((yield from replace(bench, start=start).slowly(path)), path)
        slope = (force[-1] - force[-2]) / (path[-1] - path[-2])
        measures.append([force[-1] - slope * path[-1], slope])
    light, heavy = np.array(measures)
    strength, stiffness = heavy > (1 + _FOLLOWS * _EXTRA_WEIGHT) * np.abs(light) + bench.noise
    return bool(strength), bool(stiffness)


def _misfit(
    bench: Bench,
    channels: tuple[int, ...],
    laws: tuple[Law, ...],
    kept: float,
    path: Array,
    step: float,
    memory: Memory,
) -> Test[float]:
    """On a path that no fit has used, at an earthquake's speeds, and for friction under a changing axial force."""
    spring = bench.spring
    deformation = bench.placed(path, channels)
    has_friction = any(isinstance(law, Friction) for law in laws)
    if has_friction:
        deformation[:, spring.axial] = _pressed(spring) * np.sin(np.linspace(0, 2 * np.pi * _WEIGHT_WAVES, len(path)))
    padded = np.pad(deformation, ((2, 0), (0, 0)))
    velocity = BACKWARD / step * (deformation - remembered(padded[1:-1], padded[:-2]))  # as the laws take it
    record: Record = yield Motion(deformation, velocity, step, bench.start)
    count = len(record.forces)
    if count < len(path) / 2:
        raise NotConvergedError
    compression = spring.pressing * record.forces[:, spring.axial] if has_friction else np.zeros(count)
    measured = record.forces[:, list(channels)] - kept * path[:count]
    error = memory.forces_along(laws, path[:count], step, compression) - measured
    return float(np.linalg.norm(error) / (np.linalg.norm(measured) + bench.noise))


def _from_state_read(laws: tuple[Law, ...], bench: Bench, channels: int) -> tuple[Law, ...]:
    """Openings were measured from the start of the tests."""
    start = float(bench.start[bench.channel])
    moved: list[Law] = []
    for law in laws:
        if not isinstance(law, Gap) or channels > 1 or not start:
            moved.append(law)
            continue
        if law.side != "tension":
            moved.append(replace(law, side="compression", opening=law.opening - start))
        if law.side != "compression":
            moved.append(replace(law, side="tension", opening=law.opening + start))
    return tuple(moved)
