"""The pier check against hand calculation and multiple-support time histories."""

import numpy as np
import pytest
import scipy.signal

import ops_msrs as ms
from tests import models
from tests.analysis.columns.test_columns import shaking

ops = models.ops
SITE = ms.spectra.Eurocode8(ag=0.3, ground="C")
STATIONS, INERTIAS = np.array([0.0, 20.0, 40.0, 60.0, 80.0]), (1.0,) * 5
UNEVEN = (1.0, 2.5, 0.6, 1.0, 1.4)


def deck_on_columns(period, inertias=INERTIAS, area=1e4, length_unit="m"):
    """A deck on massless cantilevers 8 m high, pinned at their tops; column n stands on node 100 + n."""
    length = {"m": 1.0, "mm": 1000.0}[length_unit]
    stiffness = 3 * 3e7 * np.array(inertias) / 8**3 / length
    models.start(2, 3)
    ops.geomTransf("Linear", 1)
    for n, (x, inertia) in enumerate(zip((STATIONS * length).tolist(), inertias, strict=True)):
        for tag, y in ((n, 8 * length), (50 + n, 8 * length), (100 + n, 0.0)):
            ops.node(tag, x, y)
        ops.mass(n, float(stiffness.sum()) * (period / 2 / np.pi) ** 2 / 5, 0.0, 0.0)
        ops.fix(100 + n, 1, 1, 1)
        ops.equalDOF(n, 50 + n, 1, 2)
        ops.element("elasticBeamColumn", 100 + n, 100 + n, 50 + n, length**2, 3e7 / length**2, inertia * length**4, 1)
        if n:
            ops.element("elasticBeamColumn", n, n - 1, n, area * length**2, 3e7 / length**2, length**4, 1)
    return ms.from_opensees(length_unit=length_unit, modes=5), stiffness


def against_time_history(record, period, tau, inertias=INERTIAS, azimuth=0, **options):
    """The check, and the columns' peak shears under the travelling record; ``tau`` is that of the farthest."""
    structure, stiffness = deck_on_columns(period, inertias)
    wave = ms.WavePassage(np.abs(STATIONS - np.average(STATIONS, weights=stiffness)).max() / tau, azimuth)
    peaks = ms.time_history(structure, ms.Motions.travelling(structure, {"x": record}, wave), workers=1).to_frame()
    check = ms.pier_check(structure, record, direction="x", wave=wave, **options).to_frame()
    return check, np.array([peaks.loc[("element", 100 + n, "Vy_i"), "peak"] for n in range(5)])


@pytest.mark.parametrize(("length_unit", "length"), [("m", 1.0), ("mm", 1000.0)])
def test_by_hand(length_unit, length):
    structure, stiffness = deck_on_columns(0.3, UNEVEN, length_unit=length_unit)
    check = ms.pier_check(structure, SITE, direction="x", shear_velocity=400, strain_factor=0.8, pgv=0.5)
    frame, centre = check.to_frame(), np.average(STATIONS, weights=stiffness)
    tau = 0.8 * (STATIONS - centre) / 400
    drift = length * np.sqrt(SITE.sd(0.3) ** 2 + (0.5 * tau) ** 2 + (SITE.pga * models.G * tau**2 / 2) ** 2)
    assert check.reference_point[0] == pytest.approx(centre * length, rel=1e-4)
    assert check.period == pytest.approx(0.3, rel=1e-4)
    np.testing.assert_allclose(frame["tau"], tau, atol=1e-5)
    np.testing.assert_allclose(frame[["stiffness", "drift", "shear"]].T, [stiffness, drift, stiffness * drift], 1e-3)
    np.testing.assert_allclose(frame["uniform_shear"], stiffness * SITE.sd(0.3) * length, rtol=1e-3)
    assert not any("Use msrs" in note for note in check.notes)


@pytest.mark.parametrize(("inertias", "azimuth"), [(INERTIAS, 0), (UNEVEN, 0), (UNEVEN, 180)])
@pytest.mark.parametrize(("period", "tau"), [(0.1, 0.05), (0.3, 0.05), (1.0, 0.05), (0.2, 0.01)])
def test_the_governing_pier_is_within_10_percent_of_the_time_history(period, tau, inertias, azimuth):
    check, exact = against_time_history(shaking(), period, tau, inertias, azimuth)
    assert check["shear"].max() == pytest.approx(exact.max(), rel=0.1)
    assert check["shear"].iloc[exact.argmax()] == pytest.approx(exact.max(), rel=0.1)


