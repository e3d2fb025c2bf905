"""The type of an array, and arithmetic that several folders share."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]


def quotient(top: Array, bottom: Array, floor: Array | float = 0.0) -> Array:
    """top/bottom, and NaN where bottom does not exceed ``floor``."""
    return np.asarray(top / np.where(bottom > floor, bottom, np.nan))
