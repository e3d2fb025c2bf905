"""The combined modes and the response of one item of equipment."""

import numpy as np
import pytest
import scipy.linalg

import ops_msrs as ms
from tests import textbook
from tests.analysis.equipment.test_floor import SITE, Direct, G, bridge, building, grid, mass_for, uniform, varying

NOISE = ms.psd.WhiteNoise(0.01)


def on_roof(ratio, period, damping=0.05):
    mass = mass_for(building(), 10, "x", ratio)
    return {"node": 10, "direction": "x", "mass": mass, "period": period, "damping": damping}


def respond(source, place, method="exact"):
    return ms.equipment_response(building(), uniform(source), method=method, **place)


def test_exact_modes_are_those_of_the_full_matrices():
    place = {"node": 5, "direction": "y", "mass": 3.0, "period": 0.25, "damping": 0.03}
    result, direct = ms.equipment_modes(bridge(), **place), Direct(bridge(), **place)
    frame = result.to_frame().sort_values("exact_omega")
    values, shapes = scipy.linalg.eigh(direct.k, direct.m)
    shapes, moved = shapes * np.sign(shapes[-1]), [axis == "y" for _, axis in bridge().support_dofs]
    np.testing.assert_allclose(frame["exact_omega"], np.sqrt(values), rtol=1e-8)
    np.testing.assert_allclose(frame["exact_damping"], np.diag(shapes.T @ direct.c @ shapes) / 2 / np.sqrt(values))
    np.testing.assert_allclose(frame["exact_participation"], -shapes.T @ direct.loads @ moved, rtol=1e-5, atol=1e-7)
    np.testing.assert_allclose(result.shapes(exact=True).iloc[-1][frame.index], shapes[-1], atol=1e-8)


@pytest.mark.parametrize("period", [2.0, 0.97, 0.9400249, 0.9, 0.5, 0.3157])
def test_closed_forms_are_close_to_exact_for_light_equipment(period):
    result = ms.equipment_modes(building(), **on_roof(0.001, period, 0.04))
    frame = result.to_frame()
    assert not result.notes
    np.testing.assert_allclose(frame["omega"], frame["exact_omega"], rtol=2e-4)
    np.testing.assert_allclose(frame["damping"], frame["exact_damping"], rtol=5e-3)
    np.testing.assert_allclose(frame["participation"], frame["exact_participation"], atol=0.003 * np.sqrt(120_000))


def test_the_flexibility_of_the_modes_left_out_is_in_the_exact_solution():
    """A massless bracket as soft as the equipment's own spring, on a support that is all but rigid."""
    stiffness = [[1e7, -1e7, 0], [-1e7, 1e7 + 100, -100], [0, -100, 100]]
    layout = {"dofs": [(n, "ux") for n in range(3)], "coordinates": {n: (0, n) for n in range(3)}, "fixed": [(0, "ux")]}
    structure = ms.from_matrices(stiffness, [0, 1000, 0], length_unit="m", **layout)
    with pytest.warns(ms.MsrsWarning, match="in none of the modes"):
        frame = ms.equipment_modes(structure, node=2, direction="x", mass=1, period=2 * np.pi / 10).to_frame()
    assert frame["exact_omega"][0] == pytest.approx(np.sqrt(50), rel=1e-4)


def test_heavy_equipment_and_unlike_damping_are_warned_of():
    with pytest.warns(ms.MsrsWarning, match="too heavy"):
        ms.equipment_modes(building(), **on_roof(0.2, 1.0))
    with pytest.warns(ms.MsrsWarning, match="classical damping"):
        ms.equipment_modes(building(), **on_roof(1e-4, 0.94, 0.005))


def test_a_cluster_is_warned_of_and_the_exact_method_is_unharmed():
    period = building().periods[7:9].mean()
    place = {"node": 4, "direction": "x", "mass": 100.0, "period": period, "damping": 0.02}
    with pytest.warns(ms.MsrsWarning, match="cluster of modes"):
        assert ms.equipment_modes(building(), **place).to_frame()["shape_error"].max() > 0.1
    omega, widths = grid()
    expected = np.abs(Direct(building(), **place).transfer(omega)[:, 0, 0]) ** 2 @ widths * NOISE.g0
    found = respond(NOISE, place).to_frame()["rms"]["displacement"] * 0.3048 * (2 * np.pi / period) ** 2 / G
    assert found == pytest.approx(np.sqrt(expected), rel=1e-3)


def test_exact_moments_are_those_of_the_full_matrices():
    place, (omega, widths) = on_roof(0.01, 0.3, 0.2), grid()
    pseudo, natural = Direct(building(), **place).transfer(omega)[:, 0, 0], 2 * np.pi / 0.3
    transfers = np.array([pseudo * (1 + 0.4j * omega / natural), pseudo * G / natural**2 / 0.3048])
    density = np.abs(transfers) ** 2 * textbook.soil()(omega) * widths
    frame = respond(textbook.soil(), place).to_frame()
    np.testing.assert_allclose(frame["rms"], np.sqrt(density.sum(axis=1)), rtol=1e-3)
    np.testing.assert_allclose(frame["mean_omega"], np.sqrt(density @ omega**2 / density.sum(axis=1)), rtol=1e-3)


