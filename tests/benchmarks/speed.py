"""Each speed as a ratio to a peer or a stated baseline, measured in the same run."""

import os
import runpy
import sys
import tempfile
import time
import tracemalloc
import types
from importlib import metadata

import numpy as np

import ops_msrs as ms
from tests import models, textbook
from tests.models import G, ops

LOSS, WAVE = ms.coherency.LucoWong(2.5e-4), ms.WavePassage(800)


def best(work, repeats=5):
    """The shortest of several runs, in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def race(*works, rounds=10):
    """The shortest time of each, taking turns, so that a slow spell of the machine hits them alike."""
    return np.min([[best(work, 3) for work in works] for _ in range(rounds)], axis=0)


def megabytes(work):
    """The most that the work allocates at once."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def three_components():
    site, vertical = ms.spectra.Eurocode8(0.3, "C"), ms.spectra.Eurocode8(0.3, "C", vertical=True)
    return ms.Excitation({"x": site, "y": site, "z": vertical}, coherency=LOSS, wave=WAVE, duration=15)


def rule():
    models.viaduct(piers=20, per_span=24, per_pier=8, radius=900.0)
    bridge, shaking = ms.from_opensees(length_unit="m", up="z", modes=200), three_components()
    modes, count = bridge.omega.size, len(bridge.responses)
    memory = megabytes(lambda: ms.msrs(bridge, shaking))

    random, sample = np.random.default_rng(0), 20_000
    kernels, spectra = (random.standard_normal((rows, 3000)).view(complex) for rows in (200, 210))
    pairs = [(kernels[i], spectra[j]) for i, j in random.integers(200, size=(sample, 2))]
    processes = 20 * (1 + modes)
    dots = 3 * processes * (processes + 1) // 2

    def products():
        """The integrals of three components, and the expansion of the result and of its uniform twin."""
        for _ in range(3):
            integrals @ pairs_by_frequency
        for size in (120 + modes, 6 + modes):
            coefficients[:, :size] @ coefficients[:size, :size]

    integrals, pairs_by_frequency = random.standard_normal((8 * modes, 700)), random.standard_normal((700, 210))
    coefficients = random.standard_normal((count, 120 + modes))
    ours, sampled, bare = race(lambda: ms.msrs(bridge, shaking), lambda: [np.dot(*pair) for pair in pairs], products)
    baseline = sampled / sample * dots
    return (
        f"msrs, {len(bridge.support_dofs)} support DOFs, {modes} modes, {count:,} responses: {ours:.3f} s, {memory:.0f} MB; "
        f"{baseline / ours:.0f} times faster than {dots:,} dot products ({baseline:.0f} s, extrapolated from {sample:,}); "
        f"{ours / bare:.1f} times its bare matrix products ({bare:.3f} s)"
    )


