"""The supports' cross-spectrum on a frequency grid that suits a structure, and integrals against it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.ground import coherency
from ops_msrs.ground.field import Field
from ops_msrs.ground.power_spectra import has_finite_displacement
from ops_msrs.spectral.quadrature import POINTS, Grid, around, refine


def transfer(omega: Array, natural: Array, damping: Array) -> Array:
    """H_i(ω), from ground acceleration to an oscillator's displacement: (oscillator, frequency)."""
    return np.asarray(1 / (natural[:, None] ** 2 - omega**2 + 2j * (damping * natural)[:, None] * omega))


def choose_grid(
    field: Field,
    natural: Array,
    damping: Array,
    breaks: Sequence[float],
    orders: Sequence[int],
    tolerance: float,
) -> Grid:
    """A grid for these oscillators, refined on a cheap sample of the integrals that it will serve.

    The sample holds every oscillator and every power spectrum at each order of moment, and the coherency and
    delay of pairs of supports from the nearest to the farthest.
    """
    powers = list(dict.fromkeys(field.powers))
    corners = np.unique(np.concatenate([power.corners for power in powers]))
    edges = np.append(corners if corners.size <= 1000 else corners[:: corners.size // 500], breaks)
    grid = around(natural, damping, edges, float(field.arrival_time.max()))
    first, second = np.triu_indices(len(field.names), 1)
    ranks = np.unique(np.geomspace(1, first.size, 4).round().astype(int)) - 1 if first.size else np.empty(0, int)
    pairs = np.argsort(field.distance[first, second], kind="stable")[ranks]
    first, second = first[pairs], second[pairs]
    sites = [site for site in dict.fromkeys(field.sites) if site is not None]

    def gains(omega: Array) -> Array:
        squared = omega[:, None] ** 2
        divisor = natural**2 - squared
        divisor *= divisor
        divisor += (2 * damping * natural) ** 2 * squared
        return np.asarray(np.reciprocal(divisor, out=divisor))

    def densities(omega: Array) -> Array:
        return np.column_stack([power.density(omega) for power in powers])

    start = densities(grid.omega)
    strength = np.maximum(grid.weights / (1 + grid.omega**2) @ start, 1e-300)
    variance = np.maximum((grid.weights * (start @ (1 / strength))) @ gains(grid.omega), 1e-300)
    finite = np.array([has_finite_displacement(power) for power in powers])

    def probe(panels: Grid) -> Array:
        omega = panels.omega
        density = densities(omega) * panels.weights[:, None]
        modal = gains(omega)
        modal *= (density @ (1 / strength))[:, None]
        slow = density[:, finite] / omega[:, None] ** 4
        plain = [density * (omega < max(breaks))[:, None], density / (1 + omega[:, None] ** 2)]
        plain += [values * omega[:, None] ** order if order else values for order in orders for values in (modal, slow)]
        between = coherency.modulus(field.coherency, omega, field.distance[first, second])
        between = between * panels.phases(field.arrival_time, first, second)
        turned = [np.exp(1j * site.phase(omega)) for site in sites]
        factors = np.column_stack([np.ones(omega.size), between, *turned])
        paired = [factors * (modal @ (1 / variance))[:, None], factors * slow.sum(axis=1)[:, None]]
        return np.hstack(
            [part.reshape(-1, POINTS, part.shape[1] or 1).sum(axis=1) for part in paired + plain if part.size]
        )

    def scale(totals: Array) -> Array:
        sizes, count = np.abs(totals), 1 + first.size + len(sites)
        sizes[:count] = sizes[0] / np.sqrt(natural.size)  # the errors of different modes do not add up
        sizes[count : 2 * count] = sizes[count]
        return np.asarray(sizes)

    return refine(grid, probe, scale, tolerance)


@dataclass(frozen=True, eq=False)
class CrossSpectrum:
    """S_kl dω for k ≤ l: (frequency, pair). ``imaginary`` is None without delays and site phases."""

    grid: Grid
    size: int
    real: Array
    imaginary: Array | None

    @classmethod
    def on(cls, grid: Grid, field: Field) -> CrossSpectrum:
        size = len(field.names)
        first, second = np.triu_indices(size)

        real = np.empty((grid.omega.size, first.size))
        imaginary = np.empty_like(real) if field.arrival_time.any() or any(field.sites) else None
        step = max(200_000 // (POINTS * first.size), 1)
        for start in range(0, grid.low.size, step):
            part, rows = grid[start : start + step], slice(start * POINTS, (start + step) * POINTS)
            amplitudes = field.amplitudes(part.omega) * np.sqrt(part.weights)[:, None]
            values = field.modulus(part.omega).reshape(-1, size**2).take(first * size + second, axis=1)
            values = values * amplitudes.take(first, axis=1) * amplitudes.conj().take(second, axis=1)
            if imaginary is not None:
                values = values * part.phases(field.arrival_time, first, second)
                imaginary[rows] = values.imag
            real[rows] = values.real
        return cls(grid, size, real, imaginary)

    def integrate(self, kernels: Array, over: slice = slice(None)) -> Array:
        """Re ∫ K(ω) S_kl(ω) dω for kernels (kernel, frequency), ``over`` some of the frequencies: (kernel, k, l)."""
        first, second = np.triu_indices(self.size)
        pair = np.empty((self.size, self.size), dtype=int)
        pair[first, second] = pair[second, first] = np.arange(first.size)
        kernels = kernels[:, over]
        even = np.ascontiguousarray(kernels.real) @ self.real[over]
        if self.imaginary is None or not np.iscomplexobj(kernels):
            return np.asarray(even.take(pair, axis=1))
        odd = np.ascontiguousarray(kernels.imag) @ self.imaginary[over]
        both = np.empty((len(even), 2 * first.size))
        np.subtract(even, odd, out=both[:, : first.size])
        np.add(even, odd, out=both[:, first.size :])
        return np.asarray(both.take(pair + first.size * np.tri(self.size, k=-1, dtype=int), axis=1))
