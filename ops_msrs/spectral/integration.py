"""The frequency integrals of a structure's modes, with the options that the spectral analyses share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ops_msrs import _checks as check
from ops_msrs._errors import InputError, warn
from ops_msrs.ground.field import Field
from ops_msrs.spectral.covariance import Integrals
from ops_msrs.spectral.cross_spectrum import CrossSpectrum
from ops_msrs.spectral.grid_choice import choose_grid
from ops_msrs.spectral.processes import Processes
from ops_msrs.structure.modes_left_out import left_out_doubts
from ops_msrs.structure.structure import Structure

MOST_INTEGRALS = 100_000_000
"""Modes times the square of the supports of one component: about 5 GB."""
_COARSEST, _FINEST = 0.1, 1e-10  # tolerances; round-off keeps a finer one from being reached
_TOLERATED = 10  # times the tolerance: the estimate of the error is itself no better


@dataclass(frozen=True, eq=False)
class Integration:
    """The arguments after ``structure`` are those of ``msrs``."""

    structure: Structure
    missing_mass: bool
    cutoff_hz: float
    tolerance: float

    def __post_init__(self) -> None:
        check.positive("cutoff_hz", self.cutoff_hz)
        if check.positive("tolerance", self.tolerance, most=_COARSEST) < _FINEST:
            raise InputError(f"tolerance must be at least {_FINEST:g}.")

    @property
    def cutoff(self) -> float:
        """In rad/s."""
        return 2 * np.pi * self.cutoff_hz

    def spectrum(self, field: Field, orders: Sequence[int], breaks: Sequence[float] = ()) -> CrossSpectrum:
        """The field on a grid that serves the moments of these ``orders``, with panels that meet at ``breaks``."""
        modes = self.structure.omega
        if modes.size * len(field.names) ** 2 > MOST_INTEGRALS:
            raise InputError(
                f"{len(field.names)} supports with {modes.size} modes are too many: modes × supports² must stay under "
                f"{MOST_INTEGRALS:,}. Group the supports with supports=."
            )
        grid = choose_grid(field, modes, self.structure.damping, [self.cutoff, *breaks], orders, self.tolerance)
        return CrossSpectrum.on(grid, field)

    def integrals(self, spectrum: CrossSpectrum, order: int) -> Integrals:
        return Integrals.of(spectrum, self.structure.omega, self.structure.damping, self.cutoff, order)

    def masked(self, scales: Processes) -> Processes:
        """Without the term for the modes left out, if that is switched off."""
        if self.missing_mass:
            return scales
        return Processes.of(scales.displacement, np.zeros_like(scales.acceleration), scales.oscillators)

    def unit_scales(self, field: Field) -> Processes:
        """The scales that leave a field's power spectra as they are."""
        return self.masked(Processes.ones(len(field.names), self.structure.omega.size))

    def notes(self, fields: Sequence[Field], duration: float, error: float) -> list[str]:
        """What a spectral result assumes. ``error`` is the relative error that its integrals reached."""
        notes = [
            f"The modes left out respond statically, to ground acceleration up to {self.cutoff_hz:g} Hz."
            if self.missing_mass
            else "The modes left out are ignored (missing_mass=False)."
        ]
        if error > _TOLERATED * self.tolerance:
            notes.append(warn(f"The frequency integrals reached a relative error of only {error:.1g}."))
        notes += left_out_doubts(self.structure, self._excited(fields), self.missing_mass)
        first_period = self.structure.periods[0]
        if first_period > duration:
            message = (
                f"The first period, {first_period:.3g} s, exceeds the duration of the shaking, so the "
                "response is far from stationary. Check it with validate."
            )
            notes.append(warn(message))
        return notes

    def _excited(self, fields: Sequence[Field]) -> list[str]:
        """The global axes along which some support moves."""
        moves = np.count_nonzero(np.hstack([field.projection for field in fields]), axis=1) > 0
        return sorted({axis for (_, axis), moved in zip(self.structure.support_dofs, moves, strict=True) if moved})
