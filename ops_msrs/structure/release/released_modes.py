"""The shapes of the released structure: its natural modes, its Ritz vectors and its static shapes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from ops_msrs._arrays import Array
from ops_msrs.structure.coefficients import Coefficients
from ops_msrs.structure.constrained import Constrained
from ops_msrs.structure.devices.released import MASSLESS_OMEGA
from ops_msrs.structure.factorisation import Flexibility
from ops_msrs.structure.modes import Eigenproblem
from ops_msrs.structure.statics import Statics

_NO_FLEXIBILITY = 1e-14  # of a channel's whole flexibility; if the modes leave out less, it is round-off
_DEPENDENT = 1e-9  # an eigenvalue of the Ritz vectors' correlation below which they repeat each other
_CLOSE = 0.3  # of ω²; the perturbation fails between modes this close, whose coupling then just mixes them


@dataclass(frozen=True, eq=False)
class ReleasedModes:
    omega: Array
    participation: Array
    shapes: Coefficients
    """Over all DOFs."""

    @classmethod
    def of(
        cls, system: Constrained, flexibility: Flexibility, deformation: sparse.csr_array, reach: float
    ) -> ReleasedModes:
        """The natural modes up to ``reach``, and Ritz vectors for a force in each channel of ``deformation``."""
        model, free = system.model, system.free
        stiffness, mass = system.reduced(model.stiffness), system.reduced(model.mass)
        problem = Eigenproblem(stiffness, mass, flexibility)
        natural_omega, natural = problem.lowest(max(problem.count_below(reach), 1))
        loads = (free.T @ deformation.T).toarray()
        ritz_omega, ritz = _ritz_vectors(stiffness, mass, flexibility, natural_omega, natural, loads)
        omega, shapes = np.append(natural_omega, ritz_omega), np.hstack([natural, ritz])

        def left_out(forces: Array) -> Array:
            """The static response to forces, less what the shapes hold of it."""
            beyond_modes = flexibility.solve(forces - mass @ (natural @ (natural.T @ forces)))
            return np.asarray(beyond_modes - (ritz / ritz_omega**2) @ (ritz.T @ forces))

        influence = Statics(model, system.tangent, free, flexibility).influence(system.ground)
        inertia = -(free.T @ (model.mass @ influence))
        # The unsymmetric part of the tangent holds half of each bearing's P-Δ moment.
        skew_forces = -(system.reduced(system.tangent - model.stiffness) @ shapes)
        perturbed = shapes + shapes @ _mixing(omega, shapes.T @ skew_forces) + left_out(skew_forces)
        return cls(omega, inertia.T @ shapes, Coefficients(influence, free @ left_out(inertia), free @ perturbed))


def _mixing(omega: Array, modal_forces: Array) -> Array:
    """How much of mode j (a row) the forces of mode i (a column) drive: F_ji / (ω_j² - ω_i²).

    A static solution would not do. It would let every stiff mode push the sliding deck far, as if that had no mass.
    """
    apart = omega[:, None] ** 2 - omega**2
    blur = _CLOSE * np.minimum(omega[:, None], omega) ** 2
    return np.asarray(modal_forces * apart / (apart**2 + blur**2))


def _ritz_vectors(
    stiffness: sparse.csr_array,
    mass: sparse.csr_array,
    flexibility: Flexibility,
    omega: Array,
    shapes: Array,
    loads: Array,
) -> tuple[Array, Array]:
    """Frequencies and shapes that hold what the modes leave out of the static response to each channel's force.

    Modes alone describe a concentrated force poorly (Wilson, Yuan and Dickens 1982). Each shape has the stiffness ω².
    """
    inertia = mass @ shapes

    def without_modes(vectors: Array) -> Array:
        return np.asarray(vectors - shapes @ (inertia.T @ vectors))

    in_modes = shapes.T @ loads
    vectors = without_modes(flexibility.solve(loads - inertia @ in_modes))
    left_out = (vectors * (stiffness @ vectors)).sum(axis=0)
    needed = left_out > _NO_FLEXIBILITY * (omega**-2 @ in_modes**2)
    if not needed.any():
        return np.empty(0), np.empty((len(shapes), 0))
    vectors = vectors[:, needed] / np.sqrt(left_out[needed])
    sizes, mixes = linalg.eigh(vectors.T @ (stiffness @ vectors))
    independent = sizes > _DEPENDENT
    vectors = without_modes(vectors @ (mixes[:, independent] / np.sqrt(sizes[independent])))

    inverse_square, mixes = linalg.eigh(vectors.T @ (mass @ vectors), vectors.T @ (stiffness @ vectors))
    has_mass = inverse_square[::-1] > MASSLESS_OMEGA**-2
    ritz_omega = np.where(has_mass, np.maximum(inverse_square[::-1], MASSLESS_OMEGA**-2) ** -0.5, MASSLESS_OMEGA)
    return ritz_omega, vectors @ mixes[:, ::-1] * ritz_omega
