"""From a response spectrum to a power spectrum and back (Der Kiureghian and Neuenhofer 1991, section 4.3)."""

from __future__ import annotations

import numpy as np
from scipy.optimize import brentq

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError
from ops_msrs._units import G
from ops_msrs.ground.peak_factors import mean_and_deviation, mean_factor
from ops_msrs.ground.power_spectra import PowerSpectrum, has_finite_displacement
from ops_msrs.ground.spectrum import Spectrum


def from_spectrum(spectrum: Spectrum, duration: float, *, method: str = "formula", p: float = 3) -> PowerSpectrum:
    """The power spectrum consistent with a mean response spectrum and a strong phase of ``duration`` seconds.

    ``"formula"`` is Eq. 4.10 with the exponent ``p``, and is meant for correlations only. ``"recursion"``
    refines it by Eq. 4.5 until its stationary mean peaks give the spectrum back.
    """
    check.instance("spectrum", spectrum, Spectrum, "ops_msrs.spectra")
    check.one_of("method", method, ("formula", "recursion"))
    if check.finite("p", p) < 2:
        raise InputError(f"p must be at least 2 for a finite ground displacement, not {p:g}.")
    first = FirstOrder(spectrum, check.positive("duration", duration), p)
    return first if method == "formula" else by_recursion(first)


def _log_moments(omega: Array) -> Array:
    """Weights that give λ0, λ1 and λ2 on a geometric grid: (frequency, 3)."""
    return np.asarray(np.log(omega[1] / omega[0]) * omega[:, None] ** np.arange(1, 4))


class FirstOrder(PowerSpectrum):
    """Eq. 4.10, one-sided, with ``filter_omega`` (ω_f) from Eq. 4.9."""

    def __init__(self, spectrum: Spectrum, duration: float, p: float) -> None:
        self.spectrum, self.duration, self.p = spectrum.smooth(), duration, p
        omega = np.geomspace(1e-5, 1e3, 500)
        weighted = (self._unfiltered(omega) / omega**4)[:, None] * _log_moments(omega)

        def excess(log_filter: float) -> float:
            moments = 1 / (1 + (np.exp(log_filter) / omega) ** p) @ weighted
            return float(np.log(mean_factor(moments, duration) * np.sqrt(moments[0]) / spectrum.pgd))

        limits = np.log([1e-3, 1e3])
        if excess(limits[0]) * excess(limits[1]) > 0:
            raise InputError(f"No power spectrum fits {spectrum!r}: check its pgd and the duration.")
        self.filter_omega = float(np.exp(brentq(excess, *limits, xtol=1e-9)))

    @property
    def low_exponent(self) -> float:
        return self.p + 2

    @property
    def corners(self) -> Array:
        return 2 * np.pi / self.spectrum.corners

    def _unfiltered(self, omega: Array) -> Array:
        zeta = self.spectrum.damping
        factor = mean_and_deviation(omega * self.duration / np.pi, np.array(2 * np.sqrt(zeta / np.pi)))[0]
        sd = self.spectrum.sd(2 * np.pi / omega)
        return np.asarray(omega**2 * 4 / np.pi * (zeta * omega + 2 / self.duration) * (sd / factor) ** 2)

    def _density(self, omega: Array) -> Array:
        safe = np.maximum(omega, 1e-20)
        return np.asarray(self._unfiltered(safe) * omega**self.p / (omega**self.p + self.filter_omega**self.p))


class LogLog(PowerSpectrum):
    """Straight lines between points on logarithmic axes, with power laws beyond both ends."""

    def __init__(self, omega: Array, density: Array, low_exponent: float) -> None:
        self._x, self._y, self._low = np.log(omega), np.log(density), low_exponent

    @property
    def low_exponent(self) -> float:
        return self._low

    @property
    def corners(self) -> Array:
        return np.exp(self._x)

    def _density(self, omega: Array) -> Array:
        x = np.log(np.maximum(omega, 1e-12))
        ends = self._low * np.minimum(x - self._x[0], 0) - 4 * np.maximum(x - self._x[-1], 0)
        return np.asarray(np.exp(np.interp(x, self._x, self._y) + ends) * (omega > 0))


