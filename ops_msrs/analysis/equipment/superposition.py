"""The paper's own methods for uniform ground motion: the general one, and its forms for tuning and detuning.

Each gives moments of the equipment's acceleration, m/s². A mode's share of that is ω² times its share of the
displacement relative to the ground, for which the paper prints its equations. Their numbers are those of
Der Kiureghian, Sackman and Nour-Omid (1981). ``moved`` is the motion of each support DOF for a unit ground motion.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, listed, warn
from ops_msrs.analysis.equipment.combined import Combined
from ops_msrs.analysis.equipment.coupling import few_corners
from ops_msrs.ground.excitation import Source
from ops_msrs.ground.peak_factors import mean_factor
from ops_msrs.ground.power_spectra import PowerSpectrum, WhiteNoise
from ops_msrs.ground.spectrum import Spectrum
from ops_msrs.spectral.cross_spectrum import transfer
from ops_msrs.spectral.quadrature import around

_ORDERS = np.arange(3)[:, None]  # m of λ_m
_ANY_BREAK = 1.0  # rad/s; a grid needs one break, and white noise has no corner
_NEAR = 3  # widths of a resonance, within which a mode is not detuned; a judgement


class Superposed(NamedTuple):
    """λ0, λ1 and λ2 of the equipment's acceleration, twice."""

    moments: Array
    peak_moments: Array
    """With each mode at its mean peak instead of its RMS, so that the first is the square of the mean peak."""


@dataclass(frozen=True, eq=False)
class Ordinates:
    """The ground's oscillators. Under a response spectrum they are those of white noise, each scaled to its ordinate.

    That is Eqs. 46 to 50 with the white-noise correlations of Appendix I, which are integrated, not approximated.
    """

    transfers: Array
    """(oscillator, frequency)."""
    weights: Array
    """ω^m G dω: (3, frequency)."""
    factors: Array
    """p_i, the mean peak factor of each oscillator."""

    @classmethod
    def of(cls, source: Source, duration: float, omega: Array, damping: Array) -> Ordinates:
        power = source if isinstance(source, PowerSpectrum) else WhiteNoise(1.0)
        breaks = np.append(few_corners(power.corners), _ANY_BREAK)
        grid = around(omega, damping, breaks, 0.0).halves()
        weights = grid.omega**_ORDERS * power.density(grid.omega) * grid.weights
        transfers = transfer(grid.omega, omega, damping)
        moments = weights @ np.abs(transfers.T) ** 2
        factors = mean_factor(moments, duration)
        if isinstance(source, Spectrum):
            wanted_rms = source.sd(2 * np.pi / omega, damping) / factors
            variance, _, _ = moments
            transfers = transfers * (wanted_rms / np.sqrt(variance))[:, None]
        return cls(transfers, weights, factors)

    def each(self) -> Array:
        """λ_m,ii: (3, oscillator)."""
        return np.asarray(self.weights @ np.abs(self.transfers.T) ** 2)

    def together(self, shares: Array) -> Array:
        """λ_m of Σ share_i S_i (Eq. 34). Summing before squaring keeps the digits that tuned modes would cancel."""
        return np.asarray(self.weights @ np.abs(shares @ self.transfers) ** 2)


def general(system: Combined, moved: Array, source: Source, duration: float) -> Superposed:
    """Eq. 34 for the moments, and Eqs. 52 and 55 for the peak."""
    modes = system.closed_form()
    shares = system.participation(modes, moved) * modes.at_equipment * modes.omega**2
    ordinates = Ordinates.of(source, duration, modes.omega, modes.damping)
    return Superposed(ordinates.together(shares), ordinates.together(shares * ordinates.factors))


