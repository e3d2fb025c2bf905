import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

import ops_msrs as ms
from ops_msrs.ground import peak_factors
from tests import models, textbook

LOSS, KEY = ms.coherency.LucoWong(4e-4), ("node", 3, "ux")
X = [0, 77, 168]
SOILS = [textbook.soil(15, 0.6), textbook.soil(5, 0.2, 0.004), textbook.soil(9, 0.4, 0.02)]
SITE = ms.spectra.Eurocode8(0.3, "C")


def shaking(source=None, **changes):
    source = source or dict(zip(("S1", "S2", "S3"), SOILS, strict=True))
    return ms.Excitation({"x": source}, **{"coherency": LOSS, "wave": ms.WavePassage(500), "duration": 20} | changes)


@pytest.mark.parametrize("seed", range(3))
def test_moments_equal_a_direct_solution_of_the_full_matrices(seed):
    structure, sites = textbook.chain(seed), [(30, 0.5), (5, 0.2), (9, 0.4)]
    result = ms.random_vibration(
        structure, shaking(site={f"S{k + 1}": ms.SoilColumn(*site) for k, site in enumerate(sites)})
    )
    omega, widths = textbook.dense_grid(100, 0.01)
    spectrum, gain = (
        textbook.cross_spectrum(omega, SOILS, X, LOSS, 500, sites),
        textbook.direct_transfer(structure, omega),
    )
    table = result.to_frame().loc["node"].iloc[:5]
    for order in range(3):
        assert table[f"lambda{order}"].to_numpy() == pytest.approx(
            textbook.moment(gain, spectrum, omega, widths, order), rel=1e-3
        )
    direct = np.einsum("wk,wkl,wl->w", gain[:, 2], spectrum, gain[:, 2].conj()).real
    assert result.power_spectrum([KEY], omega[50:9000:50])[KEY].to_numpy() == pytest.approx(
        direct[50:9000:50], rel=1e-6
    )


def test_the_rms_equals_that_of_long_stationary_motions():
    structure, excitation, count = textbook.chain(), shaking(duration=300), 40
    keys = [KEY, ("reaction", 6, "Fx"), ("reaction", 8, "Fx")]
    motions = ms.simulate(structure, excitation, samples=count, seed=4)
    history = ms.time_history(structure, motions, histories=keys)
    for key in keys:
        squares = (history.history(key).loc[30:300] ** 2).mean()
        assert (
            abs(ms.random_vibration(structure, excitation).to_frame().loc[key, "lambda0"] - squares.mean())
            < 3 * squares.sem()
        )
        assert squares.sem() < 0.03 * squares.mean()


def white_noise_moments(wi, wj, zi, zj):
    """The exact cross-spectral moments for G = 1, of which Appendix I of the 1981 report has the diagonal."""
    k = (wi**2 - wj**2) ** 2 + 4 * zi * zj * wi * wj * (wi**2 + wj**2) + 4 * (zi**2 + zj**2) * wi**2 * wj**2

    def angle(w, z, v, y):
        return (z * (w**2 + v**2) + 2 * y * w * v) / np.sqrt(1 - z**2) * np.arctan(np.sqrt(1 - z**2) / z)

    first = angle(wi, zi, wj, zj) + angle(wj, zj, wi, zi) - (wi**2 - wj**2) * np.log(wi / wj)
    return np.array([2 * np.pi * (zi * wi + zj * wj), first, 2 * np.pi * wi * wj * (zi * wj + zj * wi)]) / k


def test_one_support_under_white_noise_has_closed_forms():
    structure = textbook.chain(supports=1, size=4)
    row = ms.random_vibration(structure, shaking(ms.psd.WhiteNoise(1.0)), missing_mass=False).to_frame().loc[KEY]
    b, w, z = structure.coefficients(KEY).to_numpy()[0, 2:], structure.omega, structure.damping
    first = (1 - 2 / np.pi * np.arctan(z / np.sqrt(1 - z**2))) / np.sqrt(1 - z**2)
    appendix = np.pi / (4 * z * w**3) * np.array([w**0, w * first, w**2])  # Eqs. 60 to 62
    assert white_noise_moments(w, w, z, z) == pytest.approx(appendix)
    expected = white_noise_moments(w[:, None], w, z[:, None], z) @ b @ b
    assert row[[f"lambda{order}_dynamic" for order in range(3)]].tolist() == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("seed", range(12))
