import runpy

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

import ops_msrs as ms
from ops_msrs.motions.delay import delayed
from tests import models, textbook
from tests.models import G, ops

SITE, ROCK = ms.spectra.Eurocode8(0.3, "C"), ms.spectra.Eurocode8(0.25, "A")
LOSS = ms.coherency.LucoWong(4e-4)
X = np.array([0, 77, 168])  # of the supports of textbook.chain


def shaking(source=SITE, **changes):
    return ms.Excitation({"x": source}, **{"coherency": LOSS, "wave": ms.WavePassage(600), "duration": 15} | changes)


@pytest.fixture(scope="module")
def structure():
    return textbook.chain()


@pytest.fixture(scope="module")
def ensemble(structure):
    excitation = shaking({"S1": ROCK, "S2": SITE, "S3": SITE}, site={"S2": ms.SoilColumn(9, 0.3)}, duration=25)
    return ms.simulate(structure, excitation, samples=200, dt=0.01, seed=1)


def test_mean_spectra_and_ground_displacement(ensemble):
    periods = np.geomspace(0.1, 4, 40)
    targets = np.column_stack([each.sa(periods) for each in (ROCK, SITE, SITE)])
    assert ensemble.mean_spectrum(periods).to_numpy() == pytest.approx(targets, rel=0.05)
    assert np.abs(ensemble.displacement).max(axis=2).mean(axis=0) == pytest.approx(
        [ROCK.pgd, SITE.pgd, SITE.pgd], rel=0.1
    )


@pytest.mark.parametrize("pair", [(0, 1), (0, 2), (2, 1)])
def test_complex_coherency(ensemble, pair):
    """Estimated here from the definition, with the sign of the delay and of the site phase.

    The sampling error of a band is 0.03 for these 25 s of shaking; for shorter shaking it alone would reach the limit.
    """
    first, second = np.fft.rfft(ensemble.acceleration[:, pair]).transpose(1, 0, 2)
    omega = 2 * np.pi * np.fft.rfftfreq(ensemble.steps, ensemble.dt)
    target = textbook.cross_spectrum(omega, [np.ones_like] * 3, X, LOSS, 600, [(1e9, 0.1), (9, 0.3), (1e9, 0.1)])
    own = ensemble.coherency(*(ensemble.dofs[k] for k in pair))
    for low in range(2, 30):
        band = (omega >= low) & (omega < low + 1)
        a, b = first[:, band], second[:, band]
        found = (a * b.conj()).sum() / np.sqrt((abs(a) ** 2).sum() * (abs(b) ** 2).sum())
        assert abs(found - target[band, *pair].mean()) < 0.08
        assert own[low + 0.5] == pytest.approx(found)


def test_the_three_series_agree_and_start_and_end_at_rest(ensemble):
    velocity = cumulative_trapezoid(ensemble.acceleration * G, dx=ensemble.dt, initial=0)
    displacement = cumulative_trapezoid(velocity, dx=ensemble.dt, initial=0)
    for ours, integrated in ((ensemble.velocity, velocity), (ensemble.displacement, displacement)):
        assert (np.abs(ours - integrated).max(axis=2) < 0.02 * np.abs(ours).max(axis=2)).all()
    for series in (ensemble.acceleration, ensemble.velocity, ensemble.displacement):
        assert np.abs(series[..., [0, -1]]).max() < 1e-9


def test_a_seed_fixes_each_sample_however_many_there_are(structure):
    power = textbook.soil()
    few, more, other = (
        ms.simulate(structure, shaking(power), samples=n, seed=seed) for n, seed in ((2, 5), (3, 5), (2, 6))
    )
    assert np.array_equal(few.acceleration, more.acceleration[:2])
    assert not np.allclose(few.acceleration, other.acceleration)


def test_coherent_motion_is_one_record_delayed(structure):
    excitation = shaking(textbook.soil(), coherency=ms.coherency.Coherent(), wave=ms.WavePassage(700))
    first, second, _ = ms.simulate(structure, excitation).acceleration[0]
    assert second[11:] == pytest.approx(first[:-11], abs=1e-6)


