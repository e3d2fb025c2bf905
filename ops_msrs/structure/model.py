"""A model as matrices, before supports, modes and responses are worked out."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ops_msrs._arrays import Array

COMPONENTS = ("ux", "uy", "uz", "rx", "ry", "rz", "extra")
"""Nodal degrees of freedom. ``extra`` is a seventh, such as warping."""
REACTIONS = ("Fx", "Fy", "Fz", "Mx", "My", "Mz", "extra")


@dataclass(frozen=True, eq=False)
class Model:
    """Every nodal DOF of a model, the fixed and the constrained ones included, in the model's own units."""

    nodes: Array
    """Tags, ascending."""
    coordinates: Array
    """(node, 3); zero along the axes that the model lacks."""
    dof_node: Array
    """Row of ``nodes`` for each DOF."""
    dof_component: Array
    """Index into ``COMPONENTS`` for each DOF."""
    stiffness: sparse.csr_array
    mass: sparse.csr_array
    fixed: Array
    """Whether each DOF is held by the ground."""
    constraints: sparse.csr_array
    """Rows c with c·u = 0."""
    elements: Array
    """(element, 1 + most nodes): the tag, then rows of ``nodes``, padded with -1."""
    static_reaction: Array
    """The force that restraints and constraints put on each DOF in the state that was read."""
    state: str

    @property
    def size(self) -> int:
        return int(self.dof_node.size)

    @cached_property
    def dof_table(self) -> Array:
        """The DOF of each (node, component), or -1."""
        table = np.full((self.nodes.size, len(COMPONENTS)), -1)
        table[self.dof_node, self.dof_component] = np.arange(self.size)
        return table

    @cached_property
    def rows(self) -> dict[int, int]:
        """Row of ``nodes`` by tag."""
        return {tag: row for row, tag in enumerate(self.nodes.tolist())}

    def describe(self, dof: int) -> str:
        return f"node {self.nodes[self.dof_node[dof]]}, DOF {COMPONENTS[self.dof_component[dof]]}"

    def moves_most(self, shape: Array) -> str:
        """A rotation counts as the motion that it gives over a hundredth of the model."""
        arm = 0.01 * (np.ptp(self.coordinates, axis=0).max() or 1)
        return self.describe(int(np.abs(shape * np.where(self.dof_component < 3, 1, arm)).argmax()))

    def translation(self, axis: int) -> Array:
        """A unit rigid translation."""
        return np.asarray(self.dof_component == axis, dtype=float)

    @cached_property
    def topology(self) -> str:
        """A digest of the nodes, restraints and elements, equal for two readings of one model."""
        digest = hashlib.sha256()
        for array in (self.nodes, self.dof_node, self.dof_component, self.fixed, self.elements):
            digest.update(np.ascontiguousarray(array, dtype=np.int64).tobytes())
        return digest.hexdigest()


def plan(coordinates: Array, up: str) -> Array:
    """Positions seen from above, so that angles run anticlockwise from +x: (..., 2)."""
    second = coordinates[..., 1] if up == "z" else -coordinates[..., 2]
    return np.stack([coordinates[..., 0], second], axis=-1)
