"""δ: the displacement of the first floor over the spectral displacement."""

from __future__ import annotations

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError

# The top floor's displacement over the spectral one, in a uniform building: A_1 of Trifunac and Todorovska (1997).
_TOP_OF_LINE = 1.5
_TOP_OF_SINE = 1.27  # 4/π
_ONE_STOREY = 0.15  # s; the straight line's 1.5/N is this over the period, with the paper's 0.1 s for each storey


def from_period(periods: Array) -> Array:
    """Eq. 37."""
    return np.asarray(np.minimum(_ONE_STOREY / periods, 1))


def column_delta(
    *,
    storeys: int | None = None,
    period: float | None = None,
    mode_shape: ArrayLike | None = None,
    shape: Literal["linear", "sine"] = "linear",
    masses: ArrayLike | None = None,
) -> float:
    """δ of a building: the displacement of its first floor over the spectral displacement. A bridge has δ = 1.

    Give one of ``storeys``, ``period`` and ``mode_shape``. Equation numbers are those of Trifunac and
    Todorovska (1997).

    Parameters
    ----------
    storeys : int, optional
        The number of equal storeys, for Eq. 36.
    period : float, optional
        The first period, s, for Eq. 37.
    mode_shape : array_like, optional
        A mode's displacements from the first floor up, in any scale. δ is then φ_1 Σ m φ / Σ m φ².
    shape : {"linear", "sine"}, default "linear"
        The first mode that goes with ``storeys``.
    masses : array_like, optional
        The floors' masses that go with ``mode_shape``, in any unit; equal by default.

    Returns
    -------
    float
        δ, which has no unit.

    Examples
    --------
    >>> import ops_msrs as ms
    >>> ms.column_delta(storeys=10)
    0.15
    >>> round(ms.column_delta(mode_shape=[1, 2, 3]), 3)
    0.429
    """
    check.one_of("shape", shape, ("linear", "sine"))
    if sum(each is not None for each in (storeys, period, mode_shape)) != 1:
        raise InputError("Give exactly one of storeys, period and mode_shape.")
    if (masses is not None and mode_shape is None) or (shape != "linear" and storeys is None):
        raise InputError("masses goes only with mode_shape, and shape only with storeys.")
    if mode_shape is not None:
        return _from_mode(check.number_list("mode_shape", mode_shape), masses)
    if period is not None:
        return float(from_period(np.array(check.positive("period", period))))
    count = check.whole("storeys", storeys)
    if count == 1:
        return 1.0
    if shape == "linear":
        return _TOP_OF_LINE / count
    return float(_TOP_OF_SINE * np.sin(np.pi / (2 * count)))


def _from_mode(shape: Array, masses: ArrayLike | None) -> float:
    weights = np.ones(shape.size) if masses is None else check.positive_list("masses", masses)
    if weights.size != shape.size:
        raise InputError(f"masses has {weights.size} floors, but mode_shape has {shape.size}.")
    first_floor = shape[0]
    if first_floor == 0:
        raise InputError("mode_shape is zero at its first entry. Start at the first floor, not at the ground.")
    participation = (weights @ shape) / (weights @ shape**2)
    return float(first_floor * participation)
