"""The first-order power spectrum of a response spectrum (Der Kiureghian and Neuenhofer 1991, Eqs. 4.8 to 4.10)."""

from __future__ import annotations

import numpy as np
from scipy.optimize import brentq

from ops_msrs._arrays import Array
from ops_msrs._errors import InputError
from ops_msrs.ground.peak_factors import mean_and_deviation, mean_factor
from ops_msrs.ground.power_spectra import PowerSpectrum
from ops_msrs.ground.spectrum import Spectrum

_FILTER_RANGE = (1e-3, 1e3)  # rad/s; ω_f is sought here, three decades either side of the report's 0.7 rad/s
_FILTER_TOLERANCE = 1e-9  # on ln ω_f
_INTEGRAL_RANGE = (1e-5, 1e3)  # rad/s; Eq. 4.9 is integrated from well below the lowest ω_f
_INTEGRAL_POINTS = 500  # about 4 % apart
_LEAST_OMEGA = 1e-20  # rad/s; it stands in for zero, whose period is infinite


def moment_weights(omega: Array) -> Array:
    """Weights that turn a density on a geometric grid into λ0, λ1 and λ2: (frequency, 3).

    On such a grid dω = ω d(ln ω), so λ_m = Σ G ω^(m+1) d(ln ω).
    """
    log_step = np.log(omega[1] / omega[0])
    orders = np.arange(3)
    return np.asarray(log_step * omega[:, None] ** (orders + 1))


class FirstOrder(PowerSpectrum):
    """Eq. 4.10, doubled to be one-sided, with ``filter_omega`` (ω_f) from Eq. 4.9."""

    def __init__(self, spectrum: Spectrum, duration: float, p: float) -> None:
        self.spectrum = spectrum.smooth()
        self.duration = duration
        self.p = p
        self.filter_omega = self._fitted_filter(spectrum)

    @property
    def low_exponent(self) -> float:
        return self.p + 2

    @property
    def corners(self) -> Array:
        return 2 * np.pi / self.spectrum.corners

    def _fitted_filter(self, spectrum: Spectrum) -> float:
        """Eq. 4.9: the ω_f at which the mean peak of the ground's displacement is the spectrum's."""
        omega = np.geomspace(*_INTEGRAL_RANGE, _INTEGRAL_POINTS)
        of_displacement = self._unfiltered(omega) / omega**4
        weighted = of_displacement[:, None] * moment_weights(omega)

        def log_excess(log_filter: float) -> float:
            high_pass = 1 / (1 + (np.exp(log_filter) / omega) ** self.p)
            moments = high_pass @ weighted
            peak = mean_factor(moments, self.duration) * np.sqrt(moments[0])
            return float(np.log(peak / spectrum.pgd))

        lowest, highest = np.log(_FILTER_RANGE)
        if log_excess(lowest) * log_excess(highest) > 0:
            raise InputError(f"No power spectrum fits {spectrum!r}: check its pgd and the duration.")
        return float(np.exp(brentq(log_excess, lowest, highest, xtol=_FILTER_TOLERANCE)))

    def _unfiltered(self, omega: Array) -> Array:
        """Eq. 4.8, doubled."""
        zeta = self.spectrum.damping
        # An oscillator under white noise has ν = ω/π and δ = 2 √(ζ/π) (Appendix A).
        crossings = omega * self.duration / np.pi
        bandwidth = np.array(2 * np.sqrt(zeta / np.pi))
        rms = self.spectrum.sd(2 * np.pi / omega) / mean_and_deviation(crossings, bandwidth).mean
        # Eq. 4.7, times ω. A slow oscillator has no time to build up, which acts as more damping.
        decay_rate = zeta * omega + 2 / self.duration
        return np.asarray(omega**2 * 4 / np.pi * decay_rate * rms**2)

    def _density(self, omega: Array) -> Array:
        unfiltered = self._unfiltered(np.maximum(omega, _LEAST_OMEGA))
        return np.asarray(unfiltered * omega**self.p / (omega**self.p + self.filter_omega**self.p))
