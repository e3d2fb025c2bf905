"""The largest absolute value of a stationary Gaussian process, in units of its RMS.

Everything here depends on ``crossings`` (ν τ, the expected number of zero crossings) and the ``bandwidth`` δ. Equation
numbers are those of Der Kiureghian and Neuenhofer (1991). The coefficients of a published fit stay in its equation.
"""

from __future__ import annotations

from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from ops_msrs._arrays import Array

PeakFactorModel: TypeAlias = Literal["der-kiureghian", "vanmarcke", "davenport"]
MODELS: tuple[PeakFactorModel, ...] = ("der-kiureghian", "vanmarcke", "davenport")

_EULER = 0.5772  # Euler's constant
_FEW_CROSSINGS = 2.1  # below this, Eqs. A.3 and A.4 are straight lines that end at the statistics of |X(t)|
_NARROW_BAND = 0.1  # the δ at which Eq. A.5 changes its form
_LEAST_SQUARED_BANDWIDTH = 1e-12  # round-off can take that of a sinusoid below zero

_HIGHEST = 9.0  # no process of engineering length exceeds this many standard deviations
_GAUSS_POINTS = 96  # for the integrals over the levels from zero to _HIGHEST

# These keep the distribution's arithmetic from 0/0 and from underflow. It is 0 or 1 to round-off beyond them.
_LEAST_LEVEL, _MOST_LEVEL = 1e-9, 30
_MOST_EXPONENT = 600

_BISECTION_TOP = 16.0  # a fractile is sought between zero and this level
_BISECTIONS = 45  # they narrow that range to 1e-12


class Shape(NamedTuple):
    """What a peak factor needs to know of a process."""

    crossings: Array
    bandwidth: Array


class Factors(NamedTuple):
    """The mean p and the standard deviation q of the peak, over the RMS (Eq. A.2)."""

    mean: Array
    deviation: Array


def shape(moments: Array, duration: float) -> Shape:
    """Eq. A.6, from λ0, λ1 and λ2 along the first axis. A process that is zero gets no crossings and δ = 1."""
    zeroth, first, second = moments
    silent = (zeroth <= 0) | (second <= 0)
    zeroth = np.where(silent, 1, zeroth)
    second = np.where(silent, 0, second)
    crossings = np.sqrt(second / zeroth) * duration / np.pi
    narrowness = first**2 / zeroth / np.where(silent, np.inf, second)
    bandwidth = np.sqrt(np.clip(1 - narrowness, _LEAST_SQUARED_BANDWIDTH, 1))
    return Shape(crossings, bandwidth)


def mean_and_deviation(crossings: Array, bandwidth: Array, model: PeakFactorModel = "der-kiureghian") -> Factors:
    """The peak factors p and q."""
    if model == "vanmarcke":
        return _vanmarcke(crossings, bandwidth)
    if model == "davenport":
        return _davenport(crossings)
    return _der_kiureghian(crossings, bandwidth)


def mean_factor(moments: Array, duration: float, model: PeakFactorModel = "der-kiureghian") -> Array:
    """The peak factor p, from λ0, λ1 and λ2 along the first axis."""
    crossings, bandwidth = shape(moments, duration)
    return mean_and_deviation(crossings, bandwidth, model).mean


def _twice_log(count: Array) -> Array:
    """2 ln(ν τ), held at its first value where there are few crossings."""
    return np.asarray(2 * np.log(np.maximum(count, _FEW_CROSSINGS)))


def _mean(count: Array) -> Array:
    """Eq. A.3, for a number of independent crossings."""
    root = np.sqrt(_twice_log(count))
    return np.where(count < _FEW_CROSSINGS, 1.253 + 0.209 * count, root + _EULER / root)


def _der_kiureghian(crossings: Array, bandwidth: Array) -> Factors:
    # Eq. A.5. A narrow-band process crosses in clumps, so only a share of its crossings are independent.
    share = np.where(bandwidth <= _NARROW_BAND, 2 * bandwidth, np.minimum(1.63 * bandwidth**0.45 - 0.38, 1))
    count = crossings * share
    # Eq. A.4
    twice_log = _twice_log(count)
    with_few = 0.655 + 0.0016 * count
    with_many = 1.2 / np.sqrt(twice_log) - 5.4 / (13 + twice_log**3.2)
    return Factors(_mean(count), np.where(count < _FEW_CROSSINGS, with_few, with_many))


def _davenport(crossings: Array) -> Factors:
    """Every crossing counts as independent, and the deviation is that of Gumbel's distribution."""
    return Factors(_mean(crossings), np.pi / np.sqrt(6) / np.sqrt(_twice_log(crossings)))


def _vanmarcke(crossings: Array, bandwidth: Array) -> Factors:
    """From the distribution F itself: the mean is ∫ (1 - F) dr, and the mean square is ∫ 2r (1 - F) dr."""
    nodes, weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
    levels = (nodes + 1) * _HIGHEST / 2
    widths = weights * _HIGHEST / 2
    mean = mean_square = np.zeros(np.shape(crossings))
    for level, width in zip(levels, widths, strict=True):
        area = width * (1 - distribution(level, crossings, bandwidth))
        mean = mean + area
        mean_square = mean_square + 2 * level * area
    return Factors(mean, np.sqrt(mean_square - mean**2))


def distribution(
    level: Array | float, crossings: Array, bandwidth: Array, model: PeakFactorModel = "vanmarcke"
) -> Array:
    """Probability that the peak stays below ``level``, r. With e = exp(-r²/2):

    Davenport:  F = exp(-ν τ e)
    Vanmarcke:  F = (1 - e) exp(-ν τ e (1 - exp(-√(π/2) δ^1.2 r)) / (1 - e))

    Der Kiureghian's factors approximate Vanmarcke's distribution, so the two models share it.
    """
    level = np.clip(level, _LEAST_LEVEL, _MOST_LEVEL)
    reaching = np.exp(-(level**2) / 2)  # crossings of the level for each crossing of zero
    if model == "davenport":
        return np.asarray(np.exp(-crossings * reaching))
    starts_below = -np.expm1(-(level**2) / 2)
    first_of_clump = -np.expm1(-np.sqrt(np.pi / 2) * bandwidth**1.2 * level)
    clumps = crossings * first_of_clump * reaching / starts_below
    return np.asarray(starts_below * np.exp(-np.minimum(clumps, _MOST_EXPONENT)))


def fractile(probability: float, crossings: Array, bandwidth: Array, model: PeakFactorModel) -> Array:
    """The level that the peak stays below with the given probability, by bisection."""
    level = np.full(np.shape(crossings), _BISECTION_TOP / 2)
    step = _BISECTION_TOP / 4
    for _ in range(_BISECTIONS):
        direction = np.sign(probability - distribution(level, crossings, bandwidth, model))
        level = level + step * direction
        step /= 2
    return level
