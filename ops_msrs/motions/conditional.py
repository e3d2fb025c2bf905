"""Samples that honour records at some supports, by kriging their Fourier amplitudes (Vanmarcke and Fenton 1991)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import fft

from ops_msrs._arrays import Array
from ops_msrs.ground.baseline import brought_to_rest
from ops_msrs.motions.synthesis import Component


@dataclass(frozen=True, eq=False)
class Conditioned:
    """The expected motion given the records, plus the random part of a free sample that they do not explain."""

    free: Component
    known: Array
    weights: Array
    """(frequency, support, known support)."""
    expected: Array

    @classmethod
    def of(cls, free: Component, known: Array, records: Array) -> Conditioned:
        timing, modulus = free.timing, free.root @ free.root
        # Two records never agree as a nearly coherent model demands, so leave them 0.1 % of noise of their own.
        noise = 1e-3 * np.eye(known.size) * (known.size > 1)
        weights = modulus[:, :, known] @ np.linalg.inv(modulus[:, known[:, None], known] + noise)
        if known.size > 1:
            rows = weights.sum(axis=2, keepdims=True)
            weights = weights / np.where(np.abs(rows - 1) < 2e-3, rows, 1)
        top, bottom = free.amplitudes.T[:, :, None], free.amplitudes[known].T[:, None, :]
        ratio = top / np.where(bottom == 0, np.inf, bottom)
        weights = weights * ratio / np.maximum(np.abs(ratio) / 10, 1)
        fourier = fft.rfft(records, timing.size)
        spread = np.einsum("fkl,lf->kf", weights, fourier[:, 1:])
        expected = fft.irfft(np.hstack([weights[0].real @ fourier[:, :1], spread]), timing.size)[:, : timing.steps]
        expected[:, [0, -1]] = 0
        expected = brought_to_rest(expected)
        expected[known] = records
        return cls(free, known, weights, expected)

    def __call__(self, sample: int) -> Array:
        fourier = self.free.fourier(sample)
        rest = fourier - np.einsum("fkl,lf->kf", self.weights, fourier[self.known])
        rest[self.known] = 0
        return np.asarray(self.expected + self.free.timing.shaped(rest, self.free.envelope))
