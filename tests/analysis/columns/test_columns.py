"""Column spectra against closed forms and direct integration."""

from functools import cache

import numpy as np
import pytest
import scipy.signal

import ops_msrs as ms
from tests import textbook
from tests.analysis.equipment.test_floor import SITE, G, building, uniform


@cache
def ensemble():
    return ms.simulate(building(), uniform(textbook.soil(9.0, 0.5), duration=20), samples=40, dt=0.005, seed=3)


@cache
def shaking(sample=0):
    return ensemble().record(ensemble().dofs[0], sample)


def storey_deltas(count):
    return [ms.column_delta(mode_shape=shape) for shape in building().mode_shapes[1:, :count].T]


@pytest.mark.parametrize("damping", [0.0, 0.05])
def test_a_record_gives_the_direct_integral(damping):
    record, omega = shaking(), 2 * np.pi / 0.4
    a = record.acceleration * G
    u = scipy.signal.lsim(([-1], [1, 2 * damping * omega, omega**2]), a, record.time)[1]
    expected = [np.abs(0.6 * u + record.velocity * tau - a * tau**2 / 2).max() for tau in (0.04, -0.04)]
    row = ms.column_spectrum(record, 0.4, tau=0.04, delta=0.6, damping=damping).to_frame().iloc[0]
    np.testing.assert_allclose(row[["sdc_plus", "sdc_minus", "sdc"]], [*expected, max(expected)], rtol=1e-6)
    assert row["ratio"] == pytest.approx(max(expected) / (0.6 * np.abs(u).max()))


def test_no_delay_gives_delta_times_the_ordinary_spectrum():
    periods = np.geomspace(0.03, 5, 12)
    for source, spectrum, more in ((shaking(), shaking().response_spectrum(), {}), (SITE, SITE, {"pgv": 0.5})):
        frame = ms.column_spectrum(source, periods, tau=0, delta=0.3, damping=0.02, **more).to_frame()
        np.testing.assert_allclose(frame["sdc"], 0.3 * spectrum.sd(periods, 0.02))
        np.testing.assert_allclose(frame["ratio"], 1)


def test_a_spectrum_gives_the_root_of_the_squares():
    found = ms.column_spectrum(SITE, 0.5, tau=0.08, delta="period", pgv=0.6, pga=0.4).to_frame()["sdc"].item()
    assert found == pytest.approx(np.linalg.norm([0.3 * SITE.sd(0.5), 0.048, 0.4 * G * 0.0032]))
    exact, rough = (ms.column_spectrum(each, 0.5, tau=0.08) for each in (shaking(), shaking().response_spectrum()))
    assert rough.to_frame()["sdc"].item() == pytest.approx(exact.to_frame()["sdc_approximate"].item())


def test_many_delays_are_stacked_and_drawn(ax):
    many = ms.column_spectrum(shaking(), [1.0, 0.1, 0.3], tau=[0.01, 0.05], delta=[0.2, 1, 0.5])
    one = ms.column_spectrum(shaking(), [0.1, 0.3, 1.0], tau=0.05, delta=[1, 0.5, 0.2]).to_frame()
    np.testing.assert_allclose(many.to_frame().loc[0.05].sort_index(), one)
    np.testing.assert_allclose(many.plot(ax).lines[1].get_ydata(), one["sdc"])
    np.testing.assert_allclose(many.plot(ax, quantity="ratio").lines[-1].get_ydata(), one["ratio"])
    assert "τ = 0.01, 0.05 s" in repr(many)


def test_delta():
    assert ms.column_delta(storeys=1) == ms.column_delta(period=0.1) == 1
    assert ms.column_delta(storeys=10) == pytest.approx(0.15) == ms.column_delta(period=1.0)
    floors = np.arange(1, 201) / 200
    for shape, values in (("linear", floors), ("sine", np.sin(np.pi * floors / 2))):
        assert ms.column_delta(mode_shape=-7 * values) == pytest.approx(ms.column_delta(storeys=200, shape=shape), 0.01)
    assert ms.column_delta(mode_shape=[1, 2], masses=[3, 1]) == pytest.approx(5 / 7)
    assert sum(storey_deltas(10)) == pytest.approx(1)