def test_the_distribution_of_the_peak_is_that_of_time_histories():
    place, excitation = on_roof(0.01, 0.5), uniform(textbook.soil(), duration=20)
    result = ms.equipment_response(building(), excitation, **place)
    direct = Direct(building(), **place)
    peaks = direct.peaks(ms.simulate(building(), excitation, samples=300, dt=0.01, seed=0)) / direct.to_g / 0.3048
    row = result.to_frame().loc["displacement"]
    assert row["peak"] == pytest.approx(peaks.mean(), rel=0.1)
    assert row["peak_std"] == pytest.approx(peaks.std(), rel=0.15)
    levels = np.linspace(0, 3 * row["peak"], 2000)
    quartiles = np.interp([0.25, 0.5, 0.75], result.distribution(levels, "displacement"), levels)
    np.testing.assert_allclose(quartiles, np.percentile(peaks, [25, 50, 75]), rtol=0.1)


@pytest.mark.parametrize("ratio", [0, 0.001, 0.01])
@pytest.mark.parametrize("period", [2.0, 0.9400248847, 0.5, 0.3156923])
def test_the_modal_method_meets_the_exact_one(ratio, period):
    place = on_roof(ratio, period)
    exact, modal = (respond(textbook.soil(), place, method).to_frame() for method in ("exact", "modal"))
    np.testing.assert_allclose(modal[["rms", "mean_omega"]], exact[["rms", "mean_omega"]], rtol=0.02)


def test_the_modal_method_uses_the_printed_peak_factors():
    place, (omega, widths) = on_roof(0.001, 0.5), grid()
    density = np.abs(Direct(building(), **place).transfer(omega)[:, 0, 0]) ** 2 * textbook.soil()(omega) * widths
    zeroth, first, second = (density @ omega**order for order in range(3))
    shape_factor = np.sqrt(1 - first**2 / zeroth / second)
    log = 2 * np.log((1.63 * shape_factor**0.45 - 0.38) * np.sqrt(second / zeroth) / np.pi * 11)
    factors = np.array([log**0.5 + 0.5772 / log**0.5, 1.2 / log**0.5 - 5.4 / (13 + log**3.2)])
    found = respond(textbook.soil(), place, "modal").to_frame().loc["acceleration", ["peak", "peak_std"]]
    np.testing.assert_allclose(found, factors * np.sqrt(zeroth), rtol=0.01)


@pytest.mark.parametrize("period", [2.0, 0.9400248847, 0.5, 0.3156923])
def test_the_response_spectrum_method_meets_the_power_spectrum_one(period):
    """A spectrum made from a power spectrum, at every damping ratio, must give its answers back."""
    from ops_msrs.ground.spectrum_conversion import FromPower

    sources = textbook.soil(), FromPower(textbook.soil(), 11)
    power, spectrum = (respond(source, on_roof(0.01, period, 0.02), "modal").to_frame() for source in sources)
    np.testing.assert_allclose(spectrum, power, rtol=0.08)


@pytest.mark.parametrize("source", [NOISE, SITE])
@pytest.mark.parametrize(("ratio", "mode"), [(0, 0), (0.001, 0), (0.01, 0), (0, 1), (0.01, 1)])
def test_the_form_for_tuning_meets_the_general_case(source, ratio, mode):
    place = on_roof(ratio, building().periods[mode])
    tuned, modal, simplified = (respond(source, place, each).to_frame() for each in ("tuned", "modal", "simplified"))
    np.testing.assert_allclose(tuned[["rms", "mean_omega"]], modal[["rms", "mean_omega"]], rtol=0.05)
    np.testing.assert_allclose(tuned["peak"], simplified["peak"], rtol=0.05)


def test_the_form_for_tuning_allows_for_unlike_damping():
    place = on_roof(0, building().periods[0], 0.005)
    tuned, modal, exact = (respond(NOISE, place, each).to_frame()["rms"] for each in ("tuned", "modal", "exact"))
    np.testing.assert_allclose(tuned, exact, rtol=0.01)
    assert (modal < 0.6 * exact).all()


@pytest.mark.parametrize("source", [NOISE, SITE])
@pytest.mark.parametrize("period", [3.0, 2.0, 0.5])
def test_the_form_for_detuning_meets_the_general_case(source, period):
    place = on_roof(0.001, period, 0.02)
    apart, modal, simplified = (respond(source, place, each).to_frame() for each in ("detuned", "modal", "simplified"))
    np.testing.assert_allclose(apart[["rms", "mean_omega"]], modal[["rms", "mean_omega"]], rtol=0.05)
    np.testing.assert_allclose(apart["peak"], simplified["peak"], rtol=0.05)


def test_a_closed_form_out_of_its_range_says_so():
    with pytest.raises(ms.InputError, match=r"nearest is 0\.94"):
        respond(NOISE, on_roof(0.001, 1.3), "tuned")
    with pytest.raises(ms.InputError, match="tuned to mode 1"):
        respond(NOISE, on_roof(0.001, building().periods[0]), "detuned")
    notes = " ".join(respond(NOISE, on_roof(0.001, 0.96), "detuned").notes)
    assert "too near that of mode 1" in notes
    assert 'but method="exact" gives' in notes
    with pytest.raises(ms.InputError, match="no distribution"):
        respond(NOISE, on_roof(0.001, 2.0), "detuned").distribution(1.0)
    with pytest.raises(ms.InputError, match="all supports alike"):
        ms.equipment_response(bridge(), varying(NOISE), node=5, direction="x", period=1, method="modal")


def test_results_print_and_plot(ax):
    response, modes = respond(NOISE, on_roof(0.01, 0.5)), ms.equipment_modes(building(), **on_roof(0.01, 0.3))
    assert "relative displacement in ft" in repr(response)
    assert "couples most to mode 2" in repr(modes)
    assert response.plot(ax).lines[0].get_ydata()[[0, -1]] == pytest.approx([0, 1], abs=1e-3)
    assert len(modes.plot(ax).patches) == 11
