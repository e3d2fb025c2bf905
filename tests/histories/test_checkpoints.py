"""A checkpoint belongs to one model, and those of version 1 still resume."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

import ops_msrs as ms
from ops_msrs.histories.ensemble import Tally
from ops_msrs.histories.run_identity import OWN_DAMPING
from ops_msrs_opensees.history import fingerprint
from tests import models, textbook
from tests.histories.nonlinear_bridges import DAMPINGS, MATERIALS, OTHERS, bridge

SHAKING = ms.Excitation({"x": ms.spectra.Eurocode8(0.2, "C")}, coherency=ms.coherency.LucoWong(4e-4), duration=3)
RELEASED = Path(__file__).with_name("version-1")


def read(*changes):
    bridge(*changes)
    return ms.from_opensees(length_unit="m", modes=2)


def differences(first, second):
    return {
        name.partition(" (")[0]
        for name, part in first.items()
        if not (part == second[name] if isinstance(part, str) else part.agrees_with(second[name].values))
    }


@pytest.mark.parametrize("changed", [*MATERIALS, *OTHERS, *DAMPINGS])
def test_five_per_cent_of_any_property_shows_and_round_off_does_not(changed):
    structure, found = read(changed), []
    for factor, jitter in ((1.0, 0.0), (1.05, 0.0), (1.0, 3e-14)):
        bridge(changed, factor, jitter)
        found.append(fingerprint.model_fingerprint(structure, None))
    same, other, rounded = found
    if changed in DAMPINGS:
        assert differences(same, other) == {OWN_DAMPING}
    else:  # this gap yields within 2 mm of closing, between two moves of the cyclic test
        assert ("materials and sections" if changed == "gap" else "non-linear behaviour") in differences(same, other)
    assert not differences(same, rounded)


def pulse(structure, sign=1):
    time = np.arange(60) * 0.01
    record = ms.Record(sign * 0.1 * np.sin(np.pi * time / time[-1]) ** 4 * np.cos(30 * time), 0.01)
    return ms.Motions.travelling(structure, {"x": record}, ms.WavePassage(800))


def run(folder, *changes, **options):
    structure = read(*changes)
    return ms.time_history(structure, pulse(structure), engine="opensees", checkpoint=folder, **options)


def test_only_the_same_model_resumes(tmp_path):
    first = run(tmp_path, "lead core")
    stamp = (tmp_path / "sample-0000000.npz").stat().st_mtime_ns
    with pytest.raises(ms.InputError, match=r"differs in its (non-linear behaviour|devices' laws)"):
        run(tmp_path, "lead core", 1.2)
    # The script's damping is not in use, and a new process with its own round-off builds the model.
    again = run(tmp_path, "mass damping", 2.0, builder=lambda: bridge(jitter=3e-14))
    assert again.to_frame().equals(first.to_frame()) and not any("checkpoint" in note for note in again.notes)
    assert (tmp_path / "sample-0000000.npz").stat().st_mtime_ns == stamp
    assert json.loads((tmp_path / "checkpoint.json").read_text())["version"] == 2


def test_the_script_s_damping_counts_when_it_is_used(tmp_path):
    run(tmp_path, damping="model")
    with pytest.raises(ms.InputError, match="differs in its model's own damping"):
        run(tmp_path, "stiffness damping", 1.2, damping="model")


def test_a_model_that_cannot_be_tested_resumes_with_a_warning(tmp_path, monkeypatch):
    monkeypatch.setattr(fingerprint, "_cyclic_test", lambda *_: os._exit(1))
    run(tmp_path)
    with pytest.warns(ms.MsrsWarning, match="could not be compared.*non-linear behaviour"):
        run(tmp_path)


def test_a_record_of_the_other_sign_is_another_motion(tmp_path):
    structure = textbook.chain()
    ms.time_history(structure, pulse(structure), checkpoint=tmp_path)
    with pytest.raises(ms.InputError, match="differs in its motions"):
        ms.time_history(structure, pulse(structure, -1), checkpoint=tmp_path)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("checkpoint.json", "{", "damaged"),
        ("checkpoint.json", "{}", "not a checkpoint"),
        ("checkpoint.json", '{"format": "ops-msrs checkpoint", "version": 1}', "damaged"),
        ("checkpoint.json", '{"format": "ops-msrs checkpoint", "version": 2}', "damaged"),
        ("checkpoint.json", '{"format": "ops-msrs checkpoint", "version": 3}', "Upgrade"),
        ("measures.npz", "", "damaged"),
        ("sample-0000000.npz", "PK", "Delete it"),
    ],
)
def test_a_damaged_folder_is_named(tmp_path, name, text, message):
    structure = textbook.chain()
    ms.time_history(structure, pulse(structure), checkpoint=tmp_path)
    (tmp_path / name).write_text(text)
    with pytest.raises(ms.InputError, match=message):
        ms.time_history(structure, pulse(structure), checkpoint=tmp_path)


def resume(folder, engine, samples, *, seed=1, **reading):
    """The folders of version-1 were written by this call, with two samples and release 0.1.0."""
    models.frame()
    structure = ms.from_opensees(length_unit="m", responses=["reaction"], **{"modes": 4} | reading)
    return ms.validate(structure, SHAKING, samples=samples, engine=engine, seed=seed, dt=0.02, checkpoint=folder)


def released_peaks(engine):
    return [np.load(RELEASED / engine / f"sample-000000{i}.npz")["peak"][0] for i in (0, 1)]


@pytest.mark.parametrize("engine", ["modal", "opensees"])
def test_version_1_resumes_with_its_samples_and_a_warning(tmp_path, engine):
    folder = shutil.copytree(RELEASED / engine, tmp_path / "run")
    for samples, version in ((2, 1), (3, 2), (3, 2)):
        with pytest.warns(ms.MsrsWarning, match="Samples 0, 1 .* version-1 .* cannot be verified") as said:
            result = resume(folder, engine, samples)
        assert str(said[-1].message) in result.notes
        assert json.loads((folder / "checkpoint.json").read_text())["version"] == version
    peaks = [*released_peaks(engine), np.load(folder / "sample-0000002.npz")["peak"][0]]
    assert result.to_frame()["simulated"].to_numpy() == pytest.approx(np.mean(peaks, axis=0), rel=1e-12)


@pytest.mark.parametrize(
    ("reading", "words"), [({"modes": 7}, "4 modes, and this run has 7"), ({"supports": {"A": [1, 101]}}, "grouped")]
)
def test_version_1_resumes_under_other_defaults(tmp_path, reading, words):
    folder = shutil.copytree(RELEASED / "modal", tmp_path / "run")
    for _ in range(2):
        with pytest.warns(ms.MsrsWarning, match=words):
            result = resume(folder, "modal", 3, **reading)
        assert result.history.samples == 3 and result.significant()["rule_ratio"].notna().all()


@pytest.mark.parametrize(
    ("engine", "options", "words"),
    [("opensees", {}, "engine"), ("modal", {"seed": 2}, "motions"), ("modal", {"damping": 0.02}, "modes or damping")],
)
def test_version_1_of_another_run_is_refused(tmp_path, engine, options, words):
    folder = shutil.copytree(RELEASED / "modal", tmp_path / "run")
    with pytest.raises(ms.InputError, match=f"differs in its {words}"):
        resume(folder, engine, 3, **options)


def test_an_array_that_older_samples_lack_is_averaged_over_the_others():
    tally = Tally()
    for sample, outcome in enumerate([{"a": 1.0}, {"a": 2.0, "b": 4.0}, {"a": 6.0, "b": 8.0}]):
        tally.add(sample, outcome)
    assert tally.means == {"a": 3.0, "b": 6.0} and tally.deviation("b") == pytest.approx(8**0.5)


def on_a_coupled_spring(key=None):
    """A pier and a deck whose far end is on a spring without local axes, and perhaps on a rigid ``key`` too."""
    ops = models.ops
    models.start(2, 3)
    ops.geomTransf("Linear", 1)
    for tag, x, y, mass in ((1, 0.0, 0.0, 0.0), (2, 0.0, 6.0, 200.0), (3, 30.0, 6.0, 100.0), (4, 30.0, 6.0, 0.0)):
        ops.node(tag, x, y, "-mass", mass, mass, 0.0)
    ops.fix(1, 1, 1, 1)
    ops.fix(4, 1, 1, 1)
    ops.element("elasticBeamColumn", 1, 1, 2, 2.0, 3e7, 0.2, 1)
    ops.element("elasticBeamColumn", 2, 2, 3, 4.0, 3e7, 2.0, 1)
    ops.uniaxialMaterial("Elastic", 1, 3e4)
    ops.element("CoupledZeroLength", 3, 4, 3, 1, 2, 1)
    if key:
        ops.uniaxialMaterial("Elastic", 2, key)
        ops.element("zeroLength", 4, 4, 3, "-mat", 2, "-dir", 2)


def shake(folder, engine, samples, key=None, **reading):
    """The folders version-1/spring-* were written by this call, with one sample and release 0.1.0."""
    on_a_coupled_spring(key)
    structure = ms.from_opensees(length_unit="m", modes=3, **reading)
    motions = ms.simulate(structure, SHAKING, samples=samples, seed=1, dt=0.02)
    kept = [("deformation", 4, "ux") if key else ("reaction", 4, "Fx")]
    return ms.time_history(structure, motions, engine=engine, checkpoint=folder, histories=kept)


@pytest.mark.parametrize(("engine", "key"), [("modal", 1e14), ("opensees", None)])
def test_version_1_resumes_when_the_model_has_gained_rows(tmp_path, engine, key):
    folder = shutil.copytree(RELEASED / f"spring-{engine}", tmp_path / "run")
    with pytest.raises(ms.InputError, match="differs in its responses"):
        shake(folder, engine, 1, key, responses=ms.responses.Relative("drift", 2, 1))
    gained, stored = ("deformation", 3, "ux"), np.load(folder / "sample-0000000.npz")["peak"][0]
    with pytest.warns(ms.MsrsWarning, match="lack the deformations of element 3"):
        first, both, again = (shake(folder, engine, samples, key).to_frame()["peak"] for samples in (1, 2, 2))
    assert first.drop(first.loc[["deformation"], [3]].index).tolist() == stored.tolist()
    assert both.equals(again)
    # The spring is linear, so its force gives its deformation in every sample.
    forces = np.array([first["element", 3, "global_Fx_2"], both["element", 3, "global_Fx_2"]])
    expected = forces if engine == "modal" else np.array([np.nan, 2 * forces[1] - forces[0]])
    assert [first[gained], both[gained]] == pytest.approx(expected / 3e4, rel=1e-6, nan_ok=True)


def test_only_masked_entries_are_left_out_of_a_mean():
    tally = Tally()
    tally.add(0, {"a": np.ma.array([1.0, 9.0, 9.0, np.nan], mask=[False, True, True, False])})
    tally.add(1, {"a": np.ma.array([3.0, 4.0, 9.0, 1.0], mask=[False, False, True, False])})
    assert tally.means["a"] == pytest.approx([2, 4, np.nan, np.nan], nan_ok=True)
    assert tally.deviation("a") == pytest.approx([2**0.5, np.nan, np.nan, np.nan], nan_ok=True)
