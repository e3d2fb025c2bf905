"""The rule with a correction that was fitted to simulated time histories."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ops_msrs._arrays import Array, quotient
from ops_msrs.analysis.rules.base import Moment, Rule, scales_to_peak
from ops_msrs.analysis.rules.peak_factors import moments_of_rms
from ops_msrs.ground.field import Field
from ops_msrs.ground.peak_factors import mean_factor, shape
from ops_msrs.problem import Problem
from ops_msrs.spectral.covariance import Integrals, Parts
from ops_msrs.spectral.processes import Processes
from ops_msrs.structure.structure import Structure


class Terms(NamedTuple):
    """The terms of the correction's logarithm, or their weights."""

    constant: Array | float
    gap: Array | float
    bandwidth: Array | float
    gap_times_bandwidth: Array | float
    positive_gap: Array | float


WEIGHTS = Terms(constant=0.031, gap=0.043, bandwidth=-0.010, gap_times_bandwidth=0.507, positive_gap=0.374)
"""From ``python -m tests.benchmarks fit``."""
BUILD_UP = 0.35
"""A mode that starts from rest has no time to build up, and so acts as if ζ were larger by this over ω × duration."""
_FITTED_RATIOS = (0.7, 1.2)  # of the two estimates, in the bridges that the weights were fitted to


class RefinedRule(Rule):
    """Eq. 4.1 of Der Kiureghian and Neuenhofer (1991), times exp(Σ weight × term).

    Eq. 4.1 takes a response for one broad-band process, and so counts too many independent peaks in a sum of slow and
    narrow-band ones. Combining the parts' own peaks errs the other way. The terms hold the gap between the two
    estimates, and the response's bandwidth. The correction is this package's own, and has no unit.
    """

    name = "refined"
    orders = (0, 1, 2)

    def fields(self, problem: Problem) -> tuple[Field, ...]:
        return problem.consistent_fields

    def uniform_fields(self, problem: Problem) -> list[Field]:
        return [field.enveloped(problem.duration, "recursion") for field in self.fields(problem)]

    def damping(self, structure: Structure, duration: float) -> Array:
        return np.asarray(structure.damping + BUILD_UP / (structure.omega * duration))

    def moments(self, mean_peaks: Processes, integrals: Sequence[Integrals], duration: float) -> list[Moment]:
        as_standard = Moment(0, scales_to_peak(mean_peaks, integrals[0]))
        return [*moments_of_rms(mean_peaks, integrals, duration, self.model), as_standard]

    def peak(self, moments: Sequence[Parts], duration: float) -> Array:
        uncorrected, terms = correction_terms(moments, duration)
        return np.asarray(uncorrected * np.exp(np.array(WEIGHTS) @ np.array(terms)))


def correction_terms(moments: Sequence[Parts], duration: float) -> tuple[Array, Terms]:
    """The peak by Eq. 4.1, and the terms of its correction, from the moments that the rule asked for."""
    *spectral, as_standard = moments
    variance = spectral[0]
    totals = np.array([each.total for each in spectral])
    as_one_process = mean_factor(totals, duration) * np.sqrt(variance.total)
    _, bandwidth = shape(totals, duration)

    # The other estimate combines each part's own peak, with the correlation of the two.
    slow_factor = mean_factor(np.array([each.pseudo_static for each in spectral]), duration)
    slow_peak = slow_factor * np.sqrt(variance.pseudo_static)
    dynamic_peak = np.sqrt(as_standard.dynamic)
    twice_correlation = np.nan_to_num(quotient(variance.cross, np.sqrt(variance.pseudo_static * variance.dynamic)))
    square = slow_peak**2 + twice_correlation * slow_peak * dynamic_peak + dynamic_peak**2
    part_by_part = np.sqrt(np.maximum(square, 0))

    # Parts that nearly cancel can give any ratio; outside the range that was fitted, it is held at its edge.
    ratio = np.nan_to_num(quotient(part_by_part, as_one_process), nan=1)
    gap = np.log(np.clip(ratio, *_FITTED_RATIOS))
    return as_one_process, Terms(np.ones(gap.size), gap, bandwidth, gap * bandwidth, np.maximum(gap, 0))
