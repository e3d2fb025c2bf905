"""Gaps and contacts read by their state, and sound elements that the check must leave alone."""

import numpy as np
import pytest

from ops_msrs._errors import listed
from ops_msrs_opensees.process.isolation import isolated
from ops_msrs_opensees.reading import reader, row_check
from ops_msrs_opensees.reading.displacing import displacing, end_forces
from ops_msrs_opensees.reading.force_check import Checked
from ops_msrs_opensees.reading.mesh import read_mesh
from tests import models
from tests.models import ops
from tests.opensees.reading import elements
from tests.opensees.reading.elements import SPECIMENS, Specimen, element
from tests.opensees.reading.test_element_classes import read, static_run_misfit

BACKFILL = ("HyperbolicGapMaterial", 2e5, 2e5, 0.7, -2000.0, -0.025)
RIGID = 1e20


def snapshot():
    return isolated(lambda: reader.read([]), None)


def doubts(found):
    """With those about tangents, as they are worded when no element becomes a device."""
    of_tangents = [each.template.format(listed(sorted({*each.tags}))) for each in found.tangent_doubts if each.tags]
    return [*found.doubts, *of_tangents]


def unchecked():
    """The reading with every tangent as it was probed."""

    def task():
        reader.check_sparingly = lambda _, elements, with_rows: Checked(list(elements))  # in the fork alone
        return reader.read([])

    return isolated(task, None)


def impose(*displacements):
    """Take node 2 along the spring through these displacements, in committed steps."""
    ops.timeSeries("Path", 1, "-dt", 1.0, "-values", 0.0, *displacements, displacements[-1])
    ops.pattern("Plain", 1, 1)
    ops.sp(2, 1, 1.0)
    ops.constraints("Transformation")
    ops.numberer("Plain")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-10, 20)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    assert ops.analyze(len(displacements)) == 0


def spring(material, kind="zeroLength", skew=0.0, key=1e9):
    """The material along a skew x, with a stiff shear key across it, in a model where a prestressed bar has a force."""
    models.start(2, 3)
    along = np.array([np.cos(skew), np.sin(skew)])
    ops.node(1, *(0.0 if kind == "zeroLength" else -1.0) * along + 0.0)
    ops.node(2, 0.0, 0.0)
    ops.node(3, 5.0, 0.0)
    ops.node(4, 9.0, 0.0)
    for tag in (1, 3):
        ops.fix(tag, 1, 1, 1)
    ops.fix(2, 0, 1, 1)
    ops.fix(4, 1, 1, 1)
    ops.mass(2, 10.0, 10.0, 0.0)
    ops.uniaxialMaterial("Elastic", 2, key)
    ops.uniaxialMaterial("InitStrainMaterial", 3, 2, 1e3 / key)
    ops.element("Truss", 2, 3, 4, 1.0, 3)
    ops.node(5, 12.0, 0.0)
    ops.fix(5, 0, 1, 1)
    ops.element("Truss", 3, 4, 5, 1.0, 2)
    for tag, each in enumerate(material if isinstance(material, list) else [material], start=10):
        ops.uniaxialMaterial(each[0], tag, *each[1:])
    if kind == "Truss":
        ops.element(kind, 1, 1, 2, 1.0, tag)
    else:
        ops.element(kind, 1, 1, 2, "-mat", tag, 2, "-dir", 1, 2, "-orient", *along, 0.0, -along[1], along[0], 0.0)
    return along


def stiffness_along(found, along):
    """Of node 2, whose translations are DOFs 3 and 4."""
    return along @ found.model.stiffness.toarray()[3:5, 3:5] @ along


@pytest.mark.parametrize("kind", ["zeroLength", "twoNodeLink", "Truss"])
@pytest.mark.parametrize(("skew", "key"), [(0.0, RIGID), (0.5, 1e9), (0.5, 1e16)])
@pytest.mark.parametrize("path", [(), (-2e-22, -1e-22, -1.5e-22), (1e-22, 2e-22), (-1e-22,)])
def test_an_open_gap_is_open_whatever_the_round_off(kind, skew, key, path):
    along = spring(BACKFILL, kind, skew, key)
    if path:
        impose(*path)
    found = snapshot()
    assert stiffness_along(found, along) == pytest.approx(0, abs=20)
    if kind != "Truss":
        assert stiffness_along(found, np.array([-along[1], along[0]])) == pytest.approx(key, rel=1e-9)
    about_elements = [doubt for doubt in doubts(found) if "lement" in doubt]
    assert len(about_elements) == 1 and "Element 1 has yielded, cracked or is open" in about_elements[0]


