"""Records that are already in memory: arrays, and ObsPy's traces and streams, known by their attributes."""

from __future__ import annotations

from typing import Any

import numpy as np

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError
from ops_msrs.files.records.channel import Channel, same_step
from ops_msrs.files.text.numbers import LARGEST, check_length
from ops_msrs.ground.record import checked_step


def read(source: Any, dt: float | None) -> list[Channel]:
    if isinstance(getattr(source, "traces", None), list):
        return [_trace(trace, position, dt) for position, trace in enumerate(source.traces, 1)]
    if hasattr(getattr(source, "stats", None), "delta"):
        return [_trace(source, 1, dt)]
    return [Channel("1", _values(source))]


def _trace(trace: Any, position: int, dt: float | None) -> Channel:
    step = checked_step(trace.stats.delta)
    if dt is not None and not same_step(dt, step):
        raise InputError(f"dt={dt:g} contradicts the trace's step of {step:g} s. Leave dt= out.")
    name = str(getattr(trace, "id", "")).strip(".") or str(position)
    channel = Channel(name, _values(trace.data), step, aliases=(str(position), name.split(".")[-1]))
    if (calibration := getattr(trace.stats, "calib", 1)) != 1:
        channel.notes.append(
            f"stats.calib = {calibration} was not applied. If the data are still counts, multiply them by it."
        )
    return channel


def _values(source: Any) -> Array:
    if not hasattr(source, "__len__") or getattr(source, "ndim", 1) == 0:
        raise InputError(f"give a path, an array or an ObsPy trace, not a {type(source).__name__}.")
    check_length(max(len(source), getattr(source, "size", 0)))
    if np.ma.is_masked(source):
        raise InputError("there are gaps (masked values). Fill them, or trim the record.")
    if getattr(getattr(source, "dtype", None), "kind", "f") in "bcmM":  # truth values, complex numbers and times
        raise InputError(f"the values must be real numbers, not {source.dtype}.")
    values = check.finite_array("the values", source)
    if values.ndim != 1:
        raise InputError(f"a record is one series, not of shape {values.shape}. Pass one column.")
    if np.abs(values).max(initial=0) > LARGEST:
        raise InputError("the values are too large to be a ground motion. Check their unit.")
    return values
