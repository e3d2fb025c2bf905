"""An oscillator coupled exactly to a structure under multiple-support excitation, in the frequency domain.

With r = ωT/2π, the node's receptance α and its acceleration A without the oscillator, the pseudo-acceleration is

    -A / (1 - r² + 2iζr - m ω² α (1 + 2iζr))

and the absolute acceleration is -(1 + 2iζr) times that. Nothing here assumes classical damping of the combined system,
light equipment or separate modes, and no eigenproblem is solved.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, listed, warn
from ops_msrs.analysis.equipment.attachment import Attachment
from ops_msrs.analysis.equipment.statistics import SpectralIntegrals, Statistics
from ops_msrs.analysis.equivalent_linear.iteration import linearise
from ops_msrs.analysis.equivalent_linear.methods import ByRandomVibration
from ops_msrs.ground.excitation import Excitation
from ops_msrs.ground.field import Field
from ops_msrs.ground.power_spectra import has_finite_displacement
from ops_msrs.ground.spectrum import Spectrum
from ops_msrs.problem import Problem
from ops_msrs.spectral.integration import Integration
from ops_msrs.spectral.peak_distribution import DEFAULT_MODEL
from ops_msrs.spectral.quadrature import POINTS, Grid, around, refine
from ops_msrs.structure.core import core_of

STILL = 1e-9
"""An acceleration, in m/s² or in g, that is no more than round-off."""

_TOLERANCE = 1e-4  # relative, of each integral
_STALLED = 30 * _TOLERANCE  # a refinement that ends above this error is refused
_STILL_VARIANCE = 1e-15  # below this a response is round-off, and has nothing to converge to
_HIGHEST_CUTOFF_HZ = 1e4  # far beyond any earthquake
_PERIODS = 128  # oscillators that share a grid
_NUMBERS = 500_000  # in the arrays of one pass over the frequencies
_MOST_CORNERS = 1000  # of the power spectra, at which panels meet; the refinement deals with the others
_INTEGRALS = len(SpectralIntegrals._fields)
_HALF_BUILT_UP = 0.5  # of the stationary RMS; under it the peak was most often too low against simulation
_LINEARISED = (
    "The devices are equivalent-linear. Sticking, yielding and pounding shake the deck at short periods, which that "
    "leaves out, so results well below the effective period may be several times too low. Check them with the "
    "histories of time_history."
)


def few_corners(corners: Array) -> Array:
    """Evenly chosen corners of a power spectrum, so that a long table does not make a huge grid."""
    return corners[:: corners.size // _MOST_CORNERS + 1]


@dataclass(frozen=True, eq=False)
class Floor:
    """The motion of an attachment point. The ground holds no frequency above ``cutoff`` (rad/s)."""

    attachment: Attachment
    fields: tuple[Field, ...]
    duration: float
    cutoff: float
    notes: tuple[str, ...]

    @classmethod
    def of(cls, attachment: Attachment, excitation: Excitation, cutoff_hz: float) -> Floor:
        cutoff = 2 * np.pi * check.positive("cutoff_hz", cutoff_hz, most=_HIGHEST_CUTOFF_HZ)
        problem = Problem.of(attachment.structure, excitation)
        fields = tuple(field.simplest() for field in problem.consistent_fields)
        released = core_of(problem.structure).released
        if released is None:
            return cls(attachment, fields, problem.duration, cutoff, problem.notes)
        integration = Integration(problem.structure, True, cutoff_hz, _TOLERANCE)
        states = linearise(problem.structure, ByRandomVibration(integration, fields, DEFAULT_MODEL, problem.duration))
        stiffest = max((each.system for each in states), key=lambda system: system.omega.min())
        notes = problem.notes if released.mechanisms.is_linear else (*problem.notes, warn(_LINEARISED))
        return cls(attachment.on(stiffest), fields, problem.duration, cutoff, notes)

    def density(self, omega: Array) -> Array:
        """The one-sided power spectrum of the bare node's total acceleration, Σ_kl A_k S_kl conj(A_l), in m²/s³."""
        from_support_dofs = self.attachment.acceleration(omega)
        total = np.zeros(omega.size)
        for field in self.fields:  # the components are independent, so their spectra add
            from_supports = from_support_dofs @ field.projection
            row, column = from_supports[:, None, :], from_supports.conj()[:, :, None]
            total += (row @ field.cross_spectrum(omega) @ column).real.ravel()
        return np.asarray(np.maximum(total, 0))

    def oscillators(self, periods: Array, damping: Array | float, *, absolute: bool = False) -> Statistics:
        """The pseudo-acceleration, or the absolute one, in m/s². A period of zero is a rigid mass."""
        ratios = np.broadcast_to(damping, periods.shape)
        groups = [slice(start, start + _PERIODS) for start in range(0, periods.size, _PERIODS)]
        parts = [self._on_one_grid(periods[group], ratios[group], absolute) for group in groups]
        integrals = SpectralIntegrals(*np.hstack(parts))
        spectra = [source for field in self.fields for source in field.sources if isinstance(source, Spectrum)]
        given_damping = min((spectrum.damping for spectrum in spectra), default=None)
        return Statistics.from_rest(integrals, self.duration, given_damping)

    def peak_displacement(self) -> float:
        """The mean peak of the bare node's total displacement in metres, which some power spectra make infinite."""
        if any(not has_finite_displacement(power) for field in self.fields for power in field.powers):
            return np.inf

        def to_displacement(omega: Array) -> Array:
            return np.asarray(omega[:, None] ** -4.0)

        integrals = self._integrals(to_displacement, natural=np.empty(0), damping=np.empty(0))
        return float(Statistics.stationary(integrals.moments, self.duration).peak.item())

    def doubts(self, periods: Array, response: Statistics) -> list[str]:
        """All that a result for these periods, with these accelerations, should note."""
        notes = [*self.notes, *self.attachment.doubts(float(periods.min()))]
        if not response.rms.max() > STILL:
            notes.append(warn(f"This excitation does not move {self.attachment}. Check the direction."))
        two_cycles = self.duration / 2  # the period that fits only twice into the strong phase
        longest = max(periods.max(), self.attachment.structure.periods[0])
        if longest > two_cycles:
            notes.append(
                warn(
                    f"A period of {longest:.3g} s exceeds half the duration of the shaking, so its response is far "
                    "from stationary and its peak is rough. Check it with time histories."
                )
            )
        slow = (response.scale < _HALF_BUILT_UP * response.rms) & (response.rms > STILL) & (periods <= two_cycles)
        if slow.any():
            notes.append(
                warn(
                    f"At a period of {listed(periods[slow].round(3), 3)} s the response is so lightly damped that it "
                    "reaches under half its stationary RMS, and its peak may be 30 % too low."
                )
            )
        return notes

    def _on_one_grid(self, periods: Array, damping: Array, absolute: bool) -> SpectralIntegrals:
        def gains(omega: Array) -> Array:
            """The squared modulus of the module's formula, without A: (frequency, oscillator)."""
            ratio = omega[:, None] * periods / (2 * np.pi)  # r
            link = 1 + 2j * damping * ratio  # the spring and the dashpot, over the spring
            interaction = self.attachment.mass * omega**2 * self.attachment.receptance(omega)  # m ω² α
            divisor = link * (1 - interaction[:, None]) - ratio**2
            return np.asarray(np.abs((link if absolute else 1) / divisor) ** 2)

        resonant = periods > np.pi / self.cutoff  # a resonance beyond twice the cutoff needs no panels
        return self._integrals(gains, 2 * np.pi / periods[resonant], damping[resonant])

    def _first_grid(self, natural: Array, damping: Array) -> Grid:
        """Panels up to the cutoff that shrink towards the resonances of the structure and of the oscillators."""
        structure = self.attachment.structure
        corners = np.unique(np.concatenate([power.corners for field in self.fields for power in field.powers]))
        breaks = np.append(few_corners(corners), self.cutoff)
        grid = around(np.append(structure.omega, natural), np.append(structure.damping, damping), breaks, 0.0)
        return grid[grid.high <= self.cutoff]

    def _integrals(self, gains: Callable[[Array], Array], natural: Array, damping: Array) -> SpectralIntegrals:
        """Of G = gain × density, on a grid refined for them.

        Interaction moves the resonances away from ``natural``; the refinement finds them.
        """
        support_pairs = max(len(field.names) ** 2 for field in self.fields)
        numbers_per_frequency = max(self.attachment.structure.omega.size, _INTEGRALS * natural.size, support_pairs)
        step = max(_NUMBERS // (POINTS * numbers_per_frequency), 1)

        def over(panels: Grid) -> Array:
            """Each panel's part of every integral: (panel, integral × response)."""
            omega = panels.omega[:, None]
            density = gains(panels.omega) * self.density(panels.omega)[:, None]
            integrands = SpectralIntegrals(density, density * omega, density * omega**2, density**2)
            values = np.hstack(integrands) * panels.weights[:, None]
            return np.asarray(values.reshape(panels.low.size, POINTS, -1).sum(axis=1))

        def probe(panels: Grid) -> Array:
            return np.vstack([over(panels[start : start + step]) for start in range(0, panels.low.size, step)])

        def sizes(totals: Array) -> Array:
            by_integral = totals.reshape(_INTEGRALS, -1)
            moves = SpectralIntegrals(*by_integral).zeroth > _STILL_VARIANCE
            return np.where(moves, by_integral, 0).ravel()

        grid = refine(self._first_grid(natural, damping), probe, sizes, _TOLERANCE)
        if grid.error > _STALLED:
            raise InputError(
                f"The frequency integrals at {self.attachment} stall at a relative error of {grid.error:.1g}. "
                "Look for a damping ratio near zero, a ragged coherency or power spectrum, or a very slow wave."
            )
        return SpectralIntegrals(*probe(grid).sum(axis=0).reshape(_INTEGRALS, -1))
