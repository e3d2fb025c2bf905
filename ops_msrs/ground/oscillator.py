"""Exact response of oscillators to an acceleration that is linear between its samples.

The equation is s'' + 2ζω s' + ω² s = f(t), from rest. Its state is the row x = (s, s' dt).

1. One step is exact, for any damping, with A, b and c from a matrix exponential:

       x[n+1] = x[n] A + f[n] b + (f[n+1] - f[n]) c

2. The shifted state y[n] = x[n] - f[n] c needs only one force for each step:

       y[n+1] = y[n] A + f[n] g,  with g = c A + b - c

   Rest at the start is y[0] = -f[0] c, and the displacement is the first entry of y[n] + f[n] c.

3. A loop over steps must wait for each before the next, which is slow. So time is cut into blocks of N steps. Counting
   from a block's first step,

       y[n] = y[0] Aⁿ + Σ f[m] g Aⁿ⁻¹⁻ᵐ,  summed over m < n

   With n = N this gives the state at the start of the next block. Once all those states are known, the displacements
   inside all blocks are one matrix product.

Nothing is approximated: the blocks only put the same sums in another order.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ops_msrs._arrays import Array

_BLOCK = 16  # N; a power of two, because the powers of A are found by doubling
_STATE = 2  # entries of x or y
_AT_ONCE = 45_000  # values; more would leave the processor's cache
_DIED_AWAY = 1e-20  # a power of A below this carries nothing that round-off would keep
_TAYLOR_TERMS = 14  # for exp(z) with |z| ≤ 1/2, the next term is 2e-17

# The places in the augmented state (s/dt², s'/dt, f, change of f over the step)
_DISPLACEMENT, _VELOCITY, _FORCE, _RAMP = range(4)


class _Step(NamedTuple):
    """A, g and c of the module's equations. The first axis is the oscillator; g and c are rows."""

    a: Array
    g: Array
    c: Array


def _one_step(omega: Array, damping: Array | float, dt: float) -> _Step:
    # The derivative of the augmented state, with time counted in steps
    system = np.zeros((omega.size, 4, 4))
    system[:, _DISPLACEMENT, _VELOCITY] = 1
    system[:, _VELOCITY, _DISPLACEMENT] = -((omega * dt) ** 2)
    system[:, _VELOCITY, _VELOCITY] = -2 * damping * omega * dt
    system[:, _VELOCITY, _FORCE] = 1
    system[:, _FORCE, _RAMP] = 1
    step = _exponentials(system)

    # The transpose is for a state that is a row, and dt² turns (s/dt², s'/dt) into x.
    a = step[:, :_STATE, :_STATE].transpose(0, 2, 1)
    b = step[:, None, :_STATE, _FORCE] * dt**2
    c = step[:, None, :_STATE, _RAMP] * dt**2
    return _Step(a=a, g=c @ a + b - c, c=c)


def _exponentials(systems: Array) -> Array:
    """exp of many small matrices at once. SciPy's expm loops over them, which would dominate a spectrum.

    Each is halved until its eigenvalues are at most 1/2, put into Taylor's series, and squared back.
    """
    omega_dt = np.sqrt(np.abs(systems[:, _VELOCITY, _DISPLACEMENT]))
    eigenvalue_bound = omega_dt + np.abs(systems[:, _VELOCITY, _VELOCITY])
    halvings = int(np.ceil(np.log2(eigenvalue_bound.max(initial=1)))) + 1
    small = systems / 2**halvings
    result = identity = np.eye(4)
    for order in range(_TAYLOR_TERMS, 0, -1):  # Horner's scheme
        result = identity + small @ result / order
    for _ in range(halvings):
        result = result @ result
    return result


class _Scratch(NamedTuple):
    """Memory that one group of oscillators after another uses: fresh memory costs as much as the arithmetic.

    The axes are (oscillator, block of any series, entry).
    """

    inputs: Array
    """A block's forces, and then its first state."""
    displacements: Array

    @classmethod
    def of(cls, oscillators: int, series: int, steps: int) -> _Scratch:
        rows = (oscillators, series * math.ceil(steps / _BLOCK))
        return cls(np.empty((*rows, _BLOCK + _STATE)), np.empty((*rows, _BLOCK)))


