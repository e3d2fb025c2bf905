"""Each rule against the mean of simulated time histories, and the fit of the refined rule."""

import numpy as np
import pandas as pd

import ops_msrs as ms
from ops_msrs.analysis.rules import RULES
from ops_msrs.analysis.rules.refined import correction_terms
from ops_msrs.spectral.covariance import expand
from tests.benchmarks import bridges


def simulated(cases, samples):
    """(bridge, field, structure, excitation, gains, mean peaks, which are significant) for each case."""
    for seed, (name, field, structure, excitation) in enumerate(cases):
        check = ms.validate(structure, excitation, samples=samples, seed=seed)
        yield (
            name,
            field,
            structure,
            excitation,
            check._gains,
            check.to_frame()["simulated"].to_numpy(),
            check._significant(),
        )


def errors(runs):
    """In per cent, with the records' own mean spectra as input, and with the target spectra."""
    tables = []
    for name, field, structure, excitation, gains, peaks, keep in runs:
        for rule in RULES:
            design = ms.msrs(structure, excitation, rule=rule)
            for spectra, values in (
                ("own", design._calculation.peaks_with(gains)),
                ("target", design.to_frame()["peak"].to_numpy()),
            ):
                error = 100 * (values[keep] / peaks[keep] - 1)
                tables.append(
                    pd.DataFrame({"bridge": name, "field": field, "rule": rule, "spectra": spectra, "error": error})
                )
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
    for _, _, structure, excitation, gains, peaks, keep in runs:
        design = ms.msrs(structure, excitation, rule="refined")
        moments = expand(structure, design._calculation.varying(gains).covariances)
        peak, own = (np.array(each)[..., keep] for each in correction_terms(moments, excitation.duration))
        terms += [own.T]
        wanted += [np.log(peaks[keep] / peak)]
        weights += [np.full(peak.size, peak.size**-0.5)]
    terms, wanted, weights = np.vstack(terms), np.concatenate(wanted), np.concatenate(weights)
    found = np.linalg.lstsq(terms * weights[:, None], wanted * weights)[0]
    margin = np.log(0.95) - np.percentile(terms @ found - wanted, 1)
    found[0] += margin
    spread = 100 * np.expm1(np.percentile(terms @ found - wanted, [0, 1, 50, 99, 100]))
    return f"WEIGHTS = {found.round(3).tolist()}, with a margin of {margin:.1%}; percentiles 0, 1, 50, 99, 100 of its errors: {spread.round(1)}"


def fit():
    return coefficients(simulated(bridges.fitted(), 400))


BENCHMARKS = [accuracy, unseen, fit]
