import numpy as np
import pytest

import ops_msrs as ms
from ops_msrs.spectral.quadrature import Grid
from ops_msrs_opensees import demo_bridge
from tests import models, textbook

SITE = ms.spectra.Eurocode8(0.3, "C")
LOSS = ms.coherency.LucoWong(4e-4)


def shaking(components=None, **changes):
    options = {"coherency": LOSS, "wave": ms.WavePassage(500), "duration": 15} | changes
    return ms.Excitation(components or {"x": SITE}, **options)


def peaks(structure, excitation, column="peak", **options):
    return ms.msrs(structure, excitation, **options).to_frame()[column]


def close(first, second, rel):
    """Relative to each response, except those that are round-off."""
    return np.asarray(first) == pytest.approx(np.asarray(second), rel=rel, abs=1e-10 * np.max(second))


@pytest.fixture(scope="module")
def bridge():
    models.frame()
    return ms.from_opensees(length_unit="m", modes=6, damping=[0.02, 0.05, 0.03, 0.1, 0.07, 0.04])


def test_fast_form_equals_the_printed_quadruple_sum(bridge):
    """With the correlations integrated on a dense grid of the test's own, and the missing mass as a further mode."""
    spectra = [ms.spectra.Eurocode8(ag, ground) for ag, ground in zip((0.2, 0.3, 0.25, 0.35), "ADBC", strict=True)]
    sites, names = [(40, 0.5), (6, 0.2), (20, 0.4), (11, 0.3)], ["S1", "S2", "S3", "S4"]
    columns = {name: ms.SoilColumn(*site) for name, site in zip(names, sites, strict=True)}
    models.frame()
    for end in (1, 10):
        models.ops.fix(end, 1, 0, 0)
    bridge = ms.from_opensees(length_unit="m", modes=6, damping=bridge.damping)
    result = ms.msrs(bridge, shaking({"x": dict(zip(names, spectra, strict=True))}, site=columns)).to_frame()

    omega, widths = textbook.dense_grid(100 * np.pi, 100 * np.pi / 40_000)
    powers = [ms.psd.from_spectrum(each, 15) for each in spectra]
    s = textbook.cross_spectrum(omega, powers, [0, 30, 75, 113], LOSS, 500, sites)
    w, z = bridge.omega[:, None], bridge.damping[:, None]
    kernels = np.vstack([-1 / omega**2, omega < 100 * np.pi, 1 / (w**2 - omega**2 + 2j * z * w * omega)])
    covariance = np.einsum("iw,jw,wkl->kilj", kernels * widths, kernels.conj(), s, optimize=True).real
    sigma = np.sqrt(np.einsum("kiki->ki", covariance))
    rho = covariance / np.multiply.outer(sigma, sigma)
    means = np.array([[each.pgd, each.pga * models.G, *each.sd(bridge.periods, bridge.damping)] for each in spectra])
    printed = []
    for key in result.index:
        terms = bridge.coefficients(key).xs("x", level="direction").to_numpy() * means
        printed.append(np.sqrt(np.einsum("ki,lj,kilj->", terms, terms, rho)))
    assert close(result["peak"], printed, 1e-4)


def test_the_correlation_tables_give_the_result(bridge):
    result = ms.msrs(bridge, shaking(), missing_mass=False)
    tables, key = result.correlations(), ("element", 101, "Mz_i")
    terms = bridge.coefficients(key).xs("x", level="direction")
    a, b = terms["influence"] * SITE.pgd, (terms.iloc[:, 2:] * SITE.sd(bridge.periods, bridge.damping)).stack()
    square = a @ tables.ground @ a + 2 * a @ tables.ground_oscillator @ b + b @ tables.oscillators @ b
    assert result.to_frame().loc[key, "peak"] == pytest.approx(np.sqrt(square), rel=1e-9)


