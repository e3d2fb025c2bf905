"""The drift of first-storey columns with several modes (Eqs. 24 to 29 of Trifunac and Todorovska 1997)."""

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
from ops_msrs.analysis.columns.drift import Ground, tau_doubts
from ops_msrs.ground.record import Record
from ops_msrs.ground.spectrum import Spectrum

_FEWEST_CYCLES = 2.0  # the asymptote of Eq. 28 turns upwards a little below this
_PADDING = 8  # record lengths in the Fourier transform, so that its points are close enough to interpolate between
_BAND = np.linspace(-0.5, 0.5, 2001)  # points across the band that a Fourier spectrum is averaged over
# For the warnings; both are judgements.
_NEGLIGIBLE = 0.01  # a mode's share of the variance
_CLOSE = 2  # the relative gap between two frequencies, over the sum of their damping ratios


@dataclass(frozen=True, eq=False, repr=False)
class ColumnDrift(Result):
    """What ``column_drift`` returns, which explains the columns.

    Attributes
    ----------
    notes : tuple of str
        The warnings about the ground motion, the size of τ and the modes.
    duration : float
        That of the strong phase, as it was used, s.

    Examples
    --------
    With the names of ``help(ms)``, a column at the reference point feels no differential motion:

    >>> drift = ms.column_drift(site, [0.5, 0.17], tau=0, delta=[0.3, 0.2], duration=10, pgv=0.5)
    >>> print(drift.to_frame()["ratio"].round(3).item())
    1.0
    """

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
    """The mean peak drift of a first-storey column, from several well-separated modes and the ground's strain.

    These are Eqs. 24 to 29 of Trifunac and Todorovska (1997). Eq. 24 is used with 2 for its printed √2, which would
    give 16 % less.

    Parameters
    ----------
    source : Record or spectrum
        The motion of the reference point, the centre of the columns' stiffness. A record enters by its
        Fourier spectrum.
    periods : float or array_like
        The period of each mode, s.
    tau : float or array_like
        τ, the time that the wave takes from the reference point to the column, s. Beyond 0.1 there is a warning.
    delta : float or array_like
        Each mode's δ, from ``column_delta(mode_shape=...)``.
    damping : float or array_like, default 0.05
        One damping ratio, or one for each mode.
    duration : float, optional
        That of the strong phase, s. A spectrum needs it; a record has its own by default.
    pgv : float, optional
        The peak ground velocity, m/s. A spectrum needs it, unless it is a record's. A record has its own.
    pga : float, optional
        The peak ground acceleration that goes with a spectrum, g; by default the spectrum's own.

    Returns
    -------
    results.ColumnDrift
        Its ``to_frame()`` has a row for each τ.

        - ``drift``: with differential motion (Eq. 29), m.
        - ``uniform_drift``: without it (Eq. 28), m.
        - ``ratio``: the first over the second.

    Examples
    --------
    With the names of ``help(ms)``:

    >>> drift = ms.column_drift(site, [0.5, 0.17], tau=0.03, delta=[0.3, 0.2], duration=10, pgv=0.5)
    >>> drift.to_frame().round(3)
          drift  uniform_drift  ratio
    tau
    0.03  0.022          0.016  1.369
    """
    at = check.periods(periods)
    lags = check.number_list("tau", tau)
    deltas = check.number_list("delta", delta)
    ratios = check.number_list("damping", damping)
    if deltas.size != at.size or ratios.size not in (1, at.size) or not deltas.any():
        raise InputError(
            f"Each of the {at.size} periods needs a delta, not all zero, and one damping ratio or its own."
        )
    ratios = np.broadcast_to([check.damping_ratio("damping", ratio) for ratio in ratios], at.shape)
    ground = Ground.of(source, pgv, pga)
    duration = _checked_duration(ground, duration)

    omega = 2 * np.pi / at
    variances = deltas**2 * _oscillator_variances(ground, at, ratios, duration)  # of the first floor, in each mode
    # N sqrt(1 - ε²) of Eqs. 26 to 28 is the number of zero upcrossings: the fourth moment cancels.
    mean_omega = np.sqrt(variances @ omega**2 / variances.sum())
    cycles = duration / (2 * np.pi) * mean_omega
    uniform = float(np.sqrt(variances.sum()) * _peak_factor(cycles))
    drift = ground.combined(uniform, lags)

    columns = {"drift": drift, "uniform_drift": uniform, "ratio": drift / uniform}
    frame = pd.DataFrame(columns, pd.Index(lags, name="tau"))
    doubts = _doubts(omega, ratios, variances, duration, recorded=ground.record is not None)
    return ColumnDrift(frame, (*ground.notes, *tau_doubts(lags), *doubts), duration)


def _checked_duration(ground: Ground, duration: float | None) -> float:
    if duration is None:
        if ground.record is None:
            raise InputError("A spectrum needs duration=, that of the strong phase in seconds.")
        start, end = ground.record.strong_phase
        duration = end - start
    return check.positive("duration", duration)


def _oscillator_variances(ground: Ground, periods: Array, damping: Array, duration: float) -> Array:
    """Of the displacement of an oscillator at each period, m²."""
    if ground.record is None:
        rms = ground.spectrum.sd(periods, damping) / _peak_factor(duration / periods)
        return np.asarray(rms**2)
    omega = 2 * np.pi / periods
    return np.asarray(_fourier_power(ground.record, omega, damping) / (4 * damping * omega**3 * duration))  # Eq. 24


def _peak_factor(cycles: Array) -> Array:
    """Eq. 28 over the RMS, which is d̄/√2. As printed, Eq. 24 has √2 where d̄² needs 2."""
    root = np.sqrt(2 * np.log(np.maximum(cycles, _FEWEST_CYCLES)))
    return np.asarray(root + np.euler_gamma / root)


def _fourier_power(record: Record, omega: Array, damping: Array) -> Array:
    """z̄²: the mean square of the Fourier amplitude over a band πζω wide around each frequency."""
    size = fft.next_fast_len(_PADDING * record.acceleration.size, real=True)
    grid = 2 * np.pi * fft.rfftfreq(size, record.dt)
    if omega.max() > grid[-1]:
        raise InputError(f"{record.name} holds no period under {2 * record.dt:g} s. Leave out the modes below that.")
    power = np.abs(fft.rfft(record.acceleration * G, size) * record.dt) ** 2
    bands = omega[:, None] * (1 + np.pi * damping[:, None] * _BAND)
    return np.asarray(np.interp(bands, grid, power).mean(axis=1))


def _doubts(omega: Array, damping: Array, variances: Array, duration: float, recorded: bool) -> list[str]:
    doubts = []
    matter = variances > _NEGLIGIBLE * variances.sum()
    omega, damping = omega[matter], damping[matter]
    gaps = np.abs(np.log(omega[:, None] / omega))
    np.fill_diagonal(gaps, np.inf)
    if (gaps < _CLOSE * (damping[:, None] + damping)).any():
        doubts.append("Some modes are closely spaced, but Eq. 24 takes them as uncorrelated. Use msrs.")
    build_up_times = 1 / (damping * omega)  # a response spectrum already allows for them; a Fourier spectrum does not
    if recorded and (duration < build_up_times).any():
        doubts.append("The shaking is too short for a mode to become stationary, so the drift is probably too high.")
    return [warn(doubt) for doubt in doubts]
