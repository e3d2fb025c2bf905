"""Bearings and beams whose tangent or local forces contradict their resisting forces."""

from dataclasses import replace

import numpy as np
import pytest

import ops_msrs as ms
from ops_msrs.structure.core import core_of
from tests import models
from tests.models import ops
from tests.opensees.reading import elements
from tests.opensees.reading.elements import SPECIMENS
from tests.opensees.reading.test_element_classes import read
from tests.opensees.reading.test_force_check import doubts, snapshot


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("kind", ["flatSliderBearing", "singleFPBearing"])
def test_a_lifted_slider_leaves_the_bridge_as_if_it_were_not_there(dimensions, kind):
    bearing = SPECIMENS[f"{dimensions}D {kind}"]

    def lifted():
        ops.uniaxialMaterial("ENT", 8, 2e6)
        ops.element(kind, 1, 1, 2, *with_axial_material(bearing.add.arguments, 8))

    periods = []
    for add in (lifted, lambda: None):
        specimen = replace(bearing, add=add, propped=True, algorithm=("KrylovNewton",))
        specimen.build(loaded=False)
        ops.timeSeries("Linear", 1)
        ops.pattern("Plain", 1, 1)
        ops.load(2, *specimen.point(0.0, 0.0, 1000.0), *[0.0] * (2 * dimensions - 3))
        specimen.settle()
        periods.append(read(specimen).periods)
    assert periods[0] == pytest.approx(periods[1], rel=1e-9)


def with_axial_material(arguments, tag):
    place = arguments.index("-P") + 1
    return (*arguments[:place], tag, *arguments[place + 1 :])


@pytest.mark.parametrize("loaded", [False, True])
@pytest.mark.parametrize("kind", ["elasticBeamColumn", "forceBeamColumn"])
def test_corotational_offsets_have_the_periods_of_p_delta_offsets(kind, loaded):
    specimen = SPECIMENS[f"2D {kind} Corotational offsets"]
    specimen.build(loaded)
    structure = read(specimen)
    assert "the stiffness of element 1 measured from its forces" in repr(structure)
    twin = SPECIMENS[f"2D {kind} PDelta offsets"]
    twin.build(loaded)
    assert structure.omega[:3] == pytest.approx(np.sqrt(ops.eigen("-fullGenLapack", 3)), rel=1e-3)


def test_a_lead_rubber_bearing_has_its_elastic_stiffness_after_gravity():
    """Its tangent then holds the ratio of two increments of round-off."""
    SPECIMENS["3D LeadRubberX"].build()
    rubber = 800.0 * np.pi / 4 * (0.8**2 - 0.15**2) / (20 * 0.01)  # G A / T_r
    coupling = snapshot().model.stiffness.toarray()[0:2, 6:8]
    assert coupling == pytest.approx(-rubber / 0.1 * np.eye(2), abs=1e-3 * rubber / 0.1)


@pytest.mark.parametrize(
    ("name", "transformation", "message"),
    [
        ("componentElement Corotational", "Corotational", "forces of element 1 do not follow its tangent"),
        ("forceBeamColumnCBDI Corotational", "Corotational", "forces of element 1 do not follow its tangent"),
        ("ElasticTimoshenkoBeam PDelta", "PDelta", "local forces or deformations of element 1 differ"),
    ],
)
def test_offsets_that_cannot_be_put_right_are_warned_of(name, transformation, message):
    offsets = (transformation, "-jntOffset", 0.1, 0.5, -0.2, -1.0)
    replace(SPECIMENS[f"2D {name}"], transformation=offsets).build()
    assert any(message in doubt for doubt in doubts(snapshot()))


def test_a_triple_pendulum_whose_top_turns_freely_keeps_its_tangent():
    models.start(3, 6)
    ops.node(1, 0.0, 0.0, 0.0)
    ops.node(2, 0.0, 0.0, 0.3)
    ops.fix(1, *[1] * 6)
    ops.mass(2, 100.0, 100.0, 100.0, 0.0, 0.0, 0.0)
    elements.properties(planar=False)
    SPECIMENS["3D TripleFrictionPendulum"].add()
    models.gravity(2)
    with pytest.warns(ms.MsrsWarning, match="overturning moment of bearing 1 is left out"):
        structure = ms.from_opensees(length_unit="m", up="z", modes=3)
    assert structure.omega == pytest.approx(np.sqrt(ops.eigen("-fullGenLapack", 3)))


@pytest.mark.parametrize("kind", ["dispBeamColumnNL", "forceBeamColumnCBDI", "componentElement"])
def test_static_forces_of_beams_that_answer_in_the_plane_layout(kind):
    """A cantilever of 8 m along z, whose local y is global x, under a load at its tip."""
    models.start(3, 6)
    ops.node(1, 0.0, 0.0, 0.0)
    ops.node(2, 0.0, 0.0, 8.0)
    ops.fix(1, *[1] * 6)
    ops.mass(2, 100.0, 100.0, 100.0, 0.0, 0.0, 0.0)
    elements.properties(planar=False)
    ops.geomTransf("Linear", elements.TRIAL, 0.0, 1.0, 0.0)
    SPECIMENS[f"3D {kind} Corotational"].add()
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(2, 2.0, 3.0, -5.0, 0.0, 0.0, 7.0)
    models.static_analysis()
    responses = core_of(ms.from_opensees(length_unit="m", up="z", responses="element")).responses
    assert responses.static == pytest.approx([5, -2, -3, -7, 24, -16, -5, 2, 3, 7, 0, 0], abs=1e-3)
