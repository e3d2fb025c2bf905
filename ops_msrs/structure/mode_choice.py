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
SETTLED = 0.02
"""The share of flexible mass that may be left out; empirical, with the errors in the manual."""
_STATIC_HZ = 100.0  # no mode above this is worth a search
# Where a spectrum leaves its plateau, and where it stops amplifying, in Hz. Vertical motion is richer in high
# frequencies: the vertical plateau of Eurocode 8 ends at 20 Hz, and at 50 Hz it is still 1.8 times the ground's peak.
_HORIZONTAL_HZ, _VERTICAL_HZ = (15.0, RIGID_HZ), (20.0, _STATIC_HZ)
_USUAL, _STEP, _MOST = 200, 100, 1000  # modes: as many as are always affordable, added at a time, and the limit
_SOME_GAIN = 0.002  # a step that gains less has found only local modes of negligible mass
_CHEAP = 2_000_000  # modes times DOFs with mass: a few seconds' work
_PATTERNS = 2  # of random support motion, in each direction
_LANCZOS_STEPS = 24  # each gives one more frequency at which the mass left out is sampled
_EXHAUSTED = 1e-7  # of a motion: what is left of it after so much has been taken out is round-off


def amplified(omega: Array, *, vertical: bool) -> Array:
    """1 up to the end of a spectrum's plateau, falling with the logarithm of the frequency to 0 where it is rigid."""
    plateau, rigid = _VERTICAL_HZ if vertical else _HORIZONTAL_HZ
    return np.asarray(np.clip(np.log(2 * np.pi * rigid / omega) / np.log(rigid / plateau), 0, 1))


@dataclass(frozen=True, eq=False)
class MassSpectrum:
    """Effective masses at some frequencies, in rad/s."""

    omega: Array
    masses: Array

    def flexible(self, *, vertical: bool) -> float:
        return float(self.masses @ amplified(self.omega, vertical=vertical))


@dataclass(frozen=True, eq=False)
class LeftOut:
    """Estimates the effective masses of the modes that have not been found, without finding them."""

    mass: sparse.csr_array
    flexibility: Flexibility

    def beyond(self, shapes: Array, motion: Array) -> MassSpectrum:
        """What stands for (φᵀ M a)² in the modes that are not in ``shapes``, for an acceleration a.

        A few steps of Lanczos from a give a Gauss quadrature for any weighted sum of those.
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
            return MassSpectrum(np.empty(0), np.empty(0))
        inverse_squares, ritz = linalg.eigh(basis.T @ (self.mass @ deflections))
        masses = (ritz.T @ (basis.T @ (self.mass @ motion))) ** 2
        real = inverse_squares > 0
        return MassSpectrum(inverse_squares[real] ** -0.5, masses[real])

    def _norm(self, motion: Array) -> float:
        return float(np.sqrt(abs(motion @ (self.mass @ motion))))


@dataclass(frozen=True, eq=False)
class Choice:
    """What the choice of modes needs to know of a structure."""

    problem: Eigenproblem
    left_out: LeftOut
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
        omega, shapes = self._until_captured(omega, shapes, inertia)
        if omega.size >= _USUAL:
            omega, shapes = self._until_settled(omega, shapes)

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
        while omega.size < _USUAL and (at_hand or omega[-1] < 2 * np.pi * _STATIC_HZ):
            if _captured(inertia, shapes) >= ENOUGH_MASS:
                break
            found = omega.size
            omega, shapes = self.problem.lowest(min(2 * found, _USUAL))
            if omega.size == found:
                break  # there are no more
        return omega, shapes

    def _until_settled(self, omega: Array, shapes: Array) -> tuple[Array, Array]:
        """Add modes until, for every trial motion of the supports, little flexible mass is left out."""
        motions, verticals = self._trial_motions()
        while omega.size < _MOST:
            trials = zip(motions.T, verticals, strict=True)
            if not any(self._needs_more(omega, shapes, motion, vertical) for motion, vertical in trials):
                break
            found = omega.size
            omega, shapes = self.problem.lowest(min(found + _STEP, _MOST))
            if omega.size == found:
                break  # there are no more
        return omega, shapes

    def _needs_more(self, omega: Array, shapes: Array, motion: Array, vertical: bool) -> bool:
        """Vertical mass is pursued only while the latest modes gained enough of it to be worth their cost.

        That of a pylon can lie behind hundreds of modes of the stays, and may never be shaken. An analysis that does
        shake it warns.
        """
        if vertical:
            latest = self.problem.participation(motion, omega.size)[-_STEP:]
            gained = MassSpectrum(omega[-_STEP:], latest**2).flexible(vertical=True)
            if gained <= (_SOME_GAIN if omega.size * self.problem.size <= _CHEAP else SETTLED):
                return False
        return self.left_out.beyond(shapes, motion).flexible(vertical=vertical) > SETTLED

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