def test_components_are_independent_and_can_be_turned():
    models.viaduct()
    bridge = ms.from_opensees(length_unit="m", up="z", modes=2)
    three = ms.Excitation(dict.fromkeys("xyz", textbook.soil()), coherency=LOSS, duration=20)
    motions = ms.simulate(bridge, three, samples=20)
    assert np.corrcoef(motions.acceleration[:, :3].transpose(1, 0, 2).reshape(3, -1)) == pytest.approx(
        np.eye(3), abs=0.05
    )
    turned = ms.simulate(bridge, shaking(textbook.soil(), angle=30))
    assert turned.dofs[:2] == (("S1", "x"), ("S1", "y"))
    assert turned.acceleration[0, 1] == pytest.approx(turned.acceleration[0, 0] / np.sqrt(3))


def test_conditional_samples_keep_the_record_and_follow_its_coherency(structure):
    power = textbook.soil()
    record = ms.simulate(structure, shaking(power), seed=99).record(("S1", "x"))
    motions = ms.simulate(structure, shaking(power), samples=150, given={("S1", "x"): record})
    assert np.abs(motions.acceleration[:, 0, : record.acceleration.size] - record.acceleration).max() < 1e-12
    assert np.abs(motions.displacement[..., -1]).max() < 1e-9
    fourier, omega = np.fft.rfft(motions.acceleration), 2 * np.pi * np.fft.rfftfreq(motions.steps, 0.01)
    free = np.fft.rfft(ms.simulate(structure, shaking(power), samples=150).acceleration[:, 1], motions.steps)
    for low in range(3, 40, 4):
        band = (omega >= low) & (omega < low + 4)
        gamma = LOSS(omega[band], 77) * np.exp(-1j * omega[band] * 77 / 600)
        rest = fourier[:, 1, band] - gamma * fourier[:, 0, band]
        assert np.abs(rest.mean(axis=0)).mean() < 0.15 * np.abs(rest).mean()
        assert (abs(rest) ** 2).mean() == pytest.approx(
            ((1 - abs(gamma) ** 2) * abs(free[:, band]) ** 2).mean(), rel=0.15
        )


def test_a_record_is_carried_to_other_soils_by_the_ratio_of_their_spectra(structure):
    """Coherent motion leaves nothing to chance: each support has S_k1 / S_11 times the record."""
    powers = [textbook.soil(), textbook.soil(9, 0.4), textbook.soil(g0=0.04)]
    coherent, sources = ms.coherency.Coherent(), dict(zip(("S1", "S2", "S3"), powers, strict=True))
    excitation = shaking(sources, coherency=coherent, site={"S2": ms.SoilColumn(9, 0.3)})
    record = ms.simulate(structure, shaking(powers[0]), seed=4).record(("S1", "x"))
    motions = ms.simulate(structure, excitation, given={("S1", "x"): record})
    omega = 2 * np.pi * np.fft.rfftfreq(motions.steps, motions.dt)
    band = (omega > 3) & (omega < 60)
    spectrum = textbook.cross_spectrum(omega[band], powers, X, coherent, 600, [(1e9, 0.1), (9, 0.3), (1e9, 0.1)])
    fourier = np.fft.rfft(motions.acceleration[0])[:, band]
    for k in (1, 2):
        expected = spectrum[:, k, 0] / spectrum[:, 0, 0] * fourier[0]
        assert np.linalg.norm(fourier[k] - expected) < 0.01 * np.linalg.norm(expected)


def test_conditioning_on_both_ends_narrows_the_middle(structure):
    truth = ms.simulate(structure, shaking(textbook.soil(), wave=None), seed=7)
    errors = []
    for names in (["S1"], ["S1", "S3"]):
        given = {(name, "x"): truth.record((name, "x")) for name in names}
        motions = ms.simulate(structure, shaking(textbook.soil(), wave=None), samples=20, given=given)
        errors.append(np.std(motions.displacement[:, 1, : truth.steps] - truth.displacement[0, 1]))
    assert errors[1] < 0.4 * errors[0] < 0.1 * truth.displacement.std()


