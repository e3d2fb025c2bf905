"""Each rule against the mean of simulated time histories, and the fit of the refined rule."""

from typing import NamedTuple

import numpy as np
import pandas as pd

import ops_msrs as ms
from ops_msrs.analysis.rules import RULES
from ops_msrs.analysis.rules.refined import correction_terms
from ops_msrs.spectral.covariance import expand
from tests.benchmarks import bridges


class Run(NamedTuple):
    """One bridge under one field of motion, and its simulated mean peaks."""

    bridge: str
    field: str
    structure: ms.Structure
    excitation: ms.Excitation
    gains: list
    """The records' own mean spectra over their targets."""
    peaks: np.ndarray
    """Of the significant responses."""
    significant: np.ndarray


def simulated(cases, samples):
    for seed, (bridge, field, structure, excitation) in enumerate(cases):
        check = ms.validate(structure, excitation, samples=samples, seed=seed)
        peaks = check.significant()["simulated"].to_numpy()
        yield Run(bridge, field, structure, excitation, check._gains, peaks, check._significant())


def errors(runs):
    """In per cent, with the records' own mean spectra as input, and with the target spectra."""
    tables = []
    for run in runs:
        for rule in RULES:
            design = ms.msrs(run.structure, run.excitation, rule=rule)
            by_input = {
                "own": design._calculation.peaks_with(run.structure._core, run.gains),
                "target": design.to_frame()["peak"].to_numpy(),
            }
            for spectra, values in by_input.items():
                error = 100 * (values[run.significant] / run.peaks - 1)
                labels = {"bridge": run.bridge, "field": run.field, "rule": rule, "spectra": spectra}
                tables.append(pd.DataFrame(labels | {"error": error}))
    return pd.concat(tables)


def summary(table):
    measures = {
        "mean": "mean",
        "absolute": lambda error: error.abs().mean(),
        "low": "min",
        "high": "max",
        "count": "size",
    }
    measures["outside"] = lambda error: 100 * (~error.between(-5, 10)).mean()
    groups = (["spectra", "rule"], ["spectra", "rule", "bridge"])
    return "\n\n".join(table.groupby(by)["error"].agg(**measures).round(1).to_string() for by in groups)


def accuracy():
    return summary(errors(simulated(bridges.judged(), 1000)))


def unseen():
    return summary(errors(simulated(bridges.unseen(), 1000)))


def coefficients(runs):
    """Least squares, each bridge with equal weight; then raised until 1 % of the responses are over 5 % low."""
    terms, wanted, weights = [], [], []
    for run in runs:
        design = ms.msrs(run.structure, run.excitation, rule="refined")
        moments = expand(run.structure._core, design._calculation.varying(run.gains).covariances)
        uncorrected, own_terms = correction_terms(moments, run.excitation.duration)
        terms.append(np.column_stack(own_terms)[run.significant])
        wanted.append(np.log(run.peaks / uncorrected[run.significant]))
        weights.append(np.full(run.peaks.size, run.peaks.size**-0.5))
    terms, wanted, weights = np.vstack(terms), np.concatenate(wanted), np.concatenate(weights)
    found = np.linalg.lstsq(terms * weights[:, None], wanted * weights)[0]
    margin = np.log(0.95) - np.percentile(terms @ found - wanted, 1)
    found[0] += margin
    spread = 100 * np.expm1(np.percentile(terms @ found - wanted, [0, 1, 50, 99, 100]))
    return f"WEIGHTS = {found.round(3).tolist()}, with a margin of {margin:.1%}; percentiles 0, 1, 50, 99, 100 of its errors: {spread.round(1)}"


def fit():
    return coefficients(simulated(bridges.fitted(), 400))


BENCHMARKS = [accuracy, unseen, fit]