def test_a_closed_gap_keeps_the_slope_of_its_hyperbola():
    along = spring(BACKFILL)
    impose(-0.03)
    assert stiffness_along(snapshot(), along) == pytest.approx(1 / (2e5 * (1 / 2e5 + 0.7 * 0.005 / 2000) ** 2))


@pytest.mark.parametrize("kind", ["zeroLength", "twoNodeLink", "Truss"])
@pytest.mark.parametrize("material", [("ENT", 3e5), ("ElasticPPGap", 3e5, -1e4, -1e-30), ("Elastic", 3e5, 0.0, 10.0)])
@pytest.mark.parametrize("displacement", [-1e-18, 1e-18])
def test_a_contact_without_force_is_closed_whatever_the_round_off(kind, material, displacement):
    along = spring(material, kind)
    impose(displacement)
    found = snapshot()
    assert stiffness_along(found, along) == pytest.approx(3e5, rel=1e-6)
    assert [doubt[:26] for doubt in doubts(found) if "touching" in doubt] == ["Element 1 is just touching"]


@pytest.mark.parametrize(("displacement", "stiffness"), [(-1e-4, 3e5), (1e-4, 0.0)])
def test_a_no_tension_spring_is_read_by_its_state(displacement, stiffness):
    along = spring(("ENT", 3e5))
    impose(displacement)
    found = snapshot()
    assert stiffness_along(found, along) == stiffness
    assert not any("touching" in doubt for doubt in doubts(found))


@pytest.mark.parametrize(
    ("material", "path"),
    [
        (("Elastic", RIGID), (1e-17,)),
        (("ENT", RIGID), (-1e-17,)),
        (("ElasticPP", RIGID, 1e-18), ()),
        (("Steel01", 100.0, 1e12, 1e-9), ()),
        (("Steel01", 100.0, 2e4, 0.02), (0.05,)),
        (("Steel02", 100.0, 2e4, 0.02, 18.0, 0.925, 0.15), (0.05, 0.04)),
        (("PySimple1", 2, 500.0, 0.002, 0.3, 100.0), (1e-3,)),
        (("Maxwell", 2e4, 500.0, 1.0, 1.0), (0.01, 0.02)),
        (("ViscousDamper", 2e4, 500.0, 0.3), (0.01, 0.02)),
        ([("Viscous", 500.0, 0.3), ("Elastic", 1e3, 40.0), ("Parallel", 10, 11)], (0.01,)),
        ([("ViscousDamper", 2e4, 500.0, 0.3), ("ElasticPPGap", 1e5, -1e4, -0.05), ("Parallel", 10, 11)], (0.01,)),
    ],
)
def test_rigid_yielded_and_viscous_springs_keep_their_tangent(material, path):
    spring(material, key=RIGID)
    if path:
        impose(*path)
    assert_untouched()


@pytest.mark.parametrize("kind", ["zeroLength", "twoNodeLink"])
@pytest.mark.parametrize("key", [1e12, 1e16, 1e18, RIGID])
@pytest.mark.parametrize("path", [(), (3e-3,)])
def test_a_skew_spring_beside_a_rigid_key_keeps_its_tangent(kind, key, path):
    spring(("Elastic", 2e5), kind, 0.5, key)
    if path:
        impose(*path)
    assert_untouched()


@pytest.mark.parametrize(("material", "stiffness"), [(BACKFILL, 0.0), (("ENT", 3e5), 3e5)])
@pytest.mark.parametrize("path", [(-2e-22, -1e-22, -1.5e-22), (1e-22,)])
def test_a_skew_gap_is_seen_behind_a_key_whose_round_off_hides_it(material, stiffness, path):
    along = spring(material, "zeroLength", 0.5, 1e19)
    impose(*path)
    assert stiffness_along(snapshot(), along) == pytest.approx(stiffness, abs=np.spacing(1e19))


def assert_untouched():
    found, probed = snapshot(), unchecked()
    assert (found.readings.tangent != probed.readings.tangent).nnz == 0
    assert doubts(found) == doubts(probed)


def stiff_stubs():
    models.cable_stayed()
    ops.node(300, 120.0, 0.3)
    for dof, value in enumerate(ops.nodeDisp(7), start=1):  # else OpenSees counts the deck's sag into its length
        ops.setNodeDisp(300, dof, value, "-commit")
    ops.element("elasticBeamColumn", 300, 7, 300, 1e3, 1e14, 1e3, 1)
    models.static_analysis()


