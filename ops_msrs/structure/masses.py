"""How much mass moves, and how much of it the modes capture."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import spsolve

from ops_msrs._arrays import Array
from ops_msrs.structure.model import Model


def rigid_inertia(model: Model, free: sparse.csc_array, directions: Sequence[str]) -> tuple[Array, Array, Array]:
    """For unit rigid translations: loads on the free DOFs, the total mass, and the mass that all modes hold."""
    motions = np.column_stack([model.translation("xyz".index(axis)) for axis in directions])
    forces = model.mass @ motions
    loads, mass = free.T @ forces, sparse.csr_array(free.T @ model.mass @ free)
    heavy = np.flatnonzero(mass.diagonal() > 0)
    mass = mass[heavy][:, heavy]
    regular = sparse.csc_array(mass + 1e-12 * sparse.diags_array(mass.diagonal()))
    movable = (loads[heavy] * spsolve(regular, loads[heavy]).reshape(heavy.size, -1)).sum(axis=0)
    return loads, (motions * forces).sum(axis=0), movable


def effective_mass(
    model: Model, free: sparse.csc_array, shapes: Array, directions: Sequence[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The totals by direction, and each mode's share of the movable mass."""
    _, total, movable = rigid_inertia(model, free, directions)
    forces = model.mass @ np.column_stack([model.translation("xyz".index(axis)) for axis in directions])
    shares = (shapes.T @ forces) ** 2 / np.where(movable > 1e-12 * total.max(), movable, np.nan)
    held = np.where(total - movable > 1e-9 * total, total - movable, 0.0)
    totals = {"total": total, "on_supports": held, "captured": shares.sum(axis=0)}
    return pd.DataFrame(totals, index=pd.Index(directions, name="direction")), pd.DataFrame(shares, columns=directions)
