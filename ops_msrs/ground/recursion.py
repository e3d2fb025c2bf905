"""The recursion that makes a power spectrum give its response spectrum back.

It is Eq. 4.5 of Der Kiureghian and Neuenhofer (1991): the density at each oscillator's frequency is multiplied by the
square of its target peak over its present peak. The report has none of the constants below; they are empirical.
"""

from __future__ import annotations

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.ground.first_order import FirstOrder, moment_weights
from ops_msrs.ground.peak_factors import mean_factor
from ops_msrs.ground.power_spectra import PowerSpectrum

_LOWEST, _HIGHEST = 0.06, 600  # rad/s; the oscillators span periods from about 0.01 to 100 s
_SPACING_PER_DAMPING = 0.8  # in ln ω; a resonance is 2ζ wide, so those of neighbours overlap
_LEAST_SPACING, _MOST_SPACING = 0.008, 0.04  # the spacings for 1 and 5 % damping

_PASSES = 60
_EXPONENT = 1.7  # on each correction; Eq. 4.5 has 1, which converges slowly

# Resonance alone can satisfy the long periods, so those beyond this one must also supply the ground's displacement.
_LONG_PERIOD = 4.5  # s
# Raising them would dig a notch beside them, so a slow oscillator keeps a share of its first-order density.
_SLOW_OMEGA = 2  # rad/s
_LEAST_SLOW_SHARE = 0.2
_LEAST_SHARE = 1e-9  # for the others it only keeps the logarithm finite

_HIGH_EXPONENT = -4  # beyond the last oscillator; steep enough that λ2 of the acceleration is finite
_LEAST_OMEGA = 1e-12  # rad/s; it stands in for zero under the logarithm


class LogLog(PowerSpectrum):
    """Straight lines between points on logarithmic axes, with power laws beyond both ends."""

    def __init__(self, omega: Array, density: Array, low_exponent: float) -> None:
        self._log_omega = np.log(omega)
        self._log_density = np.log(density)
        self._low_exponent = low_exponent

    @property
    def low_exponent(self) -> float:
        return self._low_exponent

    @property
    def corners(self) -> Array:
        return np.exp(self._log_omega)

    def _density(self, omega: Array) -> Array:
        log_omega = np.log(np.maximum(omega, _LEAST_OMEGA))
        between = np.interp(log_omega, self._log_omega, self._log_density)  # flat beyond the ends
        below = self._low_exponent * np.minimum(log_omega - self._log_omega[0], 0)
        above = _HIGH_EXPONENT * np.maximum(log_omega - self._log_omega[-1], 0)
        return np.where(omega > 0, np.exp(between + (below + above)), 0.0)


def refined(first: FirstOrder) -> LogLog:
    """The power spectrum whose stationary mean peaks are the response spectrum that ``first`` was made from."""
    spectrum, zeta = first.spectrum, first.spectrum.damping
    spacing = np.clip(_SPACING_PER_DAMPING * zeta, _LEAST_SPACING, _MOST_SPACING)
    intervals = int(np.log(_HIGHEST / _LOWEST) / spacing)
    # The unknowns are the densities at omega. The integrals also use the points half-way between them.
    fine = np.geomspace(_LOWEST, _HIGHEST, 2 * intervals + 1)
    omega = fine[::2]
    weights = moment_weights(fine)

    # A row for each oscillator, and a last one for the ground's displacement
    natural = _moved_onto_cusps(omega, first.corners)
    gain = np.vstack([_squared_transfer(natural[:, None], zeta, fine), fine**-4.0])
    target = np.append(spectrum.sd(2 * np.pi / natural), spectrum.pgd)

    density = first.density(omega)
    floor = np.where(omega < _SLOW_OMEGA, _LEAST_SLOW_SHARE, _LEAST_SHARE) * density
    is_long = omega < 2 * np.pi / _LONG_PERIOD
    for _ in range(_PASSES):
        moments = (gain @ (_with_midpoints(density)[:, None] * weights)).T  # Eq. 4.6
        target_rms = target / mean_factor(moments, first.duration)
        shortfall = target_rms**2 / moments[0]
        of_oscillators, of_ground = shortfall[:-1], shortfall[-1]
        correction = np.where(is_long, np.maximum(of_oscillators, of_ground), of_oscillators)
        density = np.maximum(density * correction**_EXPONENT, floor)
    return LogLog(omega, density, first.low_exponent)


def _moved_onto_cusps(omega: Array, corners: Array) -> Array:
    """A cusp of the spectrum would fall between two oscillators, so the nearest one is moved onto it."""
    cusps = corners[(corners > omega[0]) & (corners < omega[-1])]
    nearest = np.abs(np.log(cusps[:, None] / omega)).argmin(axis=1)
    natural = omega.copy()
    natural[nearest] = cusps
    return natural


def _squared_transfer(natural: Array, zeta: float, omega: Array) -> Array:
    """|H|², from the ground's acceleration to an oscillator's displacement."""
    return np.asarray(1 / ((natural**2 - omega**2) ** 2 + (2 * zeta * natural * omega) ** 2))


def _with_midpoints(density: Array) -> Array:
    """On logarithmic axes, the value half-way between two points is their geometric mean."""
    on_fine_grid = np.empty(2 * density.size - 1)
    on_fine_grid[::2] = density
    on_fine_grid[1::2] = np.sqrt(density[1:] * density[:-1])
    return on_fine_grid
