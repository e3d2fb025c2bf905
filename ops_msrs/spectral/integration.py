"""The frequency integrals of a structure's modes, with the options that the spectral analyses share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, warn
from ops_msrs._units import metres_per
from ops_msrs.ground.field import Field
from ops_msrs.spectral.covariance import Covariance, Integrals
from ops_msrs.spectral.cross_spectrum import CrossSpectrum
from ops_msrs.spectral.grid_choice import choose_grid
from ops_msrs.spectral.pole_covariance import PoleIntegrals, covariance_matrix, oscillators_of, with_damping
from ops_msrs.spectral.processes import Processes
from ops_msrs.structure.equivalent.linear_system import LinearSystem
from ops_msrs.structure.equivalent.poles import Poles
from ops_msrs.structure.modes_left_out import left_out_doubts
from ops_msrs.structure.structure import Structure

MOST_INTEGRALS = 100_000_000
"""Modes times the square of the supports of one component: about 5 GB."""
_COARSEST, _FINEST = 0.1, 1e-10  # tolerances; round-off keeps a finer one from being reached
_ROUGH = 1e-2  # the integrals are then still good to about 0.1 %, as the estimate of their error is cautious
_TOLERATED = 10  # times the tolerance: the estimate of the error is itself no better


@dataclass(frozen=True, eq=False)
class Integration:
    """The arguments after ``structure`` are those of ``msrs``."""

    structure: Structure
    missing_mass: bool
    cutoff_hz: float
    tolerance: float
    poles: Poles | None = None
    """Where dashpots couple the modes. The modes of ``structure`` are then just the oscillators that scale them."""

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
        integrals = Integrals.of(spectrum, self.structure.omega, self.structure.damping, self.cutoff, order)
        if self.poles is None:
            return integrals
        return replace(integrals, of_poles=PoleIntegrals.of(spectrum, self.poles, self.cutoff, order))

    def covariance(self, field: Field, integrals: Integrals, scales: Processes) -> Covariance:
        """Of one component, with each process multiplied by its scale."""
        if self.poles is None or integrals.of_poles is None:
            return Covariance.of(self.structure, field.projection, integrals, scales)
        in_model_units = Processes(scales.values / metres_per(self.structure.length_unit))
        matrix = covariance_matrix(self.poles, field.projection, integrals.of_poles, in_model_units)
        return Covariance(field.projection, matrix)

    def on(self, system: LinearSystem, *, rough: bool = False) -> Integration:
        """For a linear system of the structure's devices. ``rough`` is enough to find their amplitudes."""
        poles = system.poles
        omega, damping = (system.omega, system.damping) if poles is None else oscillators_of(poles)
        tolerance = max(self.tolerance, _ROUGH) if rough else self.tolerance
        return replace(self, structure=system.oscillators_at(omega, damping), poles=poles, tolerance=tolerance)

    def with_damping(self, damping: Array) -> Integration:
        """With these ratios for the modes of ``structure``."""
        poles = None if self.poles is None else with_damping(self.poles, damping)
        return replace(self, structure=replace(self.structure, damping=damping), poles=poles)

    def masked(self, scales: Processes) -> Processes:
        """Without the term for the modes left out, if that is switched off."""
        if self.missing_mass:
            return scales
        return Processes.of(scales.displacement, np.zeros_like(scales.acceleration), scales.oscillators)

    def unit_scales(self, field: Field) -> Processes:
        """The scales that leave a field's power spectra as they are."""
        return self.masked(Processes.ones(len(field.names), self.structure.omega.size))

    def notes(self, fields: Sequence[Field], first_period: float, duration: float, error: float) -> list[str]:
        """What a spectral result assumes. ``error`` is the relative error that its integrals reached."""
        notes = [
            f"The modes left out respond statically, to ground acceleration up to {self.cutoff_hz:g} Hz."
            if self.missing_mass
            else "The modes left out are ignored (missing_mass=False)."
        ]
        if error > _TOLERATED * self.tolerance:
            notes.append(warn(f"The frequency integrals reached a relative error of only {error:.1g}."))
        notes += left_out_doubts(self.structure, self._excited(fields), self.missing_mass)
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
