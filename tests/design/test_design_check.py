import numpy as np
import pytest

import ops_msrs as ms
from ops_msrs.spectral.processes import Processes
from tests import models

SITE = ms.spectra.Eurocode8(0.3, "C")
MOMENT, AXIAL, DRIFT = ("element", 101, "Mz_i"), ("reaction", 101, "Fy"), ("relative", "drift", "ux")


def shaking(*axes, velocity=400):
    return ms.Excitation(
        dict.fromkeys(axes, SITE), coherency=ms.coherency.LucoWong(5e-4), wave=ms.WavePassage(velocity), duration=15
    )


@pytest.fixture(scope="module")
def bridge():
    models.fibre_piers()
    return ms.from_opensees(length_unit="m", up="y", responses=ms.responses.Relative("drift", 4, 101))


def table(bridge, capacities, excitation=None, **options):
    return ms.design_check(bridge, excitation or shaking("x", "y", "z"), capacities, **options).to_frame()


def test_gravity_plus_and_minus_earthquake(bridge):
    row = ms.msrs(bridge, shaking("x", "y", "z")).to_frame().loc[AXIAL]
    static, peak = row["static"], row["peak"]
    assert static > 1000
    assert table(bridge, {AXIAL: 1e5}).loc[AXIAL, "ratio"] == pytest.approx((static + peak) / 1e5)
    lopsided = table(bridge, {AXIAL: (-1.0, np.inf)}).loc[AXIAL]
    assert [lopsided["demand"], lopsided["capacity"]] == pytest.approx([static - peak, -1])
    uplift = table(bridge, {AXIAL: (0, 1e9)}).loc[AXIAL]
    assert uplift["ratio"] == pytest.approx(peak / static) and uplift["passed"] == (peak < static)
    assert not ms.design_check(bridge, shaking("x"), {AXIAL: (2 * static, 1e9), DRIFT: 9.0}).passed


def test_the_30_per_cent_rule(bridge):
    alone = sorted(ms.msrs(bridge, shaking(axis)).to_frame().loc[MOMENT, "peak"] for axis in "xyz")
    assert table(bridge, {MOMENT: 1.0}, combination="30%").loc[MOMENT, "earthquake"] == pytest.approx(
        alone[2] + 0.3 * sum(alone[:2])
    )


def test_the_behaviour_factor_divides_only_what_it_should(bridge):
    """Dividing the dynamic part is what a spectrum divided by q, with the same ground displacement, would give."""
    limits, elastic = {MOMENT: 1.0, DRIFT: 1.0}, ms.msrs(bridge, shaking("x", "y", "z"))
    dynamic, total = (
        table(bridge, limits, behaviour_factor=3, reduce=part)["earthquake"] for part in ("dynamic", "total")
    )
    gains = Processes(np.append(1, np.full(1 + bridge.omega.size, 1 / 3)))
    assert dynamic[MOMENT] == pytest.approx(
        elastic._calculation.peaks_with([gains] * 3)[bridge.responses.get_loc(MOMENT)]
    )
    peaks = elastic.to_frame()["peak"]
    assert [total[MOMENT], total[DRIFT], dynamic[DRIFT]] == pytest.approx(
        [peaks[MOMENT] / 3, peaks[DRIFT], peaks[DRIFT]]
    )


def test_several_excitations_are_enveloped(bridge):
    cases = [shaking("x", velocity=speed) for speed in (150, 3000)]
    each = [table(bridge, {MOMENT: 1.0}, case).loc[MOMENT, "earthquake"] for case in cases]
    assert table(bridge, {MOMENT: 1.0}, cases).loc[MOMENT, "earthquake"] == max(each) > min(each)


@pytest.mark.parametrize("capacity", [0, -5, float("nan"), (3, 1), (1, 2, 3), "9", (float("nan"), 1)])
def test_bad_capacities(bridge, capacity):
    with pytest.raises(ms.InputError, match="capacity of"):
        table(bridge, {MOMENT: capacity})
