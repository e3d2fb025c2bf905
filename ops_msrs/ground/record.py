"""A recorded ground motion and its exact response spectrum."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError
from ops_msrs._plotting import curves
from ops_msrs._units import G
from ops_msrs.ground.baseline import brought_to_rest
from ops_msrs.ground.oscillator import Oscillators, integrate
from ops_msrs.ground.spectrum import Spectrum
from ops_msrs.ground.tabulated import Tabulated

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    """``acceleration`` in g at steps of ``dt`` seconds, with ``velocity`` in m/s and ``displacement`` in m.

    The last two are integrated from rest unless they are given.
    """

    acceleration: Array
    dt: float
    name: str = "record"
    velocity: Array = field(default_factory=lambda: np.empty(0), kw_only=True)
    displacement: Array = field(default_factory=lambda: np.empty(0), kw_only=True)

    def __post_init__(self) -> None:
        values = check.finite_array("acceleration", self.acceleration)
        dt = check.positive("dt", self.dt, most=1.0, hint="It is the step in seconds, not a sampling rate.")
        if dt < 1e-6:
            raise InputError(f"dt = {dt:g} s is implausibly small.")
        if values.ndim != 1 or values.size < 2:
            raise InputError(f"A record is one series of at least two values, not of shape {values.shape}.")
        if np.abs(values).max() > 10:
            raise InputError(f"{self.name} reaches {np.abs(values).max():.4g} g, which is implausible. Check its unit.")
        series = {"acceleration": values}
        for name, integrated in zip(("velocity", "displacement"), integrate(values * G, dt), strict=True):
            given = check.finite_array(name, getattr(self, name))
            if given.size and given.shape != values.shape:
                raise InputError(f"{name} has {given.size} values, but acceleration has {values.size}.")
            series[name] = given if given.size else integrated
        for name, array in series.items():
            array.flags.writeable = False
            object.__setattr__(self, name, array)
        object.__setattr__(self, "dt", dt)

    @property
    def time(self) -> Array:
        return np.arange(self.acceleration.size) * self.dt

    @property
    def pga(self) -> float:
        """Peak acceleration, g."""
        return float(np.abs(self.acceleration).max())

    @property
    def pgv(self) -> float:
        """Peak velocity, m/s."""
        return float(np.abs(self.velocity).max())

    @property
    def pgd(self) -> float:
        """Peak displacement, m."""
        return float(np.abs(self.displacement).max())

    @property
    def strong_phase(self) -> tuple[float, float]:
        """The times at which 5 % and 95 % of the Arias intensity have arrived."""
        return arias_window(self.acceleration, self.dt)

    def corrected(self) -> Record:
        """The record less a smooth baseline, so that it does not drift and ends at rest."""
        return Record(brought_to_rest(self.acceleration, 4), self.dt, self.name)

    def response_spectrum(self, *, damping: float = 0.05) -> RecordSpectrum:
        """The spectrum, which is computed exactly at whatever periods and damping it is asked for."""
        return RecordSpectrum(self, damping)

    def to_frame(self) -> pd.DataFrame:
        columns = {name: getattr(self, name) for name in ("acceleration", "velocity", "displacement")}
        return pd.DataFrame(columns, index=pd.Index(self.time, name="time"))

    def plot(self, ax: Axes | None = None) -> Axes:
        return curves(ax, self.time, {self.name: self.acceleration}, "Time (s)", "Acceleration (g)")

    def __repr__(self) -> str:
        return (
            f"Record({self.name!r}, {self.acceleration.size} points at {self.dt:g} s, "
            f"PGA {self.pga:.3g} g, PGV {self.pgv:.3g} m/s, PGD {self.pgd:.3g} m)"
        )


def arias_window(acceleration: Array, dt: float) -> tuple[float, float]:
    """From 5 to 95 % of the energy of one series, or of several together; time is the last axis."""
    energy = np.cumsum((np.atleast_2d(acceleration) ** 2).sum(axis=0))
    first, last = np.searchsorted(energy, np.array([0.05, 0.95]) * energy[-1])
    return float(first * dt), float(last * dt)


def drifts(displacement: Array) -> bool:
    """Whether a displacement ends near its own peak, as one does whose baseline is wrong."""
    return bool(abs(displacement[-1]) > 0.5 * np.abs(displacement).max())


class RecordSpectrum(Spectrum):
    """Peaks at the record's own samples and over its own length, by exact piecewise-linear integration."""

    def __init__(self, record: Record, damping: float) -> None:
        if record.pga == 0:
            raise InputError(f"{record.name} is zero throughout, so it has no spectrum.")
        self.record, self.damping, self.pgd = record, check.damping_ratio("damping", damping), record.pgd
        if drifts(record.displacement):
            self.doubts = (
                f"The displacement of {record.name} drifts to {record.displacement[-1]:.3g} m, so its peak ground "
                "displacement and long periods are doubtful. Use record.corrected().",
            )

    def _sa(self, periods: Array, damping: Array) -> Array:
        sa = np.full(periods.shape, self.record.pga)
        soft = periods > 1e-3 * self.record.dt
        omega = 2 * np.pi / periods[soft]
        sa[soft] = omega**2 * Oscillators.design(omega, damping[soft], self.record.dt).peaks(self.record.acceleration)
        return sa

    def smooth(self) -> Spectrum:
        periods = np.append(0, np.geomspace(0.01, 100, 240))
        return Tabulated(periods, self.sa(periods), min(self.pgd, 10), self.damping, allow_large=True)

    def __repr__(self) -> str:
        return f"Spectrum of {self.record.name}"
