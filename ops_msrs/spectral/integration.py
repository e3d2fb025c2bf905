"""What the spectral analyses share: a structure under an excitation, and the options of the integration."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, warn
from ops_msrs.ground.excitation import Excitation
from ops_msrs.ground.field import Field
from ops_msrs.ground.placement import Layout, place
from ops_msrs.spectral.covariance import Integrals
from ops_msrs.spectral.cross_spectrum import CrossSpectrum, choose_grid
from ops_msrs.structure.model import plan
from ops_msrs.structure.structure import Structure, check_structure

MOST_INTEGRALS = 100_000_000
"""Modes times the square of the supports of one component: about 5 GB."""


def layout_of(structure: Structure) -> Layout:
    check_structure(structure)
    supports = structure.supports
    return Layout(
        names=tuple(support.name for support in supports),
        nodes={tag: support.name for support in supports for tag in support.nodes},
        plan=plan(np.array([support.position for support in supports]), structure.up) * structure._metres,
        dofs=structure.support_dofs,
        up=structure.up,
    )


def fields_of(structure: Structure, excitation: Excitation, method: str = "formula") -> tuple[list[Field], list[str]]:
    layout = layout_of(structure)
    check.instance("excitation", excitation, Excitation, "Excitation")
    fields, doubts = place(excitation, layout, method)
    return fields, list(doubts)


def choose_field(fields: Sequence[Field], component: str | None) -> Field:
    """The component need not be named if there is only one."""
    axes = [field.axis for field in fields]
    if component is not None or len(axes) > 1:
        check.one_of("component", component, axes)
    return fields[axes.index(component or axes[0])]


@dataclass(frozen=True, eq=False)
class Setting:
    structure: Structure
    excitation: Excitation
    missing_mass: bool
    cutoff_hz: float
    tolerance: float

    def __post_init__(self) -> None:
        check.positive("cutoff_hz", self.cutoff_hz)
        if check.positive("tolerance", self.tolerance, most=0.1) < 1e-10:
            raise InputError("tolerance must be at least 1e-10.")

    @property
    def cutoff(self) -> float:
        return 2 * np.pi * self.cutoff_hz

    def spectrum(self, field: Field, orders: Sequence[int], breaks: Sequence[float] = ()) -> CrossSpectrum:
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

    def masked(self, scales: Array) -> Array:
        """Without the term for the modes left out, if that is switched off."""
        return np.asarray(scales * (self.missing_mass | (np.arange(scales.shape[1]) != 1)))

    def notes(self, fields: Sequence[Field], error: float) -> list[str]:
        structure = self.structure
        notes = [
            f"The modes left out respond statically, to ground acceleration up to {self.cutoff_hz:g} Hz."
            if self.missing_mass
            else "The modes left out are ignored (missing_mass=False)."
        ]
        if error > 10 * self.tolerance:
            notes.append(warn(f"The frequency integrals reached a relative error of only {error:.1g}."))
        moved = np.abs(np.hstack([field.projection for field in fields])).sum(axis=1) > 0
        axes = sorted({axis for (_, axis), moves in zip(structure.support_dofs, moved, strict=True) if moves})
        captured = structure._effective_mass[0]["captured"]
        last_hz = 1 / structure.periods[-1]
        for axis in axes:
            if captured[axis] < 0.9 and not (self.missing_mass and structure._rest_is_rigid):
                notes.append(
                    warn(
                        f"The modes capture only {captured[axis]:.0%} of the mass in {axis}, and end at {last_hz:.3g} "
                        "Hz. Responses that depend on higher modes may be too low: use more modes."
                    )
                )
        if structure.periods[0] > self.excitation.duration:
            notes.append(
                warn(
                    f"The first period, {structure.periods[0]:.3g} s, exceeds the duration of the shaking, so the "
                    "response is far from stationary. Check it with validate."
                )
            )
        return notes
