"""How time and memory grow with each size in turn, and the two largest problems."""

import resource
import time

import ops_msrs as ms
from tests import models, textbook
from tests.benchmarks.speed import LOSS, WAVE, best, grillage, megabytes, three_components


def _line(what, small, large):
    times, memory = [best(work, 3) for work in (small, large)], [megabytes(work) for work in (small, large)]
    return (
        f"{what}: time x{times[1] / times[0]:.1f} ({times[0]:.3g} to {times[1]:.3g} s), "
        f"memory x{memory[1] / memory[0]:.1f} ({memory[0]:.0f} to {memory[1]:.0f} MB)"
    )


def _rule(piers=10, per_span=24, modes=50, **options):
    models.viaduct(piers=piers, per_span=per_span, radius=2000.0)
    bridge, shaking = ms.from_opensees(length_unit="m", up="z", modes=modes, **options), three_components()
    return lambda: ms.msrs(bridge, shaking)


def _reading(along):
    def work():
        grillage(along, 10, bay=(along - 1) // 10)
        ms.from_opensees(length_unit="m", up="z", modes=50)

    return work


def growth():
    few = [("element", tag) for tag in range(1, 334)]
    lines = [
        _line("msrs, 4,000 to 40,000 responses", _rule(per_span=250, responses=few), _rule(per_span=250)),
        _line("msrs, 50 to 500 modes", _rule(), _rule(modes=500)),
        _line("msrs, 10 to 100 supports", _rule(), _rule(piers=100, per_span=2, responses=None)),
        _line("Reading, 3,000 to 30,000 DOFs", _reading(51), _reading(501)),
    ]
    models.viaduct()
    bridge = ms.from_opensees(length_unit="m", up="z")
    shaking = ms.Excitation({"x": textbook.soil()}, coherency=LOSS, wave=WAVE, duration=15)
    runs = [lambda n=n: ms.validate(bridge, shaking, samples=n) for n in (100, 1000)]
    return "\n".join([*lines, _line("validate, 100 to 1,000 samples", *runs)])


def _whole_job(modes):
    start = time.perf_counter()
    bridge = ms.from_opensees(length_unit="m", up="z", modes=modes)
    read = time.perf_counter()
    ms.msrs(bridge, three_components())
    own, child = (resource.getrusage(who).ru_maxrss / 1e6 for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return (
        f"{bridge.stiffness.shape[0]:,} DOFs, {len(bridge.supports)} supports, {bridge.omega.size} modes, "
        f"{len(bridge.responses):,} responses: read in {read - start:.0f} s, msrs in {time.perf_counter() - read:.1f} s; "
        f"peak resident memory {own:.1f} GB, and {child:.1f} GB in the fork that reads"
    )


def long_viaduct():
    models.viaduct(piers=100, per_span=48, per_pier=8, radius=4000.0)
    return _whole_job(500)


def large_grillage():
    grillage(1671, 10, bay=15)
    return _whole_job(100)


BENCHMARKS = [growth, long_viaduct, large_grillage]
