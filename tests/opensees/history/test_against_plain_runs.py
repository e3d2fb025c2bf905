"""The OpenSees engine against scripts that use nothing of this package, and against closed forms."""

import numpy as np
import pytest

import ops_msrs as ms
from tests.models import ops
from tests.opensees.history import plain, yielding

pytestmark = pytest.mark.filterwarnings("ignore::ops_msrs.MsrsWarning")  # a linear reading of devices is doubtful


def run(structure, motions, substeps=2, **options):
    return ms.time_history(structure, motions, engine="opensees", substeps=substeps, **options)


def by_node(records):
    return ms.Motions.from_records({(node, "x"): record for node, record in records.items()})


@pytest.mark.parametrize(("element", "count"), [("forceBeamColumn", 1), ("forceBeamColumn", 6), ("dispBeamColumn", 3)])
def test_fibre_piers_under_equal_motion(element, count):
    yielding.fibre_bent(element, count)
    structure, record = ms.from_opensees(length_unit="m", damping=ms.Rayleigh(1.0, 0.0)), plain.pulse(0.8)
    result = run(structure, plain.equal_motions(structure, record))
    ops.rayleigh(1.0, 0.0, 0.0, 0.0)
    expected = plain.uniform(record, yielding.read_bent, 2)
    assert expected[0] > 0.04  # twice the displacement at yield
    assert yielding.bent_peaks(result, "dynamic_peak") == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("element", "count"), [("forceBeamColumn", 6), ("dispBeamColumn", 3)])
def test_fibre_piers_under_differential_motion(element, count):
    yielding.fibre_bent(element, count)
    ops.rayleigh(0.0, 0.0, 0.002, 0.0)
    records = {100: plain.pulse(0.8), 200: plain.pulse(0.6, lag=0.1)}
    result = run(ms.from_opensees(length_unit="m"), by_node(records), damping="model")
    expected = plain.differential(records, yielding.read_bent, 2)
    assert yielding.bent_peaks(result, "peak") == pytest.approx(expected, rel=5e-3)


def test_a_step_that_diverges_does_not_settle_in_a_crushed_section():
    """At 2.14 s Newton diverges, and after eleven iterations finds an equilibrium in which the pier has no moment."""
    yielding.fibre_bent(count=8)
    structure = ms.from_opensees(length_unit="m", damping=ms.Rayleigh(1.0, 0.0))
    record = ms.Record(yielding.simulated(structure, seed=3)[100].acceleration[:300], plain.DT)
    result = run(structure, plain.equal_motions(structure, record))
    ops.rayleigh(1.0, 0.0, 0.0, 0.0)
    expected = plain.uniform(record, yielding.read_bent, 4)
    assert yielding.bent_peaks(result, "dynamic_peak") == pytest.approx(expected, rel=0.02)


def script_eigen():
    ops.wipeAnalysis()
    return np.sqrt(ops.eigen("-fullGenLapack", 4))


HABITS = {
    "nothing": lambda: None,
    "eigen": script_eigen,
    "rayleigh": lambda: ops.rayleigh(3.0, 0.01, 0.01, 0.01),
    "modalDamping": lambda: (script_eigen(), ops.modalDamping(0.3)),
    "modalDamping and wipeAnalysis": lambda: (script_eigen(), ops.modalDamping(0.3), ops.wipeAnalysis()),
}


@pytest.mark.parametrize(
    ("habit", "damping"),
    [(habit, 0.05) for habit in HABITS] + [("modalDamping", ms.Rayleigh(0.4, 0.004))],
    ids=str,
)
def test_damping_stays_constant_whatever_the_script_called(habit, damping):
    yielding.fibre_bent(count=1)
    HABITS[habit]()
    structure, record = ms.from_opensees(length_unit="m", damping=damping), plain.pulse(0.8)
    result = run(structure, plain.equal_motions(structure, record))
    yielding.fibre_bent(count=1)
    omega = script_eigen()
    ops.modalDamping(*(np.full(4, 0.05) if damping == 0.05 else damping.ratios(omega)).tolist())
    expected = plain.uniform(record, yielding.read_bent, 2)
    assert yielding.bent_peaks(result, "dynamic_peak") == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("habit", ["rayleigh", "modalDamping"])
def test_the_script_s_own_damping_acts_as_under_uniform_excitation(habit):
    yielding.fibre_bent(count=1)
    HABITS[habit]()
    structure, record = ms.from_opensees(length_unit="m"), plain.pulse(0.8)
    result = run(structure, plain.equal_motions(structure, record), damping="model")
    expected = plain.uniform(record, yielding.read_bent, 2)
    assert yielding.bent_peaks(result, "dynamic_peak") == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("kind", yielding.DEVICES)
def test_devices_under_differential_motion(kind):
    yielding.on_devices(kind)
    ops.rayleigh(0.0, 0.0, 0.002, 0.0)
    records = {100: plain.pulse(0.5), 200: plain.pulse(0.4, lag=0.1), 300: plain.pulse(0.6, lag=0.2)}
    structure = ms.from_opensees(length_unit="m", supports={"A": 100, "B": 200, "C": 300})
    peaks = run(structure, by_node(records), damping="model").to_frame()["peak"]
    at_abutment = [13, 14] if kind in yielding.ABUTMENTS else [14]

    def read():
        return ops.nodeDisp(1, 1), ops.eleForce(100, 3), sum(ops.eleForce(tag, 4) for tag in at_abutment)

    keys = [("node", 1, "ux"), ("element", 100, "Mz_i"), ("reaction", 300, "Fx")]
    assert peaks[keys].to_numpy() == pytest.approx(plain.differential(records, read, 2), rel=0.01)
