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


def test_in_place_the_check_is_skipped_where_it_would_disturb_an_element(no_fork):
    SPECIMENS["3D ShellNLDKGQ"].build()
    ops.uniaxialMaterial(BACKFILL[0], 9, *BACKFILL[1:])
    with pytest.warns(ms.MsrsWarning, match="not checked .* would disturb the ShellNLDKGQ elements"):
        ms.from_opensees(length_unit="m", up="z", modes=2)
    assert ops.analyze(1) == 0
