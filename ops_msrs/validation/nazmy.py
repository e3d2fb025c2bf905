"""The peak-factor study of Nazmy (1995): uniform and multiple-support input side by side."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from scipy import fft

from ops_msrs._arrays import Array
from ops_msrs._errors import InputError
from ops_msrs._result_base import Result
from ops_msrs.ground.excitation import SupportKey
from ops_msrs.ground.oscillator import integrate
from ops_msrs.histories.time_history import TimeHistoryResult
from ops_msrs.motions.motions import Motions, placement_of, sampler_of
from ops_msrs.problem import layout_of
from ops_msrs.spectral.covariance import Covariance, expand
from ops_msrs.spectral.cross_spectrum import transfer
from ops_msrs.structure.core import core_of
from ops_msrs.structure.structure import Structure


def fourier_rms(structure: Structure, motions: Motions, *, missing_mass: bool = True) -> pd.DataFrame:
    """``rms`` and ``dynamic_rms`` over the whole record, from its Fourier transforms (Nazmy's Eqs. 7 to 11).

    All cross-correlation between modes and between supports is kept. Vibration that outlasts the record counts too.
    """
    placement, dt = placement_of(motions, structure, layout_of(structure)), motions.dt
    ringing = min(5 / (structure.damping * structure.omega).min() / dt, 20 * motions.steps)
    size = fft.next_fast_len(motions.steps + int(ringing))
    omega = 2 * np.pi * fft.rfftfreq(size, dt)
    modal = transfer(omega, structure.omega, structure.damping) * np.sinc(omega * dt / (2 * np.pi)) ** 2
    sides = np.where((omega == 0) | np.isclose(omega * dt, np.pi), 1, 2) / (size * motions.steps * motions.samples)
    matrix = np.zeros((core_of(structure).basis.shape[1],) * 2)
    for sample in range(motions.samples):
        acceleration = placement @ sampler_of(motions)(sample)
        ground, displacement = fft.rfft(acceleration, size), fft.rfft(integrate(acceleration, dt)[1], size)
        coordinates = np.vstack([displacement, ground * missing_mass, modal * (structure.participation.T @ ground)])
        matrix += ((coordinates * sides) @ coordinates.conj().T).real
    (variance,) = expand(structure, [Covariance(np.eye(len(placement)), matrix)])
    columns = {"rms": np.sqrt(variance.total), "dynamic_rms": np.sqrt(variance.dynamic)}
    return pd.DataFrame(columns, index=structure.responses)


def uniform_input(structure: Structure, motions: Motions, reference: SupportKey | None) -> tuple[Motions, str]:
    """Every support moving as ``reference`` does: by default, the one with the highest peak acceleration."""
    layout = layout_of(structure)
    own = [(layout.name_of(key), axis) for key, axis in motions.dofs]
    complete = [name for name in layout.names if all((name, axis) in own for _, axis in own)]
    if reference is None and complete:
        peaks = np.abs(sampler_of(motions)(0)).max(axis=1)
        reference = max(
            complete, key=lambda name: max(peak for dof, peak in zip(own, peaks, strict=True) if dof[0] == name)
        )
    if reference is None or layout.name_of(reference) not in complete:
        raise InputError("The reference for uniform input must be a support that moves in every excited direction.")
    name = layout.name_of(reference)
    rows = [own.index((name, axis)) for _, axis in own]
    return replace(motions, _sample=partial(_copied, sampler_of(motions), rows)), name


def _copied(sample: Callable[[int], Array], rows: list[int], index: int) -> Array:
    return sample(index)[rows]


@dataclass(frozen=True, eq=False, repr=False)
class PeakFactorStudy(Result):
    """Rows are (kind, tag, component, part); columns are (input, quantity)."""

    uniform: TimeHistoryResult
    multiple: TimeHistoryResult
    reference: str

    def _title(self) -> str:
        return (
            f"Peak factors ({self.multiple.engine}, {self.multiple.samples} samples). RMS over {self.multiple.window}. "
            f"Uniform input is the motion of support {self.reference}."
        )

    def _highlights(self) -> pd.DataFrame:
        if len(self._frame) <= 40:
            return self._frame
        return self._frame[self._frame.index.droplevel("part").isin(self.multiple.governing().index)]


def study(
    runs: Sequence[TimeHistoryResult], reference: str, responses: Sequence[Sequence[object]] | None, missing_mass: bool
) -> PeakFactorStudy:
    structure, tables = runs[0].structure, {}
    rows = (
        np.arange(len(structure.responses))
        if responses is None
        else np.array([core_of(structure).responses.position(key) for key in responses])
    )
    for name, result in zip(("uniform", "multiple"), runs, strict=True):
        frame, quantities = result.to_frame(), ["peak", "rms", "peak_factor"]
        if frame.attrs["window"] == "whole":
            spectral = fourier_rms(structure, result.motions, missing_mass=missing_mass)
            frame = frame.assign(fourier_rms=spectral["rms"], dynamic_fourier_rms=spectral["dynamic_rms"])
            quantities.insert(2, "fourier_rms")
        values = frame.iloc[rows][[prefix + quantity for prefix in ("dynamic_", "") for quantity in quantities]]
        index = structure.responses[rows].repeat(2)
        part = np.tile([0, 1], rows.size)
        labels = pd.MultiIndex(
            [*index.levels, ["dynamic", "total"]], [*index.codes, part], names=[*index.names, "part"]
        )
        tables[name] = pd.DataFrame(values.to_numpy().reshape(2 * rows.size, -1), labels, quantities)
    notes = tuple(dict.fromkeys(runs[0].notes + runs[1].notes))
    return PeakFactorStudy(pd.concat(tables, axis=1, names=["input", "quantity"]), notes, runs[0], runs[1], reference)
