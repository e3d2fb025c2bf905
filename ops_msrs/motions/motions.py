"""Time histories of the supports."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, listed, warn
from ops_msrs._plotting import curves
from ops_msrs._units import G, metres_per
from ops_msrs.ground.excitation import SupportKey, WavePassage
from ops_msrs.ground.oscillator import Oscillators, integrate
from ops_msrs.ground.placement import Layout
from ops_msrs.ground.record import Record, arias_window
from ops_msrs.motions import opensees_files, recorded
from ops_msrs.problem import layout_of
from ops_msrs.structure.structure import Structure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Dof: TypeAlias = tuple[SupportKey, str]


@dataclass(frozen=True, eq=False, repr=False)
class Motions:
    """Samples of support motion in global axes, from ``simulate`` or ``from_records``.

    The arrays are (sample, support DOF, time), in g, m/s and m. The acceleration is linear between its points, and
    the other two are its exact integrals. Simulated samples are made when they are needed, so an analysis holds only
    a few at a time.
    """

    dofs: tuple[Dof, ...]
    """(support, direction)."""
    dt: float
    samples: int
    steps: int
    strong_phase: tuple[float, float]
    """Its start and end, in seconds."""
    notes: tuple[str, ...]
    _sample: Callable[[int], Array]
    """The acceleration of a sample in m/s²: (support DOF, time)."""

    @property
    def time(self) -> Array:
        return np.arange(self.steps) * self.dt

    @cached_property
    def acceleration(self) -> Array:
        return _frozen(np.array([self._sample(i) for i in range(self.samples)]) / G)

    @cached_property
    def velocity(self) -> Array:
        return _frozen(integrate(self.acceleration * G, self.dt)[0])

    @cached_property
    def displacement(self) -> Array:
        return _frozen(integrate(self.acceleration * G, self.dt)[1])

    @classmethod
    def from_records(
        cls,
        records: Mapping[Dof, Record],
        *,
        offsets: Mapping[Dof, float] | None = None,
        scales: Mapping[Dof, float] | float = 1.0,
        dt: float | None = None,
        correct: bool = False,
    ) -> Motions:
        """One sample, from a record for each (support or node, direction).

        Each record starts at its entry in ``offsets`` (s) and is multiplied by that in ``scales``. All are padded to
        one length at the finest step, or at a finer ``dt``. ``correct=True`` removes drift, as ``Record.corrected``.
        """
        acceleration, step, notes = recorded.aligned(records, offsets or {}, scales, dt, correct)
        window = arias_window(acceleration, step)
        return cls(tuple(records), step, 1, acceleration.shape[1], window, notes, partial(_only, acceleration))

    @classmethod
    def travelling(
        cls, structure: Structure, records: Mapping[str, Record], wave: WavePassage | None, *, correct: bool = False
    ) -> Motions:
        """One record for each direction, reaching the supports as ``wave`` does, or all at once if it is None."""
        layout = layout_of(structure)
        for axis in records:
            check.one_of("A direction of records", axis, sorted({axis for _, axis in layout.dofs}))
        times = np.zeros(len(layout.names)) if wave is None else wave.arrival_time(layout.plan)
        offsets: dict[Dof, float] = {dof: times[layout.names.index(dof[0])] for dof in layout.dofs if dof[1] in records}
        return cls.from_records({dof: records[dof[1]] for dof in offsets}, offsets=offsets, correct=correct)

    def _checked(self, sample: int) -> Array:
        if check.whole("sample", sample, 0) >= self.samples:
            raise InputError(f"There is no sample {sample}: they are numbered from 0 to {self.samples - 1}.")
        return self._sample(sample)

    def _position(self, dof: Dof) -> int:
        check.one_of("The support DOF", tuple(dof), self.dofs)
        return self.dofs.index(dof)

    def record(self, dof: Dof, sample: int = 0) -> Record:
        return Record(self._checked(sample)[self._position(dof)] / G, self.dt, f"{dof[0]} {dof[1]}")

    def to_frame(self, sample: int = 0, quantity: str = "acceleration") -> pd.DataFrame:
        """One sample by time, with a column for each (support, direction)."""
        check.one_of("quantity", quantity, _UNITS)
        acceleration = self._checked(sample)
        values = dict(zip(_UNITS, (acceleration / G, *integrate(acceleration, self.dt)), strict=True))[quantity]
        columns = pd.MultiIndex.from_tuples(self.dofs, names=["support", "direction"])
        return pd.DataFrame(values.T, pd.Index(self.time, name="time"), columns)

    def mean_spectrum(self, periods: ArrayLike, damping: float = 0.05) -> pd.DataFrame:
        """The mean pseudo-acceleration in g, by period, with a column for each (support, direction)."""
        at = np.atleast_1d(check.finite_array("periods", periods))
        omega = 2 * np.pi / np.array([check.positive("A period", period) for period in at])
        oscillators = Oscillators.design(omega, check.damping_ratio("damping", damping), self.dt)
        total = sum(oscillators.peaks(self._sample(i)) for i in range(self.samples))
        columns = pd.MultiIndex.from_tuples(self.dofs, names=["support", "direction"])
        return pd.DataFrame(omega[:, None] ** 2 * total / self.samples / G, pd.Index(at, name="period"), columns)

    def coherency(self, first: Dof, second: Dof, *, band_omega: float = 1.0) -> pd.Series:
        """The complex coherency over all samples, in bands of that width. Its phase is positive if ``second`` lags."""
        rows = [self._position(first), self._position(second)]
        omega = 2 * np.pi * np.fft.rfftfreq(self.steps, self.dt)
        sums = np.zeros((3, omega.size), dtype=complex)
        for i in range(self.samples):
            a, b = np.fft.rfft(self._sample(i)[rows])
            sums += [a * b.conj(), a * a.conj(), b * b.conj()]
        band = (omega // check.positive("band_omega", band_omega)).astype(int)
        bands, starts = np.unique(band, return_index=True)
        cross, one, other = np.add.reduceat(sums, starts, axis=1)
        power = np.maximum(np.sqrt(one.real * other.real), 1e-300)
        return pd.Series(cross / power, pd.Index((bands + 0.5) * band_omega, name="omega"), name="coherency")

    def write(self, folder: str | os.PathLike[str], structure: Structure, *, sample: int = 0) -> None:
        """One sample as text files in the model's units, with ``motions.py``, which applies them in OpenSeesPy."""
        placement = placement_of(self, structure, layout_of(structure))
        opensees_files.write(folder, structure, placement @ self._checked(sample), placement.sum(axis=1) > 0, self.dt)

    def plot(self, ax: Axes | None = None, *, sample: int = 0, quantity: str = "displacement") -> Axes:
        frame = self.to_frame(sample, quantity)
        lines = {f"{key} {axis}": frame[key, axis] for key, axis in self.dofs}
        return curves(ax, self.time, lines, "Time (s)", f"{quantity.capitalize()} ({_UNITS[quantity]})")

    def __repr__(self) -> str:
        return (
            f"Motions({self.samples} samples of {len(self.dofs)} support DOFs, {self.steps} points at {self.dt:g} s, "
            f"strong from {self.strong_phase[0]:.3g} to {self.strong_phase[1]:.3g} s)"
        )


