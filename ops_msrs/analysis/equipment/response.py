"""The acceleration and the relative displacement of one item of equipment."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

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
from ops_msrs.analysis.equipment.coupling import STILL, Floor
from ops_msrs.analysis.equipment.statistics import Statistics
from ops_msrs.analysis.equipment.superposition import Superposed
from ops_msrs.ground.excitation import Excitation
from ops_msrs.structure.structure import Structure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Method: TypeAlias = Literal["exact", "modal", "simplified", "tuned", "detuned"]
Response: TypeAlias = Literal["acceleration", "displacement"]

_AGREEMENT = (0.85, 1.25)  # a method's peak over the exact one's, outside which it warns; a judgement
_PLOTTED_DEVIATIONS = 5  # a peak hardly ever exceeds this many times the RMS
_PLOTTED_LEVELS = 200


@dataclass(frozen=True, eq=False, repr=False)
class EquipmentResponse(Result):
    """What ``equipment_response`` returns, which explains the rows and the columns.

    Attributes
    ----------
    notes : tuple of str
        The assumptions and warnings behind the table.
    method : {"exact", "modal", "simplified", "tuned", "detuned"}
        The method that was used.

    Examples
    --------
    With the names of ``help(ms)``, the probability that a sign stays under 1.5 g:

    >>> sign = ms.equipment_response(bridge, shaking, node=4, direction="x", period=0.3, mass=2.0)
    >>> print(f"{sign.distribution(1.5):.1f}")
    0.7
    """

    method: Method
    _attachment: Attachment
    _statistics: Mapping[Response, Statistics]
    """Of each row; empty for a method that gives no distribution."""

    def _title(self) -> str:
        unit = self._attachment.structure.length_unit
        return f"Equipment on {self._attachment} ({self.method}). Acceleration in g, relative displacement in {unit}."

    def _statistics_of(self, response: Response) -> Statistics:
        check.one_of("response", response, get_args(Response))
        if not self._statistics:
            raise InputError(f'method="{self.method}" gives no distribution of the peak. Use "exact" or "modal".')
        return self._statistics[response]

    def distribution(self, levels: ArrayLike, response: Response = "acceleration") -> Array:
        """The distribution of the peak: Eq. 35 of Der Kiureghian, Sackman and Nour-Omid (1981).

        Only the methods ``"exact"`` and ``"modal"`` give one.

        Parameters
        ----------
        levels : float or array_like
            Accelerations in g, or displacements in the model's unit of length.
        response : {"acceleration", "displacement"}, default "acceleration"
            The absolute acceleration, or the displacement relative to the node.

        Returns
        -------
        float or numpy.ndarray
            The probability that the peak stays below each level.
        """
        statistics = self._statistics_of(response)
        at = check.non_negative_array("levels", levels)
        return statistics.distribution(at.ravel()).reshape(at.shape)[()]

    def plot(self, ax: Axes | None = None, *, response: Response = "acceleration") -> Axes:
        """Draw the distribution of the peak.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; a new figure by default.
        response : {"acceleration", "displacement"}, default "acceleration"
            The absolute acceleration in g, or the displacement relative to the node in the model's unit.

        Returns
        -------
        matplotlib.axes.Axes
            The axes drawn on.
        """
        rms = self._statistics_of(response).rms.item()
        levels = np.linspace(0, _PLOTTED_DEVIATIONS * rms, _PLOTTED_LEVELS)
        unit = "g" if response == "acceleration" else self._attachment.structure.length_unit
        lines = {f"{self._attachment} ({self.method})": self.distribution(levels, response)}
        return curves(ax, levels, lines, f"Peak {response} ({unit})", "Probability of staying below")


def equipment_response(
    structure: Structure,
    excitation: Excitation,
    *,
    node: int,
    direction: Literal["x", "y", "z"],
    period: float,
    damping: float = 0.05,
    mass: float = 0.0,
    method: Method = "exact",
    cutoff_hz: float = 50.0,
) -> EquipmentResponse:
    """The acceleration of one oscillator on a node, and its displacement relative to that node.

    Equation numbers are those of Der Kiureghian, Sackman and Nour-Omid (1981).

    Parameters
    ----------
    structure : Structure
        The model without the oscillator.
    excitation : Excitation
        The ground motion.
    node : int
        The tag of the node that carries the oscillator.
    direction : {"x", "y", "z"}
        The global axis along which it moves.
    period : float
        Its period on a fixed base, s.
    damping : float, default 0.05
        Its damping ratio.
    mass : float, default 0.0
        Its mass, in the model's units. Zero leaves out its interaction with the structure.
    method : {"exact", "modal", "simplified", "tuned", "detuned"}, default "exact"
        ``"exact"`` couples it in the frequency domain, as ``floor_spectrum`` does, under any excitation. The others
        are the paper's. They need one component of uniform motion, and take the acceleration as ω² times the relative
        displacement:

        - ``"modal"``: the general method (Eqs. 34 to 38, and 46 to 54 for a response spectrum).
        - ``"simplified"``: the same without the response's own peak factor (Eqs. 52 and 55).
        - ``"tuned"``: for the period of one isolated mode (Eqs. 44, 56 and 58).
        - ``"detuned"``: for a period far from every mode (Eqs. 45 and 57).
    cutoff_hz : float, default 50.0
        In the exact method the ground holds no frequency above this, Hz.

    Returns
    -------
    results.EquipmentResponse
        Its ``to_frame()`` has two rows: the absolute ``acceleration`` in g, and the ``displacement`` relative to the
        node in the model's unit. The columns are:

        - ``rms``: the stationary RMS.
        - ``mean_omega``: the mean frequency, rad/s.
        - ``peak``, ``peak_std``: the mean and the standard deviation of the peak. The last three methods leave the
          deviation NaN.

    Examples
    --------
    With the names of ``help(ms)``:

    >>> sign = ms.equipment_response(bridge, shaking, node=4, direction="x", period=0.3, mass=2.0)
    >>> print(f"{sign.to_frame().loc['acceleration', 'peak']:.1f} g")
    1.4 g
    """
    check.one_of("method", method, get_args(Method))
    floor = Floor.of(Attachment.at(structure, node, direction, mass), excitation, cutoff_hz)
    attachment = floor.attachment
    system = Combined.of(attachment, period, damping)
    periods = np.array([float(period)])
    exact = floor.oscillators(periods, system.damping, absolute=True)
    notes = floor.doubts(periods, exact)

    # From m/s² to the unit of each row. The displacement is the pseudo-acceleration over ω².
    to_g = 1 / G
    to_length = 1 / (system.omega**2 * metres_per(structure.length_unit))
    if method == "exact":
        absolute, pseudo = exact, floor.oscillators(periods, system.damping)
    else:
        superposed = _superposed(system, floor, method)
        notes += _doubts_of_method(system, method)
        absolute = pseudo = Statistics.stationary(superposed.moments[:, None], floor.duration)
    rows: dict[Response, Statistics] = {"acceleration": absolute.times(to_g), "displacement": pseudo.times(to_length)}
    frame = _table(rows)

    if method not in ("exact", "modal"):
        # These combine the modes' own mean peaks, and so know nothing of the distribution.
        rows = {}
        peak_squared, _, second_moment = superposed.peak_moments
        frame["peak"] = np.sqrt(peak_squared) * np.array([to_g, to_length])
        frame["peak_std"] = np.nan
        if method == "simplified" and peak_squared > 0:
            frame["mean_omega"] = np.sqrt(second_moment / peak_squared)
    notes += _doubts_of_peak(method, frame["peak"]["acceleration"], exact.peak.item() * to_g)
    return EquipmentResponse(frame, tuple(notes), method, attachment, rows)


def _table(rows: Mapping[Response, Statistics]) -> pd.DataFrame:
    columns = ("rms", "mean_omega", "peak", "peak_std")
    values = {name: [getattr(row, name).item() for row in rows.values()] for name in columns}
    return pd.DataFrame(values, index=pd.Index(list(rows), name="response"))


def _superposed(system: Combined, floor: Floor, method: Method) -> Superposed:
    """The moments of the acceleration by one of the paper's methods."""
    field, *other_fields = floor.fields
    if other_fields or len(field.names) > 1:
        raise InputError(
            f'method="{method}" needs one component that moves all supports alike: one spectrum, '
            'coherency.Coherent() and no wave. Use method="exact" for this excitation.'
        )
    rules = {
        "modal": superposition.general,
        "simplified": superposition.general,
        "tuned": superposition.tuned,
        "detuned": superposition.detuned,
    }
    (source,) = field.sources
    return rules[method](system, field.projection.ravel(), source, floor.duration)


def _doubts_of_method(system: Combined, method: Method) -> list[str]:
    doubts = system.doubts()
    if method == "tuned":
        doubts += superposition.closeness_doubts(system, allowed=1)
    if method == "detuned":
        doubts += superposition.closeness_doubts(system, allowed=0)
    return doubts


def _doubts_of_peak(method: Method, peak: float, exact: float) -> list[str]:
    """Warn if a method's peak acceleration is far from the exact method's. Both are in g."""
    lowest, highest = _AGREEMENT
    if exact > STILL and not lowest < peak / exact < highest:
        return [warn(f'method="{method}" gives a peak of {peak:.3g} g, but method="exact" gives {exact:.3g} g.')]
    return []
