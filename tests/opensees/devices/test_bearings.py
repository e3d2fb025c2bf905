"""Bearing elements under their weight."""

import numpy as np
import pytest

from ops_msrs.structure.devices.laws import Bilinear, Friction, Gap, Linear
from ops_msrs.structure.devices.states import forces_along
from tests.models import ops
from tests.opensees.devices import specimens
from tests.opensees.devices.specimens import (
    AXIAL,
    KIP_IN,
    KN_M,
    N_MM,
    TURN,
    assert_close,
    bearing,
    deck,
    gravity,
    upright,
)

SHEAR = {2: ("uy",), 3: ("uy", "uz")}
RUBBER = (0.15, 0.8, 0.004, 0.01, 20, *upright(3)[1:])  # diameters, layers and axes
RUBBER_STIFFNESS = 800 * np.pi / 4 * (0.8**2 - 0.15**2) / 0.2  # G A / T
plane_and_space = pytest.mark.parametrize("dimensions", [2, 3])


def the_device(units=KN_M, most_misfit=0.02):
    found = specimens.found_in_live_model(units=units)
    assert not found.doubts
    (device,) = found.devices
    assert device.misfit < most_misfit
    return device


def weight(dimensions):
    return ops.eleForce(1)[dimensions - 1]


def pushed(device, distance):
    """The force of its laws after a slow push."""
    path = np.outer(np.linspace(0, distance, 50), np.eye(len(device.components))[0])
    return forces_along(device.laws, path, 100.0)[-1, 0]


@plane_and_space
@pytest.mark.parametrize("units", [KN_M, N_MM, KIP_IN])
def test_a_lead_rubber_bearing_yields_on_a_circle_whatever_its_weight(dimensions, units):
    stiffness, strength = 2e4 * units.stiffness, 180 * units.kn
    bearing(dimensions, "elastomericBearingPlasticity", stiffness, strength, 0.1, 0.0, 2.0, units=units)
    device = the_device(units)
    assert device.components == SHEAR[dimensions]
    assert_close(*device.laws, Bilinear(stiffness, strength / 0.9, stiffness / 10))
    assert device.tangent == pytest.approx(stiffness * np.eye(dimensions - 1), abs=1e-6 * stiffness)
    assert device.compression is None


@plane_and_space
@pytest.mark.parametrize("units", [KN_M, N_MM, KIP_IN])
def test_a_pendulum_follows_its_axial_force(dimensions, units):
    stiffness = 2e5 * units.stiffness
    bearing(dimensions, "singleFPBearing", 1, 3.0 * units.m, stiffness, friction=("Coulomb", 0.05), units=units)
    device = the_device(units)
    # The element follows its sphere, so at 300 mm it is stiffer than W/R by 1.5 (d/R)² + μ², which the radius shares.
    radius = device.laws[0].radius
    assert 1 < 3.0 * units.m / radius < 1 + 1.5 * 0.1**2 + 0.05**2
    right = Friction(0.05, radius, weight=weight(dimensions), stiffness=stiffness)
    assert device.components == SHEAR[dimensions]
    assert_close(*device.laws, right)
    sinking = np.zeros(device.compression.shape[1])
    sinking[3 * dimensions - 3 + dimensions - 1] = -1  # node 2
    assert device.compression @ sinking == pytest.approx(5e6 * units.stiffness, rel=1e-3)


@plane_and_space
@pytest.mark.parametrize("units", [KN_M, N_MM])
def test_the_friction_of_a_flat_slider_rises_with_its_speed(dimensions, units):
    stiffness, friction = 2e5 * units.stiffness, ("VelDependent", 0.03, 0.07, 25 / units.m)
    bearing(dimensions, "flatSliderBearing", 1, stiffness, friction=friction, units=units)
    right = Friction(0.07, weight=weight(dimensions), stiffness=stiffness, slow_coefficient=0.03, rate=25 / units.m)
    assert_close(*the_device(units).laws, right)


@plane_and_space
def test_a_slider_that_has_slid_under_gravity_keeps_its_friction(dimensions):
    bearing(dimensions, "flatSliderBearing", 1, 2e5, friction=("Coulomb", 0.05), sideways=300.0)
    assert ops.nodeDisp(2, 1) > 0.005
    device = the_device()
    assert_close(*device.laws, Friction(0.05, weight=weight(dimensions), stiffness=2e5))


