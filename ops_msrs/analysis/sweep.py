"""The envelope of the rule over wave directions, apparent velocities and coherency models."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from ops_msrs import _checks as check
from ops_msrs._errors import InputError
from ops_msrs._plotting import bars
from ops_msrs._progress import progress
from ops_msrs.analysis.msrs import msrs
from ops_msrs.analysis.rules import RuleName
from ops_msrs.ground.coherency import Coherency
from ops_msrs.ground.excitation import Excitation, WavePassage
from ops_msrs.spectral.peak_distribution import PeakFactor
from ops_msrs.structure.response_table import ResponseTable, significant
from ops_msrs.structure.structure import Structure

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class SweepResult(ResponseTable):
    """The envelope of several cases, from ``sweep``.

    ``to_frame()`` has a row for each response. Its columns are listed in ``help(ms.sweep)``.

    Attributes
    ----------
    structure : Structure
        The structure that was analysed.
    cases : pandas.DataFrame
        By the number of the case: its ``azimuth`` in degrees, its ``velocity`` in m/s, the name of its ``coherency``,
        and how many responses it ``governs``, of those over 10 % of the largest of their component.
    excitations : list of Excitation
        Of each case. ``design_check`` takes the list as it is.
    notes : tuple of str
        What the analysis assumed, and each warning that it gave.

    Examples
    --------
    With the names of ``help(ms)``:

    >>> envelope = ms.sweep(bridge, shaking, azimuths=[0, 180], velocities=[300, 3000])
    >>> envelope.cases["velocity"].tolist()
    [300, 3000, 300, 3000]
    """

    cases: pd.DataFrame
    excitations: Sequence[Excitation]
    _shown: ClassVar[Sequence[str]] = ("peak", "ratio", "azimuth", "velocity", "coherency")

    def _title(self) -> str:
        return f"Envelope of {len(self.cases)} cases, in the model's units. The largest of each kind:"

    def plot(self, ax: Axes | None = None, *, count: int = 12) -> Axes:
        """Draw how many responses each case governs, as bars.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; a new figure by default.
        count : int, default 12
            The most cases to draw, of those that govern most.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        rows = self.cases.nlargest(count, "governs")
        labels = [f"{row['azimuth']:g}°, {row['velocity']:g} m/s, {row['coherency']}" for _, row in rows.iterrows()]
        return bars(ax, labels, rows["governs"], "Significant responses governed")


class _Case(NamedTuple):
    azimuth: float
    velocity: float
    coherency: str
    """The name of ``model``."""
    model: Coherency | Mapping[str, Coherency]

    @property
    def motion(self) -> tuple[float | None, float, int]:
        """Equal for cases in which the ground moves alike. A wave of infinite velocity has no direction."""
        return None if np.isinf(self.velocity) else self.azimuth, self.velocity, id(self.model)


def sweep(
    structure: Structure,
    excitation: Excitation,
    *,
    azimuths: Sequence[float] | None = None,
    velocities: Sequence[float] | None = None,
    coherencies: Sequence[Coherency] | Mapping[str, Coherency] | None = None,
    missing_mass: bool = True,
    rule: RuleName = "standard",
    peak_factor: PeakFactor | None = None,
    cutoff_hz: float = 50.0,
) -> SweepResult:
    """The envelope of ``msrs`` over every combination of wave direction, apparent velocity and coherency.

    Parameters
    ----------
    structure : Structure
        From ``from_opensees`` or ``from_matrices``.
    excitation : Excitation
        What is not swept stays as it is here.
    azimuths : sequence of float, optional
        Directions in which the wave travels, in degrees, as in ``WavePassage``.
    velocities : sequence of float, optional
        Apparent velocities, in m/s. An infinite one means no wave passage.
    coherencies : sequence or dict of coherency models, optional
        The keys of a dict name them in the result.
    missing_mass : bool, default True
        Whether the modes left out respond statically to the ground's acceleration. If not, they are ignored.
    rule : {"standard", "peak-factors", "refined"}, default "standard"
        The combination rule, as in ``msrs``.
    peak_factor : str, float, pandas.Series or result, optional
        For ``rule="peak-factors"`` only, as in ``msrs``.
    cutoff_hz : float, default 50
        The highest frequency of ground acceleration that the modes left out feel, in Hz.

    Returns
    -------
    SweepResult
        Each row of its ``to_frame()`` is that of ``msrs``, in the model's units, for the case with the highest
        ``peak``; of equal cases, the first. The further columns ``case``, ``azimuth`` (degrees), ``velocity`` (m/s)
        and ``coherency`` say which case that is.

    Examples
    --------
    With the names of ``help(ms)``:

    >>> row = ms.sweep(bridge, shaking, azimuths=[0, 180], velocities=[300, 3000]).to_frame().loc[moment]
    >>> print(f"{row['peak']:,.0f} kN m at {row['azimuth']} degrees and {row['velocity']} m/s")
    50,404 kN m at 0 degrees and 3000 m/s
    """
    check.instance("excitation", excitation, Excitation, "Excitation")
    cases = _cases(excitation, azimuths, velocities, coherencies)
    excitations = [
        replace(excitation, wave=WavePassage(case.velocity, case.azimuth), coherency=case.model) for case in cases
    ]
    first_of_motion: dict[object, int] = {}
    for number, case in enumerate(cases):
        first_of_motion.setdefault(case.motion, number)

    envelope = pd.DataFrame()
    notes: list[str] = []
    for number in progress(first_of_motion.values(), "Sweep"):
        each = excitations[number]
        result = msrs(
            structure, each, missing_mass=missing_mass, rule=rule, peak_factor=peak_factor, cutoff_hz=cutoff_hz
        )
        frame = result.to_frame().assign(case=number)
        envelope = frame if number == 0 else envelope.mask(frame["peak"] > envelope["peak"], frame, axis=0)
        notes += result.notes

    described = pd.DataFrame(cases).drop(columns="model").rename_axis("case")
    governing = envelope["case"][significant(structure, envelope["peak"].to_numpy())]
    return SweepResult(
        _frame=envelope.join(described, on="case"),
        notes=tuple(dict.fromkeys(notes)),
        structure=structure,
        cases=described.assign(governs=np.bincount(governing, minlength=len(cases))),
        excitations=excitations,
    )


def _cases(
    excitation: Excitation,
    azimuths: Sequence[float] | None,
    velocities: Sequence[float] | None,
    coherencies: Sequence[Coherency] | Mapping[str, Coherency] | None,
) -> list[_Case]:
    if azimuths is not None and velocities is None and excitation.wave is None:
        raise InputError("A sweep over azimuths needs velocities=, or an excitation with a wave.")
    wave = excitation.wave or WavePassage(np.inf)
    directions = [wave.azimuth] if azimuths is None else np.atleast_1d(azimuths).tolist()
    speeds = [wave.velocity] if velocities is None else np.atleast_1d(velocities).tolist()
    models: list[tuple[str, Coherency | Mapping[str, Coherency]]]
    if isinstance(coherencies, Mapping):
        models = list(coherencies.items())
    else:
        unnamed = [excitation.coherency] if coherencies is None else coherencies
        models = [(getattr(model, "__name__", repr(model)), model) for model in unnamed]
    combinations = itertools.product(directions, speeds, models)
    cases = [_Case(azimuth, velocity, name, model) for azimuth, velocity, (name, model) in combinations]
    if not cases:
        raise InputError("azimuths, velocities and coherencies must not be empty.")
    return cases