def test_several_modes_give_the_mean_peak_of_time_histories():
    """With √2 in Eq. 24, as printed, the estimate would be 16 % lower."""
    peaks = ms.time_history(building(), ensemble(), workers=1).to_frame()
    exact = peaks.loc[("node", 1, "ux"), "dynamic_peak"] * 0.3048
    options = {"periods": building().periods[:5], "delta": storey_deltas(5), "tau": 0}
    drifts = [ms.column_drift(shaking(sample), **options).to_frame()["drift"].item() for sample in range(40)]
    assert np.mean(drifts) == pytest.approx(exact, rel=0.1)
    at = np.geomspace(0.02, 4, 100)
    mean = ms.spectra.Tabulated(at, ensemble().mean_spectrum(at).iloc[:, 0], pgd=0.1)
    found = ms.column_drift(mean, duration=20, pgv=0.3, **options).to_frame()["drift"].item()
    assert found == pytest.approx(exact, rel=0.05)


def test_one_mode_of_a_spectrum_is_the_column_spectrum():
    options = {"tau": [0.0, 0.05], "delta": 0.2, "pgv": 0.5}
    several = ms.column_drift(SITE, 0.8, duration=10, **options)
    np.testing.assert_allclose(several.to_frame()["drift"], ms.column_spectrum(SITE, 0.8, **options).to_frame()["sdc"])
    assert "several modes" in repr(several)


def test_doubts_are_warned_of_and_kept():
    with pytest.warns(ms.MsrsWarning, match="τ reaches"):
        assert ms.column_spectrum(shaking(), 1, tau=-0.15).notes
    assert not ms.column_spectrum(shaking(), 1, tau=0.1).notes
    with pytest.warns(ms.MsrsWarning, match="velocity of record drifts"):
        ms.column_spectrum(ms.Record(shaking().acceleration + 0.002, 0.005), 1, tau=0.05)
    with pytest.warns(ms.MsrsWarning, match="closely spaced"):
        ms.column_drift(shaking(), [0.5, 0.48], delta=[0.3, 0.3], tau=0.01)


@pytest.mark.parametrize(
    ("call", "match"),
    [
        (lambda: ms.column_spectrum(SITE, 1, tau=0.05), "needs pgv"),
        (lambda: ms.column_spectrum(SITE, 1, tau=0.05, pgv=60), "m/s"),
        (lambda: ms.column_spectrum(shaking(), 1, tau=0.05, pgv=0.5), "A record has its own"),
        (lambda: ms.column_spectrum(textbook.soil(), 1, tau=0.05), "record or a response spectrum"),
        (lambda: ms.column_spectrum(shaking(), [0, 1], tau=0.05), "periods must be positive"),
        (lambda: ms.column_spectrum(shaking(), 1, tau=np.nan), "tau must be finite"),
        (lambda: ms.column_spectrum(shaking(), [1, 2, 3], tau=0, delta=[1, 1]), "delta has 2"),
        (lambda: ms.column_spectrum(shaking(), 1, tau=0, delta=10), "column_delta"),
        (lambda: ms.column_spectrum(shaking(), 1, tau=0, damping=5), "percentage"),
        (lambda: ms.column_delta(storeys=3, period=1), "exactly one"),
        (lambda: ms.column_delta(mode_shape=[0, 1, 2]), "not at the ground"),
        (lambda: ms.column_drift(SITE, 1, tau=0, delta=1, pgv=0.5), "needs duration"),
        (lambda: ms.column_drift(shaking(), [1, 0.3], tau=0, delta=1), "needs a delta"),
    ],
)
def test_bad_input_is_named(call, match):
    with pytest.raises(ms.InputError, match=match):
        call()
