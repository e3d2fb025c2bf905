"""Models and motions on which a plain use of OpenSees' commands goes wrong."""

import numpy as np
import pytest
from scipy import signal

import ops_msrs as ms
from tests import models
from tests.models import G, ops
from tests.opensees.history import plain, yielding
from tests.opensees.history.test_against_plain_runs import by_node, run

pytestmark = pytest.mark.filterwarnings("ignore::ops_msrs.MsrsWarning")


def oscillator_peak(record, omega, ratio):
    """Duhamel's integral on a fine grid, in metres."""
    t = np.arange(0, (record.acceleration.size - 1) * record.dt, 1e-3)
    ground = G * np.interp(t, np.arange(record.acceleration.size) * record.dt, record.acceleration)
    damped = omega * np.sqrt(1 - ratio**2)
    impulse = np.exp(-ratio * omega * t) * np.sin(damped * t) / damped
    return np.abs(np.convolve(ground, impulse)[: t.size] * 1e-3).max()


def cantilevers(tie=True):
    """Stiffnesses of 3,000 and 7,000 under masses of 60 and 40, at nodes 11 and 12: 10 rad/s when they are tied."""
    models.start(2, 3)
    ops.geomTransf("Linear", 1)
    for base, x, stiffness, mass in ((1, 0.0, 3000.0, 60.0), (2, 60.0, 7000.0, 40.0)):
        ops.node(base, x, 0.0)
        ops.node(10 + base, x, 6.0, "-mass", mass, 0.0, 0.0)
        ops.fix(base, 1, 1, 1)
        ops.element("elasticBeamColumn", base, base, 10 + base, 1.0, 1e7, stiffness * 6.0**3 / 3e7, 1)
    if tie:
        ops.equalDOF(11, 12, 1)


def with_a_plane_element():
    """Nodes of two DOFs are defined last, and share the first support."""
    cantilevers()
    ops.model("basic", "-ndm", 2, "-ndf", 2)
    ops.nDMaterial("ElasticIsotropic", 1, 2e4, 0.25, 1.9)
    for tag, x, y in ((21, 1.0, 0.0), (22, 3.0, 0.0), (23, 3.0, 2.0), (24, 1.0, 2.0)):
        ops.node(tag, x, y)
    ops.fix(21, 1, 1)
    ops.fix(22, 1, 1)
    ops.element("quad", 9, 21, 22, 23, 24, 1.0, "PlaneStrain", 1)


def tied_twice():
    cantilevers()
    ops.equalDOF(11, 12, 1)


def with_rigid_springs(chain):
    """The tie runs through a spring of 1e20 and a rigid link, and maybe through a chain of constraints."""
    cantilevers(tie=False)
    ops.uniaxialMaterial("Elastic", 1, 1e20)
    ops.node(13, 0.0, 6.0)
    ops.node(14, 60.0, 6.0)
    ops.element("zeroLength", 9, 11, 13, "-mat", 1, 1, "-dir", 2, 3)
    ops.equalDOF(11, 13, 1)
    ops.fix(14, 0, 1, 1) if chain else ops.rigidLink("beam", 12, 14)
    ops.equalDOF(13 if chain else 11, 12, 1)
    if chain:
        ops.equalDOF(12, 14, 1)


def held_by_a_pattern():
    """The second base is held by an ``sp`` of the static pattern, which cannot be removed."""
    cantilevers()
    ops.remove("sp", 2, 1)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.sp(2, 1, 0.01)
    models.static_analysis()


def spliced(kind):
    """The first pier is cut at half height, where it has no mass, and joined by a "rigid" spring or stub."""
    cantilevers()
    ops.remove("element", 1)
    ops.node(21, 0.0, 3.0)
    ops.node(22, 0.0, 3.0 if kind.startswith("zeroLength") else 3.001)
    for tag, ends in ((21, (1, 21)), (22, (22, 11))):
        ops.element("elasticBeamColumn", tag, *ends, 1.0, 1e7, 3000.0 * 6.0**3 / 3e7, 1)
    ops.uniaxialMaterial("Elastic", 1, 1e30)
    ops.section("Elastic", 1, 1e27, 1.0, 1.0, 1e27, 1.0)
    ops.section("Elastic", 2, 1e24, 1.0, 1e-7)
    ops.beamIntegration("Lobatto", 2, 2, 3)
    arguments = {
        "zeroLength": ("-mat", 1, 1, 1, "-dir", 1, 2, 3),
        "zeroLengthSection": (1,),
        "elasticBeamColumn": (1.0, 1e24, 1e-7, 1),
        "ElasticTimoshenkoBeam": (1e24, 1e24, 1.0, 1e-7, 1.0, 1),
        "forceBeamColumn": (1, 2),
    }
    ops.element(kind, 9, 21, 22, *arguments[kind])


