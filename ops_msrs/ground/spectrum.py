"""The interface of a response spectrum, and the pieces that spectra share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError
from ops_msrs._plotting import curves
from ops_msrs._units import G

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NEWMARK_HALL = 1.4
"""Largest spectral displacement over peak ground displacement, at 5 % (Newmark and Hall 1969)."""


class Spectrum(ABC):
    """Mean peak response of an oscillator. Its displacement tends to ``pgd`` at long periods."""

    damping: float = 0.05
    """The damping ratio that ``sa`` and ``sd`` use unless they are given another."""
    pgd: float
    """Peak ground displacement, m."""
    corners: Array = np.empty(0)
    """Periods at which the spectrum has a kink."""
    horizontal: bool | None = None
    """Whether a code gives it for horizontal motion; None where nothing is known."""
    doubts: tuple[str, ...] = ()
    """Assumptions that an analysis warns about."""

    @abstractmethod
    def _sa(self, periods: Array, damping: Array) -> Array:
        """Pseudo-acceleration in g, for checked arrays of one shape."""

    @property
    def pga(self) -> float:
        """Peak ground acceleration, g."""
        return float(self.sa(0.0))

    def sa(self, periods: ArrayLike, damping: ArrayLike | None = None) -> Array:
        """Pseudo-acceleration in g. ``damping`` is one ratio, or one for each period."""
        checked = check.non_negative_array("periods", periods)
        ratio = check.non_negative_array("damping", self.damping if damping is None else damping)
        checked, ratio = np.broadcast_arrays(checked, ratio)
        return self._sa(checked.ravel(), ratio.ravel()).reshape(checked.shape)[()]

    def sd(self, periods: ArrayLike, damping: ArrayLike | None = None) -> Array:
        """Spectral displacement in metres."""
        return displacement(self.sa(periods, damping), np.asarray(periods, dtype=float))

    def smooth(self) -> Spectrum:
        """A version that is quick to evaluate at thousands of periods, at its own damping."""
        return self

    def to_frame(self, periods: ArrayLike | None = None) -> pd.DataFrame:
        """Columns ``sa`` (g) and ``sd`` (m), by period."""
        at = np.geomspace(0.01, 20, 200) if periods is None else np.atleast_1d(periods)
        sa = self.sa(at)
        return pd.DataFrame({"sa": sa, "sd": displacement(sa, at)}, index=pd.Index(at, name="period"))

    def plot(self, ax: Axes | None = None, *, quantity: str = "sa") -> Axes:
        """Draw ``"sa"`` or ``"sd"`` against period."""
        check.one_of("quantity", quantity, ("sa", "sd"))
        frame = self.to_frame()
        label = "Sa (g)" if quantity == "sa" else "Sd (m)"
        return curves(ax, frame.index, {repr(self): frame[quantity]}, "Period (s)", label, log="x")


def displacement(sa: Array, periods: Array) -> Array:
    """Metres from g."""
    return sa * G * (periods / (2 * np.pi)) ** 2


def acceleration(sd: Array, periods: Array) -> Array:
    """g from metres."""
    return sd / G * (2 * np.pi / periods) ** 2


class Extended(Spectrum):
    """A spectrum that is given up to ``long_period`` and then tends to the peak ground displacement.

    Beyond that period Sd is quadratic in frequency, as in section 4.4 of Der Kiureghian and
    Neuenhofer (1991).
    """

    long_period: float

    @abstractmethod
    def _given(self, periods: Array, damping: Array) -> Array:
        """Pseudo-acceleration in g, up to ``long_period``."""

    def _set_pgd(self, pgd: float | None, name: str) -> None:
        if pgd is not None:
            self.pgd = checked_pgd(pgd)
            return
        periods = np.append(self.corners[self.corners <= self.long_period], self.long_period)
        largest = displacement(self._given(periods, np.full(periods.shape, 0.05)), periods).max()
        self.pgd = float(largest / NEWMARK_HALL)
        self.doubts += (
            f"{name} gives no peak ground displacement, so it was estimated as {self.pgd:.3g} m: the largest "
            f"spectral displacement up to {self.long_period:g} s over {NEWMARK_HALL}. Pseudo-static responses "
            "depend directly on it; give pgd= if you know it.",
        )

    def _sa(self, periods: Array, damping: Array) -> Array:
        within = np.minimum(periods, self.long_period)
        sa = self._given(within, damping)
        far = periods > self.long_period
        excess = displacement(sa[far], within[far]) - self.pgd
        sa[far] = acceleration(self.pgd + excess * (self.long_period / periods[far]) ** 2, periods[far])
        return sa


def checked_pgd(pgd: float) -> float:
    return check.positive("pgd", pgd, most=10, hint="It is in metres.")


def eurocode_correction(damping: Array) -> Array:
    """η of EN 1998-1, Eq. 3.6."""
    return np.asarray(np.maximum(np.sqrt(10 / (5 + 100 * damping)), 0.55))


class Envelope(Spectrum):
    """The largest of several spectra at every period and damping ratio."""

    def __init__(self, spectra: Sequence[Spectrum]) -> None:
        if not spectra:
            raise InputError("An envelope needs at least one spectrum.")
        self.spectra = tuple(spectra)
        self.pgd = max(each.pgd for each in spectra)
        self.damping = spectra[0].damping
        self.corners = np.unique(np.concatenate([each.corners for each in spectra]))

    def _sa(self, periods: Array, damping: Array) -> Array:
        return np.asarray(np.max([each.sa(periods, damping) for each in self.spectra], axis=0))

    def smooth(self) -> Spectrum:
        return Envelope([each.smooth() for each in self.spectra])

    def __repr__(self) -> str:
        return f"Envelope of {len(self.spectra)} spectra"
