"""The responses of each kind of element, as combinations of its global end forces and its nodes' displacements."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.structure.model import COMPONENTS, REACTIONS
from ops_msrs.structure.responses import Rows
from ops_msrs_opensees.reading.axes import FORCES
from ops_msrs_opensees.reading.links import Link
from ops_msrs_opensees.reading.mesh import Block, Mesh, stacked


@dataclass(frozen=True, eq=False)
class Members:
    """A block of elements with what has been read of them."""

    mesh: Mesh
    block: Block
    tangent: Array
    """(element, DOF, DOF)."""
    force_readings: Array
    """Which readings are the global end forces: (element, DOF)."""
    values: Array
    """Every reading in the state that was read. The displacements come first."""

    @property
    def components(self) -> Array:
        """Of the DOFs of the first node."""
        return self.mesh.components(self.block)

    def chord(self, *, displaced: bool) -> Array:
        """From the first node to the second: (element, 3)."""
        chord = self.mesh.chord(self.block)
        if displaced:
            count, second = self.mesh.dimensions, self.block.counts[0]
            moves = self.values[self.block.dofs]
            chord[:, :count] += moves[:, second : second + count] - moves[:, :count]
        return chord

    def rows(
        self, kind: str, names: Sequence[str], weights: Array, readings: Array, static: Array | None = None
    ) -> Rows:
        """Responses with ``weights`` (element, response, reading) on each element's own ``readings``.

        Their static values follow from the same weights, unless they are given.
        """
        gauge = stacked(weights, readings, self.values.size)
        tags = np.repeat(self.block.tags, len(names))
        components = np.tile(np.array(names, dtype=object), len(weights))
        return Rows(kind, tags, components, gauge, gauge @ self.values if static is None else static.ravel())

    def end_names(self) -> list[str]:
        return [f"{FORCES[component]}_{end}" for end in "ij" for component in self.components]


def global_forces(members: Members) -> Rows:
    """For elements without local axes: ``global_Fx_1`` is the force along x at the element's first node."""
    block = members.block
    nodes = np.repeat(np.arange(1, len(block.counts) + 1), block.counts)
    components = members.mesh.dof_component[block.dofs[0]]
    names = [f"global_{REACTIONS[component]}_{node}" for component, node in zip(components, nodes, strict=True)]
    identity = np.broadcast_to(np.eye(len(names)), members.tangent.shape)
    return members.rows("element", names, identity, members.force_readings)


def axial(members: Members) -> list[Rows]:
    """The end forces and the lengthening of trusses and cables. ``N_j`` is positive in tension."""
    block, count = members.block, members.mesh.dimensions
    end_i, end_j = slice(0, count), slice(block.counts[0], block.counts[0] + count)
    corotational = block.kind.startswith("Corot")
    chord = members.chord(displaced=corotational)[:, :count]
    length = np.linalg.norm(chord, axis=1)
    along = chord / length[:, None]

    weights = np.zeros((len(chord), 2, block.dofs.shape[1]))
    weights[:, 0, end_i] = weights[:, 1, end_j] = along
    stretch = weights[:, 1:] - weights[:, :1]
    if "Catenary" in block.kind:  # the tension follows the cable, not its chord
        forces = members.values[members.force_readings]
        weights[:, 0, end_i] = _direction(-forces[:, end_i], along)
        weights[:, 1, end_j] = _direction(forces[:, end_j], along)
    lengthening = length - np.linalg.norm(members.chord(displaced=False), axis=1) if corotational else None
    return [
        members.rows("element", ["N_i", "N_j"], weights, members.force_readings),
        members.rows("deformation", ["ux"], stretch, block.dofs, lengthening),
    ]


def _direction(vectors: Array, otherwise: Array) -> Array:
    """Unit vectors, and ``otherwise`` for those that are zero."""
    size = np.linalg.norm(vectors, axis=1, keepdims=True)
    return np.where(size > 0, vectors / np.where(size > 0, size, 1), otherwise)


def linked(members: Members, link: Link) -> list[Rows]:
    """The end forces and the deformations of springs, links and bearings."""
    if link.rotation is None:
        forces = global_forces(members)
    else:
        forces = members.rows("element", members.end_names(), link.rotation, members.force_readings)
    shared = members.components[: link.deformation.shape[1]]
    names = [COMPONENTS[component] for component in shared]
    return [forces, members.rows("deformation", names, link.deformation, members.block.dofs)]