def tuned(system: Combined, moved: Array, source: Source, duration: float) -> Superposed:
    """For perfect tuning: Eq. 44 for the moments, and Eqs. 56 and 58 for the peak.

    The denominator has the geometric mean of the two damping ratios, as the paper advises. λ1 is NaN: to this order
    Eq. 44 leaves the response no bandwidth.
    """
    structure = system.attachment.structure
    mode = int(np.where(system.shape == 0, np.inf, np.abs(system.detuning)).argmin())
    mean_damping = (structure.damping[mode] + system.damping) / 2
    if abs(system.detuning[mode]) > mean_damping:
        raise InputError(
            f'method="tuned" needs the period of a mode that moves {system.attachment}. The nearest is '
            f"{structure.periods[mode]:.5g} s, of mode {mode + 1}."
        )
    effective = _effective_participation(system, moved)
    mode_shares = _over_detuning(system, effective, chosen=np.arange(effective.size) != mode)

    # The tuned mode and the new one count as one oscillator, driven by that mode and by all the rest of the motion.
    psi = effective[mode]
    rest = mode_shares.sum() + system.static_motion(moved)
    gamma = system.mass_ratio[mode]
    resonance = 1 / (2 * (gamma + 4 * structure.damping[mode] * system.damping))
    # The printed (3 - m)/2 is for λ_m ∝ ω^(m - 3); an acceleration has λ_m ∝ ω^(m + 1).
    cross = (1 + _ORDERS) / 2 * rest * psi
    squares = np.maximum(resonance * psi**2 + (1 - gamma * resonance) * rest**2 - cross, 0)
    squares[_ORDERS == 1] = np.nan
    return _uncorrelated(system, mode_shares, squares, mean_damping, source, duration)


def detuned(system: Combined, moved: Array, source: Source, duration: float) -> Superposed:
    """For gross detuning: Eq. 45 for the moments, and Eq. 57 for the peak."""
    effective = _effective_participation(system, moved)
    mode_shares = _over_detuning(system, effective, chosen=np.ones(effective.size, dtype=bool))
    own_share = mode_shares.sum() + system.static_motion(moved)
    squares = np.full(_ORDERS.shape, own_share**2)
    return _uncorrelated(system, mode_shares, squares, system.damping, source, duration)


def closeness_doubts(system: Combined, allowed: int) -> list[str]:
    """Warn if more than ``allowed`` modes lie near the equipment's frequency."""
    width = np.sqrt(system.mass_ratio + (system.attachment.structure.damping + system.damping) ** 2)
    near = np.flatnonzero((np.abs(system.detuning) < _NEAR * width) & (system.shape != 0)) + 1
    if near.size <= allowed:
        return []
    return [warn(f"The equipment's frequency is too near that of mode {listed(near)} for this closed form.")]


def _effective_participation(system: Combined, moved: Array) -> Array:
    """Ψ_i = Γ_i φ_ki."""
    return np.asarray(system.bare_participation(moved) * system.shape)


def _over_detuning(system: Combined, effective: Array, chosen: Array) -> Array:
    """Ψ_i/β_i of the chosen modes, and zero for the others."""
    chosen = chosen & (system.shape != 0)
    exact = np.flatnonzero(chosen & (system.detuning == 0)) + 1
    if exact.size:
        raise InputError(f'This closed form is infinite for equipment tuned to mode {exact[0]}. Use method="exact".')
    return effective / np.where(chosen, system.detuning, np.inf)


def _uncorrelated(
    system: Combined, mode_shares: Array, own_squares: Array, own_damping: float, source: Source, duration: float
) -> Superposed:
    """The sum of the squares of one oscillator at the equipment's frequency, and of the structure's modes.

    ``own_squares`` is the square of that oscillator's share, in each of the three moments.
    """
    structure = system.attachment.structure
    omega = np.append(system.omega, structure.omega)
    damping = np.append(own_damping, structure.damping)
    ordinates = Ordinates.of(source, duration, omega, damping)
    squares = np.hstack([own_squares, np.tile(mode_shares**2, _ORDERS.shape)])
    terms = squares * omega**4 * ordinates.each()
    return Superposed(terms.sum(axis=1), terms @ ordinates.factors**2)
