"""The lowest natural modes, for a mass matrix that may be singular."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Callable

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from ops_msrs._arrays import Array
from ops_msrs._errors import ModelError
from ops_msrs._progress import progress
from ops_msrs.structure.factorisation import Flexibility, mass_root, modes_below, shifted_solver

RIGID_HZ = 33.0
"""Above this an earthquake loads a mode statically."""
CLOSE = 1e-3
"""Neighbours whose frequencies differ by less than this are kept together."""
SMALL = 300
"""With no more modes than this, a dense solver finds them all faster than Lanczos finds a few."""
_DENSE_SHARE = 1 / 3  # it is also faster when more than this share of the modes is wanted
_SPARE = 4  # modes found beyond those wanted, to see whether the last one has a twin
_TOKEN_MASS = 1e-15  # of the first 1/ω²: a mode with less is the round-off of a token mass
_TOLERANCE = 1e-12  # of Lanczos
_SAME, _CLEARLY_LOWER = 1e-6, 1e-4  # relative differences of 1/ω², both well above that tolerance
_MOST_SEARCHES = 50
# Lanczos stalls for minutes if the last mode wanted lies in a dense cluster, such as that of a bridge's equal stays,
# but finds the whole cluster in seconds. These are empirical.
_CLUSTER = 1.02  # the ratio of frequencies within which modes are found together
_STRIDE = 1.25  # the ratio of frequencies by which the end of a search is bracketed
_STALLED_SOLVES, _LEAST_RESTARTS = 1500, 12  # a search has stalled once it may have had this many of both
_WIDER = 50  # the fewest modes by which it is then widened
_COLUMNS = 64  # solved at a time


class Eigenproblem:
    """K φ = ω² M φ, solved as the ordinary symmetric problem Bᵀ K⁻¹ B y = y/ω² with M = B Bᵀ.

    It keeps the modes that it has found, so asking for more only extends them.
    """

    def __init__(self, stiffness: sparse.csr_array, mass: sparse.csr_array, flexibility: Flexibility) -> None:
        self._stiffness, self._mass, self._flexibility = stiffness, mass, flexibility
        self._root = mass_root(mass)
        self._root_t = sparse.csr_array(self._root.T)
        self.size = int(self._root.shape[1])
        """How many modes there are."""
        self._values = np.empty(0)  # 1/ω², descending
        self._vectors = np.empty((self.size, 0))  # y

    def count_below(self, omega: float) -> int:
        return modes_below(self._stiffness, self._mass, omega)

    def lowest(self, count: int) -> tuple[Array, Array]:
        """Frequencies and mass-normalised shapes of at least ``count`` modes, or of all that exist."""
        omega = self.frequencies(count)
        return omega, self._shapes(omega, self._vectors[:, : omega.size])

    def frequencies(self, count: int) -> Array:
        """Those of ``lowest``, in rad/s."""
        spare = _SPARE
        while True:
            self._find(count + spare)
            omega = self._values[self._values > _TOKEN_MASS * self._values[0]] ** -0.5
            gaps = np.flatnonzero(np.diff(omega[count - 1 :]) > CLOSE * omega[count - 1 : -1])
            if gaps.size:
                return np.asarray(omega[: count + gaps[0]])
            if self._values.size == self.size or omega.size < self._values.size:
                return np.asarray(omega)
            spare *= 4

    def participation(self, accelerations: Array, count: int) -> Array:
        """φᵀ M a for the first modes, up to their signs."""
        return np.asarray(self._vectors[:, :count].T @ (self._root_t @ accelerations))

    def _find(self, count: int) -> None:
        if self._values.size >= min(count, self.size):
            return
        if self._values.size:
            count = self._with_its_cluster(count)
        if self.size <= SMALL or count > _DENSE_SHARE * self.size:
            self._values, self._vectors = self._all()
            return
        # Go on from the last clear gap between the modes found. A shift into it makes those above it the largest.
        gaps = np.flatnonzero(self._values[1:] < (1 - CLOSE) * self._values[:-1])
        known = int(gaps[-1]) + 1 if gaps.size else 0
        shift = float(np.mean(1 / self._values[known - 1 : known + 1])) if known else 0.0
        solve = shifted_solver(self._stiffness, self._mass, shift) if known else self._flexibility.solve
        values, vectors = self._lanczos(solve, shift, known, count - known)
        if known:
            values = np.append(self._values[:known], values / (1 + shift * values))  # from 1/(ω² - shift)
            vectors = np.hstack([self._vectors[:, :known], vectors])
        self._values, self._vectors = values, vectors

    def _with_its_cluster(self, count: int) -> int:
        """``count`` and the modes just above that one, by bisection from the highest frequency that is known."""
        token = _TOKEN_MASS * self._values[0]
        low = max(self._values[-1], token) ** -0.5
        high = low * _STRIDE
        while self.count_below(high) < min(count, self.size):
            if high > token**-0.5:
                return count  # there are no more real modes
            low, high = high, high * (high / low) ** 2
        while high > low * _CLUSTER:
            middle = (low * high) ** 0.5
            low, high = (middle, high) if self.count_below(middle) < count else (low, middle)
        return max(count, self.count_below(high * _CLUSTER) + 1)  # one more, to show the gap after them

    def _all(self) -> tuple[Array, Array]:
        matrix = np.empty((self.size, self.size))
        for start in range(0, self.size, _COLUMNS):
            block = slice(start, start + _COLUMNS)
            matrix[:, block] = self._root_t @ self._flexibility.solve(self._root[:, block].toarray())
        values, vectors = linalg.eigh(matrix)
        return values[::-1], vectors[:, ::-1]

    def _lanczos(self, solve: Callable[[Array], Array], shift: float, known: int, count: int) -> tuple[Array, Array]:
        """1/(ω² - shift) and y for the ``count`` modes after the ``known`` ones, which lie below the shift.

        Lanczos can miss copies of a repeated mode, so count them, and search again beside those found.
        """
        values, vectors = np.empty(0), np.empty((self.size, 0))
        random, wanted = np.random.default_rng(0), count
        solves = iter(progress(itertools.count(), "Solves for the modes"))
        for _ in range(_MOST_SEARCHES):
            # The known modes are taken out too: just below the shift they would dwarf those that are wanted.
            taken_out = np.hstack([self._vectors[:, :known], vectors])

            def deflated(vector: Array, found: Array = taken_out) -> Array:
                next(solves)
                result = self._root_t @ solve(self._root @ (vector - found @ (found.T @ vector)))
                return np.asarray(result - found @ (found.T @ result))

            operator = LinearOperator((self.size,) * 2, deflated, dtype=float)
            start = random.standard_normal(self.size)
            more_values, more_vectors = _largest(operator, wanted, start)
            if values.size and more_values.max() <= values[-1] * (1 + _SAME):
                return values, vectors  # the count was off through round-off
            values, vectors = np.append(values, more_values), np.hstack([vectors, more_vectors])
            order = np.argsort(-values)[:count]
            values, vectors = values[order], vectors[:, order]
            limit = max(values[-1], _TOKEN_MASS * values[0]) * (1 + _CLEARLY_LOWER)
            missed = self.count_below((shift + 1 / limit) ** 0.5) - known - int((values > limit).sum())
            wanted = min(missed, count)
            if wanted <= 0:
                return values, vectors
        raise ModelError("The eigensolver keeps missing repeated modes. Ask for a different number of modes.")

    def _shapes(self, omega: Array, vectors: Array) -> Array:
        """φ = ω² K⁻¹ B y, each with its largest term positive."""
        shapes = self._flexibility.solve(self._root @ vectors) * omega**2
        # The solve magnifies any trace of the low modes in the high ones; orthogonalise from the lowest upwards.
        reduced = self._root_t @ shapes
        lower = linalg.cholesky(reduced.T @ reduced, lower=True)
        shapes = linalg.solve_triangular(lower, shapes.T, lower=True).T
        largest = shapes[np.abs(shapes).argmax(axis=0), np.arange(omega.size)]
        return np.asarray(shapes * np.sign(largest))


def _largest(operator: LinearOperator, count: int, start: Array) -> tuple[Array, Array]:
    """At least ``count`` eigenvalues with their vectors. A search that stalls in a cluster is widened."""
    while count < _DENSE_SHARE * start.size:
        restarts = max(_STALLED_SOLVES // count, _LEAST_RESTARTS)
        with contextlib.suppress(ArpackNoConvergence):
            values, vectors = eigsh(operator, count, which="LA", v0=start, tol=_TOLERANCE, maxiter=restarts)
            return values, vectors
        count = max(2 * count, count + _WIDER)
    values, vectors = eigsh(operator, count, which="LA", v0=start, tol=_TOLERANCE)
    return values, vectors
