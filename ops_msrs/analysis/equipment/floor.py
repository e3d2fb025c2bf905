"""Floor spectra under multiple-support excitation, with or without interaction."""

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
from ops_msrs._units import G
from ops_msrs.analysis.equipment.attachment import Attachment
from ops_msrs.analysis.equipment.coupling import Floor
from ops_msrs.analysis.equipment.statistics import Statistics
from ops_msrs.ground.excitation import Excitation
from ops_msrs.ground.spectrum import Spectrum, displacement
from ops_msrs.ground.tabulated import Tabulated
from ops_msrs.structure.structure import Structure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEAST_DAMPING = 1e-4


@dataclass(frozen=True, eq=False, repr=False)
class FloorSpectrum(Result, Spectrum):
    """The table at the periods that were asked for, and a spectrum that is computed at any others."""

    _floor: Floor
    pgd: float
    """Mean peak of the node's total displacement without the equipment, m."""
    damping: float
    doubts: tuple[str, ...]

    def _sa(self, periods: Array, damping: Array) -> Array:
        if not periods.size:
            return periods
        _check_damping(damping)
        self._floor.attachment.doubts(float(periods.min()))
        return self._floor.oscillators(periods, damping).peak / G

    def smooth(self) -> Spectrum:
        if not 0 < self.pgd < np.inf:
            raise InputError(
                f"The peak displacement of {self._floor.attachment} is {self.pgd:g}, so its floor spectrum cannot "
                "excite a structure. Use a response spectrum or psd.CloughPenzien, in a direction that moves the node."
            )
        periods = np.append(0, np.geomspace(0.01, 30, 400))
        sa = self._floor.oscillators(periods, np.full(periods.size, self.damping)).peak / G
        return Tabulated(periods, sa, self.pgd, self.damping, allow_large=True)

    def to_frame(self, periods: ArrayLike | None = None) -> pd.DataFrame:
        """By period: the mean peak ``sa``, the stationary ``rms`` and ``sa_std`` in g, and ``sd`` in metres."""
        if periods is None:
            return self._frame.copy()
        at = _checked(periods)
        self._floor.attachment.doubts(float(at.min()))
        return _table(at, self._floor.oscillators(at, np.full(at.size, self.damping)))

    def _label(self) -> str:
        attachment = self._floor.attachment
        return f"{attachment}, mass {attachment.mass:.4g}, damping {self.damping:g}"

    def _title(self) -> str:
        return f"Floor spectrum of {self._label()}. Accelerations in g, sd in metres."

    def plot(self, ax: Axes | None = None, *, quantity: str = "sa") -> Axes:
        """Draw ``"sa"``, ``"rms"``, ``"sa_std"`` or ``"sd"`` against period."""
        labels = {"sa": "Sa (g)", "rms": "RMS (g)", "sa_std": "Standard deviation of Sa (g)", "sd": "Sd (m)"}
        check.one_of("quantity", quantity, labels)
        values = self._frame[quantity].sort_index()
        log = "x" if values.index[0] > 0 else ""
        ax = curves(ax, values.index, {self._label(): values}, "Period (s)", labels[quantity], log)
        ax.legend(fontsize="small", loc="upper left")
        ax.set_ylim(0, (1.06 + 0.08 * len(ax.lines)) * ax.dataLim.y1 or 1)  # room for the legend above the peaks
        return ax


def floor_spectrum(
    structure: Structure,
    excitation: Excitation,
    *,
    node: int,
    direction: str,
    periods: ArrayLike,
    damping: float = 0.05,
    mass: float = 0.0,
    cutoff_hz: float = 50.0,
) -> FloorSpectrum:
    """The mean peak pseudo-acceleration of an oscillator on ``node``, along the global axis ``direction``.

    ``mass`` is the oscillator's, in the model's units, and must not be in the model already; zero gives the
    conventional spectrum. A period of zero gives the peak acceleration of the node. The ground holds no frequency
    above ``cutoff_hz``.
    """
    at, damping = _checked(periods), check.damping_ratio("damping", damping)
    _check_damping(np.array([damping]))
    floor = Floor.of(Attachment.at(structure, node, direction, mass), excitation, cutoff_hz)
    response = floor.oscillators(at, np.full(at.size, damping))
    doubts = [
        f"The floor spectrum of {floor.attachment} is used as a ground motion. It is narrow-band, so combination "
        "rules are less accurate for it."
    ]
    if floor.attachment.mass > 0:
        doubts.append(f"That floor spectrum includes interaction with a mass of {mass:g}, and is too low for less.")
    notes = floor.doubts(at, response)
    frame = _table(at, response)
    return FloorSpectrum(frame, tuple(notes), floor, floor.peak_displacement(), damping, (*notes, *doubts))


def _checked(periods: ArrayLike) -> Array:
    at = np.atleast_1d(check.non_negative_array("periods", periods))
    if at.ndim != 1 or not at.size:
        raise InputError(f"periods must be one number or a list of at least one, not of shape {at.shape}.")
    return at


def _check_damping(damping: Array) -> None:
    if damping.min() < _LEAST_DAMPING or damping.max() >= 1:
        raise InputError(f"The damping of a floor spectrum must be a ratio from {_LEAST_DAMPING:g} to under 1.")


def _table(periods: Array, response: Statistics) -> pd.DataFrame:
    sa = response.peak / G
    columns = {"sa": sa, "rms": response.rms / G, "sa_std": response.peak_std / G, "sd": displacement(sa, periods)}
    return pd.DataFrame(columns, index=pd.Index(periods, name="period"))