@pytest.mark.parametrize(("azimuth", "lags"), [(0, [-5, -1, 3, 7, 11]), (180, [5, 1, -3, -7, -11])])
def test_the_reference_point_has_the_weighted_mean_of_the_delayed_records(azimuth, lags):
    """Eqs. 5, 9 and 20 by hand. The deck is lopsided, and its piers lag the point at 25 m by whole steps."""
    (structure, _), record, shares = deck_on_columns(0.1), shaking(), np.array([4, 1, 1, 1, 1]) / 8
    given = {100 + n: 1e6 * share for n, share in enumerate(shares)}
    check = ms.pier_check(structure, record, direction="x", wave=ms.WavePassage(1000, azimuth), stiffness=given)
    a, v = (
        shares @ [np.pad(series, (20 + lag, 20 - lag)) for lag in lags]
        for series in (record.acceleration * models.G, record.velocity)
    )
    omega, tau = 2 * np.pi / check.period, record.dt * np.array(lags)[:, None]
    u = scipy.signal.lsim(([-1], [1, 0.1 * omega, omega**2]), a, record.dt * np.arange(a.size))[1]
    np.testing.assert_allclose(check.to_frame()["drift"], np.abs(u + v * tau - a * tau**2 / 2).max(axis=1), rtol=1e-6)


def test_it_is_poor_near_the_reference_point_and_says_so():
    with pytest.warns(ms.MsrsWarning, match="near the reference point"):
        check, exact = against_time_history(shaking(), 0.1, 0.05)
    assert check["shear"].iloc[2] < 0.7 * exact[2]


def test_a_wave_across_the_bridge_is_uniform_motion():
    check, exact = against_time_history(shaking(), 0.3, 0.05, UNEVEN, azimuth=90)
    np.testing.assert_allclose(check["shear"], exact, rtol=1e-3)
    np.testing.assert_allclose(check["ratio"], 1)


def test_a_shear_velocity_covers_both_directions_of_travel():
    structure, _ = deck_on_columns(0.3, UNEVEN)
    both = ms.pier_check(structure, shaking(), direction="x", shear_velocity=900).to_frame()["drift"]
    waves = [ms.WavePassage(900, azimuth) for azimuth in (0, 180)]
    each = [ms.pier_check(structure, shaking(), direction="x", wave=wave).to_frame()["drift"] for wave in waves]
    np.testing.assert_allclose(both, np.maximum(*each))
    assert not np.allclose(*each, rtol=1e-3)


def test_without_the_mean_motion_it_is_the_column_spectrum():
    check, _ = against_time_history(shaking(), 0.3, 0.05, mean_motion=False)
    spectrum = ms.column_spectrum(shaking(), 0.3, tau=check["tau"]).to_frame()
    np.testing.assert_allclose(check["drift"], spectrum["sdc_plus"], rtol=1e-3)


def test_given_stiffnesses_move_the_reference_point():
    structure, stiffness = deck_on_columns(0.3)
    options = {"direction": "x", "shear_velocity": 900, "stiffness": {104: 6 * stiffness[4]}}
    assert ms.pier_check(structure, shaking(), **options).reference_point[0] == pytest.approx(60, rel=1e-4)


def test_doubts_are_warned_of():
    with pytest.warns(ms.MsrsWarning, match=r"τ reaches 0\.2 s"):
        ms.pier_check(deck_on_columns(0.3)[0], shaking(), direction="x", shear_velocity=200)
    with pytest.warns(ms.MsrsWarning, match="deck stretches"):
        ms.pier_check(deck_on_columns(0.3, area=0.5)[0], shaking(), direction="x", shear_velocity=900)


@pytest.mark.parametrize("up", ["y", "z"])
def test_a_deck_that_turns_in_plan_is_refused(up):
    models.viaduct(up=up)
    structure, across = ms.from_opensees(length_unit="m", up=up, modes=12), "z" if up == "y" else "y"
    along = ms.pier_check(structure, shaking(), direction="x", shear_velocity=900)
    assert not any("Use msrs" in note for note in along.notes)
    with pytest.raises(ms.ModelError, match="does not move as a rigid body"):
        ms.pier_check(structure, shaking(), direction=across, shear_velocity=900)


@pytest.mark.parametrize(
    ("options", "match"),
    [
        ({"shear_velocity": None}, "either wave"),
        ({"wave": ms.WavePassage(500)}, "not both"),
        ({"shear_velocity": 0.4}, "km/s"),
        ({"direction": "y"}, "direction must be"),
        ({"stiffness": {7: 1.0}}, "neither the name"),
        ({"stiffness": {100: -1.0}}, "must be positive"),
    ],
)
def test_bad_input_is_named(options, match):
    with pytest.raises(ms.InputError, match=match):
        ms.pier_check(deck_on_columns(0.3)[0], shaking(), **{"direction": "x", "shear_velocity": 500} | options)


def test_it_prints_and_plots(ax):
    check = ms.pier_check(deck_on_columns(0.3)[0], shaking(), direction="x", shear_velocity=900)
    assert "reference point (40, 0, 0)" in repr(check)
    heights = [bar.get_height() for bar in check.plot(ax).patches]
    np.testing.assert_allclose(heights, check.to_frame()[["uniform_shear", "shear"]].T.to_numpy().ravel())
