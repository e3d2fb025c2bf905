"""How many modes are enough.

The static term gives the exact response of a mode that moves rigidly with the ground. What it misses is the
amplification of those that do not, so what counts is the effective mass of the modes left out, weighted by how much an
earthquake amplifies each: their *flexible mass*.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from ops_msrs._arrays import Array
from ops_msrs.structure.factorisation import Flexibility
from ops_msrs.structure.masses import Accelerations, RigidInertia
from ops_msrs.structure.model import Model
from ops_msrs.structure.modes import RIGID_HZ, SMALL, Eigenproblem

ENOUGH_MASS = 0.9
"""The share that design codes ask the modes to capture."""
_PLATEAU_HZ = 15.0  # design spectra start to fall towards the peak ground acceleration between 5 and 20 Hz
_STATIC_HZ = 100.0  # vertical spectra still amplify a little above RIGID_HZ, but none does here
_USUAL, _STEP, _MOST = 200, 100, 1000  # modes: as many as are always affordable, added at a time, and the limit
_SETTLED = 0.01  # share of flexible mass that may be left out; empirical, with the errors in the manual
_PATTERNS = 2  # of random support motion, in each direction
_LANCZOS_STEPS = 24  # each gives one more frequency at which the mass left out is sampled
_EXHAUSTED = 1e-7  # of a motion: what is left of it after so much has been taken out is round-off


def amplified(omega: Array) -> Array:
    """1 on and beyond the plateau of a spectrum, falling with the logarithm of the frequency to 0 at ``RIGID_HZ``."""
    return np.asarray(np.clip(np.log(2 * np.pi * RIGID_HZ / omega) / np.log(RIGID_HZ / _PLATEAU_HZ), 0, 1))


@dataclass(frozen=True, eq=False)
class FlexibleMass:
    """Estimates the flexible mass of the modes that have not been found, without finding them."""

    mass: sparse.csr_array
    flexibility: Flexibility

    def beyond(self, shapes: Array, motion: Array) -> float:
        """Σ (φᵀ M a)² amplified(ω) over the modes that are not in ``shapes``, for an acceleration a of the free DOFs.

        A few steps of Lanczos from a give a Gauss quadrature for such a sum (Golub and Welsch, 1969).
        """
        basis = np.empty((motion.size, 0))
        deflections = np.empty((motion.size, 0))
        vector = motion
        for _ in range(_LANCZOS_STEPS):
            before = self._norm(vector)
            for known in (shapes, basis, shapes, basis):  # twice, as one pass leaves round-off behind
                vector = vector - known @ (known.T @ (self.mass @ vector))
            size = self._norm(vector)
            if size <= _EXHAUSTED * before:
                break
            basis = np.column_stack([basis, vector / size])
            vector = self.flexibility.solve(self.mass @ basis[:, -1])
            deflections = np.column_stack([deflections, vector])
        if not basis.size:
            return 0.0
        inverse_squares, ritz = linalg.eigh(basis.T @ (self.mass @ deflections))
        masses = (ritz.T @ (basis.T @ (self.mass @ motion))) ** 2
        real = inverse_squares > 0
        return float(masses[real] @ amplified(inverse_squares[real] ** -0.5))

    def _norm(self, motion: Array) -> float:
        return float(np.sqrt(abs(motion @ (self.mass @ motion))))


@dataclass(frozen=True, eq=False)
class Choice:
    """What the choice of modes needs to know of a structure."""

    problem: Eigenproblem
    left_out: FlexibleMass
    model: Model
    free: sparse.csc_array
    ground: sparse.csc_array
    axes: Sequence[str]
    """The direction of each support DOF."""
    up: str

    def modes(self) -> tuple[Array, Array, str]:
        """Frequencies, shapes, and a note on the choice. It never warns, as it cannot know what will be shaken."""
        inertia = RigidInertia.of(self.model, self.free, sorted(set(self.axes)))
        flexible = self.problem.count_below(2 * np.pi * RIGID_HZ)
        omega, shapes = self.problem.lowest(min(max(flexible, 1), _USUAL))
        if omega.size < flexible:
            omega, shapes = self._until_settled(omega, shapes, min(flexible, _MOST))
        else:
            omega, shapes = self._until_captured(omega, shapes, inertia)

        percent = np.floor(round(100 * _captured(inertia, shapes), 7))
        mass = f"at least {percent:.0f} % of the mass in every direction"
        if omega.size >= flexible:
            why = f"they include every mode up to {RIGID_HZ:g} Hz, and capture {mass}"
        else:
            why = f"{flexible} modes lie below {RIGID_HZ:g} Hz, and these capture {mass}"
        return omega, shapes, f"Chose {omega.size} modes: {why}. The rest respond statically."

    def _until_captured(self, omega: Array, shapes: Array, inertia: RigidInertia) -> tuple[Array, Array]:
        """Go on past ``RIGID_HZ`` for the codes' share of the mass, while the modes are at hand or can still matter."""
        at_hand = self.problem.size <= SMALL
        while _captured(inertia, shapes) < ENOUGH_MASS and (at_hand or omega[-1] < 2 * np.pi * _STATIC_HZ):
            found = omega.size
            omega, shapes = self.problem.lowest(max(min(2 * found, _USUAL), found))
            if omega.size == found:
                break
        return omega, shapes

    def _until_settled(self, omega: Array, shapes: Array, most: int) -> tuple[Array, Array]:
        """Add modes until, for every trial motion of the supports, little flexible mass is left out.

        Vertical mass is pursued only while the latest modes gained some. That of a pylon can lie behind hundreds of
        modes of the stays, and is often never shaken; an analysis that does shake it warns.
        """
        motions, vertical = self._trial_motions()
        while omega.size < most:
            shares = self.problem.participation(motions, omega.size) ** 2
            gained = amplified(omega[-_STEP:]) @ shares[-_STEP:]
            pursued = ~vertical | (gained > _SETTLED)
            if all(self.left_out.beyond(shapes, motion) <= _SETTLED for motion in motions.T[pursued]):
                break
            omega, shapes = self.problem.lowest(min(omega.size + _STEP, most))
        return omega, shapes

    def _trial_motions(self) -> tuple[Array, Array]:
        """Accelerations with a unit of mass, (free DOF, trial), and which trials are vertical.

        In each direction the supports move all alike, and then at random, which excites the antisymmetric modes too.
        """
        axes, random = np.array(self.axes), np.random.default_rng(0)
        directions = np.repeat(np.unique(axes), 1 + _PATTERNS)
        patterns = random.standard_normal((axes.size, directions.size))
        patterns[:, :: 1 + _PATTERNS] = 1
        held = self.ground @ (patterns * (axes[:, None] == directions))
        static = held - self.free @ self.left_out.flexibility.solve(self.free.T @ (self.model.stiffness @ held))
        loads = self.free.T @ (self.model.mass @ static)
        motions = Accelerations(self.left_out.mass).under(loads)
        masses = (motions * loads).sum(axis=0)
        moves = masses > _EXHAUSTED**2 * masses.max()
        return motions[:, moves] / np.sqrt(masses[moves]), directions[moves] == self.up


def _captured(inertia: RigidInertia, shapes: Array) -> float:
    """The share of the movable mass that the modes hold, in the direction where it is least."""
    held = ((shapes.T @ inertia.loads) ** 2).sum(axis=0)
    return float((held[inertia.moves] / inertia.movable[inertia.moves]).min(initial=1))
