"""The four-span bridge of Nazmy (1995), in newtons, metres and kilograms.

The paper gives the sections. Its figure was not available, so the geometry is inferred from the column stiffnesses
that its Table 1 implies.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ops_msrs_opensees.process.library import load_opensees


class Section(NamedTuple):
    area: float
    """m²."""
    inertia: float
    """m⁴."""
    mass: float
    """kg/m."""


GIRDER = Section(area=4.365, inertia=1.799, mass=11350.0)
COLUMN = Section(area=2.011, inertia=0.3217, mass=5228.0)
MODULUS = 25e9
"""Of the concrete, in Pa."""
SPANS = (32.0, 40.0, 40.0, 32.0)
HEIGHT = 8.0
PER_SPAN = 4
DECK = range(1, PER_SPAN * len(SPANS) + 2)
"""Nodes from left to right."""
COLUMNS = {"left": 101, "middle": 102, "right": 103}
"""The tag of each column, and of the hinged node at its base."""


def build() -> None:
    """Wipe any model, and build the bridge: rollers at the abutments, and columns monolithic with the deck."""
    ops = load_opensees()

    def beam(tag: int, end: int, section: Section) -> None:
        """From the node with the element's own tag, with consistent mass."""
        stiffness = section.area, MODULUS, section.inertia
        ops.element("elasticBeamColumn", tag, tag, end, *stiffness, 1, "-mass", section.mass, "-cMass")

    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    stations = np.append(0, np.cumsum(np.repeat(SPANS, PER_SPAN) / PER_SPAN)).tolist()
    for tag, x in zip(DECK, stations, strict=True):
        ops.node(tag, x, HEIGHT)
    for tag in DECK[:-1]:
        beam(tag, tag + 1, GIRDER)
    for tag in (DECK[0], DECK[-1]):
        ops.fix(tag, 0, 1, 0)
    for tag, top in zip(COLUMNS.values(), DECK[PER_SPAN:-1:PER_SPAN], strict=True):
        ops.node(tag, stations[top - 1], 0.0)
        ops.fix(tag, 1, 1, 0)
        beam(tag, top, COLUMN)
