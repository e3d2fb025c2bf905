"""Baseline correction: slow accelerations that bring a motion to rest at its end."""

from __future__ import annotations

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.ground.oscillator import integrate

_TAPER_SLOPE = 50  # on a time axis from -1 to 1, so each shape rises from zero over 1 % of the motion's length
_END_CONDITIONS = 2  # no velocity and no displacement


def brought_to_rest(acceleration: Array, shapes: int = _END_CONDITIONS) -> Array:
    """Subtract smooth shapes, zero at both ends, so that the last velocity and displacement vanish.

    Two shapes do just that. More of them also remove the slow trend of the displacement, by least squares.
    Time is the last axis.
    """
    steps = acceleration.shape[-1]
    time = np.linspace(-1, 1, steps)
    taper = np.minimum(1, _TAPER_SLOPE * (1 - np.abs(time)))
    basis = np.polynomial.legendre.legvander(time, shapes - 1).T * taper

    dt = 1 / steps  # the answer does not depend on the step, and this one keeps the equations well scaled
    basis_velocity, basis_displacement = integrate(basis, dt)
    velocity, displacement = integrate(acceleration, dt)

    # The amounts of the shapes minimise the mean square of the displacement that is left, under the end conditions.
    # Those enter by Lagrange multipliers, which are the last unknowns.
    overlap = basis_displacement @ basis_displacement.T / steps
    ends = np.array([basis_velocity[:, -1], basis_displacement[:, -1]])
    system = np.block([[overlap, ends.T], [ends, np.zeros((_END_CONDITIONS, _END_CONDITIONS))]])
    overlap_with_motion = displacement @ basis_displacement.T / steps
    right_side = np.concatenate([overlap_with_motion, velocity[..., -1:], displacement[..., -1:]], axis=-1)
    amounts = np.linalg.solve(system, right_side.T).T[..., :shapes]
    return np.asarray(acceleration - amounts @ basis)
