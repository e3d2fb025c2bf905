"""The drift of first-storey columns with several modes (Eqs. 24 to 29)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import fft

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, warn
from ops_msrs._result_base import Result
from ops_msrs._units import G
from ops_msrs.analysis.columns.drift import Ground, numbers, tau_doubts
from ops_msrs.ground.record import Record
from ops_msrs.ground.spectrum import Spectrum

_FEWEST_CYCLES = 2.0  # the asymptote of Eq. 28 turns upwards a little below this


@dataclass(frozen=True, eq=False, repr=False)
class ColumnDrift(Result):
    """By τ: ``drift`` (Eq. 29), ``uniform_drift`` (Eq. 28), in metres, and their ``ratio``."""

    duration: float

    def _title(self) -> str:
        return f"First-storey drift from several modes over {self.duration:.3g} s, in metres."


def column_drift(
    source: Record | Spectrum,
    periods: ArrayLike,
    *,
    tau: ArrayLike,
    delta: ArrayLike,
    damping: ArrayLike = 0.05,
    duration: float | None = None,
    pgv: float | None = None,
    pga: float | None = None,
) -> ColumnDrift:
    """The expected peak drift of a first-storey column, from well-separated modes with these ``periods``.

    ``delta`` holds each mode's δ, from ``column_delta(mode_shape=...)``; ``damping`` is one ratio or one for each mode.
    ``duration`` is that of the strong phase, by default a record's own. The rest is as in ``column_spectrum``.
    """
    at, lags = numbers("periods", periods, positive=True), numbers("tau", tau)
    shares, ratios = numbers("delta", delta), numbers("damping", damping)
    if shares.size != at.size or ratios.size not in (1, at.size) or not shares.any():
        raise InputError(
            f"Each of the {at.size} periods needs a delta, not all zero, and one damping ratio or its own."
        )
    ratios = np.broadcast_to([check.damping_ratio("damping", ratio) for ratio in ratios], at.shape)
    ground, omega = Ground.of(source, pgv, pga), 2 * np.pi / at
    if duration is None:
        if ground.record is None:
            raise InputError("A spectrum needs duration=, that of the strong phase in seconds.")
        duration = float(np.ptp(ground.record.strong_phase))
    duration = check.positive("duration", duration)
    if ground.record is None:
        variances = (ground.spectrum.sd(at, ratios) / _peak_factor(duration / at)) ** 2
    else:
        variances = _fourier_power(ground.record, omega, ratios) / (4 * ratios * omega**3 * duration)
    variances = variances * shares**2
    # N sqrt(1 - ε²) of Eqs. 26 to 28 is the number of zero upcrossings: the fourth moment cancels.
    cycles = duration / (2 * np.pi) * np.sqrt(variances @ omega**2 / variances.sum())
    uniform = float(np.sqrt(variances.sum()) * _peak_factor(cycles))
    drift = ground.combined(uniform, lags)
    frame = pd.DataFrame(
        {"drift": drift, "uniform_drift": uniform, "ratio": drift / uniform}, pd.Index(lags, name="tau")
    )
    notes = [*ground.notes, *tau_doubts(lags), *_doubts(omega, ratios, variances, duration, ground.record is not None)]
    return ColumnDrift(frame, tuple(notes), duration)


def _peak_factor(cycles: Array) -> Array:
    """Eq. 28 over the RMS, which is d̄/√2. As printed, Eq. 24 has √2 where d̄² needs 2."""
    root = np.sqrt(2 * np.log(np.maximum(cycles, _FEWEST_CYCLES)))
    return np.asarray(root + np.euler_gamma / root)


def _fourier_power(record: Record, omega: Array, damping: Array) -> Array:
    """z̄²: the mean square of the Fourier amplitude over a band πζω wide around each frequency."""
    size = fft.next_fast_len(8 * record.acceleration.size, real=True)
    grid = 2 * np.pi * fft.rfftfreq(size, record.dt)
    if omega.max() > grid[-1]:
        raise InputError(f"{record.name} holds no period under {2 * record.dt:g} s. Leave out the modes below that.")
    power = np.abs(fft.rfft(record.acceleration * G, size) * record.dt) ** 2
    bands = omega[:, None] * (1 + np.pi * damping[:, None] * np.linspace(-0.5, 0.5, 2001))
    return np.asarray(np.interp(bands, grid, power).mean(axis=1))


def _doubts(omega: Array, damping: Array, variances: Array, duration: float, recorded: bool) -> list[str]:
    doubts, matter = [], variances > 0.01 * variances.sum()
    omega, damping = omega[matter], damping[matter]
    gaps = np.abs(np.log(omega[:, None] / omega)) + np.diag(np.full(omega.size, np.inf))
    if (gaps < 2 * (damping[:, None] + damping)).any():
        doubts.append("Some modes are closely spaced, but Eq. 24 takes them as uncorrelated. Use msrs.")
    if recorded and (damping * omega).min() * duration < 1:
        doubts.append("The shaking is too short for a mode to become stationary, so the drift is probably too high.")
    return [warn(doubt) for doubt in doubts]
