"""The covariance of the generalised coordinates, and its expansion to the responses.

The coordinates are the support displacements u, the support accelerations up to a cut-off frequency (for the modes
left out) and the modal coordinates. Partial fractions turn the integral of each pair of modes into integrals of
single modes, so the cost is linear in the number of modes.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ops_msrs._checks import Array
from ops_msrs.analysis.cross_spectrum import CrossSpectrum, transfer
from ops_msrs.structure.structure import Structure

_STRIP = 72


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
        h, h_rate = spectrum.integrate(modal), spectrum.integrate(modal * (1j * omega))
        ss = (np.einsum("ikk->ki", h) + np.einsum("ikk->ki", h_rate) / (2 * damping * natural)) / natural**2
        su, sa = spectrum.integrate(modal * to_displacement), spectrum.integrate(modal[:, :below])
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
            own = start + np.arange(size)
            places = np.concatenate([own, total + own, 2 * total + np.arange(modes)])
            matrix[np.ix_(places, places)] += part.matrix
        return cls(np.hstack([part.projection for part in parts]), matrix)

    @cached_property
    def _folded(self) -> tuple[Array, Array, list[tuple[slice, Array]]]:
        """The matrix in the pieces that ``parts`` uses.

        A quadratic form needs only one triangle, so the dynamic block is cut into strips that end at the diagonal.
        """
        size = self.projection.shape[1]
        lower = np.tril(self.matrix[size:, size:]) * 2 - np.diag(np.diag(self.matrix)[size:])
        cuts = np.linspace(0, len(lower), -(-len(lower) // _STRIP) + 1).astype(int)
        strips = [(slice(start, stop), lower[start:, start:stop].copy()) for start, stop in pairwise(cuts)]
        return self.matrix[:size, :size].copy(), 2 * self.matrix[size:, :size], strips

    def parts(self, coefficients: Array) -> Array:
        """Pseudo-static, cross and dynamic parts of the variance, from rows of (a, d, q·φ): (3, response)."""
        dofs, (ground, cross, strips) = len(self.projection), self._folded
        static = coefficients[:, :dofs] @ self.projection
        dynamic = np.hstack([coefficients[:, dofs : 2 * dofs] @ self.projection, coefficients[:, 2 * dofs :]])
        own = sum(np.vecdot(dynamic[:, columns.start :] @ strip, dynamic[:, columns]) for columns, strip in strips)
        squares = np.maximum(np.vecdot(static @ ground, static), 0), np.maximum(own, 0)
        return np.array([squares[0], np.vecdot(dynamic @ cross, static), squares[1]])


def expand(structure: Structure, covariances: Sequence[Covariance]) -> Array:
    """The three parts for every response: (covariance, 3, response)."""
    operator, which = structure._responses.distinct
    parts = np.empty((len(covariances), 3, operator.shape[0]))
    for rows, coefficients in structure._blocks(operator):
        for i, covariance in enumerate(covariances):
            parts[i, :, rows] = covariance.parts(coefficients)
    return parts.take(which, axis=2)