@pytest.mark.parametrize("damping", [0.005, 0.05])
@pytest.mark.parametrize("velocity", [11.3, 500])
@pytest.mark.parametrize("coherency", [ms.coherency.Coherent(), ms.coherency.HarichandranVanmarcke(), LOSS])
def test_refining_or_extending_the_grid_changes_nothing(damping, velocity, coherency, monkeypatch):
    """113 m at 11.3 m/s is a delay of 10 s."""
    models.frame()
    bridge = ms.from_opensees(length_unit="m", modes=10, damping=damping)
    excitation = shaking({"x": SITE, "y": SITE}, coherency=coherency, wave=ms.WavePassage(velocity))
    usual = ms.msrs(bridge, excitation)
    assert usual.quadrature_error < 1e-4

    def dense(field, natural, *_):
        """So fine that plain Gauss points follow the delay, and far longer."""
        edges = np.concatenate(
            [np.geomspace(1e-4, 0.9, 60), np.linspace(1, 100 * np.pi, 5000), np.geomspace(314.3, 1e6, 3000)]
        )
        return Grid(np.append(0, edges), np.append(edges, np.inf))

    monkeypatch.setattr("ops_msrs.spectral.integration.choose_grid", dense)
    assert close(usual.to_frame()["peak"], peaks(bridge, excitation), 1e-3)


@pytest.mark.parametrize("coherency", [ms.coherency.Coherent(), lambda omega, distance: 1.0])
def test_coherent_motion_gives_no_pseudo_static_force(bridge, coherency):
    table = ms.msrs(bridge, shaking({"x": SITE, "y": SITE}, coherency=coherency, wave=None)).to_frame()
    forces = table.drop("node", level="kind")
    assert forces["pseudo_static_peak"].max() < 1e-6 * forces["peak"].max()
    assert table["ratio"].dropna().to_numpy() == pytest.approx(1, rel=1e-4)
    assert table.loc[("node", 101, "ux"), "peak"] == pytest.approx(SITE.pgd)


def test_one_oscillator_gives_the_spectrum_in_the_model_s_units():
    structure = ms.from_matrices(
        [[40, -40], [-40, 40]],
        [0, 1],
        dofs=[(1, "ux"), (2, "ux")],
        coordinates={1: (0, 0), 2: (0, 200)},
        fixed=[(1, "ux")],
        length_unit="in",
        damping=0.02,
    )
    dynamic = peaks(structure, shaking(), "dynamic_peak")
    expected = SITE.sd(2 * np.pi / np.sqrt(40), 0.02) / 0.0254
    assert dynamic["node", 2, "ux"] == pytest.approx(expected)
    assert dynamic["reaction", 1, "Fx"] == pytest.approx(40 * expected)


def test_mirroring_the_bridge_and_the_wave_mirrors_the_result():
    found = []
    for order, azimuth in ((1, 0), (-1, 180)):
        models.frame(spans=(30.0, 45.0, 38.0)[::order], heights=(7.0, 12.0)[::order])
        bridge = ms.from_opensees(length_unit="m", modes=8)
        soils = dict(zip((101, 102)[::order], (SITE, ms.spectra.Eurocode8(0.2, "A")), strict=True))
        table = peaks(bridge, shaking({"x": soils, "y": SITE}, wave=ms.WavePassage(300, azimuth)))
        found.append([table["element", tag, end] for tag in (101, 102)[::order] for end in ("Mz_i", "Mz_j", "N_i")])
    assert found[0] == pytest.approx(found[1], rel=1e-6)
    unmirrored = peaks(bridge, shaking({"x": soils, "y": SITE}, wave=ms.WavePassage(300, 0)))
    assert unmirrored["element", 102, "Mz_i"] != pytest.approx(found[0][0], rel=0.01)


def test_units_do_not_change_the_physical_answer():
    found = []
    for unit, length, force in (("m", 1.0, 1e3), ("mm", 1e3, 1.0), ("in", 1 / 0.0254, 1 / 4.4482216)):
        models.frame(length=length, force=force)
        table = peaks(ms.from_opensees(length_unit=unit), shaking({"x": SITE, "y": SITE}))
        keys = {("node", 5, "uy"): length, ("node", 5, "rz"): 1, ("element", 101, "Mz_i"): length * force}
        found.append([table[key] / scale for key, scale in (keys | {("reaction", 102, "Fx"): force}).items()])
    assert found[1] == pytest.approx(found[0], rel=1e-7)
    assert found[2] == pytest.approx(found[0], rel=1e-7)


