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
_LEGENDRE = np.polynomial.legendre.legvander(_NODES, POINTS - 1) * (2 * _ORDERS + 1) * 1j**_ORDERS
_FOLLOWED = 1.5  # radians of phase over half a panel that plain Gauss points follow
_MOST_PANELS = 20_000


@dataclass(frozen=True, eq=False)
class Grid:
    """Panels from ``low`` to ``high``. One that ends at infinity is integrated in 1/ω."""

    low: Array
    high: Array
    error: float = 0.0
    """The estimated relative error of the integrals that the grid was refined for."""

    @cached_property
    def half_width(self) -> Array:
        return np.where(np.isinf(self.high), 0, (self.high - self.low) / 2)

    @cached_property
    def omega(self) -> Array:
        finite = (self.low + self.half_width)[:, None] + self.half_width[:, None] * _NODES
        tail = 2 * self.low[:, None] / (1 - _NODES)
        return np.asarray(np.where(np.isinf(self.high)[:, None], tail, finite)).ravel()

    @cached_property
    def weights(self) -> Array:
        tail = 2 * self.low[:, None] / (1 - _NODES) ** 2
        return np.asarray(np.where(np.isinf(self.high)[:, None], tail, self.half_width[:, None]) * _WEIGHTS).ravel()

    def __getitem__(self, panels: slice | Array) -> Grid:
        return Grid(self.low[panels], self.high[panels])

    def halves(self) -> Grid:
        """Each panel as two, side by side."""
        middle = np.where(np.isinf(self.high), 2 * self.low, self.low + self.half_width)
        return Grid(np.column_stack([self.low, middle]).ravel(), np.column_stack([middle, self.high]).ravel())

    def split(self, chosen: Array) -> Grid:
        return _joined(self[~chosen], self[chosen].halves())

    def phases(self, times: Array, first: Array, second: Array) -> Array:
        """Stand-ins for exp(iωΔt), with Δt = times[second] - times[first]: (frequency, pair).

        Where a panel spans too much phase, they integrate the product of the exponential and the panel's
        interpolating polynomial exactly (Filon's idea), so that a long delay costs almost no extra points.
        """
        delays, lags = times[second] - times[first], np.exp(1j * self.omega[:, None] * times)
        phases = (lags.take(second, axis=1) * lags.conj().take(first, axis=1)).reshape(
            self.low.size, POINTS, first.size
        )
        phases[:, :, delays == 0] = 1
        panel, which = np.nonzero(np.abs(self.half_width[:, None] * delays) > _FOLLOWED)
        angle = self.half_width[panel] * delays[which]
        bessel = [np.sin(angle) / angle]
        bessel.append((bessel[0] - np.cos(angle)) / angle)
        for order in range(1, POINTS - 1):
            bessel.append((2 * order + 1) / angle * bessel[-1] - bessel[-2])
        centre = np.exp(1j * (self.low + self.half_width)[panel] * delays[which])
        phases[panel, :, which] = centre[:, None] * (_LEGENDRE @ bessel).T
        tail = np.isinf(self.high)  # what still oscillates out there averages to nothing
        turns = np.abs(self.omega.reshape(-1, POINTS)[tail, :, None] * delays)
        phases[tail] *= np.exp(-(np.minimum(turns, 8) ** 2))
        return phases.reshape(self.omega.size, delays.size)


def _joined(*grids: Grid) -> Grid:
    return Grid(np.concatenate([grid.low for grid in grids]), np.concatenate([grid.high for grid in grids]))


def around(omega: Array, damping: Array, breaks: Array, delay: float) -> Grid:
    """Panels that shrink towards each resonance, meet at ``breaks``, and are finer where a delay is long."""
    lowest, highest = min(omega.min(), breaks.min(), 1.0) / 16, 64 * max(omega.max(), breaks.max())
    edges = np.unique([0, *np.geomspace(lowest, highest, int(np.log2(highest / lowest)) + 2), *breaks, np.inf])
    grid = Grid(edges[:-1], edges[1:])
    under = damping < 1
    centre, width = omega[under] * np.sqrt(1 - damping[under] ** 2), (omega * damping)[under]
    done = []
    while grid.low.size:
        gap = np.maximum(np.maximum(grid.low[:, None] - centre, centre - grid.high[:, None]), 0)
        room = np.sqrt((gap**2 + width**2).min(axis=1, initial=np.inf))
        delayed = grid.half_width * delay > _FOLLOWED
        wide = grid.half_width > np.where(delayed, 0.5 * np.minimum(room, grid.low), room)
        done.append(grid[~wide])
        grid = grid[wide].halves()
    return _joined(*done)


def refine(grid: Grid, probe: Callable[[Grid], Array], scale: Callable[[Array], Array], tolerance: float) -> Grid:
    """Halve panels until halving them changes no probe by more than ``tolerance``.

    ``probe`` gives integrals over each panel, (panel, probe), and ``scale`` their sizes from their totals.
    """

    def examine(panels: Grid) -> tuple[Array, Array]:
        count = panels.low.size
        values = probe(_joined(panels, panels.halves()))
        fine = values[count::2] + values[count + 1 :: 2]
        return fine, np.abs(fine - values[:count])

    values, errors = examine(grid)
    while True:
        sizes = scale(values.sum(axis=0))
        relative = errors / np.where(sizes > 0, sizes, np.inf)
        totals = relative.sum(axis=0)
        failing = totals > tolerance
        # Split the panels that hold most of the error of each probe that fails.
        chosen = (relative[:, failing] > 0.1 * relative[:, failing].max(axis=0)).any(axis=1)
        chosen &= grid.high - grid.low > 1e-10 * grid.low
        if not chosen.any() or grid.low.size > _MOST_PANELS or (grid.high[chosen] < 1e-8).any():
            order = np.argsort(grid.low)
            return Grid(grid.low[order], grid.high[order], float(totals.max()))
        more = examine(grid[chosen].halves())
        values, errors = np.vstack([values[~chosen], more[0]]), np.vstack([errors[~chosen], more[1]])
        grid = grid.split(chosen)
