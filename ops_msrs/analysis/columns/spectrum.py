"""The response spectrum for differential motion of columns, SDC(T, δ, ζ, τ)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError
from ops_msrs._plotting import curves
from ops_msrs._result_base import Result
from ops_msrs.analysis.columns.delta import from_period
from ops_msrs.analysis.columns.drift import Ground, checked_damping, exact_peaks, numbers, tau_doubts
from ops_msrs.ground.record import Record
from ops_msrs.ground.spectrum import Spectrum

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class ColumnSpectrum(Result):
    """By period, or by (tau, period) for a list of τ. ``ratio`` is ``sdc`` over δ ``sd``; lengths are in metres."""

    damping: float
    _tau: Array

    @property
    def _is_exact(self) -> bool:
        return "sdc_approximate" in self._frame

    def _title(self) -> str:
        tau = ", ".join(f"{each:g}" for each in self._tau)
        how = "exact" if self._is_exact else "from the spectrum and the peak ground motion"
        return f"Column spectrum ({how}) for τ = {tau} s and damping {self.damping:g}, in metres."

    def plot(self, ax: Axes | None = None, *, quantity: str = "sdc") -> Axes:
        """``"sdc"`` beside δ SD, with Eq. 39 dashed (Figures 5, 6 and 8), or ``"ratio"`` (Figures 7 and 9)."""
        check.one_of("quantity", quantity, ("sdc", "ratio"))
        periods = self._frame.index.get_level_values("period").to_numpy()[: len(self._frame) // self._tau.size]
        order = np.argsort(periods)

        def rows(name: str) -> Array:
            return np.asarray(self._frame[name].to_numpy().reshape(self._tau.size, -1)[:, order])

        lines = {f"τ = {tau:g} s": row for tau, row in zip(self._tau, rows(quantity), strict=True)}
        label = "SDC (m)" if quantity == "sdc" else "SDC / δ SD"
        ax = curves(ax, periods[order], lines, "Period (s)", label, log="xy")
        if quantity == "sdc":
            if self._is_exact:
                for line, row in zip(ax.lines[-len(lines) :], rows("sdc_approximate"), strict=True):
                    ax.plot(periods[order], row, "--", color=line.get_color(), linewidth=0.9)
                ax.plot([], [], "--", color="grey", linewidth=0.9, label="approximation")
            ax.plot(periods[order], (rows("delta") * rows("sd"))[0], color="black", label="δ SD")
            ax.legend(fontsize="small")
        return ax


def column_spectrum(
    source: Record | Spectrum,
    periods: ArrayLike,
    *,
    tau: ArrayLike,
    delta: ArrayLike | str = 1.0,
    damping: float = 0.05,
    pgv: float | None = None,
    pga: float | None = None,
) -> ColumnSpectrum:
    """The peak drift of a column that a wave reaches ``tau`` seconds before or after the reference point.

    A record gives Eq. 38 of Trifunac and Todorovska (1997): ``sdc`` is the larger of ``sdc_plus`` (for +τ) and
    ``sdc_minus``, and ``sdc_approximate`` is Eq. 39. A spectrum gives Eq. 39, and needs ``pgv`` in m/s; ``pga`` in g
    defaults to its own. ``delta`` is one number, one for each period, or ``"period"`` for Eq. 37.
    """
    at, lags, damping = numbers("periods", periods, positive=True), numbers("tau", tau), checked_damping(damping)
    shares, ground = _shares(delta, at), Ground.of(source, pgv, pga)
    sd = ground.spectrum.sd(at, damping)
    sdc, more = ground.combined(shares * sd, lags[:, None]), {}
    if ground.record is not None:
        plus, minus = np.split(exact_peaks(ground.record, at, damping, shares, np.append(lags, -lags)), 2)
        sdc, more = np.maximum(plus, minus), {"sdc_plus": plus, "sdc_minus": minus, "sdc_approximate": sdc}
    columns = {"sd": sd, "sdc": sdc, "ratio": sdc / (shares * sd), "delta": shares} | more
    index = pd.MultiIndex.from_product([lags, at], names=["tau", "period"])
    frame = pd.DataFrame({name: np.broadcast_to(each, sdc.shape).ravel() for name, each in columns.items()}, index)
    notes = (*ground.notes, *tau_doubts(lags))
    return ColumnSpectrum(frame if np.ndim(tau) else frame.droplevel("tau"), notes, damping, lags)


def _shares(delta: ArrayLike | str, periods: Array) -> Array:
    if isinstance(delta, str):
        check.one_of("delta, as a word,", delta, ("period",))
        return from_period(periods)
    shares = numbers("delta", delta, positive=True)
    if shares.size not in (1, periods.size):
        raise InputError(f"delta has {shares.size} values, but there are {periods.size} periods.")
    check.positive("delta", shares.max(), most=2, hint="It is a ratio, 1 for one storey; see column_delta.")
    return np.broadcast_to(shares, periods.shape)