def test_the_mode_by_mode_sum_equals_the_direct_moments(seed):
    """Over random structures with unequal damping, half of them with repeated modes, and any omega_o."""
    random = np.random.default_rng(seed)
    structure = textbook.chain(seed, size=3, copies=1 + seed % 2, damping=0.03 if seed % 4 == 1 else None)
    source = [None, ms.psd.WhiteNoise(0.01), ms.psd.KanaiTajimi(g0=0.01, soil_omega=12, soil_damping=0.5)][seed % 3]
    coherency = [LOSS, ms.coherency.Coherent(), ms.coherency.HarichandranVanmarcke(), ms.coherency.Coherent()][
        seed // 3
    ]
    result = ms.random_vibration(structure, shaking(source, coherency=coherency), missing_mass=False, tolerance=1e-8)
    for key in (KEY, ("reaction", structure.supports[0].nodes[0], "Fx")):
        direct = result.to_frame().loc[key, [f"lambda{order}_dynamic" for order in range(3)]].to_numpy()
        form = result.uncoupled(key, omega_o=10 ** random.uniform(-1, 3.5))
        table = form.to_frame()
        assert table.filter(like="lambda").sum().to_numpy() == pytest.approx(direct, rel=1e-6)
        sigma = np.sqrt(np.einsum("ikk->ik", form.modal_moments(0).to_numpy().real.reshape(-1, 3, 3)))
        weights = table["gamma"].fillna(table["theta"]).to_numpy().reshape(-1, 3, 3)
        assert np.einsum("ikl,ik,il->", weights, sigma, sigma) == pytest.approx(direct[0], rel=1e-6)


@pytest.mark.parametrize("power", [ms.psd.WhiteNoise(0.01), ms.psd.Tabulated([0, 90], [0.01, 0.02])])
def test_what_does_not_exist_is_nan_and_the_rest_ignores_the_grid(power):
    structure = textbook.chain()
    with pytest.warns(ms.MsrsWarning, match="infinite ground displacement"):
        result = ms.random_vibration(structure, shaking(power))
    row, fine = (
        result.to_frame().loc[KEY],
        ms.random_vibration(structure, shaking(power), tolerance=1e-9, cutoff_hz=900),
    )
    assert set(row.dropna().index) == {
        "dynamic_rms",
        "dynamic_peak",
        "lambda2_cross",
        *(f"lambda{q}_dynamic" for q in range(3)),
    }
    assert row.dropna().to_dict() == pytest.approx(fine.to_frame().loc[KEY].dropna().to_dict(), rel=2e-4)
    assert result.fractile(0.9).isna().all() and result.exceedance(1.0).isna().all()
    assert result.contributions(KEY).to_frame().loc["mode", "value"].sum() == pytest.approx(row["lambda0_dynamic"])


def test_forces_exist_under_uniform_white_noise():
    excitation = shaking(ms.psd.WhiteNoise(0.01), coherency=ms.coherency.Coherent(), wave=None)
    table = ms.random_vibration(textbook.chain(), excitation).to_frame()
    assert table.loc["node", "rms"].isna().all()
    assert table.loc["reaction", "rms"].to_numpy() == pytest.approx(table.loc["reaction", "dynamic_rms"].to_numpy())


def test_a_table_of_a_model_gives_the_model_s_answer():
    omega = np.append(0, np.geomspace(0.02, 3000, 900))
    found = [
        ms.random_vibration(textbook.chain(), shaking(each)).to_frame()["rms"]
        for each in (SOILS[0], ms.psd.Tabulated(omega, SOILS[0](omega)))
    ]
    assert found[1].to_numpy() == pytest.approx(found[0].to_numpy(), rel=1e-3)


@pytest.mark.parametrize("analysis", [ms.random_vibration, lambda *given: ms.msrs(*given, rule="peak-factors")])
def test_one_oscillator_gives_its_response_spectrum(analysis):
    structure = textbook.chain(size=1, supports=1, damping=0.05, consistent=False)
    table = analysis(structure, shaking(SITE)).to_frame()
    assert table.loc[("node", 1, "ux"), "dynamic_peak"] == pytest.approx(SITE.sd(structure.periods[0]), rel=0.01)
    assert table.loc[("node", 2, "ux"), "peak"] == pytest.approx(SITE.pgd, rel=0.01)


@pytest.mark.parametrize("model", peak_factors.MODELS)
def test_eq_4_1_is_random_vibration_when_the_spectra_come_from_the_power_spectra(model):
    structure = textbook.chain(modes=3)
    rule = ms.msrs(structure, shaking(), rule="peak-factors", peak_factor=model)
    exact = ms.random_vibration(structure, shaking(), peak_factor=model)
    for column in ("peak", "peak_std", "rms", "dynamic_peak"):
        assert rule.to_frame()[column].to_numpy() == pytest.approx(exact.to_frame()[column].to_numpy(), rel=1e-3)
    assert rule.exceedance(rule.fractile(0.84)).to_numpy() == pytest.approx(0.16)


def test_peak_factor_models():
    crossings, bandwidth = np.array(100.0), np.array(0.4)
    root = np.sqrt(2 * np.log(100))
    davenport = peak_factors.mean_and_deviation(crossings, bandwidth, "davenport")
    assert davenport == pytest.approx((root + 0.5772 / root, np.pi / np.sqrt(6) / root))

    def survival(r):
        clumps = 1 - np.exp(-np.sqrt(np.pi / 2) * 0.4**1.2 * r)
        return 1 - (1 - np.exp(-r * r / 2)) * np.exp(-100 * clumps / np.expm1(r * r / 2))

    vanmarcke = peak_factors.mean_and_deviation(crossings, bandwidth, "vanmarcke")
    assert vanmarcke[0] == pytest.approx(quad(survival, 0, 12)[0], rel=1e-6)
    assert peak_factors.mean_and_deviation(crossings, bandwidth) == pytest.approx(vanmarcke, abs=0.04)
    assert survival(peak_factors.fractile(0.9, crossings, bandwidth, "vanmarcke")) == pytest.approx(0.1)


