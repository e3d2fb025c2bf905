"""Springs of 1e20 and very stiff stubs, against real constraints, statics, and stiffnesses that keep their digits."""

import warnings

import numpy as np
import pandas as pd
import pytest

import ops_msrs as ms
from ops_msrs.structure.core import core_of
from tests import models
from tests.models import ops

SITE = ms.spectra.Eurocode8(0.3, "C")
RIGID = 1e20


def read(unit="m", **options):
    """Any warning is a failure."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return ms.from_opensees(length_unit=unit, **{"modes": 99} | options)


def table(structure, axes="xy"):
    shaking = ms.Excitation(
        dict.fromkeys(axes, SITE), coherency=ms.coherency.LucoWong(3e-4), wave=ms.WavePassage(500), duration=15
    )
    return ms.msrs(structure, shaking).to_frame()


def assert_alike(structure, reference, tolerance, axes="xy", columns=("peak", "uniform", "static")):
    """The first periods, and every response that both have, relative to the largest of its family."""
    assert structure.periods[:3] == pytest.approx(reference.periods[:3], rel=tolerance)
    got, right = table(structure, axes), table(reference, axes)
    for column in columns:
        sizes = core_of(reference).responses.largest_alike(right[column].abs().to_numpy())
        errors = ((got[column] - right[column]).abs() / pd.Series(sizes + 1e-30, right.index)).dropna()
        assert errors.max() < tolerance, (column, errors.idxmax())


def spring(tag, first, second, stiffnesses, angle=0.0):
    """In 2D, with a stiffness or None for each local direction."""
    given = {direction: k for direction, k in enumerate(stiffnesses, start=1) if k}
    for direction, k in given.items():
        ops.uniaxialMaterial("Elastic", 10 * tag + direction, k)
    c, s = float(np.cos(angle)), float(np.sin(angle))
    materials = [10 * tag + direction for direction in given]
    ops.element("zeroLength", tag, first, second, "-mat", *materials, "-dir", *given, "-orient", c, s, 0.0, -s, c, 0.0)


def portal(base, top, length=1.0, force=1.0, consistent=False):
    """Three piers. ``base`` joins each fixed node to its pier, and ``top`` each pier to the deck."""
    models.start(2, 3)
    ops.geomTransf("Linear", 1)
    mass, modulus = force / length, 3e7 * force / length**2
    for n, x, height in ((10, 0.0, 8.0), (20, 35.0, 11.0), (30, 80.0, 9.0)):
        for i, y in enumerate((-height, -height, 0.0, 0.0)):
            ops.node(n + i, x * length, y * length)
        ops.fix(n, 1, 1, 1)
        for node, tonnes in ((n + 1, 50.0), (n + 2, 40.0), (n + 3, 400.0)):
            ops.mass(node, tonnes * mass, tonnes * mass, 0.0)
        own = ["-mass", 8 * mass / length, "-cMass"] if consistent else []
        ops.element("elasticBeamColumn", n, n + 1, n + 2, 3 * length**2, modulus, 0.5 * length**4, 1, *own)
        base(n + 1, n, n + 1)
        top(n + 2, n + 2, n + 3)
        if n > 10:
            ops.element("elasticBeamColumn", n + 3, n - 7, n + 3, 6 * length**2, modulus, 4 * length**4, 1, *own)


def springs(*stiffnesses, angle=0.0):
    return lambda tag, first, second: spring(tag, first, second, stiffnesses, angle)


def ties(*directions, beside=None):
    def join(tag, first, second):
        ops.equalDOF(first, second, *directions)
        if beside:
            spring(tag + 500, first, second, beside)

    return join


def in_series(tag, first, second):
    for node in (100 + tag, 200 + tag):
        ops.node(node, *ops.nodeCoord(first))
    spring(tag, first, 100 + tag, [RIGID] * 3)
    spring(100 + tag, 100 + tag, 200 + tag, [1e22] * 3, angle=0.4)
    spring(200 + tag, 200 + tag, second, [1e19] * 3)


ALL, TIED = springs(RIGID, RIGID, RIGID), ties(1, 2, 3)
JOINTS = {
    "to the ground": ((ALL, TIED), (TIED, TIED)),
    "between moving nodes": ((TIED, ALL), (TIED, TIED)),
    "turned": ((springs(RIGID, RIGID, RIGID, angle=0.6), springs(RIGID, RIGID, None, angle=2.0)), (TIED, ties(1, 2))),
    "in series": ((in_series, in_series), (TIED, TIED)),
    "beside a soft spring": ((ALL, springs(2e4, RIGID, None)), (TIED, ties(2, beside=[2e4]))),
    "turned upright": ((ALL, springs(RIGID, 2e4, None, angle=np.pi / 2)), (TIED, ties(2, beside=[2e4]))),
}


@pytest.mark.parametrize("name", JOINTS)
@pytest.mark.parametrize(("unit", "length", "force"), [("m", 1.0, 1.0), ("m", 1.0, 1e3), ("in", 39.37, 0.2248)])
def test_rigid_springs_are_constraints(name, unit, length, force):
    found = []
    for joints in JOINTS[name]:
        portal(*joints, length, force, consistent=force > 1)
        found.append(read(unit))
    assert_alike(*found, 1e-6)


@pytest.mark.parametrize("consistent", [False, True])
def test_their_own_forces_include_the_inertia_on_either_side(consistent):
    soil = springs(1e6, 1e7, 1e8)  # so that no mass is coupled to the ground, whose inertia a constraint leaves out
    portal(soil, springs(1e12, 1e12, 1e13), consistent=consistent)
    reference = read(modes=5)
    assert core_of(reference).without_rigid is None
    portal(soil, ALL, consistent=consistent)
    assert_alike(read(modes=5), reference, 1e-4)


def test_springs_side_by_side_share_by_their_stiffness():
    def pair(scale):
        return lambda tag, *nodes: (spring(tag, *nodes, [scale] * 3), spring(tag + 500, *nodes, [3 * scale] * 3))

    portal(TIED, pair(1e12))
    models.gravity(1)
    reference = read(modes=5)
    portal(TIED, pair(1e18))
    models.gravity(1)
    assert_alike(read(modes=5), reference, 1e-4)


def test_static_forces_balance_the_weight():
    portal(ALL, springs(2e4, RIGID, None))
    models.gravity(1)
    static = table(read())["static"]
    assert abs(sum(static["element", tag, "Vy_i"] for tag in (12, 22, 32))) == pytest.approx(1200 * models.G, rel=1e-6)
    assert sum(static["reaction", tag, "Fy"] for tag in (10, 20, 30)) == pytest.approx(1470 * models.G, rel=1e-6)


def stubs(inertia, area, lean=0.0):
    models.start(2, 3)
    ops.geomTransf("Linear", 1)
    for i in range(4):
        ops.node(100 + i, 43.0 * i, 0.0)
        ops.node(200 + i, 43.0 * i, 24.0 + 0.2 * i)
        ops.node(300 + i, 43.0 * i + lean, 25.3)
        ops.fix(100 + i, 1, 1, 1)
        ops.mass(200 + i, 80.0, 80.0, 0.0)
        ops.mass(300 + i, 500.0, 500.0, 0.0)
        ops.element("elasticBeamColumn", 100 + i, 100 + i, 200 + i, 5.0, 3e7, 2.0, 1)
        ops.element("elasticBeamColumn", 200 + i, 200 + i, 300 + i, area, 1e8, inertia, 1)
        if i:
            ops.element("elasticBeamColumn", 300 + i, 299 + i, 300 + i, 6.0, 3e7, 4.0, 1)
    return read(modes=6)


@pytest.mark.parametrize("lean", [0.0, 0.7])
@pytest.mark.parametrize(("inertia", "area"), [(1e6, 400.0), (1e8, 400.0), (1e8, 1e8), (1e12, 1e9), (1e3, 1e10)])
def test_stiff_stubs(inertia, area, lean):
    assert_alike(stubs(inertia, area, lean), stubs(1e3, min(area, 1e4), lean), 1e-3)


def test_bearings_under_rigid_links_in_three_dimensions():
    def build(stiffness):
        models.viaduct(piers=3, radius=90.0)
        ops.uniaxialMaterial("Elastic", 1, stiffness)
        ops.uniaxialMaterial("Elastic", 2, 2e4)
        for pier, deck in enumerate((1, 5, 9)):
            below, cap = 100_001 + 100 * pier, 500 + 10 * pier
            x, y, _ = ops.nodeCoord(deck)
            ops.remove("element", below)
            ops.node(cap, x, y, -1.5)
            ops.mass(cap, 30.0, 30.0, 30.0, 0.0, 0.0, 0.0)
            ops.element("elasticBeamColumn", below, below, cap, 4.0, 3e7, 1.25e7, 2.0, 0.9, 2.0, 2)
            for low, side in ((cap + 1, -2.2), (cap + 3, 2.2)):
                for node, retained in ((low, cap), (low + 1, deck)):
                    ops.node(node, x, y + side, -1.0)
                    ops.rigidLink("beam", retained, node)
                ops.element("zeroLength", low, low, low + 1, "-mat", 2, 1, 1, "-dir", 1, 2, 3)
        return read(up="z", modes=8)

    assert_alike(build(RIGID), build(1e12), 1e-4, axes="xyz")


def test_the_gauge_needs_nothing_that_a_rigid_spring_reports():
    """So a recorder's round-off in those forces cannot reach the results of a time history."""
    portal(ALL, ALL)
    core = core_of(read())
    tags = np.repeat([tag for _, tag, _ in core.responses.sources], [size for _, _, size in core.responses.sources])
    own = core.model.size + np.flatnonzero(np.isin(tags, [11, 12, 21, 22, 31, 32]))
    reported = np.tile([1.0, 2.0, 3.0, -1.0, -2.0, -3.0], 6)
    assert np.abs(core.responses.gauge[:, own] @ reported).max() < 1e-12


