"""The nodes, elements, restraints and constraints of the live model."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ops_msrs._arrays import Array
from ops_msrs._errors import ModelError
from ops_msrs_opensees.reading.printout import Tie

# Indices into COMPONENTS by dimensions, in the order of a node's DOFs
_LAYOUTS = {1: (0,), 2: (0, 1, 5), 3: (0, 1, 2, 3, 4, 5, 6)}


@dataclass(frozen=True, eq=False)
class Block:
    """Elements of one type whose nodes have the same numbers of DOFs."""

    kind: str
    tags: list[int]
    nodes: Array
    """Rows of the mesh's nodes: (element, node)."""
    counts: tuple[int, ...]
    """DOFs of each node."""
    dofs: Array
    """(element, DOF)."""


@dataclass(frozen=True, eq=False)
class Mesh:
    dimensions: int
    nodes: Array
    coordinates: Array
    first_dof: Array
    """Of each node, followed by the number of DOFs."""
    blocks: list[Block]

    @property
    def size(self) -> int:
        return int(self.first_dof[-1])

    @cached_property
    def dof_node(self) -> Array:
        return np.repeat(np.arange(self.nodes.size), np.diff(self.first_dof))

    @cached_property
    def dof_number(self) -> Array:
        """OpenSees' number of each DOF within its node, from 1."""
        return np.asarray(np.arange(self.size) - self.first_dof[self.dof_node] + 1)

    @cached_property
    def dof_component(self) -> Array:
        return np.asarray(np.array(_LAYOUTS[self.dimensions])[self.dof_number - 1])

    def address(self, dofs: Array) -> list[tuple[int, int]]:
        """(node tag, DOF number) as Python's own integers, which OpenSees insists on."""
        return list(zip(self.nodes[self.dof_node[dofs]].tolist(), self.dof_number[dofs].tolist(), strict=True))

    def dofs_of(self, tag: int, numbers: Array) -> Array:
        """The DOFs of a node, counted from 0."""
        row = int(np.searchsorted(self.nodes, tag))
        if row == self.nodes.size or self.nodes[row] != tag:
            raise ModelError(f"A restraint or constraint refers to node {tag}, which is not in the model.")
        if numbers.size and numbers.max() >= self.first_dof[row + 1] - self.first_dof[row]:
            raise ModelError(
                f"A restraint or constraint refers to DOF {numbers.max() + 1} of node {tag}, which has none."
            )
        return np.asarray(self.first_dof[row] + numbers)

    def gather(self, getter: Any) -> Array:
        """A nodal quantity at every DOF."""
        return np.array([value for tag in self.nodes.tolist() for value in getter(tag)], dtype=float)

    def assign(self, setter: Any, dofs: Array, values: Array) -> None:
        """Set a nodal quantity at ``dofs`` from its values at every DOF.

        Without -commit, setting one DOF would reset the node's others.
        """
        for (tag, number), value in zip(self.address(dofs), values[dofs].tolist(), strict=True):
            setter(tag, number, value, "-commit")

    def connectivity(self) -> Array:
        width = max(block.nodes.shape[1] for block in self.blocks)
        pads = [((0, 0), (0, width - block.nodes.shape[1])) for block in self.blocks]
        rows = [
            np.column_stack([b.tags, np.pad(b.nodes, pad, constant_values=-1)])
            for b, pad in zip(self.blocks, pads, strict=True)
        ]
        table = np.vstack(rows)
        return np.asarray(table[np.argsort(table[:, 0])])


