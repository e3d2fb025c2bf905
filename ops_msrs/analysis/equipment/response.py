"""The acceleration and the relative displacement of one item of equipment."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, warn
from ops_msrs._plotting import curves
from ops_msrs._result_base import Result
from ops_msrs._units import G, metres_per
from ops_msrs.analysis.equipment import superposition
from ops_msrs.analysis.equipment.attachment import Attachment
from ops_msrs.analysis.equipment.combined import Combined
from ops_msrs.analysis.equipment.coupling import Floor
from ops_msrs.analysis.equipment.statistics import Statistics
from ops_msrs.ground.excitation import Excitation
from ops_msrs.structure.structure import Structure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

METHODS = ("exact", "modal", "simplified", "tuned", "detuned")
_RESPONSES = ("acceleration", "displacement")


@dataclass(frozen=True, eq=False, repr=False)
class EquipmentResponse(Result):
    """The absolute ``acceleration`` in g, and the ``displacement`` relative to the node in the model's unit."""

    method: str
    _attachment: Attachment
    _statistics: tuple[Statistics, ...]
    """Of each row; empty for a method that gives no distribution."""

    def _title(self) -> str:
        unit = self._attachment.structure.length_unit
        return f"Equipment on {self._attachment} ({self.method}). Acceleration in g, relative displacement in {unit}."

    def distribution(self, levels: ArrayLike, response: str = "acceleration") -> Array:
        """The probability that the peak stays below each level (Eq. 35)."""
        check.one_of("response", response, _RESPONSES)
        if not self._statistics:
            raise InputError(f'method="{self.method}" gives no distribution of the peak. Use "exact" or "modal".')
        at = check.non_negative_array("levels", levels)
        return self._statistics[_RESPONSES.index(response)].distribution(at.ravel()).reshape(at.shape)[()]

    def plot(self, ax: Axes | None = None, *, response: str = "acceleration") -> Axes:
        """The distribution of the peak."""
        check.one_of("response", response, _RESPONSES)
        levels = np.linspace(0, 5 * self._frame.loc[response, "rms"], 200)
        unit = "g" if response == "acceleration" else self._attachment.structure.length_unit
        lines = {f"{self._attachment} ({self.method})": self.distribution(levels, response)}
        return curves(ax, levels, lines, f"Peak {response} ({unit})", "Probability of staying below")


def equipment_response(
    structure: Structure,
    excitation: Excitation,
    *,
    node: int,
    direction: str,
    period: float,
    damping: float = 0.05,
    mass: float = 0.0,
    method: str = "exact",
    cutoff_hz: float = 50.0,
) -> EquipmentResponse:
    """The ``rms``, ``mean_omega``, mean ``peak`` and ``peak_std`` of an oscillator on ``node``.

    ``method="exact"`` couples it in the frequency domain, under any excitation. The others are those of
    Der Kiureghian, Sackman and Nour-Omid (1981), for one component of uniform motion: ``"modal"`` (Eqs. 34 to 38 and
    46 to 54), ``"simplified"`` (Eqs. 52 and 55), ``"tuned"`` (Eqs. 44, 56 and 58) and ``"detuned"`` (Eqs. 45 and 57).
    The other arguments are those of ``floor_spectrum``.
    """
    check.one_of("method", method, METHODS)
    system = Combined.of(Attachment.at(structure, node, direction, mass), period, damping)
    floor = Floor.of(system.attachment, excitation, cutoff_hz)
    periods, ratios = np.array([float(period)]), np.array([system.damping])
    absolute = floor.oscillators(periods, ratios, absolute=True)
    notes, peaks = floor.doubts(periods, absolute), None
    if method == "exact":
        pair = [absolute, floor.oscillators(periods, ratios)]
    else:
        moments, peaks = _superposed(system, floor, method, notes)
        pair = [Statistics.stationary(moments[:, None], floor.duration)] * 2
    scales = np.array([1 / G, 1 / (system.omega**2 * metres_per(structure.length_unit))])
    rows = tuple(each.times(scale) for each, scale in zip(pair, scales, strict=True))
    columns = {name: [getattr(row, name)[0] for row in rows] for name in ("rms", "mean_omega", "peak", "peak_std")}
    frame = pd.DataFrame(columns, index=pd.Index(_RESPONSES, name="response"))
    if peaks is not None:
        frame = frame.assign(peak=np.sqrt(peaks[0]) * scales, peak_std=np.nan)
        if method == "simplified" and peaks[0] > 0:
            frame["mean_omega"] = np.sqrt(peaks[2] / peaks[0])
    peak, exact = frame.loc["acceleration", "peak"], float(absolute.peak[0]) / G
    if exact > 1e-9 and not 0.85 < peak / exact < 1.25:
        notes.append(warn(f'method="{method}" gives a peak of {peak:.3g} g, but method="exact" gives {exact:.3g} g.'))
    return EquipmentResponse(frame, tuple(notes), method, system.attachment, rows if peaks is None else ())


def _superposed(system: Combined, floor: Floor, method: str, notes: list[str]) -> tuple[Array, Array | None]:
    """The moments of the acceleration, and those in mean peaks if the method takes its peak from them."""
    field = floor.fields[0]
    if len(floor.fields) > 1 or len(field.names) > 1:
        raise InputError(
            f'method="{method}" needs one component that moves all supports alike: one spectrum, '
            'coherency.Coherent() and no wave. Use method="exact" for this excitation.'
        )
    rule = {"tuned": superposition.tuned, "detuned": superposition.detuned}.get(method, superposition.general)
    moments, peaks = rule(system, field.projection[:, 0], field.sources[0], floor.duration)
    notes += system.doubts()
    if method in ("tuned", "detuned"):
        notes += superposition.closeness_doubts(system, allowed=int(method == "tuned"))
    return moments, None if method == "modal" else peaks
