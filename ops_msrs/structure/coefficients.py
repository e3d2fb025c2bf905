"""The coefficients of a response on the coordinates of a structure."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ops_msrs._arrays import Array


@dataclass(frozen=True, eq=False)
class Coefficients:
    """Rows of z = a·u + d·u'' + (q·φ)·η, with support displacements u and modal coordinates η."""

    influence: Array
    """a: (..., support DOF)."""
    residual: Array
    """d, the static response of the modes left out: (..., support DOF)."""
    modal: Array
    """q·φ: (..., mode)."""

    @classmethod
    def split(cls, rows: Array, support_dofs: int) -> Coefficients:
        """Views of an array whose last axis is [a | d | q·φ]."""
        return cls(*np.split(rows, [support_dofs, 2 * support_dofs], axis=-1))