def by_recursion(first: PowerSpectrum) -> PowerSpectrum:
    """Refine the power spectrum of Eq. 4.10 by Eq. 4.5, until its mean peaks give its response spectrum back."""
    if not isinstance(first, FirstOrder):
        return first
    zeta = first.spectrum.damping
    count = int(np.log(1e4) / np.clip(0.8 * zeta, 0.008, 0.04))
    fine = np.geomspace(0.06, 600, 2 * count + 1)
    omega = fine[::2]
    # A cusp of the spectrum would fall between two oscillators, so the nearest one is moved onto it.
    tuned, cusps = omega.copy(), first.corners[(first.corners > omega[0]) & (first.corners < omega[-1])]
    tuned[np.abs(np.log(cusps[:, None] / omega)).argmin(axis=1)] = cusps
    gain = 1 / ((tuned[:, None] ** 2 - fine**2) ** 2 + (2 * zeta * tuned[:, None] * fine) ** 2)
    gain = np.vstack([gain, fine**-4.0])
    weights, target = _log_moments(fine), np.append(first.spectrum.sd(2 * np.pi / tuned), first.spectrum.pgd)
    density, between = first.density(omega), np.empty(fine.size)
    floor = np.where(omega < 2, 0.2, 1e-9) * density  # or the slow part below would dig a notch beside itself
    for _ in range(60):
        between[::2], between[1::2] = density, np.sqrt(density[1:] * density[:-1])
        moments = (gain @ (between[:, None] * weights)).T
        shortfall = (target / mean_factor(moments, first.duration)) ** 2 / moments[0]
        # Resonance alone can satisfy the long periods, so they must also supply the ground's displacement.
        wanted = np.where(omega < 2 * np.pi / 4.5, np.maximum(shortfall[:-1], shortfall[-1]), shortfall[:-1])
        density = np.maximum(density * wanted**1.7, floor)  # Eq. 4.5 has the exponent 1, which converges slowly
    return LogLog(omega, density, first.low_exponent)


class FromPower(Spectrum):
    """The mean response spectrum of stationary motion that lasts ``duration`` seconds.

    The peak ground acceleration counts frequencies up to ``cutoff_hz``. ``pgd`` is infinite where the
    ground displacement does not exist.
    """

    def __init__(
        self,
        power: PowerSpectrum,
        duration: float,
        *,
        cutoff_hz: float = 50.0,
        peak_factor: str = "der-kiureghian",
    ) -> None:
        self.power, self.duration, self._model = power, check.positive("duration", duration), peak_factor
        top = 2 * np.pi * check.positive("cutoff_hz", cutoff_hz)
        edges = np.geomspace(1e-7 * top, top, 8001)
        omega = np.sqrt(edges[1:] * edges[:-1])
        density, weights = power.density(omega), _log_moments(omega)
        self._pga = float(self._peak(density @ weights)) / G
        self.pgd = float(self._peak(density / omega**4 @ weights)) if has_finite_displacement(power) else np.inf

    def _peak(self, moments: Array) -> Array:
        return np.asarray(mean_factor(moments, self.duration, self._model) * np.sqrt(moments[0]))

    def _sa(self, periods: Array, damping: Array) -> Array:
        sa = np.full(periods.shape, self._pga)
        steps = np.linspace(-1, 1, 3001)
        for i in np.flatnonzero(periods > 0):
            # log(ω/ω0) = ζ sinh(t) crowds the points around the resonance.
            zeta = max(damping[i], 1e-5)
            reach = np.arcsinh(14 / zeta)
            ratio = np.exp(zeta * np.sinh(reach * steps))
            omega = 2 * np.pi / periods[i] * ratio
            widths = omega * zeta * np.cosh(reach * steps) * reach * (steps[1] - steps[0])
            response = self.power.density(omega) * widths / ((1 - ratio**2) ** 2 + (2 * zeta * ratio) ** 2)
            sa[i] = self._peak(omega ** np.arange(3)[:, None] @ response) / G
        return sa

    def __repr__(self) -> str:
        return f"Mean spectrum of {type(self.power).__name__}"


def as_spectrum(
    source: Spectrum | PowerSpectrum, duration: float, *, cutoff_hz: float = 50.0, peak_factor: str = "der-kiureghian"
) -> Spectrum:
    """A response spectrum as it is, and a power spectrum as its mean response spectrum."""
    if isinstance(source, Spectrum):
        return source
    return FromPower(source, duration, cutoff_hz=cutoff_hz, peak_factor=peak_factor)