def test_the_missing_mass_term_stands_in_for_the_modes_left_out():
    demo_bridge.build()
    few, every = (ms.from_opensees(length_unit="m", modes=count) for count in (12, 1000))
    excitation = shaking({"x": SITE, "y": SITE})
    exact = peaks(every, excitation).drop("node", level="kind")
    large = exact > 0.1 * exact.groupby("component").transform("max")
    errors = [
        (peaks(few, excitation, missing_mass=flag) / exact - 1)[exact.index][large].abs().max()
        for flag in (True, False)
    ]
    assert errors[0] < 0.03 and errors[1] > 3 * errors[0]


def test_y_up_and_z_up_agree_for_an_oblique_wave():
    found = []
    for up, across in (("z", "y"), ("y", "z")):
        models.viaduct(radius=150.0, up=up)
        bridge = ms.from_opensees(length_unit="m", up=up, modes=12)
        excitation = shaking({across: SITE}, wave=ms.WavePassage(300, 65), angle=20)
        found.append(peaks(bridge, excitation)["element"])
    assert close(*found, 1e-6)


def test_turned_components_follow_a_turned_bridge():
    """Components of one spectrum and one coherency may be turned at will; a single one may not."""
    models.viaduct(radius=200.0)
    bridge = ms.from_opensees(length_unit="m", up="z", modes=12)
    both = {"x": SITE, "y": SITE}
    assert close(peaks(bridge, shaking(both, angle=37)), peaks(bridge, shaking(both)), 1e-6)
    assert close(peaks(bridge, shaking(angle=90)), peaks(bridge, shaking({"y": SITE})), 1e-6)
    base = peaks(bridge, shaking(angle=30))["node", 100_000]
    assert [base["ux"], base["uy"]] == pytest.approx(SITE.pgd * np.array([np.sqrt(3) / 2, 0.5]))


def test_equal_spectra_are_one_spectrum():
    models.skew_slab(piles=3, depth=2)
    slab = ms.from_opensees(length_unit="m", up="z", modes=4)
    by_node = {tag: ms.spectra.Eurocode8(0.3, "C") for support in slab.supports for tag in support.nodes}
    assert peaks(slab, shaking({"x": by_node})).equals(peaks(slab, shaking()))


def test_components_add_as_squares(bridge):
    squares = sum(peaks(bridge, shaking({axis: SITE})) ** 2 for axis in "xy")
    assert close(peaks(bridge, shaking({"x": SITE, "y": SITE})), np.sqrt(squares), 1e-9)


def test_the_ratio_is_nan_where_uniform_motion_gives_nothing():
    models.beam()
    table = ms.msrs(ms.from_opensees(length_unit="m", modes=4), shaking({"y": SITE})).to_frame()
    assert table.loc[("node", 21, "rz"), "peak"] > 1e-3
    assert table.loc[[("node", 21, "rz"), ("element", 1, "Mz_i")], "ratio"].isna().all()


def test_overdamped_rayleigh_modes_are_smooth_through_critical_damping():
    reference = textbook.chain(damping=0.05)
    critical = 2 / reference.omega[-1]
    found = [
        peaks(textbook.chain(damping=ms.Rayleigh(0, critical * factor)), shaking()) for factor in (0.999, 1, 1.001)
    ]
    assert close((found[0] + found[2]) / 2, found[1], 1e-5)


