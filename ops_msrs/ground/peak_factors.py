"""The largest absolute value of a stationary Gaussian process, in units of its RMS.

Everything here depends on ``crossings`` (ν τ, the expected number of zero crossings) and the ``bandwidth`` δ.
"""

from __future__ import annotations

import numpy as np

from ops_msrs._arrays import Array

MODELS = ("der-kiureghian", "vanmarcke", "davenport")
_HIGHEST = 9.0  # no process of engineering length exceeds this many standard deviations


def shape(moments: Array, duration: float) -> tuple[Array, Array]:
    """Crossings and bandwidth from λ0, λ1 and λ2 along the first axis. A process that is zero gets 0 and 1."""
    zeroth, first, second = moments
    silent = (zeroth <= 0) | (second <= 0)
    zeroth, second = np.where(silent, 1, zeroth), np.where(silent, 0, second)
    narrowness = first**2 / zeroth / np.where(silent, np.inf, second)
    return np.sqrt(second / zeroth) * duration / np.pi, np.sqrt(np.clip(1 - narrowness, 1e-12, 1))


def mean_and_deviation(crossings: Array, bandwidth: Array, model: str = "der-kiureghian") -> tuple[Array, Array]:
    """The peak factors p and q."""
    if model == "vanmarcke":
        nodes, weights = np.polynomial.legendre.leggauss(96)
        mean = square = np.zeros(np.shape(crossings))
        for level, weight in zip((nodes + 1) * _HIGHEST / 2, weights * _HIGHEST / 2, strict=True):
            above = weight * (1 - distribution(level, crossings, bandwidth))
            mean, square = mean + above, square + 2 * level * above
        return mean, np.sqrt(square - mean**2)
    # Appendix A of Der Kiureghian and Neuenhofer (1991). Davenport's mean is the same with every crossing counted.
    count = crossings
    if model != "davenport":
        count = crossings * np.where(bandwidth <= 0.1, 2 * bandwidth, np.minimum(1.63 * bandwidth**0.45 - 0.38, 1))
    log = 2 * np.log(np.maximum(count, 2.1))
    root = np.sqrt(log)
    mean = np.where(count < 2.1, 1.253 + 0.209 * count, root + 0.5772 / root)
    if model == "davenport":
        return mean, np.pi / np.sqrt(6) / root
    return mean, np.where(count < 2.1, 0.655 + 0.0016 * count, 1.2 / root - 5.4 / (13 + log**3.2))


def mean_factor(moments: Array, duration: float, model: str = "der-kiureghian") -> Array:
    return mean_and_deviation(*shape(moments, duration), model)[0]


def distribution(level: Array | float, crossings: Array, bandwidth: Array, model: str = "vanmarcke") -> Array:
    """Probability that the peak stays below ``level``.

    Der Kiureghian's factors approximate Vanmarcke's distribution, so the two models share it.
    """
    level = np.clip(level, 1e-9, 30)
    rare = np.exp(-(level**2) / 2)
    if model == "davenport":
        return np.asarray(np.exp(-crossings * rare))
    start = -np.expm1(-(level**2) / 2)
    clumping = -np.expm1(-np.sqrt(np.pi / 2) * bandwidth**1.2 * level)
    return np.asarray(start * np.exp(-np.minimum(crossings * clumping * rare / start, 600)))


def fractile(probability: float, crossings: Array, bandwidth: Array, model: str) -> Array:
    """The level that the peak stays below with the given probability, by bisection."""
    level, step = np.full(np.shape(crossings), 8.0), 4.0
    for _ in range(45):
        level = level + step * np.sign(probability - distribution(level, crossings, bandwidth, model))
        step /= 2
    return level
