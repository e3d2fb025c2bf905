"""Modes that dashpots couple, as independent first-order equations (complex modes, after Foss 1958).

The real modes ξ and the dashpots' forces f obey

    ξ'' + 2 ζ Ω ξ' + Ω² ξ = βᵀ u'' - Bᵀ f        with a dashpot's ends parting at r = B ξ' + A u'
    f = c r, or behind a brace: f' = k r - (k/c) f

A u' is what differential support velocity does. In the state's eigenvectors this becomes

    y_j' = λ_j y_j + g_j·u'' + h_j·u'            (ξ, f) = Re Σ_j X_j y_j + V u'
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from ops_msrs._arrays import Array

_WORST_CONDITION = 1e4  # of the eigenvectors; a covariance loses the square of this to round-off
_NUDGE = 1e-5  # of the damping, which parts the two poles of a mode that is critically damped


@dataclass(frozen=True, eq=False)
class Dashpots:
    """Linear dashpots on a structure's modes."""

    coefficient: Array
    brace_flexibility: Array
    """Zero without a brace."""
    influence: Array
    """A: (dashpot, support DOF)."""
    modal: Array
    """B: (dashpot, mode)."""

    def ratios(self, omega: Array) -> Array:
        """The damping that they give each real mode by itself. A brace shields its dashpot from a fast one."""
        shielded = 1 + (omega * (self.coefficient * self.brace_flexibility)[:, None]) ** 2
        return np.asarray(self.coefficient @ (self.modal**2 / shielded) / (2 * omega))


@dataclass(frozen=True, eq=False)
class Poles:
    """One pole of each conjugate pair, and each real one, by rising size. Outputs are the modes, then the forces."""

    values: Array
    """λ."""
    shapes: Array
    """X: (output, pole)."""
    from_acceleration: Array
    """g: (pole, support DOF)."""
    from_velocity: Array
    """h: (pole, support DOF)."""
    direct: Array
    """V: (output, support DOF)."""

    @classmethod
    def of(cls, omega: Array, damping: Array, participation: Array, dashpots: Dashpots) -> Poles:
        for factor in (1, 1 + _NUDGE):
            system = _StateSpace.of(omega, damping, participation, dashpots, factor)
            values, vectors = linalg.eig(system.matrix)
            inverse = linalg.inv(vectors)
            if np.abs(inverse).max() < _WORST_CONDITION:
                break
        kept = np.flatnonzero(values.imag >= 0)
        kept = kept[np.argsort(np.abs(values[kept]), kind="stable")]
        with_conjugate = np.where(values[kept].imag > 0, 2, 1)
        return cls(
            values=values[kept],
            shapes=system.output @ vectors[:, kept] * with_conjugate,
            from_acceleration=inverse[kept] @ system.from_acceleration,
            from_velocity=inverse[kept] @ system.from_velocity,
            direct=system.direct,
        )

    @property
    def omega(self) -> Array:
        """Each pole's natural frequency, in rad/s."""
        return np.asarray(np.abs(self.values))

    @property
    def damping(self) -> Array:
        """Each pole's damping ratio; 1 for a real pole."""
        return np.asarray(-self.values.real / self.omega)

    def transfer(self, omega: Array, weights: Array) -> Array:
        """From the supports' accelerations to ``weights`` @ outputs, one number: (frequency, support DOF)."""
        s = 1j * omega[:, None]
        shapes = weights @ self.shapes
        own, conjugate = shapes / (s - self.values) / 2, shapes.conj() / (s - self.values.conj()) / 2
        by_acceleration = own @ self.from_acceleration + conjugate @ self.from_acceleration.conj()
        by_velocity = own @ self.from_velocity + conjugate @ self.from_velocity.conj() + weights @ self.direct
        return np.asarray(by_acceleration + by_velocity / s)


@dataclass(frozen=True, eq=False)
class _StateSpace:
    """The state is (Ω ξ, ξ', f/√k of the braced dashpots). Its square is twice the energy, so it is well scaled."""

    matrix: Array
    from_acceleration: Array
    from_velocity: Array
    output: Array
    direct: Array

    @classmethod
    def of(cls, omega: Array, damping: Array, participation: Array, dashpots: Dashpots, factor: float) -> _StateSpace:
        """``factor`` multiplies all damping."""
        count, braced = omega.size, np.flatnonzero(dashpots.brace_flexibility)
        size = 2 * count + braced.size
        position, velocity, brace = slice(count), slice(count, 2 * count), slice(2 * count, size)
        coefficient = factor * dashpots.coefficient
        bare = np.where(dashpots.brace_flexibility > 0, 0, coefficient)[:, None]
        root = dashpots.brace_flexibility[braced] ** -0.5

        force = np.zeros((coefficient.size, size))
        force[:, velocity] = bare * dashpots.modal
        force[braced, brace] = np.diag(root)
        direct_force = bare * dashpots.influence

        matrix = np.zeros((size, size))
        matrix[position, velocity] = np.diag(omega)
        matrix[velocity, position] = -np.diag(omega)
        matrix[velocity, velocity] = -np.diag(2 * factor * damping * omega)
        matrix[velocity] -= dashpots.modal.T @ force
        matrix[brace, velocity] = root[:, None] * dashpots.modal[braced]
        matrix[brace, brace] = -np.diag(root**2 / coefficient[braced])

        from_acceleration, from_velocity = np.zeros((2, size, len(participation)))
        from_acceleration[velocity] = participation.T
        from_velocity[velocity] = -dashpots.modal.T @ direct_force
        from_velocity[brace] = root[:, None] * dashpots.influence[braced]

        output = np.vstack([np.eye(count, size) / omega[:, None], force])
        direct = np.vstack([np.zeros((count, len(participation))), direct_force])
        return cls(matrix, from_acceleration, from_velocity, output, direct)