def tied_to_the_ground():
    """The first pier's foot follows a fixed node, which then moves along x while its other DOFs stay restrained."""
    cantilevers()
    ops.remove("element", 1)
    ops.node(21, 0.0, 0.0)
    ops.equalDOF(1, 21, 1, 2, 3)
    ops.element("elasticBeamColumn", 1, 21, 11, 1.0, 1e7, 3000.0 * 6.0**3 / 3e7, 1)


def after_modal_damping():
    """Enough DOFs for ARPACK to be used, and too few masses for it to work."""
    cantilevers()
    for tag in range(21, 61):
        ops.node(tag, 60.0, tag / 10)
        ops.element("elasticBeamColumn", tag, 2, tag, 1.0, 1e7, 1.0, 1)
    ops.constraints("Transformation")
    ops.eigen("-fullGenLapack", 1)
    ops.modalDamping(0.3)
    ops.wipeAnalysis()


TIED = {
    "a spring of 1e30 between nodes without mass": lambda: spliced("zeroLength"),
    "a stub of 1e27": lambda: spliced("elasticBeamColumn"),
    "a Timoshenko stub": lambda: spliced("ElasticTimoshenkoBeam"),
    "a force-based stub": lambda: spliced("forceBeamColumn"),
    "a tie to a support": tied_to_the_ground,
    "the script's modal damping": after_modal_damping,
    "mixed DOF counts": with_a_plane_element,
    "a redundant tie": tied_twice,
    "rigid springs": lambda: with_rigid_springs(chain=False),
    "rigid springs in a chain": lambda: with_rigid_springs(chain=True),
    "a settled base": held_by_a_pattern,
}


@pytest.mark.parametrize("name", TIED)
def test_tied_cantilevers_are_one_oscillator(name):
    """It is driven by the bases' accelerations, each weighted by its pier's share of the stiffness."""
    TIED[name]()
    first_base = [1, 21, 22] if name == "mixed DOF counts" else 1
    structure = ms.from_opensees(length_unit="m", supports={"A": first_base, "B": 2})
    first, second = plain.pulse(0.3), plain.pulse(0.4, lag=0.15)
    result = run(structure, by_node({"A": first, "B": second}))
    mixed = ms.Record(0.3 * first.acceleration + 0.7 * second.acceleration, plain.DT)
    expected = oscillator_peak(mixed, 10.0, 0.05)
    assert result.to_frame().loc[("node", 12, "ux"), "dynamic_peak"] == pytest.approx(expected, rel=3e-3)
    assert result.remedied_steps == 0


def test_an_element_that_swamps_its_neighbours_and_cannot_be_softened_is_refused():
    spliced("zeroLengthSection")
    structure = ms.from_opensees(length_unit="m")
    with pytest.raises(ms.ModelError, match=r"node 2[12].*round-off"):
        run(structure, plain.equal_motions(structure, plain.pulse(0.3)))


def test_records_may_start_with_an_acceleration():
    """A support that missed it would keep a velocity for ever. A constant acceleration a gives a t²/2."""
    cantilevers()
    records = {1: ms.Record(np.full(101, 0.1), plain.DT), 2: ms.Record(np.full(101, -0.2), plain.DT)}
    peaks = run(ms.from_opensees(length_unit="m"), by_node(records)).to_frame()
    assert peaks.loc[("node", 2, "ux"), "peak"] == pytest.approx(0.2 * G / 2, rel=1e-9)
    overshoot = 1 + np.exp(-np.pi * 0.05 / np.sqrt(1 - 0.05**2))
    assert peaks.loc[("node", 11, "ux"), "dynamic_peak"] == pytest.approx(0.11 * G / 100 * overshoot, rel=1e-3)


@pytest.mark.parametrize("damping", [0.05, ms.Rayleigh(1.0, 0.0)], ids=["ratio", "alpha"])
def test_an_element_s_own_mass_is_loaded_and_damped_once(damping):
    """A truss ignores ``rayleigh``. Half of each member's mass is at the free node: 100 in all, on 10,000."""
    models.start(2, 3)
    ops.geomTransf("Linear", 1)
    for tag, x in ((1, 0.0), (2, 50.0), (3, 100.0)):
        ops.node(tag, x, 0.0)
        ops.fix(tag, int(tag != 2), 1, 1)
    ops.uniaxialMaterial("Elastic", 1, 2.5e5)
    ops.element("elasticBeamColumn", 1, 1, 2, 1.0, 2.5e5, 1.0, 1, "-mass", 2.0)
    ops.element("Truss", 2, 2, 3, 1.0, 1, "-rho", 2.0)
    structure, record = ms.from_opensees(length_unit="m", damping=damping), plain.pulse(0.3)
    peak = run(structure, plain.equal_motions(structure, record)).to_frame().loc[("node", 2, "ux"), "dynamic_peak"]
    assert peak == pytest.approx(oscillator_peak(record, 10.0, 0.05), rel=3e-3)