def pulse(dt, length=4.0, start=0.0):
    time = np.arange(round(length / dt) + 1) * dt - start
    return ms.Record(0.2 * (1 - 2 * ((time - 2) * 4) ** 2) * np.exp(-(((time - 2) * 4) ** 2)), dt)


def test_records_of_unequal_steps_lengths_offsets_and_scales(recwarn):
    records = {(6, "x"): pulse(0.01), ("S2", "x"): pulse(0.005, 6), (8, "x"): pulse(0.005)}
    motions = ms.Motions.from_records(records, offsets={(8, "x"): 2.5012}, scales={(6, "x"): -2})
    assert (motions.dt, motions.acceleration.shape) == (0.005, (1, 3, 1302))
    assert motions.acceleration[0, 0, :801] == pytest.approx(-2 * pulse(0.005).acceleration, abs=1e-3)
    assert motions.acceleration[0, 2] == pytest.approx(pulse(0.005, 6.505, 2.5012).acceleration, abs=1e-9)
    assert not recwarn


def test_a_delay_need_not_be_a_whole_number_of_steps():
    steps = np.random.default_rng(0).uniform(0, 60, 5)
    expected = [pulse(0.01, 9.99, start=0.01 * each).acceleration for each in steps]
    np.testing.assert_allclose(delayed(pulse(0.01).acceleration, steps, 1000), expected, atol=1e-12)


@pytest.mark.parametrize(
    ("periods", "message"),
    [([1, 0], "must be positive"), ([], "at least one"), ([[1, 2]], "shape"), (np.nan, "finite")],
)
def test_bad_periods_of_a_mean_spectrum_are_named(periods, message):
    with pytest.raises(ms.InputError, match=f"periods.*{message}"):
        ms.Motions.from_records({("S1", "x"): pulse(0.01)}).mean_spectrum(periods)


def test_a_travelling_record_leaves_no_differential_drift(structure):
    values = pulse(0.01).acceleration.copy()
    values[[0, 1]] += [0.02, -0.01]
    motions = ms.Motions.travelling(structure, {"x": ms.Record(values, 0.01)}, ms.WavePassage(333, 180))
    assert motions.acceleration[0].argmax(axis=1).tolist() == [250, 227, 200]
    assert np.abs(motions.velocity[0, :, -1]).max() < 2e-5


def test_drift_is_warned_of_and_corrected():
    clean = pulse(0.01, 20)
    records = {("S1", "x"): ms.Record(clean.acceleration + 2e-3, 0.01)}
    with pytest.warns(ms.MsrsWarning, match="correct=True"):
        ms.Motions.from_records(records)
    corrected = ms.Motions.from_records(records, correct=True)
    assert not corrected.notes
    assert corrected.displacement[0, 0] == pytest.approx(clean.displacement, abs=0.2 * clean.pgd)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ([("S1", "x")], "leave .*S2.* still"),
        ([("S1", "y")], "No support holds"),
        ([("S1", "x"), (6, "x")], "two motions"),
        ([("S9", "x")], "neither the name"),
        (["S1"], "key must be"),
    ],
)
def test_motions_that_do_not_fit_are_errors(structure, keys, message):
    with pytest.raises(ms.InputError, match=message):
        ms.time_history(structure, ms.Motions.from_records(dict.fromkeys(keys, pulse(0.01))))


def test_a_plain_script_reads_the_written_files(tmp_path):
    models.frame(length=1000.0)
    bridge = ms.from_opensees(length_unit="mm", damping=ms.Rayleigh(0, 0.004))
    motions = ms.simulate(bridge, shaking(textbook.soil(), duration=2), dt=0.004, cutoff_hz=20)
    motions.write(tmp_path / "motions é", bridge)
    written = runpy.run_path(tmp_path / "motions é" / "motions.py")
    written["apply"](ops)
    ops.rayleigh(0.0, 0.004, 0.0, 0.0)
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.algorithm("Linear")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    moments = [ops.analyze(1, written["DT"]) or ops.eleResponse(101, "localForce")[2] for _ in range(written["STEPS"])]
    expected = ms.time_history(bridge, motions).to_frame().loc[("element", 101, "Mz_i"), "peak"]
    assert np.abs(moments).max() == pytest.approx(expected, rel=0.01)
