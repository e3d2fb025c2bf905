"""A structure under an excitation. The excitation is placed on the supports once, and every analysis starts here."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ops_msrs import _checks as check
from ops_msrs._units import metres_per
from ops_msrs.ground.excitation import Excitation, Source
from ops_msrs.ground.field import Field
from ops_msrs.ground.placement import Layout, place
from ops_msrs.ground.power_spectra import PowerSpectrum
from ops_msrs.ground.spectrum import Spectrum
from ops_msrs.ground.spectrum_conversion import by_recursion
from ops_msrs.structure.model import plan
from ops_msrs.structure.structure import Structure, check_structure


@dataclass(frozen=True, eq=False)
class Problem:
    """Make one with ``Problem.of``."""

    structure: Structure
    excitation: Excitation
    layout: Layout
    fields: tuple[Field, ...]
    """One for each component. A response spectrum has the power spectrum of Eq. 4.10, which suits correlations."""
    notes: tuple[str, ...]
    """Doubts about the excitation, which have been warned of."""

    @classmethod
    def of(cls, structure: Structure, excitation: Excitation) -> Problem:
        layout = layout_of(structure)
        check.instance("excitation", excitation, Excitation, "Excitation")
        fields, doubts = place(excitation, layout)
        return cls(structure, excitation, layout, tuple(fields), doubts)

    @property
    def duration(self) -> float:
        """Of the strong phase, in seconds."""
        return self.excitation.duration

    @cached_property
    def consistent_fields(self) -> tuple[Field, ...]:
        """``fields`` with the power spectra whose stationary mean peaks give the response spectra back (Eq. 4.5)."""
        first_order: dict[Source, PowerSpectrum] = {}
        for field in self.fields:
            first_order.update(zip(field.sources, field.powers, strict=True))
        powers = {
            source: by_recursion(power) if isinstance(source, Spectrum) else power
            for source, power in first_order.items()
        }
        return tuple(replace(field, powers=tuple(powers[each] for each in field.sources)) for field in self.fields)


def layout_of(structure: Structure) -> Layout:
    """What the ground needs to know of a structure."""
    check_structure(structure)
    supports = structure.supports
    positions = np.array([support.position for support in supports])
    return Layout(
        names=tuple(support.name for support in supports),
        nodes={tag: support.name for support in supports for tag in support.nodes},
        plan=plan(positions, structure.up) * metres_per(structure.length_unit),
        dofs=structure.support_dofs,
        up=structure.up,
    )


def choose_field(fields: Sequence[Field], component: str | None) -> Field:
    """The field of a component, which need not be named if there is only one."""
    axes = [field.axis for field in fields]
    if component is not None or len(axes) > 1:
        check.one_of("component", component, axes)
    return fields[axes.index(component or axes[0])]