def test_the_springs_of_a_slider_do_not_follow_its_weight():
    deck(2, height=0.3, propped=False)
    ops.frictionModel("Coulomb", 1, 0.05)
    ops.uniaxialMaterial("Elastic", 20, 3e3)
    ops.element("RJWatsonEqsBearing", 1, 1, 2, 1, 2e5, "-P", AXIAL, "-Vy", 20, "-Mz", TURN, *upright(2))
    gravity(2)
    friction, spring = the_device().laws
    assert (friction.coefficient, friction.radius, spring.stiffness) == pytest.approx((0.05, np.inf, 3e3), rel=0.01)


def test_a_slider_without_weight_is_doubted():
    deck(3, height=0.3)
    ops.frictionModel("Coulomb", 1, 0.05)
    ops.element("flatSliderBearing", 1, 1, 2, 1, 2e5, *specimens.other_materials(3))
    found = specimens.found_in_live_model()
    assert not found.devices
    assert "carries no weight" in found.doubts[0]


@pytest.mark.parametrize(
    ("inner", "outer", "travel", "slip"), [(0.36, 1.25, 0.2, 5e-4), (0.17, 2.1, 0.4, 1e-4), (0.25, 0.9, 0.15, 1e-3)]
)
def test_a_triple_pendulum_has_the_force_of_its_three_regimes(inner, outer, travel, slip):
    deck(3, height=0.3, propped=False)
    for tag, friction in enumerate((0.02, 0.06, 0.1), start=1):
        ops.frictionModel("Coulomb", tag, friction)
    surfaces = (inner, outer, outer, 0.1, travel, travel, 1961.0, slip, 1e4, 0.1, 1e-5)
    ops.element("TripleFrictionPendulum", 1, 1, 2, 1, 2, 3, AXIAL, TURN, TURN, TURN, *surfaces)
    gravity(3)
    device = the_device(most_misfit=0.1)
    assert device.components == SHEAR[3]
    assert all(isinstance(law, Friction | Gap) for law in device.laws)
    # Fenz and Constantinou (2008): the pendulum's length is that of the two surfaces that slide.
    turns = np.cumsum([0, 0.04 * 2 * inner, 0.04 * (inner + outer), 0.1 * 2 * outer])
    for distance in (0.05, 0.12, 0.2):
        right = weight(3) * np.interp(distance, turns, [0.02, 0.06, 0.1, 0.2])
        assert pushed(device, distance) == pytest.approx(right, rel=0.03)


@plane_and_space
def test_rubber_that_stiffens_gets_a_ring(dimensions):
    bearing(dimensions, "elastomericBearingPlasticity", 2e4, 200.0, 0.1, 0.5, 3.0)
    device = the_device(most_misfit=0.05)
    assert [law.side for law in device.laws if isinstance(law, Gap)] == ["both"]
    for distance in (0.05, 0.3):
        assert pushed(device, distance) == pytest.approx(200 + 2e3 * distance + 1e4 * distance**3, rel=0.03)


@plane_and_space
def test_a_bouc_wen_bearing(dimensions):
    deck(dimensions, height=0.3)
    numbers = (2e4, 200.0, 0.1, 0.0, 2.0, 1.0, 0.5, 0.5)
    ops.element("elastomericBearingBoucWen", 1, 1, 2, *numbers, *specimens.other_materials(dimensions))
    device = the_device(most_misfit=0.07)
    assert device.components == SHEAR[dimensions]
    for distance in (0.02, 0.2):
        right = 200 * (1 - np.exp(-distance * 1.8e4 / 200)) + 2e3 * distance
        assert pushed(device, distance) == pytest.approx(right, rel=0.06)


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("ElastomericX", ()),
        ("LeadRubberX", (10.0, 0.5, 1.0, 0.5, 0.0, 50.0, 0.0)),
        # It cavitates, buckles and heats, none of which resetting the model undoes.
        ("LeadRubberX", (10.0, 0.5, 1.0, 0.5, 0.0, 0.0, 0.0, 11.2, 130.0, 0.05, 1.41e-5, 1, 1, 1, 1, 1)),
    ],
)
def test_a_bearing_given_by_its_rubber(kind, options):
    deck(3, height=0.3, propped=False)
    ops.element(kind, 1, 1, 2, 100.0, 0.1, 800.0, 2e6, *RUBBER, *options)
    gravity(3)
    device = the_device(most_misfit=0.04)
    assert pushed(device, 0.2) == pytest.approx(100 + 0.2 * RUBBER_STIFFNESS, rel=0.02)
    dashpot = sum(law.damping for law in device.laws if isinstance(law, Linear))
    assert dashpot == pytest.approx(options[5] if options else 0, rel=0.01)