def test_fractiles_agree_with_simulation():
    structure, key = textbook.chain(damping=0.05), ("reaction", 7, "Fx")
    excitation = shaking(SOILS[0], coherency=ms.coherency.Coherent(), wave=None)
    motions = ms.simulate(structure, excitation, samples=400)
    peaks = ms.time_history(structure, motions, histories=[key]).history(key).abs().max()
    result = ms.random_vibration(structure, excitation, peak_factor="vanmarcke")
    assert [result.fractile(p)[key] for p in (0.5, 0.9)] == pytest.approx(peaks.quantile([0.5, 0.9]).tolist(), rel=0.06)


def test_a_user_s_peak_factor():
    structure = textbook.chain()
    usual = ms.random_vibration(structure, shaking())
    own = ms.random_vibration(structure, shaking(), peak_factor=pd.Series({KEY: 4.0}))
    assert own.to_frame().loc[KEY, "peak"] == pytest.approx(4 * usual.to_frame().loc[KEY, "rms"])
    assert own.to_frame()["peak"].drop(KEY).equals(usual.to_frame()["peak"].drop(KEY))
    check = ms.validate(structure, shaking(), samples=5)
    table = ms.msrs(structure, shaking(), rule="peak-factors", peak_factor=check).to_frame()
    assert table["peak_factor"].to_numpy() == pytest.approx(check.to_frame()["peak_factor"].to_numpy())
    with pytest.raises(ms.InputError, match="whole record"):
        ms.random_vibration(
            structure, shaking(), peak_factor=ms.time_history(structure, check.motions).to_frame()["peak_factor"]
        )
    with pytest.raises(ms.InputError, match="only the mean peak"):
        ms.msrs(structure, shaking()).fractile(0.9)


def test_contributions_are_what_each_source_gives_alone(ax):
    """With independent supports, a support's part is the response with the other two silent."""
    structure, quiet = textbook.chain(modes=3), textbook.soil(g0=1e-20)
    result = ms.msrs(structure, shaking(coherency=ms.coherency.Independent()))
    parts, row = result.contributions(KEY), result.to_frame().loc[KEY]
    table = parts.to_frame()
    alone = ms.msrs(structure, shaking({"S1": quiet, "S2": SOILS[1], "S3": quiet})).to_frame().loc[KEY, "peak"]
    assert table.loc["support", "value"]["S2 x"] == pytest.approx(alone**2, rel=1e-4)
    assert table.groupby("by")["value"].sum().tolist() == pytest.approx([row["peak"] ** 2] * 3)
    assert table.loc["mode", "share"][["pseudo-static", "cross"]].tolist() == pytest.approx(
        row[["pseudo_static_share", "cross_share"]].tolist(), rel=1e-3
    )
    assert parts.plot(ax, by="support").get_yticklabels()[0].get_text() == table.loc["support", "share"].idxmax()


def test_contributions_of_correlated_supports_keep_the_rule_s_shares():
    result, key = ms.msrs(textbook.chain(modes=2), shaking(SITE), rule="peak-factors"), ("reaction", 6, "Fx")
    shares, row = result.contributions(key).to_frame()["share"], result.to_frame().loc[key]
    assert shares["mode"][["modes left out", 1, 2]].sum() == pytest.approx(row["dynamic_share"], rel=1e-3)
    assert shares["pair"].sum() == pytest.approx(1) and shares["pair"]["S1 with S2 x"] != 0


def test_a_sweep_names_the_governing_case(ax):
    models.viaduct(radius=200.0)
    bridge = ms.from_opensees(length_unit="m", up="z", modes=10)
    coherencies = {"tight": ms.coherency.Coherent(), "loose": LOSS}
    envelope = ms.sweep(bridge, shaking(SITE), azimuths=[0, 120], velocities=[300, np.inf], coherencies=coherencies)
    table = envelope.to_frame()
    each = [
        ms.msrs(
            bridge,
            shaking(SITE, wave=ms.WavePassage(case.velocity, case.azimuth), coherency=coherencies[case.coherency]),
        )
        for case in envelope.cases.itertuples()
    ]
    peaks = np.array([result.to_frame()["peak"] for result in each])
    assert (
        table["peak"].tolist() == peaks.max(axis=0).tolist() and table["case"].tolist() == peaks.argmax(axis=0).tolist()
    )
    assert table["velocity"].tolist() == envelope.cases["velocity"][table["case"]].tolist()
    assert len(envelope.plot(ax).patches) == 8 and "loose" in repr(envelope)
