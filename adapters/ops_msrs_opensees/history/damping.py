"""The damping of a time history: a constant matrix, on the dynamic part of the motion alone.

It comes from our own arrays, never from OpenSees' ``eigen``, so it depends neither on the tangent at any moment nor on
what the script called. ``loads.py`` applies it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.structure.core import Core, core_of
from ops_msrs.structure.devices.released import MASSLESS_OMEGA
from ops_msrs.structure.equivalent.combination import released_core
from ops_msrs.structure.equivalent.linear_system import released_of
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
    if core_of(structure).released is not None:
        return _released_damping(structure)
    rayleigh, influence = structure.rayleigh, structure.influence
    if rayleigh is not None and (only_elastic_beams or rayleigh.beta == 0):
        no_modes = np.empty((len(influence), 0))
        return ConstantDamping(no_modes, np.empty(0), np.empty(0), influence, rayleigh.alpha, rayleigh.beta)
    omega, shapes = _damped_modes(core_of(structure), structure.omega, structure.mode_shapes)
    if rayleigh is not None:
        # OpenSees' β K falls as members yield, and most springs, bearings and trusses ignore it. So it goes by modes.
        return ConstantDamping(shapes, omega, rayleigh.beta * omega / 2, influence, rayleigh.alpha)
    last_given = structure.damping.size - 1
    ratios = structure.damping[np.minimum(np.arange(omega.size), last_given)]
    return ConstantDamping(shapes, omega, ratios, influence)


def _released_damping(structure: Structure) -> ConstantDamping:
    """By the modes of the released structure, so that it never resists a device's sliding."""
    released, core, rayleigh = released_of(structure), released_core(core_of(structure)), structure.rayleigh
    has_mass = released.omega < MASSLESS_OMEGA
    omega, shapes, ratios = released.omega[has_mass], released.shapes.modal[:, has_mass], released.damping[has_mass]
    alpha = 0.0 if rayleigh is None else rayleigh.alpha
    ratios = np.maximum(ratios - alpha / (2 * omega), 0)

    # Further modes would ring. The Ritz vectors hold a part of them, which is damped already.
    natural = omega <= released.reach
    more_omega, more = (each[..., natural.sum() :] for each in _damped_modes(core, omega[natural], shapes[:, natural]))
    more = more - shapes @ (shapes.T @ (core.model.mass @ more))
    more_ratios = (
        np.full(more_omega.size, structure.damping[-1]) if rayleigh is None else rayleigh.beta * more_omega / 2
    )
    return ConstantDamping(
        np.hstack([shapes, more]),
        np.append(omega, more_omega),
        np.append(ratios, more_ratios),
        core.shapes.influence,
        alpha,
    )


def _damped_modes(core: Core, omega: Array, shapes: Array) -> tuple[Array, Array]:
    """Frequencies and shapes of the given modes, and of further ones that would ring if they were undamped."""
    stiffness, mass = core.stiffness, core.mass
    excited = modes_below(stiffness, mass, 2 * np.pi * _DAMPED_HZ)
    if excited <= omega.size:
        return omega, shapes
    flexibility = Flexibility(stiffness, lambda shape: core.model.moves_most(core.free @ shape.astype(float)))
    count = min(excited, omega.size + _MOST_EXTRA_MODES)
    omega, shapes = Eigenproblem(stiffness, mass, flexibility).lowest(count)
    return omega, core.free @ shapes
