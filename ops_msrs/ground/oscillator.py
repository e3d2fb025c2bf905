"""Exact response of oscillators to an acceleration that is linear between its samples."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ops_msrs._checks import Array


@dataclass(frozen=True)
class Oscillators:
    """Recursive filters for s'' + 2ζω s' + ω² s = f(t), from rest. Each array has one row an oscillator."""

    numerator: Array
    denominator: Array
    start: Array
    """The filter's initial state for f(0) = 1, which keeps the oscillator at rest at t = 0."""

    @classmethod
    def design(cls, omega: Array, damping: Array | float, dt: float) -> Oscillators:
        # The state is (s/dt², s'/dt, f, step of f), and time is counted in steps.
        system = np.zeros((omega.size, 4, 4))
        system[:, 0, 1] = system[:, 1, 2] = system[:, 2, 3] = 1
        system[:, 1, 0], system[:, 1, 1] = -((omega * dt) ** 2), -2 * damping * omega * dt
        step = _exponentials(system)
        (a, b), (c, d) = step[:, 0, :2].T, step[:, 1, :2].T
        new, old = step[:, :2, 3].T * dt**2, (step[:, :2, 2] - step[:, :2, 3]).T * dt**2
        lagged = b * new[1] - d * new[0]
        numerator = np.column_stack([new[0], old[0] + lagged, b * old[1] - d * old[0]])
        denominator = np.column_stack([np.ones(omega.size), -(a + d), a * d - b * c])
        return cls(numerator, denominator, -np.column_stack([new[0], lagged]))

    def respond(self, index: int, force: Array) -> Array:
        """Displacement of one oscillator; time is the last axis of ``force``."""
        from scipy.signal import lfilter  # takes most of a second to import

        state = force[..., :1] * self.start[index]
        return np.asarray(lfilter(self.numerator[index], self.denominator[index], force, zi=state)[0])

    def peaks(self, force: Array) -> Array:
        """Largest absolute displacement at the samples: (oscillator, ...)."""
        return np.array([np.abs(self.respond(i, force)).max(axis=-1) for i in range(len(self.start))])


def _exponentials(matrices: Array) -> Array:
    """exp of many small matrices at once. SciPy's expm loops over them, which would dominate a spectrum."""
    reach = np.sqrt(np.abs(matrices[:, 1, 0])) + np.abs(matrices[:, 1, 1])
    halvings = int(np.ceil(np.log2(max(reach.max(initial=0), 1)))) + 1
    small, result = matrices / 2**halvings, np.eye(4)
    for order in range(16, 0, -1):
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
