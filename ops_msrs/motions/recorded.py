"""Putting records of unequal steps, lengths and start times on one time axis."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import fft

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, listed, warn
from ops_msrs._units import G
from ops_msrs.ground.oscillator import integrate
from ops_msrs.ground.record import Record, drifts

MOST_STEPS = 5_000_000


def checked_steps(duration: float, dt: float) -> int:
    if duration / dt > MOST_STEPS:
        raise InputError(f"{duration:g} s at steps of {dt:g} s is more than the limit of {MOST_STEPS:,} steps.")
    return int(np.ceil(duration / dt - 1e-6)) + 1


def check_keys(records: Mapping[Any, Record]) -> None:
    if not isinstance(records, Mapping) or not records:
        raise InputError('Give at least one record, as {(support, "x"): record}.')
    for key, record in records.items():
        if not isinstance(key, tuple) or len(key) != 2 or key[1] not in ("x", "y", "z"):
            raise InputError(f'A record\'s key must be (support or node, "x", "y" or "z"), not {key!r}.')
        check.instance(f"The record for {key}", record, Record, "read_record or Record")


def placed(record: Record, offset: float, dt: float, steps: int) -> Array:
    """The acceleration in m/s² on the common axis, starting at ``offset``."""
    own = np.arange(checked_steps(record.time[-1], dt)) * dt
    values = np.interp(own, record.time, record.acceleration * G)
    whole = int(np.floor(offset / dt + 1e-6))
    fraction = offset / dt - whole
    # Beside padding, an end point acts over a whole step instead of half of one, and would leave a velocity.
    values[0] /= 2 if offset > 0 else 1
    values[-1] /= 2 if whole + values.size < steps else 1
    series = np.zeros(steps)
    series[whole : whole + values.size] = values[: steps - whole]
    if fraction < 1e-6:
        return series
    # Linear interpolation would smooth the high frequencies; a shift of phase does not.
    size = fft.next_fast_len(2 * steps)
    shifted = fft.irfft(fft.rfft(series, size) * np.exp(-2j * np.pi * fft.rfftfreq(size) * fraction), size)
    shifted[0] = 2 * (shifted[0] + shifted[(size + steps) // 2 :].sum())  # keeps the impulse that spilled before t = 0
    return np.asarray(shifted[:steps])


def aligned(
    records: Mapping[Any, Record],
    offsets: Mapping[Any, float],
    scales: Mapping[Any, float] | float,
    dt: float | None,
    correct: bool,
) -> tuple[Array, float, tuple[str, ...]]:
    """Accelerations (record, time) in m/s², their step, and any warnings."""
    check_keys(records)
    factors = scales if isinstance(scales, Mapping) else dict.fromkeys(records, scales)
    for key in (*offsets, *factors):
        if key not in records:
            raise InputError(f"There is an offset or a scale for {key!r}, but no record.")
    finest = min(record.dt for record in records.values())
    step = finest if dt is None else check.positive("dt", dt, most=finest, hint="It may not be coarser than a record.")
    starts = {key: check.finite(f"The offset of {key}", offsets.get(key, 0.0)) for key in records}
    earliest = min(0.0, *starts.values())
    steps = checked_steps(max(starts[key] - earliest + record.time[-1] for key, record in records.items()), step)
    acceleration = np.array(
        [
            check.finite(f"The scale of {key}", factors.get(key, 1.0))
            * placed(record.corrected() if correct else record, starts[key] - earliest, step, steps)
            for key, record in records.items()
        ]
    )
    displacement = integrate(acceleration, step)[1]
    drifting = [f"{key} to {row[-1]:.3g} m" for key, row in zip(records, displacement, strict=True) if drifts(row)]
    if not drifting:
        return acceleration, step, ()
    message = (
        f"The displacement drifts: {listed(drifting)}. Unless that is a real offset of the ground, it gives false "
        "pseudo-static forces; pass correct=True to remove it."
    )
    return acceleration, step, (warn(message),)
