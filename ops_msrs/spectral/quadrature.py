"""Six-point Gauss-Legendre panels over 0 < ω < ∞, with exact treatment of exp(iωΔt)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ops_msrs._arrays import Array

POINTS = 6
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(POINTS)
_ORDERS = np.arange(POINTS)
# On -1 < x < 1, exp(iax) = Σ (2n + 1) iⁿ j_n(a) P_n(x). These are the factors of j_n(a): (node, order n).
_LEGENDRE = np.polynomial.legendre.legvander(_NODES, POINTS - 1) * (2 * _ORDERS + 1) * 1j**_ORDERS
_FOLLOWED = 1.5  # radians of phase over half a panel that plain Gauss points follow
_FADED = 8  # radians: exp(-8²) is nothing, and going no lower keeps clear of slow subnormal numbers

# The first grid. These margins are empirical: they affect how much is left to refine, and not the tolerance.
_BELOW, _ABOVE = 16, 64  # how many times below and above all frequencies of interest the octaves reach
_GROUND_OMEGA = 1.0  # rad/s; the ground's displacement lies near here, however stiff the structure is
_DELAYED_WIDTH = 0.5  # of the usual; under a long delay the polynomial must match the integrand, not just its integral

# Refinement
_LARGE_ERROR = 0.1  # of the worst panel's; splitting all such panels at once saves rounds
_MOST_PANELS = 20_000  # bounds the memory
_NARROWEST = 1e-10  # of its frequency: round-off would spoil the points of a narrower panel
_LOWEST_OMEGA = 1e-8  # rad/s; an integral that still changes below this diverges at zero


@dataclass(frozen=True, eq=False)
class Grid:
    """Panels from ``low`` to ``high``. One that ends at infinity is integrated in 1/ω."""

    low: Array
    high: Array
    error: float = 0.0
    """The estimated relative error of the integrals that the grid was refined for."""

    @cached_property
    def is_tail(self) -> Array:
        """Whether each panel ends at infinity."""
        return np.asarray(np.isinf(self.high))

    @cached_property
    def half_width(self) -> Array:
        """Zero for the tail."""
        return np.where(self.is_tail, 0, (self.high - self.low) / 2)

    @cached_property
    def centre(self) -> Array:
        return np.asarray(self.low + self.half_width)

    @cached_property
    def omega(self) -> Array:
        """The points of all panels, in rad/s."""
        finite = self.centre[:, None] + self.half_width[:, None] * _NODES
        tail = 2 * self.low[:, None] / (1 - _NODES)
        return np.asarray(np.where(self.is_tail[:, None], tail, finite)).ravel()

    @cached_property
    def weights(self) -> Array:
        """dω at each point: Gauss's weight, times the slope of ω against the node."""
        tail = 2 * self.low[:, None] / (1 - _NODES) ** 2
        slope = np.where(self.is_tail[:, None], tail, self.half_width[:, None])
        return np.asarray(slope * _WEIGHTS).ravel()

    def __getitem__(self, panels: slice | Array) -> Grid:
        return Grid(self.low[panels], self.high[panels])

    def halves(self) -> Grid:
        """Each panel as two, side by side."""
        middle = np.where(self.is_tail, 2 * self.low, self.centre)
        return Grid(np.column_stack([self.low, middle]).ravel(), np.column_stack([middle, self.high]).ravel())

    def split(self, chosen: Array) -> Grid:
        """The other panels, followed by the halves of those chosen."""
        return _joined(self[~chosen], self[chosen].halves())

    def phases(self, times: Array, first: Array, second: Array) -> Array:
        """Stand-ins for exp(iωΔt), with Δt = times[second] - times[first]: (frequency, pair).

        Where a panel spans too much phase, they integrate the product of the exponential and the panel's
        interpolating polynomial exactly (Filon's idea), so that a long delay costs almost no extra points.
        """
        delays = times[second] - times[first]
        lags = np.exp(1j * self.omega[:, None] * times)
        phases: Array = lags.take(second, axis=1) * lags.conj().take(first, axis=1)
        phases = phases.reshape(self.low.size, POINTS, delays.size)
        phases[:, :, delays == 0] = 1  # exactly, without the product's round-off

        panel, pair = np.nonzero(np.abs(self.half_width[:, None] * delays) > _FOLLOWED)
        at_centre = np.exp(1j * self.centre[panel] * delays[pair])
        about_centre = _LEGENDRE @ _spherical_bessel(self.half_width[panel] * delays[pair])
        phases[panel, :, pair] = at_centre[:, None] * about_centre.T

        # What still oscillates in the tail averages to nothing.
        angle = np.abs(self.omega.reshape(-1, POINTS)[self.is_tail, :, None] * delays)
        phases[self.is_tail] *= np.exp(-(np.minimum(angle, _FADED) ** 2))
        return phases.reshape(self.omega.size, delays.size)


