"""The rule against the mean of simulated time histories."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ops_msrs import _checks as check
from ops_msrs._arrays import quotient
from ops_msrs._errors import InputError, listed
from ops_msrs._plotting import axes, plain
from ops_msrs._result_base import title_of
from ops_msrs.analysis.msrs import MsrsResult, tabulate
from ops_msrs.analysis.rules.calculation import Calculation
from ops_msrs.ground.field import Field
from ops_msrs.ground.oscillator import Oscillators, integrate
from ops_msrs.ground.spectrum_conversion import as_spectrum
from ops_msrs.histories.ensemble import Resources
from ops_msrs.histories.modal_engine import Engine, Outcome, Solver
from ops_msrs.histories.time_history import Job, TimeHistoryResult, Window, job_for, run_job
from ops_msrs.motions.motions import Motions, sampler_of
from ops_msrs.motions.simulation import Sampler
from ops_msrs.spectral.processes import Processes
from ops_msrs.structure.core import core_of
from ops_msrs.structure.response_table import NEGLIGIBLE, ResponseTable, largest_of_component

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WATCHED = 30  # modes at which the records' own spectra are measured
_PLOTTED = 200  # samples behind the plots of spectra and coherency


@dataclass(frozen=True, eq=False)
class ValidationJob(Job):
    """Also measures what the rule would take from this sample: its ground peaks and its spectral displacements."""

    sampler: Sampler
    oscillators: Oscillators

    def __call__(self, solve: Solver, sample: int) -> Outcome:
        ground = self.sampler.along_components(sample)
        outcome = self.measure(solve, self.sampler.projection @ ground)
        own = [np.abs(series).max(axis=1) for series in (integrate(ground, self.motions.dt)[1], ground)]
        return outcome | {"ground": np.vstack([*own, self.oscillators.peaks(ground)]).T}


@dataclass(frozen=True, eq=False, repr=False)
class Validation(ResponseTable):
    """``ratio`` is ``msrs`` over ``simulated``, and the product of ``rule_ratio`` and ``spectrum_ratio``.

    ``rule_ratio`` is what the rule gives from the records' own mean spectra, over ``simulated``: its error alone.
    """

    design: MsrsResult
    history: TimeHistoryResult
    _sampler: Sampler
    _gains: Sequence[Processes]
    """The records' own mean peaks over their targets, by component."""
    _size_column: ClassVar[str] = "simulated"
    _shown: ClassVar[Sequence[str]] = (
        "msrs",
        "simulated",
        "ratio",
        "ratio_low",
        "ratio_high",
        "rule_ratio",
        "peak_factor",
    )

    @property
    def motions(self) -> Motions:
        return self.history.motions

    def significant(self) -> pd.DataFrame:
        """The responses over 10 % of the largest of their component."""
        return self._frame[self._significant()].copy()

    def unconservative(self) -> pd.DataFrame:
        """The significant responses whose whole 95 % interval lies below 1, the lowest first."""
        rows = self.significant()
        return rows[rows["ratio_high"] < 1].sort_values("ratio")

    def _title(self) -> str:
        rows, low = self.significant(), self.unconservative()
        names = listed((f"{' '.join(map(str, key))} ({ratio:.2f})" for key, ratio in low["ratio"].items()), 6)
        verdict = (
            f"Unconservative (95 % interval below 1) for {len(low)}: {names}."
            if len(low)
            else ("None is shown to be unconservative (95 % interval below 1).")
        )
        spans = {
            name: f"{rows[name].min():.2f} to {rows[name].max():.2f}"
            for name in ("ratio", "rule_ratio", "spectrum_ratio")
        }
        return (
            f"The {self.design.rule} rule over simulation is {spans['ratio']} for {len(rows)} significant responses.\n"
            f"The rule's own part of that is {spans['rule_ratio']}; the records' mismatch of their target spectra "
            f"gives {spans['spectrum_ratio']}.\n{verdict}\n{title_of(self.history)}"
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """The rule over the simulation, with its interval, against the size of each significant response."""
        ax, keep = axes(ax), self._significant()
        share = self._sizes() / np.maximum(largest_of_component(self.structure, self._sizes()), 1e-300)
        for kind in self._frame.index[keep].unique("kind"):
            chosen = keep & self._frame.index.isin([kind], level="kind")
            rows = self._frame[chosen]
            ax.vlines(share[chosen], rows["ratio_low"], rows["ratio_high"].clip(upper=3), color="0.85", zorder=0)
            ax.plot(share[chosen], rows["ratio"], ".", label=kind)
        ax.axhline(1, color="black", linewidth=0.8)
        ax.set(xlabel="Simulated peak / largest of its component", ylabel="Rule / simulation")
        ax.legend(fontsize="small")
        return ax

    def plot_records(self, ax: Axes | None = None, *, sample: int = 0, quantity: str = "displacement") -> Axes:
        return self.motions.plot(ax, sample=sample, quantity=quantity)

    def _component(self, component: str | None) -> tuple[Field, Motions]:
        """A field, and its motions along its own axis."""
        names = [field.axis for field in self._sampler.fields]
        check.one_of("component", component or names[0], names)
        which = names.index(component or names[0])
        field = self._sampler.fields[which]
        dofs, count = tuple((name, field.axis) for name in field.names), min(self.motions.samples, _PLOTTED)
        return field, replace(self.motions, dofs=dofs, samples=count, _sample=self._sampler.components[which])

    def plot_spectra(self, ax: Axes | None = None, *, component: str | None = None) -> Axes:
        """The records' mean spectra at 5 %, against their targets."""
        (field, motions), ax = self._component(component), axes(ax)
        periods = np.geomspace(0.03, 10, 60)
        lines = ax.loglog(periods, motions.mean_spectrum(periods), color="#b5442e", linewidth=0.8)
        for source in dict.fromkeys(field.sources):
            target = as_spectrum(source, self.design.excitation.duration)
            lines += ax.loglog(periods, target.sa(periods, 0.05), "k--")
        ax.legend([lines[0], lines[-1]], ["achieved, at each support", "target"], fontsize="small")
        ax.set(xlabel="Period (s)", ylabel=f"Sa in {field.axis} (g)")
        return ax

    def plot_coherency(self, ax: Axes | None = None, *, component: str | None = None) -> Axes:
        """The complex coherency of the first two supports, against its target."""
        (field, motions), ax = self._component(component), axes(ax)
        pair = [0, min(1, len(field.names) - 1)]
        achieved = motions.coherency(motions.dofs[0], motions.dofs[pair[1]]).loc[:40]
        omega = np.linspace(0.5, 40, 300)
        spectrum = field.cross_spectrum(omega)[:, pair][:, :, pair]
        target = spectrum[:, 0, 1] / np.maximum(np.sqrt(spectrum[:, 0, 0].real * spectrum[:, 1, 1].real), 1e-300)
        for name, part, colour in (("real", np.real, "#3b6ea5"), ("imaginary", np.imag, "#b5442e")):
            ax.plot(omega, part(target), color=colour, label=f"target, {name}")
            ax.plot(achieved.index, part(achieved.to_numpy()), ".", color=colour, label=f"achieved, {name}")
        ax.set(xlabel="Frequency (rad/s)", ylabel=plain(f"Coherency of {field.names[0]} and {field.names[pair[1]]}"))
        ax.legend(fontsize="small")
        return ax


def compare(
    calculation: Calculation, motions: Motions, engine: Engine, window: Window, resources: Resources
) -> Validation:
    design = tabulate(calculation)
    structure, sampler = design.structure, sampler_of(motions)
    if not isinstance(sampler, Sampler):
        raise InputError("The rule can only be compared with simulated motions.")
    logs = np.log(structure.omega)
    watched = np.unique(
        np.abs(logs - np.linspace(logs[0], min(logs[-1], max(logs[0], 6)), _WATCHED)[:, None]).argmin(axis=1)
    )
    watched = np.arange(logs.size) if logs.size <= _WATCHED else watched
    oscillators = Oscillators.design(structure.omega[watched], structure.damping[watched], motions.dt)
    job = ValidationJob(
        **vars(job_for(structure, calculation.problem.layout, motions, window, False)),
        sampler=sampler,
        oscillators=oscillators,
    )
    history, tally = run_job(structure, job, engine, window, resources)

    achieved, gains = tally.means["ground"], []
    for field in sampler.fields:
        own, achieved = np.split(achieved, [len(field.names)])
        measured, target = Processes(own), calculation.mean_peaks(field)
        at_watched = measured.oscillators / target.oscillators[:, watched]
        gains.append(
            Processes.of(
                displacement=measured.displacement / target.displacement,
                acceleration=measured.acceleration / target.acceleration,
                oscillators=np.array([np.interp(logs, logs[watched], row) for row in at_watched]),
            )
        )
    adjusted = calculation.peaks_with(gains)

    rule, simulated = design.to_frame()["peak"].to_numpy(), tally.means["peak"][0]
    floor = NEGLIGIBLE * core_of(structure).responses.largest_alike(simulated)
    margin = stdtrit(tally.count - 1, 0.975) * tally.deviation("peak")[0] / np.sqrt(tally.count)
    ratio = quotient(rule, simulated, floor)
    columns = {
        "msrs": rule,
        "simulated": simulated,
        "ratio": ratio,
        "ratio_low": ratio * quotient(simulated, simulated + margin),
        "ratio_high": np.where(simulated <= margin, ratio + np.inf, ratio * quotient(simulated, simulated - margin)),
        "peak_factor": history.to_frame()["peak_factor"].to_numpy(),
        "rule_ratio": quotient(adjusted, simulated, floor),
        "spectrum_ratio": quotient(rule, adjusted, floor),
    }
    frame = pd.DataFrame(columns, index=structure.responses)
    frame.attrs["window"] = window
    return Validation(
        frame, tuple(dict.fromkeys(design.notes + history.notes)), structure, design, history, sampler, gains
    )