@dataclass(frozen=True)
class Oscillators:
    """The matrices of a block, as the module explains them. Each array has the oscillator as its first axis."""

    within: Array
    """A block's displacements from its forces and, in the last two rows, from its first state: (N + 2, N)."""
    across: Array
    """The state after a block from its forces. Row m is g Aᴺ⁻¹⁻ᵐ."""
    decay: Array
    """The state after a block from that before it: Aᴺ."""
    start: Array
    """The state y[0] of an oscillator at rest under f[0] = 1, which is -c."""

    @classmethod
    def design(cls, omega: Array, damping: Array | float, dt: float) -> Oscillators:
        """For natural frequencies in rad/s, their damping ratios and a step in seconds."""
        step = _one_step(omega, damping, dt)

        # Row j of after_force is g Aʲ: the state j + 1 steps after a unit force.
        # Column j of after_state is the first column of Aʲ: the displacement j steps after a unit state.
        after_force = step.g
        after_state = np.tile([[1.0], [0.0]], (omega.size, 1, 1))
        power = step.a
        while after_force.shape[1] < _BLOCK:  # each pass doubles the number of steps that are known
            after_force = np.concatenate([after_force, after_force @ power], axis=1)
            after_state = np.concatenate([after_state, power @ after_state], axis=2)
            power = power @ power

        # The displacement before a unit force, at its step and after it. Row m of within has the force at step m.
        before = np.zeros((omega.size, _BLOCK - 1))
        pulse = np.hstack([before, step.c[:, :, _DISPLACEMENT], after_force[:, :-1, _DISPLACEMENT]])
        within = np.empty((omega.size, _BLOCK + _STATE, _BLOCK))
        within[:, :_BLOCK] = sliding_window_view(pulse, _BLOCK, axis=1)[:, ::-1]
        within[:, _BLOCK:] = after_state
        return cls(within=within, across=after_force[:, ::-1].copy(), decay=power, start=-step.c)

    def respond(self, index: int, force: Array) -> Array:
        """Displacement of one oscillator; time is the last axis of ``force``."""
        series = force.reshape(1, -1, force.shape[-1])
        scratch = _Scratch.of(*series.shape)
        return self._solve(slice(index, index + 1), series, scratch).reshape(force.shape)

    def drive(self, weights: Array, forces: Array, out: Array) -> None:
        """Fill ``out`` with each oscillator's displacement under its own row of ``weights @ forces``."""
        groups, scratch = self._groups(series=1, steps=forces.shape[1])
        for group in groups:
            own_forces = weights[group] @ forces
            out[group] = self._solve(group, own_forces[:, None], scratch)[:, 0]

    def peaks(self, force: Array) -> Array:
        """Largest absolute displacement at the samples: (oscillator, ...). Time is the last axis of ``force``."""
        steps = force.shape[-1]
        series = force.reshape(-1, steps)
        peaks = np.empty((len(self.start), len(series)))
        series_at_once = max(_AT_ONCE // steps, 1)
        for first in range(0, len(series), series_at_once):
            batch = slice(first, first + series_at_once)
            groups, scratch = self._groups(len(series[batch]), steps)
            for group in groups:
                displacements = self._solve(group, series[None, batch], scratch)
                # This spares the copy that abs would make.
                peaks[group, batch] = np.maximum(displacements.max(axis=2), -displacements.min(axis=2))
        return peaks.reshape(len(peaks), *force.shape[:-1])

    def _groups(self, series: int, steps: int) -> tuple[list[slice], _Scratch]:
        """The oscillators in groups whose responses fit the cache, and the memory for one group."""
        count = len(self.start)
        size = max(_AT_ONCE // (series * steps), 1)
        groups = [slice(first, first + size) for first in range(0, count, size)]
        return groups, _Scratch.of(min(size, count), series, steps)

    def _solve(self, group: slice, force: Array, scratch: _Scratch) -> Array:
        """Displacements (oscillator, series, time) from a force of that shape, or with one row for all oscillators.

        The result lives in ``scratch``, so the next call overwrites it.
        """
        rows, series, steps = force.shape
        blocks = math.ceil(steps / _BLOCK)
        padded = np.zeros((rows, series, blocks * _BLOCK))
        padded[..., :steps] = force
        block_forces = padded.reshape(rows, series * blocks, _BLOCK)

        left_by_block = (block_forces @ self.across[group]).reshape(-1, series, blocks, _STATE)
        at_rest = force[..., :1] * self.start[group]
        states = np.concatenate([at_rest[:, :, None], left_by_block[:, :, :-1]], axis=2)
        _carry_forward(states, self.decay[group, None])

        count = len(states)  # the last group can be smaller than the scratch
        inputs, displacements = scratch.inputs[:count], scratch.displacements[:count]
        inputs[..., :_BLOCK] = block_forces
        inputs[..., _BLOCK:] = states.reshape(count, -1, _STATE)
        np.matmul(inputs, self.within[group], out=displacements)
        return displacements.reshape(count, series, blocks * _BLOCK)[..., :steps]


def _carry_forward(states: Array, decay: Array) -> None:
    """Add to each block's first state, in place, what is left of all earlier ones: (oscillator, series, block, 2).

    This is the running sum states[k] += states[k - 1] @ decay, done by doubling. Before each pass, every state holds
    the latest ``reach`` terms of its sum; adding the state ``reach`` blocks earlier makes that twice as many.
    """
    blocks = states.shape[2]
    reach = 1
    while reach < blocks and np.abs(decay).max() > _DIED_AWAY:
        states[:, :, reach:] += states[:, :, :-reach] @ decay
        decay = decay @ decay
        reach *= 2


def integrate(acceleration: Array, dt: float) -> tuple[Array, Array]:
    """Velocity and displacement from rest, exact for the same piecewise-linear acceleration. Time is the last axis."""
    before, after = acceleration[..., :-1], acceleration[..., 1:]
    velocity = np.zeros_like(acceleration)
    np.cumsum(dt * (before + after) / 2, axis=-1, out=velocity[..., 1:])
    displacement = np.zeros_like(acceleration)
    np.cumsum(dt * velocity[..., :-1] + dt**2 * (2 * before + after) / 6, axis=-1, out=displacement[..., 1:])
    return velocity, displacement
