"""The responses of each kind of element, as combinations of its global end forces and its nodes' displacements."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.structure.model import COMPONENTS, REACTIONS
from ops_msrs.structure.responses import Rows
from ops_msrs_opensees.reading.mesh import Block, Mesh, stacked

FORCES = ("N", "Vy", "Vz", "T", "My", "Mz")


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
    """Every reading in the state that was read."""

    @property
    def components(self) -> Array:
        """Of the DOFs of the first node."""
        return np.asarray(self.mesh.dof_component[self.block.dofs[0, : self.block.counts[0]]])

    def chord(self, *, displaced: bool) -> Array:
        """From the first node to the second: (element, 3)."""
        ends = self.mesh.coordinates[self.block.nodes]
        chord = ends[:, 1] - ends[:, 0]
        if displaced:
            count, moves = self.mesh.dimensions, self.values[self.block.dofs]
            chord[:, :count] += moves[:, self.block.counts[0] :][:, :count] - moves[:, :count]
        return np.asarray(chord)

    def rows(
        self, kind: str, names: Sequence[str], weights: Array, readings: Array, static: Array | None = None
    ) -> Rows:
        """Responses with ``weights`` (element, response, reading) on each element's own ``readings``."""
        gauge = stacked(weights, readings, self.values.size)
        tags, components = (
            np.repeat(self.block.tags, len(names)),
            np.tile(np.array(names, dtype=object), len(weights)),
        )
        return Rows(kind, tags, components, gauge, gauge @ self.values if static is None else static.ravel())

    def end_names(self) -> list[str]:
        return [f"{FORCES[component]}_{end}" for end in "ij" for component in self.components]


def responses_of(ops: Any, block: Block, word: str, size: int) -> Array | None:
    """(element, size), or None if these elements do not answer with that many values."""
    if len(ops.eleResponse(block.tags[0], word)) != size:
        return None
    values = [ops.eleResponse(tag, word) for tag in block.tags]
    return np.array(values) if all(len(each) == size for each in values) else None


def local_axes(ops: Any, block: Block) -> Array | None:
    """Rows x, y and z of each element: (element, 3, 3)."""
    x, y = (responses_of(ops, block, word, 3) for word in ("xaxis", "yaxis"))
    if x is None or y is None:
        return None
    axes = np.stack([x, y, np.cross(x, y)], axis=1)
    return axes if is_rotation(axes) else None


def is_rotation(matrices: Array) -> bool:
    return bool(np.allclose(matrices @ matrices.transpose(0, 2, 1), np.eye(matrices.shape[1]), atol=1e-5))


def to_local(axes: Array, components: Array) -> Array:
    """The rotation of both ends' DOFs: (element, 2 DOFs, 2 DOFs)."""
    full = np.zeros((len(axes), 12, 12))
    for start in range(0, 12, 3):
        full[:, start : start + 3, start : start + 3] = axes
    kept = np.concatenate([components, 6 + components])
    return np.asarray(full[:, kept[:, None], kept])


def global_forces(members: Members) -> Rows:
    """For elements without local axes: ``global_Fx_1`` is the force along x at the element's first node."""
    block = members.block
    nodes = np.repeat(np.arange(1, len(block.counts) + 1), block.counts)
    components = members.mesh.dof_component[block.dofs[0]]
    names = [f"global_{REACTIONS[component]}_{node}" for component, node in zip(components, nodes, strict=True)]
    return members.rows(
        "element", names, np.broadcast_to(np.eye(len(names)), members.tangent.shape), members.force_readings
    )


def axial(members: Members) -> list[Rows]:
    """Trusses and cables. ``N_j`` is positive in tension."""
    kind, count, second = members.block.kind, members.mesh.dimensions, members.block.counts[0]
    turns = kind.startswith("Corot")
    chord = members.chord(displaced=turns)[:, :count]
    along = chord / np.linalg.norm(chord, axis=1, keepdims=True)
    weights = np.zeros((len(chord), 2, members.block.dofs.shape[1]))
    weights[:, 0, :count] = weights[:, 1, second : second + count] = along
    stretch = weights[:, 1:] - weights[:, :1]
    lengthening = np.linalg.norm(chord, axis=1) - np.linalg.norm(members.chord(displaced=False), axis=1)
    if "Catenary" in kind:  # the tension follows the cable, not its chord
        for end, start in enumerate((0, second)):
            force = members.values[members.force_readings[:, start : start + count]]
            size = np.linalg.norm(force, axis=1, keepdims=True)
            tangent = force / np.where(size > 0, size, 1) * (2 * end - 1)
            weights[:, end, start : start + count] = np.where(size > 0, tangent, along)
    return [
        members.rows("element", ["N_i", "N_j"], weights, members.force_readings),
        members.rows("deformation", ["ux"], stretch, members.block.dofs, lengthening if turns else None),
    ]


def link_deformation(members: Members, rotation: Array, shear_distances: Array) -> Array:
    """End j relative to end i in local axes, less the rigid rotation of a link that has length."""
    components = members.components.tolist()
    size = len(components)
    relative = np.tile(np.hstack([-np.eye(size), np.eye(size)]), (len(rotation), 1, 1))
    length = np.linalg.norm(members.chord(displaced=False), axis=1)
    for shear, turn, sign in ((1, 5, -1), (2, 4, 1)):
        if shear in components and turn in components and "ZeroLength" not in members.block.kind:
            row, column, share = (
                components.index(shear),
                components.index(turn),
                shear_distances[:, shear - 1],
            )
            relative[:, row, column] = sign * share * length
            relative[:, row, size + column] = sign * (1 - share) * length
    return np.asarray(relative @ rotation)


def link(members: Members, rotation: Array, deformation: Array) -> list[Rows]:
    """Springs, links and bearings."""
    names = [COMPONENTS[component] for component in members.components]
    return [
        members.rows("element", members.end_names(), rotation, members.force_readings),
        members.rows("deformation", names, deformation, members.block.dofs),
    ]
