"""From spectral moments to the statistics of the peak (Eqs. 35 to 38), and the effect of a finite duration."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ops_msrs._checks import Array
from ops_msrs.ground import peak_factors

_SHAKING = 1.5
"""The time that a response has to build up, over the strong phase. Chosen against simulated time histories."""


@dataclass(frozen=True, eq=False)
class Statistics:
    """Gaussian responses that last ``duration`` seconds."""

    moments: Array
    """The stationary λ0, λ1 and λ2: (3, response)."""
    duration: float
    reached: Array | float = 1.0
    """The share of the stationary RMS that sets the peak."""

    @classmethod
    def building_up(cls, integrals: Array, duration: float, given_damping: float | None) -> Statistics:
        """From λ0, λ1, λ2 and ∫G²dω, for responses that start from rest.

        An oscillator's variance grows as 1 - exp(-2ζωt), and 2ζω = λ0² / (π ∫G²dω). That ratio is taken as the rate
        of any response; it is low for tuned equipment. A response spectrum already holds the build-up of an
        oscillator with its ``given_damping``, so only a slower one counts. It is None for a power spectrum.
        """
        stationary, time = cls(integrals[:3], duration), _SHAKING * duration
        share = -np.expm1(-time * integrals[0] ** 2 / np.maximum(np.pi * integrals[3], 1e-300))
        if given_damping is not None:
            share = share / np.maximum(-np.expm1(-2 * given_damping * stationary.mean_omega * time), 1e-300)
        return cls(integrals[:3], duration, np.sqrt(np.minimum(share, 1)))

    @property
    def rms(self) -> Array:
        return np.asarray(np.sqrt(self.moments[0]))

    @property
    def mean_omega(self) -> Array:
        return np.asarray(self._shape[0] * np.pi / self.duration)

    @property
    def _shape(self) -> tuple[Array, Array]:
        return peak_factors.shape(self.moments, self.duration)

    @property
    def peak(self) -> Array:
        return np.asarray(peak_factors.mean_and_deviation(*self._shape)[0] * self.reached * self.rms)

    @property
    def peak_std(self) -> Array:
        return np.asarray(peak_factors.mean_and_deviation(*self._shape)[1] * self.reached * self.rms)

    def distribution(self, levels: Array) -> Array:
        """The probability that the peak of a single response stays below each level."""
        return peak_factors.distribution(levels / np.maximum(self.reached * self.rms, 1e-100), *self._shape)