@pytest.mark.parametrize("handler", [("Transformation",), ("Penalty", 1e12, 1e12)], ids=lambda each: each[0])
def test_the_script_s_modal_damping_is_blind_to_the_large_masses(handler):
    """Under Penalty a mode shape is not quite zero at a support. The bases move oppositely, so the frame is still."""
    cantilevers(tie=False)
    for tag in range(21, 26):  # under Penalty, eigen is right only for ARPACK with enough mass, not all of it lumped
        ops.node(tag, 60.0, tag / 10)
        ops.element("elasticBeamColumn", tag, 2, tag, 1.0, 1e7, 1.0, 1, "-mass", 1.0, "-cMass")
    ops.constraints(*handler)
    assert ops.eigen(1) == pytest.approx([50.0], rel=1e-4)
    ops.modalDamping(0.1)
    record = plain.pulse(0.3)
    motions = by_node({1: record, 2: ms.Record(-record.acceleration, plain.DT)})
    peak = run(ms.from_opensees(length_unit="m"), motions, damping="model").to_frame().loc[("node", 11, "ux"), "peak"]
    # With the damper to the still frame, x'' + 2ζω x' + ω² x = ω² u.
    displacement = ms.Record(motions.displacement[0, 0] / G, plain.DT)
    assert peak == pytest.approx(50.0 * oscillator_peak(displacement, np.sqrt(50.0), 0.1), rel=3e-3)


def test_heavy_damping_shortens_the_steps_or_is_warned_of():
    cantilevers()
    structure, record = ms.from_opensees(length_unit="m", damping=0.9), plain.pulse(0.3)
    coarse = ms.Record(record.acceleration[::4], 0.04)
    motions = plain.equal_motions(structure, coarse)
    peak = run(structure, motions, substeps=None).to_frame().loc[("node", 11, "ux"), "dynamic_peak"]
    assert peak == pytest.approx(oscillator_peak(coarse, 10.0, 0.9), rel=0.02)
    with pytest.warns(ms.MsrsWarning, match="substeps=2"):
        run(structure, motions, substeps=1)


@pytest.mark.parametrize("damping", ["structure", "model"])
def test_a_roller_that_is_driven_keeps_the_damping_of_its_own_mass(damping):
    """The mass slides along x, while the rollers move oppositely along y, which strains nothing."""
    cantilevers(tie=False)
    for base in (1, 2):
        ops.remove("sp", base, 2)
        ops.fix(10 + base, 0, 1, 0)
    ops.rayleigh(1.0, 0.0, 0.0, 0.0)
    structure = ms.from_opensees(length_unit="m", damping=ms.Rayleigh(1.0, 0.0), supports={"A": [1, 11], "B": [2, 12]})
    record = plain.pulse(0.3)
    opposite = ms.Record(-record.acceleration, plain.DT)
    motions = ms.Motions.from_records(
        {("A", "x"): record, ("B", "x"): record, ("A", "y"): record, ("B", "y"): opposite}
    )
    peak = run(structure, motions, damping=damping).to_frame().loc[("node", 11, "ux"), "dynamic_peak"]
    assert peak == pytest.approx(oscillator_peak(record, np.sqrt(50.0), 0.5 / np.sqrt(50.0)), rel=3e-3)


def on_a_spring(*element):
    """A mass of 100 on a stiffness of 10,000 along x, between nodes 1 and 2."""
    models.start(2, 3)
    ops.node(1, 0.0, 0.0)
    ops.node(2, 0.0, 0.0, "-mass", 100.0, 0.0, 0.0)
    ops.fix(1, 1, 1, 1)
    ops.fix(2, 0, 1, 1)
    ops.uniaxialMaterial("Elastic", 1, 1e4)
    ops.uniaxialMaterial("Elastic", 2, 800.0)
    ops.element(element[0], 1, 1, 2, *element[1:])


@pytest.mark.parametrize(
    "element",
    [
        ("zeroLength", "-mat", 1, "-dir", 1, "-dampMats", 2),
        ("linearElasticSpring", "-dir", 1, "-stif", 1e4, "-damp", 800.0),
    ],
    ids=lambda each: each[0],
)
def test_forces_include_a_spring_s_separate_dashpot(element):
    """They are k d + c v, for the deformation d of an oscillator with 40 % of critical damping."""
    on_a_spring(*element)
    structure, record = ms.from_opensees(length_unit="m", damping=ms.Rayleigh(1e-6, 0.0)), plain.pulse(0.3)
    peaks = run(structure, plain.equal_motions(structure, record)).to_frame()["peak"]
    time = np.arange(record.acceleration.size) * record.dt
    force = signal.lsim(([800.0, 1e4], [1.0, 8.0, 100.0]), G * record.acceleration, time)[1]
    assert peaks["reaction", 1, "Fx"] == pytest.approx(np.abs(force).max(), rel=2e-3)
    assert peaks["element", 1].max() == pytest.approx(np.abs(force).max(), rel=2e-3)


