"""The paper's own methods for uniform ground motion: the general one, and its forms for tuning and detuning.

Each gives moments of the equipment's acceleration, m/s². A mode's share of that is ω² times its share of the
displacement relative to the ground, for which the paper prints its equations.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, listed, warn
from ops_msrs.analysis.equipment.combined import Combined
from ops_msrs.ground.excitation import Source
from ops_msrs.ground.peak_factors import mean_factor
from ops_msrs.ground.power_spectra import PowerSpectrum, WhiteNoise
from ops_msrs.ground.spectrum import Spectrum
from ops_msrs.spectral.cross_spectrum import transfer
from ops_msrs.spectral.quadrature import around

_ORDERS = np.arange(3)[:, None]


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
    """p_i."""

    @classmethod
    def of(cls, source: Source, duration: float, omega: Array, damping: Array) -> Ordinates:
        power = source if isinstance(source, PowerSpectrum) else WhiteNoise(1.0)
        breaks = np.append(power.corners[:: power.corners.size // 1000 + 1], 1.0)
        grid = around(omega, damping, breaks, 0.0).halves()
        weights = grid.omega**_ORDERS * power.density(grid.omega) * grid.weights
        transfers = transfer(grid.omega, omega, damping)
        moments = weights @ np.abs(transfers.T) ** 2
        factors = mean_factor(moments, duration)
        if isinstance(source, Spectrum):
            transfers = transfers * (source.sd(2 * np.pi / omega, damping) / factors / np.sqrt(moments[0]))[:, None]
        return cls(transfers, weights, factors)

    def each(self) -> Array:
        """λ_m,ii: (3, oscillator)."""
        return np.asarray(self.weights @ np.abs(self.transfers.T) ** 2)

    def together(self, shares: Array) -> Array:
        """λ_m of Σ share_i S_i (Eq. 34). Summing before squaring keeps the digits that tuned modes would cancel."""
        return np.asarray(self.weights @ np.abs(shares @ self.transfers) ** 2)


def general(system: Combined, moved: Array, source: Source, duration: float) -> tuple[Array, Array]:
    """The moments (Eq. 34), and the same with each mode at its mean peak instead of its RMS (Eqs. 52 and 55)."""
    modes = system.closed_form()
    shares = (system.loads(moved) @ modes.shapes) * modes.shapes[0] * modes.omega**2
    ordinates = Ordinates.of(source, duration, modes.omega, modes.damping)
    return ordinates.together(shares), ordinates.together(shares * ordinates.factors)


def tuned(system: Combined, moved: Array, source: Source, duration: float) -> tuple[Array, Array]:
    """The same two for perfect tuning: Eq. 44, and Eqs. 56 and 58.

    The denominator has the geometric mean of the two damping ratios, as the paper advises. λ1 is NaN: to this order
    Eq. 44 leaves the response no bandwidth.
    """
    structure, gamma = system.attachment.structure, system.mass_ratio
    mode = int(np.where(system.shape == 0, np.inf, np.abs(system.detuning)).argmin())
    mean_damping = (structure.damping[mode] + system.damping) / 2
    if abs(system.detuning[mode]) > mean_damping:
        raise InputError(
            f'method="tuned" needs the period of a mode that moves {system.attachment}. The nearest is '
            f"{structure.periods[mode]:.5g} s, of mode {mode + 1}."
        )
    effective, rigid = _effective(system, moved)
    apart = _over_detuning(system, effective, np.arange(gamma.size) != mode)
    rest, psi = apart.sum() + rigid, effective[mode]
    resonance = 1 / (2 * (gamma[mode] + 4 * structure.damping[mode] * system.damping))
    # The printed (3 - m)/2 is for λ_m ∝ ω^(m - 3); an acceleration has λ_m ∝ ω^(m + 1).
    pair = resonance * psi**2 + (1 - gamma[mode] * resonance) * rest**2 - (1 + _ORDERS) / 2 * rest * psi
    pair[1] = np.nan
    return _uncorrelated(system, apart, np.maximum(pair, 0), mean_damping, source, duration)


def detuned(system: Combined, moved: Array, source: Source, duration: float) -> tuple[Array, Array]:
    """The same two for gross detuning: Eqs. 45 and 57."""
    effective, rigid = _effective(system, moved)
    apart = _over_detuning(system, effective, np.ones(effective.size, dtype=bool))
    return _uncorrelated(system, apart, np.full((3, 1), (apart.sum() + rigid) ** 2), system.damping, source, duration)


def closeness_doubts(system: Combined, allowed: int) -> list[str]:
    """Warn if more than ``allowed`` modes lie near the equipment's frequency."""
    width = np.sqrt(system.mass_ratio + (system.attachment.structure.damping + system.damping) ** 2)
    near = np.flatnonzero((np.abs(system.detuning) < 3 * width) & (system.shape != 0)) + 1
    if near.size <= allowed:
        return []
    return [warn(f"The equipment's frequency is too near that of mode {listed(near)} for this closed form.")]


def _effective(system: Combined, moved: Array) -> tuple[Array, float]:
    """Ψ_i and r."""
    loads = system.loads(moved)
    return loads[1:] * system.shape, float(loads[0] / system.mass)


def _over_detuning(system: Combined, effective: Array, chosen: Array) -> Array:
    chosen = chosen & (system.shape != 0)
    exact = np.flatnonzero(chosen & (system.detuning == 0)) + 1
    if exact.size:
        raise InputError(f'This closed form is infinite for equipment tuned to mode {exact[0]}. Use method="exact".')
    return effective / np.where(chosen, system.detuning, np.inf)


def _uncorrelated(
    system: Combined, apart: Array, own: Array, damping: float, source: Source, duration: float
) -> tuple[Array, Array]:
    """The structure's modes times ``apart``, and one oscillator at the equipment's frequency with squares ``own``."""
    structure = system.attachment.structure
    omega = np.append(system.omega, structure.omega)
    ordinates = Ordinates.of(source, duration, omega, np.append(damping, structure.damping))
    terms = np.hstack([own, np.tile(apart**2, (3, 1))]) * omega**4 * ordinates.each()
    return terms.sum(axis=1), terms @ ordinates.factors**2