@pytest.mark.parametrize("joints", [(ALL, TIED), (ALL, springs(2e4, RIGID, None))])
def test_the_opensees_engine_finds_their_forces_too(joints):
    portal(*joints)
    structure = read()
    time = np.arange(300) * 0.005
    pulse = ms.Record(0.2 * np.sin(np.pi * time / time[-1]) ** 2 * np.sin(4 * np.pi * time / time[-1]), 0.005)
    motions = ms.Motions.travelling(structure, {"x": pulse, "y": pulse}, ms.WavePassage(800))
    got, right = (ms.time_history(structure, motions, engine=name, workers=1) for name in ("opensees", "modal"))
    got, right = got.to_frame()["peak"].to_numpy(), right.to_frame()["peak"].to_numpy()
    assert (np.abs(got - right) < 0.02 * core_of(structure).responses.largest_alike(right)).all()


def test_a_fine_mesh_is_not_rigid_although_each_element_is():
    models.beam(spans=(2.0,), elements=150, stiffness=1e4)
    structure = read(modes=1, supports={"left": 1, "right": 151})
    assert structure.omega[0] == pytest.approx((np.pi / 2) ** 2 * 100, rel=1e-6)


def test_a_mechanism_of_rigid_parts_is_an_error():
    models.start(2, 3)
    ops.geomTransf("Linear", 1)
    ops.node(1, 0.0, 0.0)
    ops.node(2, 0.7, 1.9, "-mass", 9.0, 9.0, 0.0)
    ops.fix(1, 1, 1, 0)
    ops.element("elasticBeamColumn", 1, 1, 2, 1.0, 1e8, 1e8, 1)
    with pytest.raises(ms.ModelError, match="mechanism"):
        read()


