"""The envelope of the rule over wave directions, apparent velocities and coherency models."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar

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
    """Each row is that of ``msrs`` for the case with the highest ``peak``, which ``case`` and the next columns name."""

    cases: pd.DataFrame
    """By case: ``azimuth``, ``velocity``, ``coherency``, and how many significant responses it ``governs``."""
    excitations: Sequence[Excitation]
    _shown: ClassVar[Sequence[str]] = ("peak", "ratio", "azimuth", "velocity", "coherency")

    def _title(self) -> str:
        return f"Envelope of {len(self.cases)} cases, in the model's units. The largest of each kind:"

    def plot(self, ax: Axes | None = None, *, count: int = 12) -> Axes:
        """The cases that govern most."""
        rows = self.cases.nlargest(count, "governs")
        labels = [f"{row.azimuth:g}°, {row.velocity:g} m/s, {row.coherency}" for row in rows.itertuples()]
        return bars(ax, labels, rows["governs"].to_numpy(), "Significant responses governed")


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
    """``msrs`` for every combination; what is not listed stays as in ``excitation``.

    An infinite velocity means no wave passage. A dict of ``coherencies`` names them.
    """
    check.instance("excitation", excitation, Excitation, "Excitation")
    wave = excitation.wave or WavePassage(np.inf)
    if azimuths is not None and velocities is None and excitation.wave is None:
        raise InputError("A sweep over azimuths needs velocities=, or an excitation with a wave.")
    given = [excitation.coherency] if coherencies is None else coherencies
    models = (
        given.items()
        if isinstance(given, Mapping)
        else [(getattr(each, "__name__", repr(each)), each) for each in given]
    )
    directions = [wave.azimuth] if azimuths is None else np.atleast_1d(azimuths).tolist()
    speeds = [wave.velocity] if velocities is None else np.atleast_1d(velocities).tolist()
    cases = list(itertools.product(directions, speeds, models))
    if not cases:
        raise InputError("azimuths, velocities and coherencies must not be empty.")
    excitations = [
        replace(excitation, wave=WavePassage(v, azimuth), coherency=model) for azimuth, v, (_, model) in cases
    ]
    best = pd.DataFrame()
    notes: dict[str, None] = {}
    for case, each in enumerate(progress(excitations, "Sweep")):
        result = msrs(
            structure, each, missing_mass=missing_mass, rule=rule, peak_factor=peak_factor, cutoff_hz=cutoff_hz
        )
        frame = result.to_frame().assign(case=case)
        best = best.mask(frame["peak"] > best["peak"], frame, axis=0) if case else frame
        notes |= dict.fromkeys(result.notes)
    table = pd.DataFrame([(*rest, name) for *rest, (name, _) in cases], columns=["azimuth", "velocity", "coherency"])
    governing = best["case"][significant(structure, best["peak"].to_numpy())]
    counted = table.rename_axis("case").assign(governs=np.bincount(governing, minlength=len(cases)))
    return SweepResult(best.join(table, on="case"), tuple(notes), structure, counted, excitations)
