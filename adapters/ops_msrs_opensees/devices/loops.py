"""Measuring the slow loops of one channel: a push each way, and growing cycles."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs_opensees.devices import fitting
from ops_msrs_opensees.devices.bench import PUSH, STEPS_IN_STROKE, Bench, Curve, NotConvergedError, eased
from ops_msrs_opensees.devices.fitting import AMPLITUDES
from ops_msrs_opensees.devices.rig import Test

_REFINEMENTS, _PARTS = 3, 12  # each cuts the two intervals around a contact into this many
_LEAST_REACH = 0.02  # m; an element that fails sooner cannot be judged
_BROKEN = 0.5  # of the largest force so far
_FUSE = 0.1  # m; what breaks sooner is meant to, and is not taken for the end of a travel
_WELL_CLOSED = 1.3  # times its opening
_AFTER_TURN = np.geomspace(1e-5, 1e-2, 7)  # m; stiff backfill unloads within a small step
_JUST_CLOSED = 1 + np.array([1e-4, 1e-3, 3e-3, 1e-2])  # times an opening that is known about as well as the first


def sharp_push(bench: Bench, sign: float) -> Test[Curve]:
    """With more points around each place where it stiffens, and only as far as it holds."""
    push = yield from bench.push(sign * bench.metre * PUSH)
    for _ in range(_REFINEMENTS):
        points = fitting.stiffenings(push) if push.force.size > 1 else []
        if not points:
            break
        distance = np.abs(push.deformation)
        ends = [(distance[point], distance[min(point + 2, distance.size - 1)]) for point in points]
        extra = [np.linspace(near, far, _PARTS)[1:-1] for near, far in ends]
        push = yield from bench.push(sign * np.unique(np.concatenate([distance, *extra])))
    if not push.force.size:
        raise NotConvergedError
    size = np.abs(push.force)
    is_broken = size < _BROKEN * np.maximum.accumulate(size) - bench.noise
    first = int(is_broken.argmax())
    if is_broken.any() and abs(push.deformation[first]) > _FUSE * bench.metre:
        return Curve(push.deformation[:first], push.force[:first])
    return push


def reach(push: Curve, bench: Bench) -> float:
    """Where a push ends, or meets a force that no earthquake causes."""
    most = bench.spring.most_force[bench.channel]
    distance, force = (np.append(0, np.abs(each))[-2:] for each in (push.deformation, push.force))
    if force[-1] > most:
        return float(np.interp(most, force, distance))
    if distance[-1] < _LEAST_REACH * bench.metre:
        raise NotConvergedError
    return float(distance[-1])


def breaking_point(pushes: Sequence[Curve], bench: Bench) -> float:
    """Where a push ended within the cycles' amplitudes, if not for its force; or infinity."""
    most = bench.spring.most_force[bench.channel]
    ends = [float(abs(push.deformation[-1])) for push in pushes if abs(push.force[-1]) <= most]
    return min((end for end in ends if end < AMPLITUDES[-1] * bench.metre), default=np.inf)


def cycles(bench: Bench, pushes: tuple[Curve, Curve], reaches: Array, metre: float) -> Test[Curve]:
    """``pushes`` and ``reaches`` are forwards and backwards."""
    forwards, backwards = pushes
    closing = [*fitting.closings(forwards, backwards), *(-each for each in fitting.closings(backwards, forwards))]
    turns = metre * np.outer(AMPLITUDES, [1, -1]).ravel()
    if closing and not bench.spring.is_bearing:
        # Only a second closing shows whether backfill recovers.
        furthest = max(turns[-2], _WELL_CLOSED * np.abs(closing).max())
        again = furthest * np.tile([1, -1], 2 if furthest > turns[-2] else 1)
        turns = np.clip(np.append(turns, again), -reaches[1], reaches[0])
        path = _with_contacts(turns, np.array(closing), metre)
    else:
        path = eased(np.clip(np.append(turns, turns[-2]), -reaches[1], reaches[0]), STEPS_IN_STROKE)
    force = yield from bench.slowly(path)
    if np.abs(path[: force.size]).max(initial=0) < min(_LEAST_REACH * bench.metre, np.abs(path).max()):
        raise NotConvergedError
    return Curve(path[: force.size], force)


def _with_contacts(turns: Array, closing: Array, metre: float) -> Array:
    """The path through ``turns``, with more points after each turn and where it is just in contact.

    The backfill of ElasticPPGap follows the wall back only as far as the last step that is in contact.
    """
    strokes = eased(turns, STEPS_IN_STROKE).reshape(turns.size, -1)
    parts = []
    for stroke, (start, end) in zip(strokes, pairwise(np.append(0, turns)), strict=True):
        direction = np.sign(end - start)
        touching = np.append(np.outer(closing, _JUST_CLOSED), _AFTER_TURN[0] * metre * np.array([-1, 1]))
        extra = np.append(start + direction * metre * _AFTER_TURN, touching)
        extra = extra[(extra - start) * (end - extra) > 0]
        parts.append(direction * np.unique(direction * np.append(stroke, extra)))
    return np.concatenate(parts)
