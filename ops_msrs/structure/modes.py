"""The lowest natural modes, for a mass matrix that may be singular."""

from __future__ import annotations

import itertools

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, eigsh

from ops_msrs._arrays import Array
from ops_msrs._errors import ModelError, warn
from ops_msrs._progress import progress
from ops_msrs.structure.factorisation import Flexibility, mass_root, modes_below

RIGID_HZ = 33.0
"""Above this an earthquake loads a mode statically."""
CLOSE = 1e-3
"""Neighbours whose frequencies differ by less than this are kept together."""
_USUAL, _MOST, _MASS = 200, 1000, 0.9


class Eigenproblem:
    """K φ = ω² M φ, solved as the ordinary symmetric problem Bᵀ K⁻¹ B y = y/ω² with M = B Bᵀ."""

    def __init__(self, stiffness: sparse.csr_array, mass: sparse.csr_array, flexibility: Flexibility) -> None:
        self._stiffness, self._mass, self._flexibility = stiffness, mass, flexibility
        self._root = mass_root(mass)
        self._root_t = sparse.csr_array(self._root.T)
        self.size = int(self._root.shape[1])

    def count_below(self, omega: float) -> int:
        return modes_below(self._stiffness, self._mass, omega)

    def lowest(self, count: int) -> tuple[Array, Array]:
        """Frequencies and mass-normalised shapes of at least ``count`` modes, or of all that exist."""
        spare = 4
        while True:
            dense = self.size <= 300 or 3 * (count + spare) > self.size
            inverse, vectors = self._all() if dense else self._lanczos(count + spare)
            # A mode this far above the first is the round-off of a token mass.
            omega = inverse[inverse > 1e-15 * inverse[0]] ** -0.5
            gaps = np.flatnonzero(np.diff(omega[count - 1 :]) > CLOSE * omega[count - 1 : -1])
            if gaps.size or dense or omega.size < inverse.size:
                kept = count + gaps[0] if gaps.size else omega.size
                return omega[:kept], self._shapes(omega[:kept], vectors[:, :kept])
            spare *= 4

    def _apply(self, vectors: Array) -> Array:
        return np.asarray(self._root_t @ self._flexibility.solve(self._root @ vectors))

    def _all(self) -> tuple[Array, Array]:
        matrix = np.empty((self.size, self.size))
        for start in range(0, self.size, 64):
            block = slice(start, start + 64)
            matrix[:, block] = self._root_t @ self._flexibility.solve(self._root[:, block].toarray())
        values, vectors = linalg.eigh(matrix)
        return values[::-1], vectors[:, ::-1]

    def _lanczos(self, count: int) -> tuple[Array, Array]:
        """Lanczos can miss copies of a repeated mode, so count them, and search again beside those found."""
        values, vectors = np.empty(0), np.empty((self.size, 0))
        random, wanted = np.random.default_rng(0), count
        solves = iter(progress(itertools.count(), "Solves for the modes"))
        for _ in range(50):

            def deflated(vector: Array, found: Array = vectors) -> Array:
                next(solves)
                result = self._apply(vector - found @ (found.T @ vector))
                return np.asarray(result - found @ (found.T @ result))

            operator = LinearOperator((self.size,) * 2, deflated, dtype=float)
            more = eigsh(operator, wanted, which="LA", v0=random.standard_normal(self.size), tol=1e-12)
            if values.size and more[0].max() <= values[-1] * (1 + 1e-6):
                return values, vectors  # the count was off through round-off
            values, vectors = np.append(values, more[0]), np.hstack([vectors, more[1]])
            order = np.argsort(-values)[:count]
            values, vectors = values[order], vectors[:, order]
            limit = max(values[-1], 1e-15 * values[0]) * (1 + 1e-4)
            wanted = min(self.count_below(limit**-0.5) - int((values > limit).sum()), count)
            if wanted <= 0:
                return values, vectors
        raise ModelError("The eigensolver keeps missing repeated modes. Ask for a different number of modes.")

    def _shapes(self, omega: Array, vectors: Array) -> Array:
        shapes = self._flexibility.solve(self._root @ vectors) * omega**2
        # The solve magnifies any trace of the low modes in the high ones; orthogonalise from the lowest upwards.
        reduced = self._root_t @ shapes
        shapes = linalg.solve_triangular(linalg.cholesky(reduced.T @ reduced, lower=True), shapes.T, lower=True).T
        return np.asarray(shapes * np.sign(shapes[np.abs(shapes).argmax(axis=0), np.arange(omega.size)]))

    def enough(self, loads: Array, movable: Array) -> tuple[Array, Array, str]:
        """Choose the modes. ``loads`` are the inertia loads of rigid translations, which move ``movable`` mass."""
        flexible = self.count_below(2 * np.pi * RIGID_HZ)
        count = min(max(flexible, 1), _USUAL)
        while True:
            omega, shapes = self.lowest(count)
            captured = (((shapes.T @ loads) ** 2).sum(axis=0) / movable).min(initial=1)
            if captured >= _MASS or count >= min(self.size, _MOST):
                break
            if omega.size >= flexible and count >= _USUAL:
                break
            count = min(2 * omega.size, _USUAL if omega.size >= flexible else _MOST)
        mass = f"at least {np.floor(captured * 100 + 1e-9):.0f} % of the mass in every direction"
        if omega.size >= flexible:
            why = f"they include every mode up to {RIGID_HZ:g} Hz, and capture {mass}"
        else:
            why = f"{flexible} modes lie below {RIGID_HZ:g} Hz, and these capture {mass}"
        note = f"Chose {omega.size} modes: {why}. The rest respond statically."
        return omega, shapes, warn(note) if omega.size < flexible and captured < _MASS else note
