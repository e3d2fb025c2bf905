"""From spectral moments to the statistics of the peak."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.ground import peak_factors


@dataclass(frozen=True, eq=False)
class Statistics:
    """Gaussian responses over a strong phase. Each array has one entry a response."""

    rms: Array
    """The stationary value."""
    mean_omega: Array
    scale: Array
    """The RMS that is reached, which sets the peak."""
    crossings: Array
    bandwidth: Array
    model: str

    @classmethod
    def stationary(cls, moments: Array, duration: float) -> Statistics:
        """Eqs. 35 to 38, from λ0, λ1 and λ2: (3, response)."""
        crossings, bandwidth = peak_factors.shape(moments, duration)
        rms = np.sqrt(moments[0])
        return cls(rms, crossings * np.pi / duration, rms, crossings, bandwidth, "der-kiureghian")

    @classmethod
    def from_rest(cls, integrals: Array, duration: float, given_damping: float | None) -> Statistics:
        """From λ0, λ1, λ2 and ∫G²dω, for responses with several resonances that take time to build up.

        For a single oscillator λ0² / (π ∫G²dω) is 2ζω, and that defines an equivalent ζ for any response:

        - The variance grows as 1 - exp(-2ζωt). A response spectrum already holds the growth of an oscillator with
          its ``given_damping`` (None for a power spectrum), so only a slower one counts.
        - The bandwidth of the moments is too wide when a distant resonance adds a little, and too narrow at tuning.
          Its geometric mean with that of the equivalent oscillator (Eq. 47) halves the scatter against simulation.
        """
        steady = cls.stationary(integrals[:3], duration)
        omega = np.maximum(steady.mean_omega, 1e-30)
        rate = integrals[0] ** 2 / np.maximum(np.pi * integrals[3], 1e-300)
        share = -np.expm1(-rate * duration)
        if given_damping is not None:
            share = np.minimum(share / -np.expm1(-2 * given_damping * omega * duration), 1)
        equivalent = np.minimum(np.sqrt(2 * rate / (np.pi * omega)), 1)
        bandwidth = np.sqrt(steady.bandwidth * equivalent)
        return replace(steady, scale=steady.rms * np.sqrt(share), bandwidth=bandwidth, model="vanmarcke")

    def times(self, factor: float) -> Statistics:
        return replace(self, rms=self.rms * factor, scale=self.scale * factor)

    @property
    def peak(self) -> Array:
        return np.asarray(self.scale * peak_factors.mean_and_deviation(self.crossings, self.bandwidth, self.model)[0])

    @property
    def peak_std(self) -> Array:
        return np.asarray(self.scale * peak_factors.mean_and_deviation(self.crossings, self.bandwidth, self.model)[1])

    def distribution(self, levels: Array) -> Array:
        """The probability that the peak of a single response stays below each level."""
        return peak_factors.distribution(levels / np.maximum(self.scale, 1e-100), self.crossings, self.bandwidth)
