"""Reading the live model in its own process, as on Windows."""

import pytest

import ops_msrs as ms
from tests import models
from tests.models import ops
from tests.opensees.reading.elements import SPECIMENS
from tests.opensees.reading.test_element_classes import read
from tests.opensees.reading.test_force_check import BACKFILL


def shaken(specimen, *, read_first):
    """The end of a time history that follows gravity."""
    specimen.build()
    if read_first:
        read(specimen)
    ops.wipeAnalysis()
    ops.timeSeries("Trig", 5, 0.0, 9.0, 0.5, "-factor", 4.0)
    ops.pattern("UniformExcitation", 5, 1, "-accel", 5)
    ops.constraints("Transformation")
    ops.numberer("Plain")
    ops.system("FullGeneral")
    ops.test("NormDispIncr", 1e-12, 200)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    assert ops.analyze(20, 0.01) == 0
    return [*ops.nodeDisp(2), *ops.eleForce(1)]


@pytest.mark.parametrize(
    "name",
    [
        "3D LeadRubberX",
        "3D ElastomericX",
        "3D HDR",
        "3D FPBearingPTV",
        "3D TripleFrictionPendulum",
        "3D singleFPBearing",
        "2D elastomericBearingBoucWen",
        "2D forceBeamColumn Corotational offsets",
        "2D spring of HyperbolicGapMaterial",
    ],
)
def test_reading_in_place_gives_the_same_reading_and_the_same_later_analysis(name, monkeypatch):
    specimen = SPECIMENS[name]
    specimen.build()
    forked = read(specimen)
    expected = shaken(specimen, read_first=False)
    monkeypatch.setenv("OPS_MSRS_NO_FORK", "1")
    assert shaken(specimen, read_first=True) == pytest.approx(expected, rel=1e-7, abs=1e-10)
    specimen.build()
    in_place = read(specimen)
    assert in_place.responses.equals(forked.responses)
    assert in_place.periods == pytest.approx(forked.periods, rel=1e-9)


def test_in_place_a_model_without_gaps_or_bearings_keeps_its_analysis(no_fork, recwarn):
    models.cable_stayed()
    assert "read in place without the check against its forces" in repr(ms.from_opensees(length_unit="m", modes=2))
    assert not recwarn
    assert ops.analyze(1) == 0


def springs_of_all_makes(material):
    """Elements 61 to 65 each have ``material`` inside something else."""
    models.frame()
    ops.node(60, 0.0, 0.0)
    ops.node(61, -3.0, 0.0)
    for tag in (60, 61):
        ops.fix(tag, 1, 1, 1)
    ops.uniaxialMaterial("Elastic", 70, 1e4)
    ops.uniaxialMaterial(material[0], 71, *material[1:])
    ops.uniaxialMaterial("Series", 72, 70, 71)
    ops.uniaxialMaterial("Parallel", 69, 70, 72)
    ops.uniaxialMaterial("InitStrainMaterial", 73, 71, 0.0)
    ops.section("Elastic", 70, 1e4, 1.0, 1.0)
    ops.section("Aggregator", 71, 71, "Vy", "-section", 70)
    ops.section("Aggregator", 72, 71, "P")
    ops.element("zeroLength", 61, 60, 1, "-mat", 69, "-dir", 1)
    ops.element("twoNodeLink", 62, 61, 1, "-mat", 72, "-dir", 1)
    ops.element("corotTruss", 63, 61, 1, 1.0, 73)
    ops.element("zeroLengthSection", 64, 60, 1, 71)
    ops.element("TrussSection", 65, 61, 1, 72)


def test_in_place_linear_springs_of_any_make_stay_quiet(no_fork, recwarn):
    springs_of_all_makes(("Elastic", 2e4))
    ms.from_opensees(length_unit="m", modes=2)
    assert not recwarn


@pytest.mark.parametrize("material", [("Steel01", 100.0, 2e4, 0.1), ("Elastic", 2e4, 30.0)])
def test_in_place_all_that_may_be_devices_get_one_warning(material, no_fork, recwarn):
    springs_of_all_makes(material)
    ms.from_opensees(length_unit="m", modes=2)
    (warning,) = recwarn
    assert str(warning.message).startswith("Element 61, 62, 63, 64, 65 may be an isolator")


def test_in_place_an_open_gap_is_named_once(no_fork, recwarn):
    SPECIMENS["2D spring of ElasticPPGap"].build()
    ms.from_opensees(length_unit="m", modes=2)
    (message,) = (str(warning.message) for warning in recwarn if "lement 1 " in str(warning.message))
    assert "may be an isolator, a damper, a dashpot or a gap" in message


def test_in_place_the_check_is_skipped_where_it_would_disturb_an_element(no_fork):
    SPECIMENS["3D ShellNLDKGQ"].build()
    ops.uniaxialMaterial(BACKFILL[0], 9, *BACKFILL[1:])
    with pytest.warns(ms.MsrsWarning, match="not checked .* would disturb the ShellNLDKGQ elements"):
        ms.from_opensees(length_unit="m", up="z", modes=2)
    assert ops.analyze(1) == 0
