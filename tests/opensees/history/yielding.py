"""Bridges that yield, slide and pound, in kN, m and tonnes."""

import numpy as np

import ops_msrs as ms
from tests import models
from tests.models import ops

BASES = (100, 200)
DECK = 1


def fibre_bent(element="forceBeamColumn", count=4):
    """A span on two reinforced piers of ``count`` elements, after gravity. The first pier's top is node ``DECK``."""
    models.start(2, 3)
    ops.geomTransf("PDelta", 1)
    ops.geomTransf("Linear", 2)
    ops.uniaxialMaterial("Concrete02", 1, -3.8e4, -0.0035, -2.8e4, -0.02, 0.1, 2.8e3, 2e6)
    ops.uniaxialMaterial("Steel02", 2, 4.2e5, 2e8, 0.012, 18.0, 0.925, 0.15)
    ops.section("Fiber", 1)
    ops.patch("rect", 1, 10, 1, -0.65, -0.7, 0.65, 0.7)
    ops.layer("straight", 2, 2, 0.011, -0.58, 0.0, 0.58, 0.0)
    ops.beamIntegration("Lobatto", 1, 1, 4)
    for top, base, x in zip((1, 2), BASES, (0.0, 35.0), strict=True):
        nodes = [*range(base, base + count), top]
        for level, node in enumerate(nodes):
            ops.node(node, x, 7.5 * level / count)
        ops.fix(base, 1, 1, 1)
        ops.mass(top, 420.0, 420.0, 0.0)
        for level in range(count):
            ops.element(element, base + level, nodes[level], nodes[level + 1], 1, 1)
    ops.element("elasticBeamColumn", 1, 1, 2, 5.0, 3e7, 3.0, 2)
    models.gravity(1, steps=5)


def simulated(structure, seed):
    """Strong motion, partly incoherent, at the two bases."""
    spectrum = ms.spectra.Eurocode8(ag=0.35, ground="C")
    shaking = ms.Excitation({"x": spectrum}, coherency=ms.coherency.LucoWong(4e-4), duration=4)
    motions = ms.simulate(structure, shaking, samples=1, seed=seed)
    return {base: motions.record(dof) for base, dof in zip(BASES, motions.dofs, strict=True)}


def read_bent():
    _, shear, moment, *_ = ops.eleResponse(100, "localForce")
    return ops.nodeDisp(DECK, 1), shear, moment


def bent_peaks(result, column):
    """As ``read_bent``, with the displacement from ``column``."""
    frame = result.to_frame()
    forces = frame.loc[[("element", 100, "Vy_i"), ("element", 100, "Mz_i")], "peak"]
    return np.array([frame.loc[("node", DECK, "ux"), column], *forces])


def _bearing(kind, tag, low, high):
    rest = "-P", 1, "-Mz", 2, "-orient", 0.0, 1.0, 0.0, -1.0, 0.0, 0.0
    if kind == "slider":
        ops.element("flatSliderBearing", tag, low, high, 1, 2e5, *rest)
    elif kind == "pendulum":
        ops.element("singleFPBearing", tag, low, high, 1, 2.2, 2e5, *rest)
    elif kind == "lead rubber":
        ops.element("elastomericBearingBoucWen", tag, low, high, 3e4, 150.0, 0.1, 0.0, 2.0, 1.0, 0.5, 0.5, *rest)
    else:
        ops.element("zeroLength", tag, low, high, "-mat", 3, 1, "-dir", 1, 2)


ABUTMENTS = {
    "gap": ("ElasticPPGap", 4, 2e5, -3e3, -0.02),
    "backfill": ("HyperbolicGapMaterial", 4, 2e5, 2e5, 0.7, -3e3, -0.02),
    "dashpot": ("Viscous", 4, 1500.0, 1.0),
    "non-linear dashpot": ("Viscous", 4, 600.0, 0.5),
    "braced damper": ("ViscousDamper", 4, 1e5, 600.0, 0.3),
}
DEVICES = ("slider", "pendulum", "lead rubber", *ABUTMENTS)


def on_devices(kind):
    """A span on bearings (elements 11 and 12) over two piers, with a pad and maybe a device (13) at an abutment."""
    models.start(2, 3)
    ops.geomTransf("Linear", 1)
    ops.frictionModel("Coulomb", 1, 0.06)
    for tag, stiffness in ((1, 5e6), (2, 100.0), (3, 4e3), (5, 500.0)):
        ops.uniaxialMaterial("Elastic", tag, stiffness)
    for top, base, x, height in zip((1, 2), BASES, (0.0, 40.0), (6.0, 10.0), strict=True):
        ops.node(base, x, -height)
        ops.node(base + 1, x, 0.0, "-mass", 40.0, 40.0, 0.0)
        ops.node(top, x, 0.0, "-mass", 300.0, 300.0, 0.0)
        ops.fix(base, 1, 1, 1)
        ops.element("elasticBeamColumn", base, base, base + 1, 3.0, 3e7, 0.6, 1)
        _bearing(kind, 10 + top, base + 1, top)
    ops.node(3, 60.0, 0.0, "-mass", 20.0, 20.0, 0.0)
    for tag in (1, 2):
        ops.element("elasticBeamColumn", tag, tag, tag + 1, 5.0, 3e7, 3.0, 1)
    ops.node(300, 60.0, 0.0)
    ops.fix(300, 1, 1, 1)
    ops.element("zeroLength", 14, 3, 300, "-mat", 5, "-dir", 1)
    if kind in ABUTMENTS:
        ops.uniaxialMaterial(*ABUTMENTS[kind])
        ops.element("zeroLength", 13, 3, 300, "-mat", 4, "-dir", 1)
    models.gravity(1, steps=5)
