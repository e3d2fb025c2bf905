"""Baseline correction: slow accelerations that bring a motion to rest at its end."""

from __future__ import annotations

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.ground.oscillator import integrate


def brought_to_rest(acceleration: Array, shapes: int = 2) -> Array:
    """Subtract smooth shapes, zero at both ends, so that the last velocity and displacement vanish.

    Two shapes do just that. More of them also remove the slow trend of the displacement, by least squares.
    """
    steps = acceleration.shape[-1]
    time = np.linspace(-1, 1, steps)
    basis = np.polynomial.legendre.legvander(time, shapes - 1).T * np.minimum(1, 50 * (1 - np.abs(time)))
    (rates, moves), (velocity, displacement) = integrate(basis, 1 / steps), integrate(acceleration, 1 / steps)
    ends = np.array([rates[:, -1], moves[:, -1]])
    system = np.block([[moves @ moves.T / steps, ends.T], [ends, np.zeros((2, 2))]])
    wanted = np.concatenate([displacement @ moves.T / steps, velocity[..., -1:], displacement[..., -1:]], axis=-1)
    return np.asarray(acceleration - np.linalg.solve(system, wanted.T).T[..., :shapes] @ basis)