def test_a_high_damping_bearing():
    deck(3, height=0.3, propped=False)
    grant = (2e3, 0.0, 0.0, 60.0, 0.0, 100.0, 0.0, 0.0, 0.0, 0.0)  # a linear spring, and a bounding force of 60
    ops.element("HDR", 1, 1, 2, 800.0, 2e6, *RUBBER[:5], *grant, *RUBBER[5:])
    gravity(3)
    assert pushed(the_device(most_misfit=0.05), 0.2) == pytest.approx(60 + 2e3 * 0.2, rel=0.02)


@pytest.mark.parametrize("kind", ["zeroLength", "twoNodeLink"])
def test_materials_in_two_directions_yield_each_alone_and_the_seat_stays_linear(kind):
    deck(3, height=0.3 * (kind == "twoNodeLink"), propped=False)
    ops.uniaxialMaterial("ENT", 20, 5e6)
    ops.uniaxialMaterial("Steel01", 21, 200.0, 2e4, 0.1)
    ops.uniaxialMaterial("Steel01", 22, 300.0, 2e4, 0.1)
    ops.element(kind, 1, 1, 2, "-mat", 20, 21, 22, "-dir", 1, 2, 3, *upright(3))
    gravity(3)
    found = specimens.found_in_live_model()
    assert [device.components for device in found.devices] == [("uy",), ("uz",)]
    assert [device.laws[0].yield_force for device in found.devices] == pytest.approx([200, 300], rel=0.01)
    (seat,) = found.ranges
    assert (seat.component, seat.limit) == ("ux", pytest.approx(weight(3) / 5e6 / 0.75, rel=0.03))


def test_the_p_delta_of_a_link_stays_in_the_structure():
    deck(2, height=1.0, propped=False)
    ops.uniaxialMaterial("ElasticPP", 20, 2e4, 0.01)
    ops.element("twoNodeLink", 1, 1, 2, "-mat", AXIAL, 20, "-dir", 1, 2, *upright(2), "-pDelta", 0.0, 0.0)
    gravity(2)
    device = the_device()
    assert_close(*device.laws, Bilinear(2e4, 200))
    assert device.tangent == pytest.approx(2e4, rel=0.001)  # the element's own is less by its weight over its length


def test_an_impact_element():
    deck(3)
    ops.model("basic", "-ndm", 3, "-ndf", 3)
    for tag in (6, 7):
        ops.node(tag, 0.0, 0.0, 0.0)
    ops.fix(7, 1, 1, 1)
    ops.equalDOF(2, 6, 1, 2, 3)
    ops.element("zeroLengthImpact3D", 1, 6, 7, 1, 0.02, 0.1, 1e5, 5e5, 1.5e5, 0.002, 0.0)
    device = the_device()
    assert [law.opening for law in device.laws] == pytest.approx([0.02, 0.02], rel=0.01)
    assert pushed(device, 0.05) == pytest.approx(5e5 * 0.002 + 1.5e5 * 0.028, rel=0.01)


def test_elements_that_no_law_is_made_for_are_never_passed_over():
    deck(3)
    ops.uniaxialMaterial("KikuchiAikenLRB", 20, 1, 0.5, 0.2, 400.0, 0.02, 8e3, 600.0, 13.0)
    ops.element("multipleShearSpring", 1, 1, 2, 8, "-mat", 20, *upright(3))
    radii, sizes = (0.3, 0.3, 1.2, 1.2), (0.2, 0.2, 0.8, 0.8, 0.15, 0.15, 0.25, 0.25)
    ops.element("TFP", 5, 1, 2, *radii, *sizes, 0.02, 0.02, 0.05, 0.1, 0.05, 0.05, 0.1, 0.1, 0.3, 0.001, 1e6)
    found = specimens.found_in_live_model()
    assert [device.name for device in found.devices] == ["1 (uy uz)"]
    assert any("lement 5 " in doubt for doubt in found.doubts)
