"""δ: the displacement of the first floor over the spectral displacement."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError
from ops_msrs.analysis.columns.drift import numbers


def from_period(periods: Array) -> Array:
    """Eq. 37."""
    return np.asarray(np.minimum(0.15 / periods, 1))


def column_delta(
    *,
    storeys: int | None = None,
    period: float | None = None,
    mode_shape: ArrayLike | None = None,
    shape: str = "linear",
    masses: ArrayLike | None = None,
) -> float:
    """δ of a building, from one of ``storeys``, ``period`` and ``mode_shape``. A bridge has δ = 1.

    ``storeys`` uses Eq. 36 with a ``"linear"`` or a ``"sine"`` first mode as its ``shape``, and ``period`` Eq. 37.
    ``mode_shape`` lists the floors from the first up, in any scale, with their ``masses`` (equal by default).
    """
    check.one_of("shape", shape, ("linear", "sine"))
    if sum(each is not None for each in (storeys, period, mode_shape)) != 1:
        raise InputError("Give exactly one of storeys, period and mode_shape.")
    if (masses is not None and mode_shape is None) or (shape != "linear" and storeys is None):
        raise InputError("masses goes only with mode_shape, and shape only with storeys.")
    if mode_shape is not None:
        return _from_mode(numbers("mode_shape", mode_shape), masses)
    if period is not None:
        return float(from_period(np.array(check.positive("period", period))))
    count = check.whole("storeys", storeys)
    if count == 1:
        return 1.0
    return 1.5 / count if shape == "linear" else float(1.27 * np.sin(np.pi / (2 * count)))


def _from_mode(shape: Array, masses: ArrayLike | None) -> float:
    weights = np.ones(shape.size) if masses is None else numbers("masses", masses, positive=True)
    if weights.size != shape.size:
        raise InputError(f"masses has {weights.size} floors, but mode_shape has {shape.size}.")
    if shape[0] == 0:
        raise InputError("mode_shape is zero at its first entry. Start at the first floor, not at the ground.")
    return float(shape[0] * (weights @ shape) / (weights @ shape**2))
