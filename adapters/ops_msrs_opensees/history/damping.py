"""The damping of a time history: a constant matrix, on the dynamic part of the motion alone.

It comes from our own arrays, never from OpenSees' ``eigen``, so it depends neither on the tangent at any moment nor on
what the script called. ``loads.py`` applies it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.structure.core import core_of
from ops_msrs.structure.factorisation import Flexibility, modes_below
from ops_msrs.structure.modes import Eigenproblem
from ops_msrs.structure.structure import Structure

_DAMPED_HZ = 60.0  # records hold nothing higher, so faster modes do not ring
_MOST_EXTRA_MODES = 150  # each adds to the time of every step


@dataclass(frozen=True, eq=False)
class ConstantDamping:
    """The force C (x' - R u'), with C = M Φ diag(2ζω) Φᵀ M + α M + β K, for total motion x and support motion u.

    The modes need not be those of the model's tangent, and a mode may have no stiffness. Arrays cover all DOFs.
    """

    shapes: Array
    """Φ, orthonormal in the mass: (DOF, mode)."""
    omega: Array
    ratios: Array
    """ζ."""
    influence: Array
    """R: (DOF, support DOF)."""
    alpha: float = 0.0
    beta: float = 0.0
    """Left to OpenSees' ``rayleigh``, so it is right only for a model of elastic beams alone."""

    @property
    def rates(self) -> Array:
        """2ζω of each mode, without α and β, in 1/s."""
        return np.asarray(2 * self.ratios * self.omega)


def structure_damping(structure: Structure, *, only_elastic_beams: bool) -> ConstantDamping:
    """The damping that the rule and the modal engine assume."""
    rayleigh, influence = structure.rayleigh, structure.influence
    if rayleigh is not None and (only_elastic_beams or rayleigh.beta == 0):
        no_modes = np.empty((len(influence), 0))
        return ConstantDamping(no_modes, np.empty(0), np.empty(0), influence, rayleigh.alpha, rayleigh.beta)
    omega, shapes = _damped_modes(structure)
    if rayleigh is not None:
        # OpenSees' β K falls as members yield, and most springs, bearings and trusses ignore it. So it goes by modes.
        return ConstantDamping(shapes, omega, rayleigh.beta * omega / 2, influence, rayleigh.alpha)
    last_given = structure.damping.size - 1
    ratios = structure.damping[np.minimum(np.arange(omega.size), last_given)]
    return ConstantDamping(shapes, omega, ratios, influence)


def _damped_modes(structure: Structure) -> tuple[Array, Array]:
    """Frequencies and shapes of the structure's modes, and of further ones that would ring if they were undamped."""
    core = core_of(structure)
    stiffness, mass = core.stiffness, core.mass
    excited = modes_below(stiffness, mass, 2 * np.pi * _DAMPED_HZ)
    if excited <= structure.omega.size:
        return structure.omega, structure.mode_shapes
    flexibility = Flexibility(stiffness, lambda shape: core.model.moves_most(core.free @ shape.astype(float)))
    count = min(excited, structure.omega.size + _MOST_EXTRA_MODES)
    omega, shapes = Eigenproblem(stiffness, mass, flexibility).lowest(count)
    return omega, core.free @ shapes
