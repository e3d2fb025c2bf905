"""Exact response of oscillators to an acceleration that is linear between its samples."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ops_msrs._arrays import Array

_STEPS = 16  # in a block
_AT_ONCE = 45_000  # values; more would leave the processor's cache


@dataclass(frozen=True)
class Oscillators:
    """Solves s'' + 2ζω s' + ω² s = f(t) from rest. Each array has the oscillator as its first axis.

    A recursive filter must wait for each step before the next. Here a block of steps is one matrix product, and only
    the states between blocks are carried along.
    """

    within: Array
    """A block's displacements from its forces and, in the last two rows, from its initial state."""
    across: Array
    """The state after a block from its forces."""
    decay: Array
    """The state after a block from that before it."""
    start: Array
    """The state for f(0) = 1 that keeps the oscillator at rest at t = 0."""

    @classmethod
    def design(cls, omega: Array, damping: Array | float, dt: float) -> Oscillators:
        # The state is (s/dt², s'/dt, f, step of f), and time is counted in steps.
        system = np.zeros((omega.size, 4, 4))
        system[:, 0, 1] = system[:, 1, 2] = system[:, 2, 3] = 1
        system[:, 1, 0], system[:, 1, 1] = -((omega * dt) ** 2), -2 * damping * omega * dt
        step = _exponentials(system)
        # Less the part that the newest force causes, the state obeys y' = y A + f g, with y as a row.
        newest, power = step[:, None, :2, 3] * dt**2, step[:, :2, :2].transpose(0, 2, 1)
        kick = newest @ power + step[:, None, :2, 2] * dt**2 - newest
        kicks, free = kick, np.tile([[1.0], [0.0]], (omega.size, 1, 1))
        while kicks.shape[1] < _STEPS:
            kicks, free = np.concatenate([kicks, kicks @ power], axis=1), np.concatenate([free, power @ free], axis=2)
            power = power @ power
        pulse = np.hstack([np.zeros((omega.size, _STEPS - 1)), newest[:, :, 0], kicks[:, :-1, 0]])
        forced = sliding_window_view(pulse, _STEPS, axis=1)[:, ::-1]
        within = np.empty((omega.size, _STEPS + 2, _STEPS))
        within[:, :_STEPS], within[:, _STEPS:] = forced, free
        return cls(within, kicks[:, ::-1].copy(), power, -newest)

    def _solve(self, which: slice, force: Array, work: list[Array]) -> Array:
        """(oscillator, series, time) from a force of that shape, or with one row for all oscillators.

        The result lives in ``work``, which the next call uses again: fresh memory costs as much as the arithmetic.
        """
        rows, series, steps = force.shape
        blocks = -(-steps // _STEPS)
        padded = np.zeros((rows, series, blocks * _STEPS))
        padded[..., :steps] = force
        padded = padded.reshape(rows, series * blocks, _STEPS)
        added = (padded @ self.across[which]).reshape(-1, series, blocks, 2)
        states = np.concatenate([(force[..., :1] * self.start[which])[:, :, None], added[:, :, :-1]], axis=2)
        power, reach = self.decay[which, None], 1
        while reach < blocks and np.abs(power).max() > 1e-20:  # a running sum by doubling, until all has died away
            states[:, :, reach:] += states[:, :, :-reach] @ power
            power, reach = power @ power, 2 * reach
        count = len(states) * series * blocks
        if not work:
            work += [np.empty((count, _STEPS + 2)), np.empty((count, _STEPS))]
        known, moves = (each[:count].reshape(len(states), series * blocks, -1) for each in work)
        known[..., :_STEPS], known[..., _STEPS:] = padded, states.reshape(len(states), -1, 2)
        np.matmul(known, self.within[which], out=moves)
        return moves.reshape(-1, series, blocks * _STEPS)[..., :steps]

    def _groups(self, size: int) -> list[slice]:
        step = max(_AT_ONCE // size, 1)
        return [slice(first, first + step) for first in range(0, len(self.start), step)]

    def respond(self, index: int, force: Array) -> Array:
        """Displacement of one oscillator; time is the last axis of ``force``."""
        return self._solve(slice(index, index + 1), force.reshape(1, -1, force.shape[-1]), []).reshape(force.shape)

    def drive(self, weights: Array, forces: Array, out: Array) -> None:
        """Fill ``out`` with each oscillator's displacement under its own row of ``weights @ forces``."""
        work: list[Array] = []
        for which in self._groups(forces.shape[1]):
            out[which] = self._solve(which, (weights[which] @ forces)[:, None], work)[:, 0]

    def peaks(self, force: Array) -> Array:
        """Largest absolute displacement at the samples: (oscillator, ...)."""
        series = force.reshape(1, -1, force.shape[-1])
        peaks, step = np.empty((len(self.start), series.shape[1])), max(_AT_ONCE // force.shape[-1], 1)
        for first in range(0, series.shape[1], step):
            some, work = series[:, first : first + step], list[Array]()
            for which in self._groups(some.size):
                moves = self._solve(which, some, work)
                peaks[which, first : first + step] = np.maximum(moves.max(axis=2), -moves.min(axis=2))
        return peaks.reshape(len(peaks), *force.shape[:-1])


def _exponentials(matrices: Array) -> Array:
    """exp of many small matrices at once. SciPy's expm loops over them, which would dominate a spectrum."""
    reach = np.sqrt(np.abs(matrices[:, 1, 0])) + np.abs(matrices[:, 1, 1])
    halvings = int(np.ceil(np.log2(max(reach.max(initial=0), 1)))) + 1
    small, result = matrices / 2**halvings, np.eye(4)
    for order in range(14, 0, -1):
        result = np.eye(4) + small @ result / order
    for _ in range(halvings):
        result = result @ result
    return result


def integrate(acceleration: Array, dt: float) -> tuple[Array, Array]:
    """Velocity and displacement from rest, exact for the same piecewise-linear acceleration."""
    before, after = acceleration[..., :-1], acceleration[..., 1:]
    velocity, displacement = np.zeros_like(acceleration), np.zeros_like(acceleration)
    np.cumsum(dt * (before + after) / 2, axis=-1, out=velocity[..., 1:])
    np.cumsum(dt * velocity[..., :-1] + dt**2 * (2 * before + after) / 6, axis=-1, out=displacement[..., 1:])
    return velocity, displacement