def concrete_piers(*material, loaded=True):
    """Displacement-based, so that every fibre follows the step."""

    def add():
        ops.uniaxialMaterial(material[0], 8, *material[1:])
        ops.section("Fiber", 8, "-GJ", 1e6)
        ops.patch("rect", 8, 6, 6, -0.5, -0.4, 0.5, 0.4)
        ops.layer("straight", 5, 2, 0.02, -0.4, -0.3, 0.4, 0.3)
        ops.beamIntegration("Legendre", 8, 8, 3)
        ops.element("dispBeamColumn", 1, 1, 2, elements.TRIAL, 8)

    return lambda: Specimen(3, add, lean=0.3, transformation=("PDelta",)).build(loaded)


def span_loads_still_growing():
    """Without loadConst, so that the loads depend on the time."""
    SPECIMENS["2D forceBeamColumn PDelta"].build()
    ops.timeSeries("Linear", 2)
    ops.pattern("Plain", 2, 2)
    ops.eleLoad("-ele", 1, 2, "-type", "-beamUniform", -30.0, 5.0)
    assert ops.analyze(2) == 0


def catenaries():
    models.start(3, 3)
    for tag in (1, 2, 3):
        ops.node(tag, 40.0 * tag, 0.0, 0.0)
    ops.fix(1, 1, 1, 1)
    ops.fix(3, 1, 1, 1)
    ops.mass(2, 1.0, 1.0, 1.0)
    for tag in (1, 2):
        ops.element("CatenaryCable", tag, tag, tag + 1, 0.5, 1.9e8, 0.005, 39.97, 0.0, 0.0, 0.05, 1e-10, 20, 0)
    models.gravity(2)


SOUND = {
    "bearings": models.on_bearings,
    "fibre piers": models.fibre_piers,
    "corotational fibre piers": lambda: models.fibre_piers("dispBeamColumn", "Corotational"),
    "millimetres": lambda: models.frame(length=1e3, force=1e3, springs=True),
    "stiff stubs": stiff_stubs,
    "Concrete01, unloaded": concrete_piers("Concrete01", -3e4, -0.002, -6e3, -0.006, loaded=False),
    "Concrete02": concrete_piers("Concrete02", -3e4, -0.002, -6e3, -0.006, 0.1, 3e3, 1e6),
    "Concrete04": concrete_piers("Concrete04", -3e4, -0.002, -0.006, 2.7e7),
    "span loads": span_loads_still_growing,
    "catenaries": catenaries,
}


@pytest.mark.parametrize("name", SOUND)
def test_sound_models_keep_their_tangent(name):
    SOUND[name]()
    assert_untouched()


def test_end_forces_that_do_not_balance_the_loads_are_named():
    models.cable_stayed()
    mesh = read_mesh(ops)
    ops.reactions()
    loads, reaction = mesh.gather(ops.nodeUnbalance), mesh.gather(ops.nodeReaction)
    forces = [end_forces(ops, block) for block in mesh.blocks]
    assert row_check.static_doubts(mesh, forces, loads, reaction) == []
    forces[0][0, 1] *= 1.001
    (doubt,) = row_check.static_doubts(mesh, forces, loads, reaction)
    assert "element 1 do not balance the loads at node 1:" in doubt


def test_displacing_leaves_no_history():
    spring(("Steel01", 100.0, 2e4, 0.0))
    mesh = read_mesh(ops)
    block = next(block for block in mesh.blocks if block.tags == [1])
    forces = []
    with displacing(ops, mesh, mesh.gather(ops.nodeDisp), []) as displacer:
        for stretch in (1.0, 1e-3):
            displacer.move(stretch * (np.arange(mesh.size) == 3))
            forces.append(end_forces(ops, block)[0, 3])
    assert forces == pytest.approx([100, 20])
    assert (ops.getTime(), ops.nodeDisp(2, 1), ops.eleForce(1, 4)) == (0, 0, 0)


@pytest.mark.parametrize("seed", range(4))
def test_random_corotational_offsets_match_a_static_run(seed):
    random = np.random.default_rng(seed)
    offsets = ("Corotational", "-jntOffset", *random.uniform(-0.4, 0.4, 4).tolist())
    add = element("elasticBeamColumn", elements.A, elements.E, elements.IZ, elements.TRIAL)
    specimen = Specimen(2, add, lean=random.uniform(-3, 3), transformation=offsets, algorithm=("KrylovNewton",))
    specimen.build()
    error, where = static_run_misfit(specimen, read(specimen))
    assert error < 1e-3, where
