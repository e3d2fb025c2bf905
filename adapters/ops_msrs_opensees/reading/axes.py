"""Local axes, and the places of the components among an element's DOFs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs_opensees.reading.displacing import responses
from ops_msrs_opensees.reading.mesh import Block, OpenSees

FORCES = ("N", "Vy", "Vz", "T", "My", "Mz")
AXIAL, SHEAR_Y, SHEAR_Z, TORQUE, MOMENT_Y, MOMENT_Z = range(6)
"""Places in ``FORCES``, and of the displacements that do work on them."""
END_J = 6
"""Where the second end starts among the twelve DOFs of a member in space."""
FORCE_I, MOMENT_I, FORCE_J, MOMENT_J = VECTORS = (slice(0, 3), slice(3, 6), slice(6, 9), slice(9, 12))

_ORTHOGONAL_WITHIN = 1e-5  # axes found by differences have about eight digits


@dataclass(frozen=True)
class Plane:
    """A plane of bending. The shear at end j balances the end moments: V_j = sign·(M_i + M_j)/L."""

    shear: int
    moment: int
    sign: int


PLANES = (Plane(SHEAR_Y, MOMENT_Z, -1), Plane(SHEAR_Z, MOMENT_Y, 1))


def complete_responses(ops: OpenSees, block: Block, word: str, size: int) -> Array | None:
    """(element, size), or None unless each of these elements answers with that many values."""
    if len(ops.eleResponse(block.tags[0], word)) != size:
        return None
    values = responses(ops, block.tags, word, size)
    return None if np.isnan(values).any() else values


def local_axes(ops: OpenSees, block: Block) -> Array | None:
    """Rows x, y and z of each element: (element, 3, 3). None if the elements do not give them."""
    x = complete_responses(ops, block, "xaxis", 3)
    y = complete_responses(ops, block, "yaxis", 3)
    if x is None or y is None:
        return None
    axes = np.stack([x, y, np.cross(x, y)], axis=1)
    return axes if is_rotation(axes) else None


def is_rotation(matrices: Array) -> bool:
    products = matrices @ matrices.transpose(0, 2, 1)
    return bool(np.allclose(products, np.eye(matrices.shape[1]), atol=_ORTHOGONAL_WITHIN))


def at_both_ends(components: Array) -> Array:
    """The places of a member's DOFs among the twelve of a member in space."""
    return np.concatenate([components, END_J + components])


def to_local(axes: Array, components: Array) -> Array:
    """The rotation of both ends' DOFs from global to local axes: (element, DOF, DOF)."""
    full = np.zeros((len(axes), 12, 12))
    for vector in VECTORS:
        full[:, vector, vector] = axes
    kept = at_both_ends(components)
    return np.asarray(full[:, kept[:, None], kept])


def cross_matrix(vectors: Array) -> Array:
    """A with A @ w = v × w, for each v."""
    return np.asarray(np.cross(vectors[:, None, :], np.eye(3)).transpose(0, 2, 1))
