"""The four-span bridge of Nazmy (1995), in newtons, metres and kilograms.

The paper gives the sections. Its figure was not available, so the geometry is inferred from the column stiffnesses
that its Table 1 implies.
"""

from __future__ import annotations

import numpy as np

from ops_msrs_opensees.process.library import load_opensees

SPANS = (32.0, 40.0, 40.0, 32.0)
HEIGHT = 8.0
DECK = range(1, 18)
"""Nodes from left to right, four elements to a span."""
COLUMNS = {"left": 101, "middle": 102, "right": 103}
"""The tag of each column, and of the hinged node at its base."""


def build() -> None:
    """Wipe any model, and build the bridge: rollers at the abutments, and columns monolithic with the deck."""
    ops = load_opensees()
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    stations = np.append(0, np.cumsum(np.repeat(SPANS, 4) / 4)).tolist()
    for tag, x in zip(DECK, stations, strict=True):
        ops.node(tag, x, HEIGHT)
    for tag in DECK[:-1]:
        ops.element("elasticBeamColumn", tag, tag, tag + 1, 4.365, 25e9, 1.799, 1, "-mass", 11350.0, "-cMass")
    for tag in (DECK[0], DECK[-1]):
        ops.fix(tag, 0, 1, 0)
    for tag, top in zip(COLUMNS.values(), DECK[4:-1:4], strict=True):
        ops.node(tag, stations[top - 1], 0.0)
        ops.fix(tag, 1, 1, 0)
        ops.element("elasticBeamColumn", tag, tag, top, 2.011, 25e9, 0.3217, 1, "-mass", 5228.0, "-cMass")