def read_mesh(ops: Any) -> Mesh:
    tags = sorted(ops.getNodeTags())
    if not tags:
        raise ModelError("There is no OpenSees model: it has no nodes. Build it first, and read it before wipe().")
    points = [ops.nodeCoord(tag) for tag in tags]
    counts = np.array([len(ops.nodeDisp(tag)) for tag in tags])
    dimensions = len(points[0])
    for tag, point, count in zip(tags, points, counts, strict=True):
        if len(point) != dimensions or count > len(_LAYOUTS[dimensions]) or (dimensions, count) == (3, 4):
            raise ModelError(f"Node {tag} has {len(point)} coordinates and {count} DOFs, which is not supported.")
    coordinates = np.pad(np.array(points), ((0, 0), (0, 3 - dimensions)))
    first_dof, row, count_of = (
        np.append(0, np.cumsum(counts)),
        {tag: i for i, tag in enumerate(tags)},
        counts.tolist(),
    )
    groups: defaultdict[tuple[str, tuple[int, ...]], dict[int, list[int]]] = defaultdict(dict)
    for tag in sorted(ops.getEleTags()):
        rows = [row[node] for node in ops.eleNodes(tag)]
        groups[ops.eleType(tag), tuple(count_of[i] for i in rows)][tag] = rows
    if not groups:
        raise ModelError("The OpenSees model has no elements.")
    blocks = []
    for (kind, sizes), members in groups.items():
        nodes = np.array(list(members.values()))
        dofs = np.hstack([first_dof[nodes[:, i], None] + np.arange(size) for i, size in enumerate(sizes)])
        blocks.append(Block(kind, list(members), nodes, sizes, dofs))
    return Mesh(dimensions, np.array(tags), coordinates, first_dof, blocks)


def fixed_dofs(ops: Any, mesh: Mesh) -> Array:
    """Those of ``fix``, and of the ``sp`` and imposed motions of patterns."""
    fixed = np.zeros(mesh.size, dtype=bool)
    for tag in set(ops.getFixedNodes()):
        fixed[mesh.dofs_of(tag, np.array(ops.getFixedDOFs(tag), dtype=int) - 1)] = True
    return fixed


def constraint_rows(mesh: Mesh, ties: Sequence[Tie]) -> sparse.csr_array:
    """Rows c with c·u = 0. Printed lever arms are replaced by the exact ones, from the coordinates."""
    rows, columns, values, count = [np.empty(0, int)], [np.empty(0, int)], [np.empty(0)], 0
    for tie in ties:
        own, other = mesh.dofs_of(tie.constrained, tie.dofs), mesh.dofs_of(tie.retained, tie.retained_dofs)
        x, y, z = mesh.coordinates[mesh.dof_node[own[0]]] - mesh.coordinates[mesh.dof_node[other[0]]]
        rigid = np.eye(7)
        rigid[:3, 3:6] = [[0, z, -y], [-z, 0, x], [y, -x, 0]]
        exact = rigid[np.ix_(mesh.dof_component[own], mesh.dof_component[other])]
        matrix = np.where(np.abs(exact - tie.matrix) <= 1e-5 * np.abs(exact), exact, tie.matrix)
        i, j = np.nonzero(matrix)
        rows += [count + np.arange(own.size), count + i]
        columns += [own, other[j]]
        values += [np.ones(own.size), -matrix[i, j]]
        count += own.size
    entries = np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))
    return sparse.csr_array(entries, shape=(count, mesh.size))


def colours(members: Iterable[Iterable[int]]) -> Array:
    """A colour for each member, so that no two of a colour share an item."""
    used: defaultdict[int, int] = defaultdict(int)  # the colours at each item, as bits
    result = []
    for items in members:
        taken = 0
        for item in items:
            taken |= used[item]
        bit = ~taken & (taken + 1)
        for item in items:
            used[item] |= bit
        result.append(bit.bit_length() - 1)
    return np.array(result)


def stacked(matrices: Array, columns: Array, width: int) -> sparse.csr_array:
    """Matrices (element, row, own column) one below the other, each in its own ``columns`` of ``width``."""
    count = matrices.shape[0] * matrices.shape[1]
    places = np.broadcast_to(columns[:, None, :], matrices.shape)
    parts = matrices.flatten(), places.flatten(), np.arange(count + 1) * matrices.shape[2]
    result = sparse.csr_array(parts, shape=(count, width))
    result.eliminate_zeros()
    return result