def _spherical_bessel(angle: Array) -> Array:
    """j_0 to j_5: (order, angle). One recurrence gives them all, and is accurate for angles beyond ``_FOLLOWED``."""
    zeroth = np.sin(angle) / angle
    found = [zeroth, (zeroth - np.cos(angle)) / angle]
    for order in range(1, POINTS - 1):
        found.append((2 * order + 1) / angle * found[order] - found[order - 1])
    return np.array(found)


def _joined(*grids: Grid) -> Grid:
    return Grid(np.concatenate([grid.low for grid in grids]), np.concatenate([grid.high for grid in grids]))


def around(omega: Array, damping: Array, breaks: Array, delay: float) -> Grid:
    """Panels that shrink towards each resonance, meet at ``breaks``, and are finer where a delay is long."""
    lowest = min(omega.min(), breaks.min(), _GROUND_OMEGA) / _BELOW
    highest = _ABOVE * max(omega.max(), breaks.max())
    octaves = np.geomspace(lowest, highest, int(np.log2(highest / lowest)) + 2)
    edges = np.unique([0, *octaves, *breaks, np.inf])
    grid = Grid(edges[:-1], edges[1:])

    # Gauss points converge fast while half a panel is no longer than its distance from the nearest pole of an H_i.
    resonant = damping < 1
    pole_real = omega[resonant] * np.sqrt(1 - damping[resonant] ** 2)
    pole_imaginary = (omega * damping)[resonant]
    done = []
    while grid.low.size:
        gap = np.maximum(np.maximum(grid.low[:, None] - pole_real, pole_real - grid.high[:, None]), 0)
        to_pole = np.sqrt((gap**2 + pole_imaginary**2).min(axis=1, initial=np.inf))
        to_any_pole = np.minimum(to_pole, grid.low)  # the ground's displacement has one at zero
        delayed = grid.half_width * delay > _FOLLOWED
        wide = grid.half_width > np.where(delayed, _DELAYED_WIDTH * to_any_pole, to_pole)
        done.append(grid[~wide])
        grid = grid[wide].halves()
    return _joined(*done)


def refine(grid: Grid, probe: Callable[[Grid], Array], scale: Callable[[Array], Array], tolerance: float) -> Grid:
    """Halve panels until halving them changes no probe by more than ``tolerance``.

    ``probe`` gives integrals over each panel, (panel, probe), and ``scale`` their sizes from their totals.
    """

    def examine(panels: Grid) -> tuple[Array, Array]:
        """Each panel's integrals from its two halves, and how far those from the whole panel are from them."""
        whole, halves = np.split(probe(_joined(panels, panels.halves())), [panels.low.size])
        fine = halves[::2] + halves[1::2]
        return fine, np.abs(fine - whole)

    values, errors = examine(grid)
    while True:
        sizes = scale(values.sum(axis=0))
        relative = errors / np.where(sizes > 0, sizes, np.inf)
        totals = relative.sum(axis=0)
        # Split the panels that hold most of the error of each probe that fails.
        failing = relative[:, totals > tolerance]
        chosen = (failing > _LARGE_ERROR * failing.max(axis=0)).any(axis=1)
        chosen &= grid.high - grid.low > _NARROWEST * grid.low
        hopeless = grid.low.size > _MOST_PANELS or (grid.high[chosen] < _LOWEST_OMEGA).any()
        if hopeless or not chosen.any():
            order = np.argsort(grid.low)
            return Grid(grid.low[order], grid.high[order], float(totals.max()))
        new_values, new_errors = examine(grid[chosen].halves())
        values = np.vstack([values[~chosen], new_values])
        errors = np.vstack([errors[~chosen], new_errors])
        grid = grid.split(chosen)