def grillage(along, across, bay=10):
    """A 3D grid of beams, on three columns in every ``bay``-th row."""
    models.start(3, 6)
    ops.geomTransf("Linear", 1, 0.0, 0.0, 1.0)
    ops.geomTransf("Linear", 2, 1.0, 0.0, 0.0)
    section, count = (0.8, 3e7, 1.25e7, 0.1, 0.15, 0.1), 0
    for i in range(along):
        for j in range(across):
            tag = i * across + j + 1
            ops.node(tag, 3.0 * i, 1.2 * j, 0.0)
            ops.mass(tag, 5.0, 5.0, 5.0, 0.0, 0.0, 0.0)
            ends = [(tag - 1, 1)] * bool(j) + [(tag - across, 1)] * bool(i)
            if i % bay == 0 and j in (0, across // 2, across - 1):
                ops.node(10**6 + tag, 3.0 * i, 1.2 * j, -8.0 - i % 7)
                ops.fix(10**6 + tag, *[1] * 6)
                ends.append((10**6 + tag, 2))
            for other, transformation in ends:
                count += 1
                ops.element("elasticBeamColumn", count, other, tag, *section, transformation)


def frame_3d(size=10):
    """A cubic moment frame."""
    models.start(3, 6)
    ops.geomTransf("Linear", 1, 0.0, 0.0, 1.0)
    ops.geomTransf("Linear", 2, 1.0, 0.0, 0.0)
    count = 0
    for tag, (k, j, i) in enumerate(np.ndindex(size + 1, size, size), start=1):
        ops.node(tag, 7.0 * i, 8.0 * j, 4.0 * k)
        if k == 0:
            ops.fix(tag, *[1] * 6)
            continue
        ops.mass(tag, 30.0, 30.0, 30.0, 0.0, 0.0, 0.0)
        for other, transformation in [(tag - size**2, 2)] + [(tag - 1, 1)] * bool(i) + [(tag - size, 1)] * bool(j):
            count += 1
            ops.element("elasticBeamColumn", count, other, tag, 0.4, 3e7, 1.25e7, 0.02, 0.012, 0.015, transformation)


def reading():
    lines = []
    for name, build in (("frame", frame_3d), ("grillage", lambda: grillage(32, 32))):
        build()
        ours = best(lambda: ms.from_opensees(length_unit="m", up="z", modes=50), 2)
        theirs = best(lambda: ops.eigen(50), 1)
        lines.append(
            f"Reading a 6,000-DOF {name} with 50 modes: {ours:.2f} s; {theirs / ours:.1f} times faster than eigen(50) ({theirs:.1f} s)"
        )
    return "\n".join(lines)


def _small_viaduct(samples):
    models.viaduct(piers=5, per_span=10, per_pier=3)
    keys = [("element", tag, name) for tag in range(1, 26) for name in ("My_i", "Mz_i")]
    keys += [("node", tag, name) for tag in range(1, 26) for name in ("ux", "uy")]
    bridge = ms.from_opensees(length_unit="m", up="z", damping=ms.Rayleigh(0, 0.003), responses=keys)
    shaking = ms.Excitation(dict.fromkeys("xy", textbook.soil()), coherency=LOSS, wave=WAVE, duration=22.7)
    return bridge, ms.simulate(bridge, shaking, samples=samples)


def engines():
    bridge, simulated = _small_viaduct(1)
    motions = ms.Motions.from_records({dof: simulated.record(dof) for dof in simulated.dofs})
    modal = best(lambda: ms.time_history(bridge, motions, engine="modal"), 20)
    direct = best(lambda: ms.time_history(bridge, motions, engine="opensees", substeps=1), 2)
    with tempfile.TemporaryDirectory() as folder:
        motions.write(folder, bridge)
        runpy.run_path(f"{folder}/motions.py")["apply"](ops)
    ops.rayleigh(0.0, 0.003, 0.0, 0.0)
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.algorithm("Linear", "-factorOnce")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    bare = best(lambda: ops.analyze(motions.steps - 1, motions.dt), 1)
    return (
        f"One modal sample, {bridge.stiffness.shape[0]} DOFs, {motions.steps} steps, {len(bridge.responses)} responses: "
        f"{1e3 * modal:.1f} ms; {direct / modal:.0f} times faster than the OpenSees engine with one substep ({direct:.2f} s), "
        f"and {bare / modal:.0f} times faster than a bare Linear -factorOnce run that records nothing ({bare:.2f} s)"
    )


def cores():
    bridge, motions = _small_viaduct(16)
    one, two = (
        best(lambda n=n: ms.time_history(bridge, motions, engine="opensees", substeps=1, workers=n), 1) for n in (1, 2)
    )
    return (
        f"16 OpenSees samples: {two:.1f} s on two of {os.cpu_count()} cores; {one / two:.2f} times faster than on one"
    )


def record_spectrum():
    # pyrotd asks the retired pkg_resources for its own version.
    sys.modules.setdefault("pkg_resources", types.SimpleNamespace(get_distribution=metadata.distribution))
    import eqsig
    import pyrotd

    values = 0.1 * np.random.default_rng(0).standard_normal(4096) * np.hanning(4096)
    periods = np.geomspace(0.05, 10, 100)
    ours, theirs = race(
        lambda: ms.Record(values, 0.01).response_spectrum().sa(periods),
        lambda: pyrotd.calc_spec_accels(0.01, values, 1 / periods, 0.05),
        rounds=100,
    )
    exact = eqsig.sdof.pseudo_response_spectra(values * G, 0.01, periods, 0.05)[0]
    error = np.abs(ms.Record(values, 0.01).response_spectrum().sd(periods) / exact - 1).max()
    return f"A record's spectrum: {1e3 * ours:.1f} ms; {theirs / ours:.1f} times faster than pyrotd; within {error:.0e} of eqsig"


def power_spectrum():
    import pyrvt

    site, periods, checked = ms.spectra.Eurocode8(0.3, "C"), np.geomspace(10, 0.01, 100), np.geomspace(0.05, 3, 200)
    ours = best(lambda: ms.psd.from_spectrum(site, 15, method="recursion"), 10)
    theirs = best(lambda: pyrvt.motions.CompatibleRvtMotion(1 / periods, site.sa(periods), duration=15))
    back = ms.spectra.FromPower(ms.psd.from_spectrum(site, 15, method="recursion"), 15)
    error = np.abs(back.sa(checked) / site.sa(checked) - 1).max()
    return f"Spectrum to power spectrum: {1e3 * ours:.1f} ms; {theirs / ours:.0f} times faster than pyRVT; round trip within {error:.2%}"


BENCHMARKS = [rule, reading, engines, cores, record_spectrum, power_spectrum]
