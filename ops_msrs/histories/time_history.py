"""Peaks, RMS and peak factors of time histories."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, TypeAlias

import numpy as np
import pandas as pd

from ops_msrs import _checks as check
from ops_msrs._arrays import Array, quotient
from ops_msrs._errors import InputError, OpenSeesError, listed, warn
from ops_msrs._plotting import curves, plain
from ops_msrs.ground.placement import Layout
from ops_msrs.histories import ensemble
from ops_msrs.histories.modal_engine import Engine, Outcome, Solver
from ops_msrs.histories.run_identity import open_checkpoint
from ops_msrs.motions.motions import Motions, placement_of, sampler_of
from ops_msrs.structure.core import core_of
from ops_msrs.structure.response_table import ResponseTable
from ops_msrs.structure.structure import Structure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Window: TypeAlias = str | tuple[float, float]
MOST_HISTORY = 1_000_000_000
"""Numbers in the histories that are kept: 8 GB."""


def window_of(motions: Motions, window: Window) -> tuple[slice, str]:
    """The points over which the RMS is taken, and their description."""
    length = float(motions.time[-1])
    if isinstance(window, str):
        check.one_of("window", window, ("whole", "strong"))
        name, (start, end) = (
            ("whole record", (0.0, length)) if window == "whole" else ("strong phase", motions.strong_phase)
        )
    else:
        name, times = "chosen window", check.non_negative_array("window", window)
        if times.shape != (2,) or not times[0] < times[1] <= length + motions.dt:
            raise InputError(f'window must be "whole", "strong", or a start and an end within 0 to {length:g} s.')
        start, end = times
    return slice(round(start / motions.dt), round(end / motions.dt) + 1), f"the {name}, {start:.3g} to {end:.3g} s"


@dataclass(frozen=True, eq=False)
class Job:
    """What is done with each sample."""

    motions: Motions
    placement: Array
    responses: int
    window: slice
    kept: Array
    """The responses whose histories are kept."""

    def __call__(self, solve: Solver, sample: int) -> Outcome:
        return self.measure(solve, sampler_of(self.motions)(sample))

    def measure(self, solve: Solver, acceleration: Array) -> dict[str, Array]:
        peak, square = np.empty((2, 2, self.responses))
        history = np.empty((2, self.kept.size, self.motions.steps))
        for rows, *parts in solve(self.placement @ acceleration):
            inside = (self.kept >= rows.start) & (self.kept < rows.stop)
            for i, values in enumerate(parts):
                peak[i, rows] = np.maximum(values.max(axis=1), -values.min(axis=1))
                within = values[:, self.window]
                square[i, rows] = np.einsum("ij,ij->i", within, within) / within.shape[1]
                history[i, inside] = values[self.kept[inside] - rows.start]
        return {"peak": peak, "square": square} | ({"history": history} if self.kept.size else {})


@dataclass(frozen=True, eq=False, repr=False)
class TimeHistoryResult(ResponseTable):
    """Means over the samples, without the static values. Peaks are over the whole record, the RMS over ``window``."""

    motions: Motions
    engine: str
    window: str
    samples: int
    """How many were averaged."""
    failures: Mapping[int, str]
    """Why each of the others failed."""
    _kept: Array
    _histories: Mapping[int, Array]
    _shown: ClassVar[Sequence[str]] = ("peak", "rms", "peak_factor", "dynamic_peak", "dynamic_peak_factor")

    def _title(self) -> str:
        failed = f"; {len(self.failures)} FAILED" if self.failures else ""
        return f"Time history ({self.engine}): mean of {self.samples} samples{failed}. RMS over {self.window}."

    def history(self, response: Sequence[object], *, dynamic: bool = False) -> pd.DataFrame:
        """By time, with a column for each sample."""
        place = np.flatnonzero(self._kept == core_of(self.structure).responses.position(response))
        if not place.size:
            raise InputError(f"The history of {response} was not kept. Pass histories=True, or a list of responses.")
        columns = {sample: values[int(dynamic), place[0]] for sample, values in self._histories.items()}
        return pd.DataFrame(columns, pd.Index(self.motions.time, name="time")).rename_axis(columns="sample")

    def plot(self, response: Sequence[object], ax: Axes | None = None) -> Axes:
        """The total and the dynamic history of the first sample."""
        lines = {name: self.history(response, dynamic=name == "dynamic").iloc[:, 0] for name in ("total", "dynamic")}
        return curves(ax, self.motions.time, lines, "Time (s)", plain(tuple(response)))


def job_for(
    structure: Structure, layout: Layout, motions: Motions, window: Window, histories: bool | Sequence[Sequence[object]]
) -> Job:
    count = len(structure.responses)
    if isinstance(histories, bool):
        kept = np.arange(count if histories else 0)
    else:
        kept = np.unique([core_of(structure).responses.position(key) for key in histories]).astype(int)
    if 2 * kept.size * motions.steps * motions.samples > MOST_HISTORY:
        raise InputError("These histories would need more than 8 GB. List the responses that you want in histories=.")
    return Job(motions, placement_of(motions, structure, layout), count, window_of(motions, window)[0], kept)


def run_job(
    structure: Structure, job: Job, engine: Engine, window: Window, resources: ensemble.Resources
) -> tuple[TimeHistoryResult, ensemble.Tally]:
    motions, described = job.motions, window_of(job.motions, window)[1]
    store, store_notes = open_checkpoint(resources.checkpoint, structure, job, engine)
    tally = ensemble.run(engine, job, motions.samples, resources, store)
    notes = [*motions.notes, *store_notes]
    if tally.failures:
        first, why = next(iter(tally.failures.items()))
        if not tally.count:
            raise OpenSeesError(f"Every sample failed. Sample {first}: {why}")
        notes.append(
            warn(
                f"{len(tally.failures)} of {motions.samples} samples failed ({listed(tally.failures)}), so the means "
                f"are of the other {tally.count}, and probably too low. Sample {first}: {why.splitlines()[0]}"
            )
        )
    columns: dict[str, Array] = {}
    for i, prefix in enumerate(("", "dynamic_")):
        peak, rms = tally.means["peak"][i], np.sqrt(tally.means["square"][i])
        columns |= {f"{prefix}peak": peak, f"{prefix}rms": rms, f"{prefix}peak_factor": quotient(peak, rms)}
    frame = pd.DataFrame(columns | {"peak_std": tally.deviation("peak")[0]}, index=structure.responses)
    frame.attrs["window"] = window
    parts = motions, engine.description, described, tally.count, tally.failures, job.kept, tally.histories
    return TimeHistoryResult(frame, tuple(notes), structure, *parts), tally
