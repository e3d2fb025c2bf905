"""Samples that honour records at some supports, by kriging their Fourier amplitudes (Vanmarcke and Fenton 1991)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import fft

from ops_msrs._arrays import Array
from ops_msrs.ground.baseline import brought_to_rest
from ops_msrs.motions.synthesis import Component, Timing

_NOISE = 1e-3  # of its own, in each record's variance: two records never agree as a nearly coherent model demands
_LARGEST_RATIO = 10  # of two soils' amplitudes; where one has almost no power, its record says little of the other


@dataclass(frozen=True, eq=False)
class Conditioned:
    """The expected motion given the records, plus the random part of a free sample that they do not explain.

    At each frequency, with the known supports K, the weights are W = S_·K S_KK⁻¹. A free sample U then becomes
    W × records + (U - W U_K).
    """

    free: Component
    known: Array
    """The places of the supports that have a record."""
    weights: Array
    """W: (frequency, support, known support)."""
    expected: Array
    """W × records, in m/s²: (support, time)."""

    @classmethod
    def of(cls, free: Component, known: Array, records: Array) -> Conditioned:
        """``records`` are in m/s², on the time axis of ``free``: (known support, time)."""
        # S_kl = A_k |γ_kl| conj(A_l), so W is the weights of |γ| times the ratios of the amplitudes A.
        modulus = free.root @ free.root
        ratios = _amplitude_ratios(free.amplitudes, known)
        excess = np.maximum(np.abs(ratios) / _LARGEST_RATIO, 1)
        weights = _coherency_weights(modulus, known) * ratios / excess
        expected = _spread(weights, records, free.timing)
        expected[known] = records
        return cls(free, known, weights, expected)

    def __call__(self, sample: int) -> Array:
        """m/s²: (support, time)."""
        fourier = self.free.fourier(sample)
        unexplained = fourier - _weighted(self.weights, fourier[self.known])
        unexplained[self.known] = 0
        return np.asarray(self.expected + self.free.timing.shaped(unexplained, self.free.envelope))


def _coherency_weights(modulus: Array, known: Array) -> Array:
    """|γ|_·K |γ|_KK⁻¹: (frequency or 1, support, known support)."""
    to_known = modulus[:, :, known]
    among_known = to_known[:, known]
    if known.size == 1:
        return np.asarray(to_known @ np.linalg.inv(among_known))
    weights = to_known @ np.linalg.inv(among_known + _NOISE * np.eye(known.size))
    # The noise leaves the weights of coherent motion just short of 1 in sum, which would strain the structure.
    total = weights.sum(axis=2, keepdims=True)
    is_coherent = np.abs(total - 1) < 2 * _NOISE
    return np.asarray(weights / np.where(is_coherent, total, 1))


def _amplitude_ratios(amplitudes: Array, known: Array) -> Array:
    """A_k / A_l, which holds the soils' gains and phases and the delays: (frequency, support, known support)."""
    at_support = amplitudes.T[:, :, None]
    at_known = amplitudes[known].T[:, None, :]
    return np.asarray(at_support / np.where(at_known == 0, np.inf, at_known))


def _weighted(weights: Array, fourier: Array) -> Array:
    """(support, frequency) from (known support, frequency)."""
    return np.asarray(np.einsum("fkl,lf->kf", weights, fourier))


def _spread(weights: Array, records: Array, timing: Timing) -> Array:
    """The motion that the records lead one to expect at every support, starting and ending at rest."""
    mean, waves = np.split(fft.rfft(records, timing.size), [1], axis=1)
    at_lowest_frequency = weights[0].real  # stands in for zero frequency, which has no weights
    fourier = np.hstack([at_lowest_frequency @ mean, _weighted(weights, waves)])
    expected = fft.irfft(fourier, timing.size)[:, : timing.steps]
    expected[:, [0, -1]] = 0
    return brought_to_rest(expected)
