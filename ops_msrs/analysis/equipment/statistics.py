"""From spectral moments to the statistics of the peak.

Equation numbers are those of Der Kiureghian, Sackman and Nour-Omid (1981).
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.ground import peak_factors

# Floors under divisors, so that a response that is zero gives zero and not 0/0.
_LEAST_OMEGA = 1e-30
_LEAST_SQUARED = 1e-300
_LEAST_SCALE = 1e-100


class SpectralIntegrals(NamedTuple):
    """Of the one-sided power spectra G of some responses. Each array has one entry a response."""

    zeroth: Array
    """λ0 = ∫G dω, the variance."""
    first: Array
    """λ1 = ∫ωG dω."""
    second: Array
    """λ2 = ∫ω²G dω."""
    squared: Array
    """∫G² dω."""

    @property
    def moments(self) -> Array:
        """λ0, λ1 and λ2: (3, response)."""
        return np.array([self.zeroth, self.first, self.second])


@dataclass(frozen=True, eq=False)
class Statistics:
    """Gaussian responses over a strong phase. Each array has one entry a response."""

    rms: Array
    """The stationary value."""
    mean_omega: Array
    """√(λ2/λ0), rad/s."""
    scale: Array
    """The RMS that is reached, which sets the peak."""
    crossings: Array
    """The expected number of zero crossings in the strong phase."""
    bandwidth: Array
    model: Literal["der-kiureghian", "vanmarcke"]
    """Of the peak factors."""

    @classmethod
    def stationary(cls, moments: Array, duration: float) -> Statistics:
        """Eqs. 35 to 38, from λ0, λ1 and λ2: (3, response)."""
        crossings, bandwidth = peak_factors.shape(moments, duration)
        variance, _, _ = moments
        rms = np.sqrt(variance)
        mean_omega = crossings * np.pi / duration
        return cls(rms, mean_omega, scale=rms, crossings=crossings, bandwidth=bandwidth, model="der-kiureghian")

    @classmethod
    def from_rest(cls, integrals: SpectralIntegrals, duration: float, given_damping: float | None) -> Statistics:
        """For responses with several resonances that take time to build up.

        For a single oscillator λ0² / (π ∫G²dω) is 2ζω, and that defines an equivalent ζ for any response:

        - The variance grows as 1 - exp(-2ζωt). A response spectrum already holds the growth of an oscillator with
          its ``given_damping`` (None for a power spectrum), so only a slower one counts.
        - The bandwidth of the moments is too wide when a distant resonance adds a little, and too narrow at tuning.
          Its geometric mean with that of the equivalent oscillator (Eq. 47) halves the scatter against simulation.
        """
        steady = cls.stationary(integrals.moments, duration)
        omega = np.maximum(steady.mean_omega, _LEAST_OMEGA)
        growth_rate = integrals.zeroth**2 / np.maximum(np.pi * integrals.squared, _LEAST_SQUARED)  # 2ζω

        reached = _share_reached(growth_rate, duration)
        if given_damping is not None:
            in_the_spectrum = _share_reached(2 * given_damping * omega, duration)
            reached = np.minimum(reached / in_the_spectrum, 1)

        equivalent_bandwidth = np.minimum(np.sqrt(2 * growth_rate / (np.pi * omega)), 1)  # 2 √(ζ/π)
        bandwidth = np.sqrt(steady.bandwidth * equivalent_bandwidth)
        return replace(steady, scale=steady.rms * np.sqrt(reached), bandwidth=bandwidth, model="vanmarcke")

    def times(self, factor: float) -> Statistics:
        """Of the same responses in another unit."""
        return replace(self, rms=self.rms * factor, scale=self.scale * factor)

    @property
    def peak(self) -> Array:
        """The mean of the largest absolute value."""
        mean_factor, _ = peak_factors.mean_and_deviation(self.crossings, self.bandwidth, self.model)
        return np.asarray(self.scale * mean_factor)

    @property
    def peak_std(self) -> Array:
        """Its standard deviation."""
        _, deviation_factor = peak_factors.mean_and_deviation(self.crossings, self.bandwidth, self.model)
        return np.asarray(self.scale * deviation_factor)

    def distribution(self, levels: Array) -> Array:
        """The probability that the peak of a single response stays below each level."""
        in_deviations = levels / np.maximum(self.scale, _LEAST_SCALE)
        return peak_factors.distribution(in_deviations, self.crossings, self.bandwidth)


def _share_reached(growth_rate: Array, duration: float) -> Array:
    """Of the stationary variance, at the end of the strong phase: 1 - exp(-2ζωt)."""
    return np.asarray(-np.expm1(-growth_rate * duration))
