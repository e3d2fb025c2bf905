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
from ops_msrs.analysis.equipment.statistics import Statistics
from ops_msrs.ground.excitation import Excitation
from ops_msrs.ground.field import Field
from ops_msrs.ground.power_spectra import has_finite_displacement
from ops_msrs.ground.spectrum import Spectrum
from ops_msrs.problem import Problem
from ops_msrs.spectral.quadrature import POINTS, Grid, around, refine

_TOLERANCE = 1e-4
_PERIODS = 128  # oscillators that share a grid
_NUMBERS = 500_000  # in the arrays of one pass over the frequencies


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
        cutoff = 2 * np.pi * check.positive("cutoff_hz", cutoff_hz, most=1e4)
        problem = Problem.of(attachment.structure, excitation)
        return cls(
            attachment,
            tuple(field.simplest() for field in problem.consistent_fields),
            problem.duration,
            cutoff,
            problem.notes,
        )

    def density(self, omega: Array) -> Array:
        """The one-sided power spectrum of the bare node's total acceleration, m²/s³."""
        from_supports, total = self.attachment.acceleration(omega), np.zeros(omega.size)
        for field in self.fields:
            row = (from_supports @ field.projection)[:, None, :]
            total += (row @ field.cross_spectrum(omega) @ row.conj().transpose(0, 2, 1))[:, 0, 0].real
        return np.asarray(np.maximum(total, 0))

    def oscillators(self, periods: Array, damping: Array, *, absolute: bool = False) -> Statistics:
        """The pseudo-acceleration, or the absolute one, in m/s². A period of zero is a rigid mass."""
        parts = [
            self._some(periods[start : start + _PERIODS], damping[start : start + _PERIODS], absolute)
            for start in range(0, periods.size, _PERIODS)
        ]
        sources = [source for field in self.fields for source in field.sources]
        given = min((source.damping for source in sources if isinstance(source, Spectrum)), default=None)
        return Statistics.from_rest(np.hstack(parts), self.duration, given)

    def peak_displacement(self) -> float:
        """The mean peak of the bare node's total displacement in metres, which some power spectra make infinite."""
        if any(not has_finite_displacement(power) for field in self.fields for power in field.powers):
            return np.inf
        integrals = self._integrals(lambda omega: omega[:, None] ** -4.0, np.empty(0), np.empty(0))
        return float(Statistics.stationary(integrals[:3], self.duration).peak[0])

    def doubts(self, periods: Array, response: Statistics) -> list[str]:
        """All that a result for these periods, with these accelerations, should note."""
        notes = [*self.notes, *self.attachment.doubts(float(periods.min()))]
        if not response.rms.max() > 1e-9:
            notes.append(warn(f"This excitation does not move {self.attachment}. Check the direction."))
        longest = max(periods.max(), self.attachment.structure.periods[0])
        if longest > self.duration / 2:
            notes.append(
                warn(
                    f"A period of {longest:.3g} s exceeds half the duration of the shaking, so its response is far "
                    "from stationary and its peak is rough. Check it with time histories."
                )
            )
        slow = (response.scale < 0.5 * response.rms) & (response.rms > 1e-9) & (periods <= self.duration / 2)
        if slow.any():
            notes.append(
                warn(
                    f"At a period of {listed(periods[slow].round(3), 3)} s the response is so lightly damped that it "
                    "reaches under half its stationary RMS, and its peak may be 30 % too low."
                )
            )
        return notes

    def _some(self, periods: Array, damping: Array, absolute: bool) -> Array:
        def gains(omega: Array) -> Array:
            ratio = omega[:, None] * periods / (2 * np.pi)
            link = 1 + 2j * damping * ratio
            inertia = self.attachment.mass * omega**2 * self.attachment.receptance(omega)
            return np.asarray(np.abs((link if absolute else 1) / (link * (1 - inertia[:, None]) - ratio**2)) ** 2)

        resonant = periods > np.pi / self.cutoff
        return self._integrals(gains, 2 * np.pi / periods[resonant], damping[resonant])

    def _integrals(self, gains: Callable[[Array], Array], natural: Array, damping: Array) -> Array:
        """λ0, λ1, λ2 and ∫G²dω of G = gain × density, on a grid refined for them: (4, response).

        Interaction moves the resonances away from ``natural``; the refinement finds them.
        """
        structure = self.attachment.structure
        width = max(structure.omega.size, 4 * natural.size, *(len(field.names) ** 2 for field in self.fields))
        step = max(_NUMBERS // (POINTS * width), 1)

        def over(panels: Grid) -> Array:
            omega, weights = panels.omega[:, None], panels.weights[:, None]
            density = gains(panels.omega) * self.density(panels.omega)[:, None]
            values = np.hstack([density, density * omega, density * omega**2, density**2]) * weights
            return np.asarray(values.reshape(panels.low.size, POINTS, -1).sum(axis=1))

        def probe(panels: Grid) -> Array:
            return np.vstack([over(panels[start : start + step]) for start in range(0, panels.low.size, step)])

        def sizes(totals: Array) -> Array:
            # A node that stands still but for round-off has nothing to converge to.
            return np.asarray(totals * np.tile(totals[: totals.size // 4] > 1e-15, 4))

        corners = np.unique(np.concatenate([power.corners for field in self.fields for power in field.powers]))
        breaks = np.append(corners[:: corners.size // 1000 + 1], self.cutoff)
        grid = around(np.append(structure.omega, natural), np.append(structure.damping, damping), breaks, 0.0)
        grid = refine(grid[grid.high <= self.cutoff], probe, sizes, _TOLERANCE)
        if grid.error > 30 * _TOLERANCE:
            raise InputError(
                f"The frequency integrals at {self.attachment} stall at a relative error of {grid.error:.1g}. "
                "Look for a damping ratio near zero, a ragged coherency or power spectrum, or a very slow wave."
            )
        return np.asarray(probe(grid).sum(axis=0).reshape(4, -1))