def test_real_spectra_one_for_each_support(real_records):
    demo_bridge.build()
    bridge = ms.from_opensees(length_unit="m")
    files = {
        axis: sorted(real_records.glob(f"imperial-valley-1979/*{end}.AT2")) for axis, end in (("x", "230"), ("y", "UP"))
    }
    names = [support.name for support in bridge.supports]
    spectra = {
        axis: dict(zip(names, (ms.read_record(p).response_spectrum() for p in paths), strict=True))
        for axis, paths in files.items()
    }
    table = ms.msrs(bridge, shaking(spectra, duration=10)).to_frame()
    assert table.loc[("node", 102, "ux"), "peak"] == pytest.approx(spectra["x"]["S3"].pgd)
    # The time history of these records gives 3,660 kN; a mean peak should be near one realisation.
    assert table.loc[("element", 102, "Vy_i"), "dynamic_peak"] == pytest.approx(3.66e6, rel=0.25)


@pytest.mark.parametrize(
    ("components", "message"),
    [
        ({"z": SITE}, "No support holds the model in direction 'z'"),
        ({"x": {101: SITE}}, "no spectrum for support S3 .node 102."),
        ({"x": {101: SITE, 5: SITE}}, "5 is neither the name of a support"),
        ({"x": {101: SITE, "S2": ms.spectra.Eurocode8(0.1), 102: SITE}}, "two different spectra"),
        ({"x": ms.psd.WhiteNoise(0.01)}, "no finite ground displacement"),
    ],
)
def test_errors_name_the_cause(bridge, components, message):
    with pytest.raises(ms.MsrsError, match=message):
        ms.msrs(bridge, shaking(components))


@pytest.mark.parametrize(
    ("excitation", "message"),
    [
        (shaking({"y": SITE}), "horizontal spectrum, but is applied along the vertical"),
        (shaking({"x": ms.spectra.AASHTO(0.4, 1.0, 0.5)}), "estimated as"),
    ],
)
def test_doubts_are_warned_of_and_kept(bridge, excitation, message):
    with pytest.warns(ms.MsrsWarning, match=message):
        assert message in " ".join(ms.msrs(bridge, excitation).notes)


def test_a_period_longer_than_the_shaking_is_warned_of():
    models.beam(stiffness=1e5)
    with pytest.warns(ms.MsrsWarning, match="exceeds the duration"):
        ms.msrs(ms.from_opensees(length_unit="m", modes=4), shaking({"y": SITE}, duration=4))


def test_too_few_modes_is_warned_of():
    models.viaduct()
    with pytest.warns(ms.MsrsWarning, match="use more modes"):
        ms.msrs(ms.from_opensees(length_unit="m", up="z", modes=1), shaking({"x": SITE, "y": SITE}))


def test_results_read_well(bridge, ax):
    result = ms.msrs(bridge, shaking())
    assert "Mz_" in repr(result) and "50 Hz" in repr(result) and len(repr(result).splitlines()) < 25
    assert "<table" in result._repr_html_() and "<table" in bridge._repr_html_()
    assert result.plot(ax).patches[0].get_width() == result.amplified()["ratio"].max()
    copy = result.to_frame()
    copy["peak"] *= 0
    assert result.to_frame()["peak"].any()


def test_the_refined_rule_is_closer_to_simulation_than_the_published_ones():
    """On a bridge that it was not fitted to, where pseudo-static and dynamic parts are of similar size."""
    models.beam(elements=8)
    beam = ms.from_opensees(length_unit="m")
    excitation = shaking({"y": SITE}, coherency=ms.coherency.Independent(), wave=None, duration=10)
    check = ms.validate(beam, excitation, samples=300, rule="refined")
    simulated = check.significant()["simulated"]
    errors = {
        rule: (peaks(beam, excitation, rule=rule) / simulated - 1).dropna()
        for rule in ("standard", "peak-factors", "refined")
    }
    assert errors["standard"].min() < -0.1 < -0.05 < errors["refined"].min()
    assert errors["refined"].max() < errors["peak-factors"].max()
    assert errors["refined"].abs().mean() < min(errors[rule].abs().mean() for rule in ("standard", "peak-factors"))
    assert check.design.contributions(("element", 8, "Mz_j")).to_frame()["share"]["support"].sum() == pytest.approx(1)