def sampler_of(motions: Motions) -> Callable[[int], Array]:
    """What gives the acceleration of a sample, in m/s²: (support DOF, time)."""
    return motions._sample  # noqa: SLF001 - this module owns the attribute


def placement_of(motions: Motions, structure: Structure, layout: Layout) -> Array:
    """The structure's support DOFs from those of the motions, in the model's unit: (support DOF, own DOF)."""
    own = [(layout.name_of(key), axis) for key, axis in motions.dofs]
    twice = [dof for dof in own if own.count(dof) > 1]
    if twice:
        raise InputError(f"Support {twice[0][0]} is given two motions in {twice[0][1]}.")
    still = [dof for dof in layout.dofs if dof not in own and dof[1] in {axis for _, axis in own}]
    if still:
        raise InputError(f"The motions leave {listed(still)} still, while other supports move in that direction.")
    unused = [dof for dof in own if dof not in layout.dofs]
    if len(unused) == len(own):
        raise InputError(f"No support holds the model in the directions of these motions: {listed(unused)}.")
    if unused:
        warn(f"The motions {listed(unused)} are not used: those supports do not hold the model that way.")
    return np.asarray(
        np.array([[dof == each for each in own] for dof in layout.dofs]) / metres_per(structure.length_unit)
    )


_UNITS = {"acceleration": "g", "velocity": "m/s", "displacement": "m"}


def _only(acceleration: Array, sample: int) -> Array:
    return acceleration


def _frozen(array: Array) -> Array:
    array.flags.writeable = False  # analyses make their samples afresh, and would not see a change
    return array