def test_a_note_says_that_a_given_law_is_not_used():
    on_a_spring("zeroLength", "-mat", 1, "-dir", 1)
    structure = ms.from_opensees(length_unit="m", devices={1: ms.devices.Linear(1e3, 500.0)})
    result = run(structure, plain.equal_motions(structure, plain.pulse(0.3)))
    assert any("own element 1 (ux), not the law" in note for note in result.notes)
    assert "not the law" in repr(result)


def test_a_uniform_excitation_is_held_only_if_the_model_carries_it():
    """The first is gravity, of which the supports' large masses must feel nothing. The others were never applied."""
    cantilevers()
    ops.mass(11, 60.0, 60.0, 0.0)
    ops.timeSeries("Constant", 1)
    ops.pattern("UniformExcitation", 1, 2, "-accel", 1, "-fact", G)
    models.static_analysis()
    ops.pattern("UniformExcitation", 2, 1, "-accel", 1, "-fact", 2.0)
    ops.pattern("UniformExcitation", 3, 2, "-accel", 1, "-fact", 2.0)
    structure, record = ms.from_opensees(length_unit="m"), plain.pulse(1e-4)
    motions = ms.Motions.travelling(structure, {"x": record, "y": record}, ms.WavePassage(500))
    peaks = run(structure, motions).to_frame()["peak"]
    assert peaks["reaction", 1, "Fy"] == pytest.approx(60 * 1e-4 * G, rel=0.02)  # the pier is rigid along its axis
    assert peaks["reaction", 1, "Fx"] < 100 * 1e-3 * G


def hard_damper(tied):
    """A dashpot with F ∝ v^0.2, on which Newton fails at reversals, maybe behind a tie."""
    yielding.on_devices("pads")
    ops.uniaxialMaterial("Viscous", 4, 600.0, 0.2)
    if tied:
        ops.node(4, 60.0, 0.0)
        ops.equalDOF(3, 4, 1, 2, 3)
    ops.element("zeroLength", 13, 4 if tied else 3, 300, "-mat", 4, "-dir", 1)
    structure = ms.from_opensees(length_unit="m", supports={"A": 100, "B": 200, "C": 300})
    return structure, by_node({100: plain.pulse(0.5), 200: plain.pulse(0.4, 0.1), 300: plain.pulse(0.6, 0.2)})


def test_remedies_are_counted_and_leave_the_ties_whole():
    direct = run(*hard_damper(tied=False))
    tied = run(*hard_damper(tied=True), histories=[("node", 3, "ux"), ("node", 4, "ux")])
    assert tied.remedied_steps > 0 and f"{tied.remedied_steps} steps needed a remedy" in repr(tied)
    assert tied.history(("node", 4, "ux")).to_numpy() == pytest.approx(tied.history(("node", 3, "ux")), abs=1e-12)
    key = ("reaction", 100, "Mz")
    assert tied.to_frame().loc[key, "peak"] == pytest.approx(direct.to_frame().loc[key, "peak"], rel=2e-3)


def test_the_count_of_remedies_is_kept_in_a_checkpoint_that_can_hold_it(tmp_path):
    structure, motions = hard_damper(tied=False)
    count = run(structure, motions, checkpoint=tmp_path).remedied_steps
    assert run(structure, motions, checkpoint=tmp_path).remedied_steps == count > 0
    (path,) = tmp_path.glob("sample-*.npz")
    with np.load(path) as stored:
        older = {name: values for name, values in stored.items() if name != "remedied_steps"}
    np.savez(path, **older)
    assert run(structure, motions, checkpoint=tmp_path).remedied_steps is None


def test_the_modal_engine_warns_of_modes_left_out_only_where_they_are_excited(recwarn):
    yielding.fibre_bent(count=1)
    structure = ms.from_opensees(length_unit="m", modes=1)  # the sway, which holds all the mass along x
    recwarn.clear()
    assert not ms.time_history(structure, ms.Motions.travelling(structure, {"x": plain.pulse(0.3)}, None)).notes
    with pytest.warns(ms.MsrsWarning, match="mass in y"):
        assert ms.time_history(structure, ms.Motions.travelling(structure, {"y": plain.pulse(0.3)}, None)).notes