def test_a_soft_spring_that_a_turned_rigid_one_hides_is_warned_of():
    portal(TIED, springs(1e4, RIGID, RIGID, angle=0.5))
    ops.equalDOF(12, 13, 1)
    with pytest.warns(ms.MsrsWarning, match="Element 12, 22, 32 is rigid along a turned axis"):
        ms.from_opensees(length_unit="m")


def test_an_inclined_roller_with_its_spring_apart():
    def roller(stiffness):
        return lambda tag, *nodes: (spring(tag, *nodes, [None, stiffness], 0.5), spring(tag + 500, *nodes, [1e4], 0.5))

    found = []
    for stiffness in (RIGID, 1e12):
        portal(TIED, roller(stiffness))
        found.append(ms.from_opensees(length_unit="m", modes=5))
    assert_alike(*found, 1e-4)


def test_matrices_that_have_lost_their_digits_are_warned_of():
    stiffness = [[RIGID, -RIGID, 0], [-RIGID, RIGID + 1e6, -1e6], [0, -1e6, 1e6]]
    dofs, places = [(tag, "ux") for tag in (1, 2, 3)], {1: (0, 0), 2: (0, 0), 3: (0, 9)}
    with pytest.warns(ms.MsrsWarning, match="accurate only to about 2.2%"):
        ms.from_matrices(stiffness, [0, 0, 100], dofs=dofs, coordinates=places, fixed=dofs[:1], length_unit="m")
