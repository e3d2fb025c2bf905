"""The OpenSees engine against plain scripts, on yielding fibre piers of 1 to 8 elements."""

import itertools
import os
import time

import numpy as np
import pandas as pd

import ops_msrs as ms
from ops_msrs._progress import progress
from tests.models import ops
from tests.opensees.history import plain, yielding

ELEMENTS = ("forceBeamColumn", "dispBeamColumn")
SUBSTEPS = 2


def timed(work, *arguments, **options):
    """The result, and the CPU time of this process and of its children."""

    def cpu():
        times = os.times()
        return time.process_time() + times.children_user + times.children_system

    start = cpu()
    return work(*arguments, **options), cpu() - start


def compared(element, count, seed, equal):
    yielding.fibre_bent(element, count)
    ops.logFile(os.devnull, "-noEcho")
    structure = ms.from_opensees(length_unit="m", damping=ms.Rayleigh(1.0, 0.0))
    records = yielding.simulated(structure, seed)
    if equal:
        motions, damping, column = plain.equal_motions(structure, records[100]), "structure", "dynamic_peak"
        ops.rayleigh(1.0, 0.0, 0.0, 0.0)
    else:  # stiffness-proportional damping is the same in every frame, so both runs can use the script's own
        motions = ms.Motions.from_records({(base, "x"): record for base, record in records.items()})
        damping, column = "model", "peak"
        ops.rayleigh(0.0, 0.0, 0.002, 0.0)
    result, ours = timed(ms.time_history, structure, motions, engine="opensees", damping=damping, substeps=SUBSTEPS)
    if equal:
        expected, theirs = timed(plain.uniform, records[100], yielding.read_bent, SUBSTEPS)
    else:
        expected, theirs = timed(plain.differential, records, yielding.read_bent, SUBSTEPS)
    error = 100 * np.abs(yielding.bent_peaks(result, column) / expected - 1).max()
    if np.isnan(error):
        return {"remedied steps": result.remedied_steps, "plain runs failed": 1}
    return {
        "error %": error,
        "time ratio": ours / theirs,
        "remedied steps": result.remedied_steps,
        "plain runs failed": 0,
    }


def worst(counts, seeds, equal):
    """The largest of each figure over the seeds. A sample that fails in the engine raises an error."""
    cases = list(itertools.product(ELEMENTS, counts, seeds))
    rows = [compared(*case, equal) for case in progress(cases, "Cases")]
    table = pd.DataFrame(rows, pd.MultiIndex.from_tuples(cases, names=["element", "count", "seed"]))
    how = dict.fromkeys(table, "max") | {"plain runs failed": "sum"}
    return table.groupby(["element", "count"]).agg(how).to_string(float_format="{:.2g}".format)


def fibre_piers_uniform():
    return worst(range(1, 9), range(10), equal=True)


def fibre_piers_differential():
    return worst((1, 2, 4, 8), range(5), equal=False)


BENCHMARKS = [fibre_piers_uniform, fibre_piers_differential]
