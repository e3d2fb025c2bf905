"""The covariance of the generalised coordinates, and its expansion to the responses.

The coordinates are the support displacements u, the support accelerations up to a cut-off frequency (for the modes
left out) and the modal coordinates. Partial fractions turn the integral of each pair of modes into integrals of
single modes, so the cost is linear in the number of modes.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.spectral.cross_spectrum import CrossSpectrum, transfer
from ops_msrs.structure.structure import Structure


def pair_factors(natural: Array, damping: Array) -> tuple[Array, Array]:
    """A and B in H_i conj(H_j) = (A_ij + iω B_ij) H_i + conj((A_ji + iω B_ji) H_j).

    The divisor is positive for any damped modes: close, repeated, critically damped or overdamped.
    """
    k, c = natural[:, None] ** 2, 2 * (damping * natural)[:, None]
    detuning = (k - k.T) / (c + c.T)
    b = 1 / (c * k.T + c.T * k + detuning * (k - k.T))
    return b * (c - detuning), b


@dataclass(frozen=True, eq=False)
class Integrals:
    """Re ∫ ω^order K(ω) S_kl dω of one component, for each kernel K: (k, l) or (mode, k, l)."""

    uu: Array
    ua: Array
    aa: Array
    su: Array
    """Oscillator at k with the displacement at l."""
    sa: Array
    """Oscillator at k with the acceleration at l."""
    h: Array
    """K = H_i."""
    h_rate: Array
    """K = iω H_i."""
    ss: Array
    """Each oscillator with itself: (support, mode)."""

    @classmethod
    def of(cls, spectrum: CrossSpectrum, natural: Array, damping: Array, cutoff: float, order: int) -> Integrals:
        omega = spectrum.grid.omega
        below = int(np.searchsorted(omega, cutoff))
        weight, to_displacement = omega**order, -1 / omega**2
        modal = transfer(omega, natural, damping) * weight
        ground = np.array([to_displacement**2, to_displacement, np.ones(omega.size)]) * weight
        ground[1:, below:] = 0
        uu, ua, aa = spectrum.integrate(ground)
        sa, h_rate = spectrum.integrate(modal, slice(below)), spectrum.integrate(modal * (1j * omega))
        h = sa + spectrum.integrate(modal, slice(below, None))
        ss = (np.einsum("ikk->ki", h) + np.einsum("ikk->ki", h_rate) / (2 * damping * natural)) / natural**2
        su = spectrum.integrate(modal * to_displacement)
        return cls(uu, ua, aa, su, sa, h, h_rate, ss)

    def alone(self, k: int) -> Integrals:
        """Of support k by itself."""
        own = {name: values[..., k : k + 1, k : k + 1].copy() for name, values in vars(self).items() if name != "ss"}
        return Integrals(**own, ss=self.ss[k : k + 1])

    def variances(self) -> Array:
        """Of each support's own processes: (support, 2 + mode), for u, the acceleration and the oscillators."""
        return np.column_stack([np.diag(self.uu), np.diag(self.aa), self.ss])


@dataclass(frozen=True, eq=False)
class Covariance:
    """Of (u, acceleration, modes), with ``projection`` from the ground's coordinates to the support DOFs."""

    projection: Array
    matrix: Array

    @classmethod
    def of(cls, structure: Structure, projection: Array, integrals: Integrals, scales: Array) -> Covariance:
        """One component, with each process of ``Integrals.variances`` multiplied by its entry in ``scales``."""
        scales = scales / structure._metres
        u, a = scales[:, 0], scales[:, 1]
        weights = (projection.T @ structure.participation) * scales[:, 2:]
        rows = weights.T[:, None, :]
        su, sa, h, h_rate = ((rows @ x)[:, 0] for x in (integrals.su, integrals.sa, integrals.h, integrals.h_rate))
        first, second = pair_factors(structure.omega, structure.damping)
        half = first * (h @ weights) + second * (h_rate @ weights)
        uu, ua, aa = (
            integrals.uu * np.outer(u, u),
            integrals.ua * np.outer(u, a),
            integrals.aa * np.outer(a, a),
        )
        su, sa = su * u, sa * a
        return cls(projection, np.block([[uu, ua, su.T], [ua.T, aa, sa.T], [su, sa, half + half.T]]))

    @classmethod
    def of_independent(cls, parts: Sequence[Covariance]) -> Covariance:
        """Components share the modes, but not the ground's coordinates."""
        sizes = [part.projection.shape[1] for part in parts]
        total, modes = sum(sizes), len(parts[0].matrix) - 2 * sizes[0]
        matrix = np.zeros((2 * total + modes,) * 2)
        for part, start, size in zip(parts, np.cumsum([0, *sizes]), sizes, strict=False):
            own = np.add.outer([0, total], start + np.arange(size)).ravel()
            matrix[np.ix_(own, own)] = part.matrix[: 2 * size, : 2 * size]
            matrix[-modes:, own] = part.matrix[-modes:, : 2 * size]
            matrix[own, -modes:] = part.matrix[: 2 * size, -modes:]
            matrix[-modes:, -modes:] += part.matrix[-modes:, -modes:]
        return cls(np.hstack([part.projection for part in parts]), matrix)

    def parts(self, coefficients: Array) -> Array:
        """Pseudo-static, cross and dynamic parts of the variance, from rows of (a, d, q·φ): (3, response)."""
        dofs, size = self.projection.shape
        static = coefficients[:, :dofs] @ self.projection
        dynamic = np.hstack([coefficients[:, dofs : 2 * dofs] @ self.projection, coefficients[:, 2 * dofs :]])
        product = dynamic @ self.matrix[size:]
        squares = np.vecdot(static @ self.matrix[:size, :size], static), np.vecdot(product[:, size:], dynamic)
        return np.array(
            [np.maximum(squares[0], 0), 2 * np.vecdot(product[:, :size], static), np.maximum(squares[1], 0)]
        )


def expand(structure: Structure, covariances: Sequence[Covariance]) -> Array:
    """The three parts for every response: (covariance, 3, response)."""
    operator, which = structure._responses.distinct
    parts = np.empty((len(covariances), 3, operator.shape[0]))
    for rows, coefficients in structure._blocks(operator):
        for i, covariance in enumerate(covariances):
            parts[i, :, rows] = covariance.parts(coefficients)
    return parts.take(which, axis=2)
