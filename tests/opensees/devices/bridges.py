"""Bridges with many springs, in kN, m and tonnes, with z up."""

import numpy as np

from tests import models
from tests.models import ops

UPRIGHT = ("-orient", 0.0, 0.0, 1.0, 1.0, 0.0, 0.0)
SECTION = (4.0, 3e7, 1.25e7, 2.0, 1.5, 1.5)


def _start():
    models.start(3, 6)
    ops.geomTransf("Linear", 1, 0.0, 1.0, 0.0)
    ops.uniaxialMaterial("Elastic", 1, 5e6)
    ops.uniaxialMaterial("Elastic", 2, 100.0)


def _node(tag, *point, mass=0.0, fixed=False):
    ops.node(tag, *map(float, point))
    if mass:
        ops.mass(tag, mass, mass, mass, 0.0, 0.0, 0.0)
    if fixed:
        ops.fix(tag, *[1] * 6)


def viaduct(piers=20, add_bearing=None):
    """Four bearings on each pier, tagged from 1000, under a deck whose mass differs from pier to pier."""
    _start()
    ops.frictionModel("Coulomb", 1, 0.05)
    others = ("-P", 1, "-T", 2, "-My", 2, "-Mz", 2, *UPRIGHT)
    add_bearing = add_bearing or (lambda *tags: ops.element("singleFPBearing", *tags, 1, 2.5, 1e5, *others))
    for pier in range(piers):
        x, deck, foot, head = 40.0 * pier, 1 + pier, 100 + pier, 200 + pier
        _node(deck, x, 0, 11, mass=500.0 + 7 * pier)
        _node(foot, x, 0, -(pier % 3), fixed=True)
        _node(head, x, 0, 9.5, mass=50.0)
        ops.element("elasticBeamColumn", foot, foot, head, *SECTION, 1)
        if pier:
            ops.element("elasticBeamColumn", deck, deck - 1, deck, *SECTION, 1)
        for number, y in enumerate((-3, -1, 1, 3)):
            tag = 1000 + 4 * pier + number
            _node(tag, x, y, 9.8)
            _node(tag + 1000, x, y, 10.1)
            ops.rigidLink("beam", head, tag)
            ops.rigidLink("beam", deck, tag + 1000)
            add_bearing(tag, tag, tag + 1000)
    models.gravity(2)


def _soil(tag, point, materials):
    """Node ``tag`` on springs along x, y and z."""
    _node(tag, *point, mass=1.0)
    _node(tag + 50_000, *point, fixed=True)
    ops.element("zeroLength", tag, tag + 50_000, tag, "-mat", *materials, "-dir", 1, 2, 3)


def on_soil(piles=1, levels=5, material=lambda strength: ("Steel01", strength, 1e5, 0.02)):
    """An abutment with three bearings (11 to 13) and a backfill (14), a pier on a footing (21 to 29), and piers on
    piles (from 1000). The bearings and the soil may well have the same material."""
    _start()
    ops.uniaxialMaterial("Steel01", 3, 300.0, 1e5, 0.02)
    ops.uniaxialMaterial("ENT", 4, 1e6)
    ops.uniaxialMaterial("ElasticPPGap", 5, 2e5, -3e3, -0.05, 0.0, "damage")
    for tag in range(1, 3 + piles):
        _node(tag + 100, 30.0 * (tag - 1), 0, 10, mass=300.0)
        if tag > 1:
            ops.element("elasticBeamColumn", tag + 100, tag + 99, tag + 100, *SECTION, 1)
    for tag, y in ((11, -2), (12, 0), (13, 2)):
        _node(tag, 0, y, 8.5)
        _node(tag + 50_000, 0, y, 8.5, fixed=True)
        ops.rigidLink("beam", 101, tag)
        ops.element("zeroLength", tag, tag + 50_000, tag, "-mat", 3, 3, 4, "-dir", 1, 2, 3)
    _node(14, 0, 0, 10, fixed=True)
    ops.element("zeroLength", 14, 14, 101, "-mat", 5, "-dir", 1)

    _node(20, 30, 0, 0.5, mass=50.0)
    ops.element("elasticBeamColumn", 20, 20, 102, *SECTION, 1)
    for number, (x, y) in enumerate(np.ndindex(3, 3)):
        _soil(21 + number, (28 + 2 * x, 2 * y - 2, 0), (3, 3, 4))
        ops.rigidLink("beam", 20, 21 + number)
    for pile in range(piles):
        for level in range(levels):
            tag = 1000 + levels * pile + level
            kind, *numbers = material(2000.0 + 100 * level + pile)
            ops.uniaxialMaterial(kind, tag, *numbers)
            _soil(tag, (60 + 30 * pile, 0, -level), (tag, tag, tag))
            ops.element("elasticBeamColumn", tag + 20_000, tag, tag - 1 if level else 103 + pile, *SECTION, 1)
    models.gravity(2)
