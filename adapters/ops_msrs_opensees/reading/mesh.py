"""The nodes, elements, restraints and constraints of the live model."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np
from scipy import sparse

from ops_msrs._arrays import Array
from ops_msrs._errors import ModelError, listed
from ops_msrs_opensees.reading import families
from ops_msrs_opensees.reading.printout import OpenSees as OpenSees
from ops_msrs_opensees.reading.printout import Tie

# Indices into COMPONENTS by dimensions, in the order of a node's DOFs
_LAYOUTS = {1: (0,), 2: (0, 1, 5), 3: (0, 1, 2, 3, 4, 5, 6)}
_PORE_PRESSURE_NODE = (3, 4)  # coordinates and DOFs
_PRINTED_DIGITS = 1e-5  # the printout rounds constraint matrices to six digits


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

    @property
    def has_two_like_ends(self) -> bool:
        """Whether the elements join two nodes with the same DOFs, none of which is a seventh, such as warping."""
        return len(self.counts) == 2 and self.counts[0] == self.counts[1] <= 6

    def subset(self, rows: Array | list[int]) -> Block:
        return replace(self, tags=[self.tags[row] for row in rows], nodes=self.nodes[rows], dofs=self.dofs[rows])


@dataclass(frozen=True, eq=False)
class Mesh:
    """DOFs are numbered node by node, the fixed and the constrained ones included."""

    dimensions: int
    nodes: Array
    """Tags, ascending."""
    coordinates: Array
    """(node, 3); zero along the axes that the model lacks."""
    first_dof: Array
    """Of each node, followed by the number of DOFs."""
    blocks: list[Block]

    @property
    def size(self) -> int:
        return int(self.first_dof[-1])

    @cached_property
    def dof_node(self) -> Array:
        """The row of ``nodes`` for each DOF."""
        return np.repeat(np.arange(self.nodes.size), np.diff(self.first_dof))

    @cached_property
    def dof_number(self) -> Array:
        """OpenSees' number of each DOF within its node, from 1."""
        return np.asarray(np.arange(self.size) - self.first_dof[self.dof_node] + 1)

    @cached_property
    def dof_component(self) -> Array:
        """The index into ``COMPONENTS`` for each DOF."""
        return np.asarray(np.array(_LAYOUTS[self.dimensions])[self.dof_number - 1])

    @cached_property
    def is_translation(self) -> Array:
        """For each DOF."""
        return np.asarray(self.dof_component < 3)

    def components(self, block: Block) -> Array:
        """Of the DOFs of an element's first node."""
        return np.asarray(self.dof_component[block.dofs[0, : block.counts[0]]])

    def chord(self, block: Block) -> Array:
        """From each element's first node to its second, before any displacement: (element, 3)."""
        return np.asarray(self.coordinates[block.nodes[:, 1]] - self.coordinates[block.nodes[:, 0]])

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

    def gather(self, getter: Callable[[int], Iterable[float]]) -> Array:
        """A nodal quantity at every DOF."""
        return np.array([value for tag in self.nodes.tolist() for value in getter(tag)], dtype=float)

    def assign(self, setter: Callable[[int, int, float, str], object], dofs: Array, values: Array) -> None:
        """Set a nodal quantity at ``dofs`` from its values at every DOF.

        Without -commit, setting one DOF would reset the node's others.
        """
        for (tag, number), value in zip(self.address(dofs), values[dofs].tolist(), strict=True):
            setter(tag, number, value, "-commit")

    def connectivity(self) -> Array:
        """(element, 1 + most nodes), by tag: the tag, then rows of ``nodes``, padded with -1."""
        width = max(block.nodes.shape[1] for block in self.blocks)
        parts = []
        for block in self.blocks:
            padding = np.full((len(block.tags), width - block.nodes.shape[1]), -1)
            parts.append(np.column_stack([block.tags, block.nodes, padding]))
        table = np.vstack(parts)
        return np.asarray(table[np.argsort(table[:, 0])])


def read_mesh(ops: OpenSees) -> Mesh:
    tags = sorted(ops.getNodeTags())
    if not tags:
        raise ModelError("There is no OpenSees model: it has no nodes. Build it first, and read it before wipe().")
    kinds = {tag: _kind(ops, tag) for tag in sorted(ops.getEleTags())}
    if not kinds:
        raise ModelError("The OpenSees model has no elements.")
    _refuse_unsupported(kinds)
    points = [ops.nodeCoord(tag) for tag in tags]
    counts = [len(ops.nodeDisp(tag)) for tag in tags]
    dimensions = len(points[0])
    for tag, point, count in zip(tags, points, counts, strict=True):
        if len(point) != dimensions or count > len(_LAYOUTS[dimensions]) or (dimensions, count) == _PORE_PRESSURE_NODE:
            raise ModelError(f"Node {tag} has {len(point)} coordinates and {count} DOFs, which is not supported.")
    coordinates = np.pad(np.array(points), ((0, 0), (0, 3 - dimensions)))
    first_dof = np.append(0, np.cumsum(counts))
    return Mesh(dimensions, np.array(tags), coordinates, first_dof, _blocks(ops, kinds, tags, first_dof))


def _kind(ops: OpenSees, tag: int) -> str:
    kind: str = ops.eleType(tag)
    if kind == families.NAMELESS:
        (class_tag,) = ops.getEleClassTags(tag)
        return families.NAMES_BY_CLASS_TAG.get(class_tag, kind)
    return kind


def _refuse_unsupported(kinds: dict[int, str]) -> None:
    for kind in dict.fromkeys(kinds.values()):
        if reason := families.refusal(kind):
            tags = [tag for tag, own in kinds.items() if own == kind]
            raise ModelError(f"Element {listed(tags)} is a {kind}, which is not supported: it is {reason}.")


def _blocks(ops: OpenSees, kinds: dict[int, str], node_tags: list[int], first_dof: Array) -> list[Block]:
    row_of = {tag: row for row, tag in enumerate(node_tags)}
    count_of = np.diff(first_dof).tolist()
    groups: defaultdict[tuple[str, tuple[int, ...]], dict[int, list[int]]] = defaultdict(dict)
    for tag, kind in kinds.items():
        rows = [row_of[node] for node in ops.eleNodes(tag)]
        counts = tuple(count_of[row] for row in rows)
        groups[kind, counts][tag] = rows
    blocks = []
    for (kind, counts), members in groups.items():
        nodes = np.array(list(members.values()))
        dofs = np.hstack([first_dof[nodes[:, i], None] + np.arange(count) for i, count in enumerate(counts)])
        blocks.append(Block(kind, list(members), nodes, counts, dofs))
    return blocks


def fixed_dofs(ops: OpenSees, mesh: Mesh) -> Array:
    """Those of ``fix``, and of the ``sp`` and imposed motions of patterns."""
    fixed = np.zeros(mesh.size, dtype=bool)
    for tag in set(ops.getFixedNodes()):
        fixed[mesh.dofs_of(tag, np.array(ops.getFixedDOFs(tag), dtype=int) - 1)] = True
    return fixed


def constraint_rows(mesh: Mesh, ties: Sequence[Tie]) -> sparse.csr_array:
    """Rows c with c·u = 0, one for each constrained DOF."""
    rows, columns, values = [np.empty(0, int)], [np.empty(0, int)], [np.empty(0)]
    count = 0
    for tie in ties:
        constrained = mesh.dofs_of(tie.constrained, tie.dofs)
        retained = mesh.dofs_of(tie.retained, tie.retained_dofs)
        matrix = _with_exact_arms(mesh, tie.matrix, constrained, retained)
        i, j = np.nonzero(matrix)
        rows += [count + np.arange(constrained.size), count + i]
        columns += [constrained, retained[j]]
        values += [np.ones(constrained.size), -matrix[i, j]]
        count += constrained.size
    entries = np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))
    return sparse.csr_array(entries, shape=(count, mesh.size))


def _with_exact_arms(mesh: Mesh, printed: Array, constrained: Array, retained: Array) -> Array:
    """A printed constraint matrix, with the lever arms of a rigid body taken from the coordinates."""
    x, y, z = mesh.coordinates[mesh.dof_node[constrained[0]]] - mesh.coordinates[mesh.dof_node[retained[0]]]
    rigid = np.eye(len(_LAYOUTS[3]))
    rigid[:3, 3:6] = [[0, z, -y], [-z, 0, x], [y, -x, 0]]  # translations from rotations
    exact = rigid[np.ix_(mesh.dof_component[constrained], mesh.dof_component[retained])]
    return np.where(np.abs(exact - printed) <= _PRINTED_DIGITS * np.abs(exact), exact, printed)


def colours(members: Iterable[Iterable[int]]) -> Array:
    """A colour for each member, so that no two of a colour share an item."""
    used: defaultdict[int, int] = defaultdict(int)  # the colours at each item, as bits
    result = []
    for items in members:
        taken = 0
        for item in items:
            taken |= used[item]
        bit = ~taken & (taken + 1)  # the lowest that is free
        for item in items:
            used[item] |= bit
        result.append(bit.bit_length() - 1)
    return np.array(result)


def colours_by_block(blocks: Sequence[Block]) -> list[Array]:
    """A colour for each element of each block, so that no two of a colour share a node."""
    every = colours(chain.from_iterable(block.nodes.tolist() for block in blocks))
    return np.split(every, np.cumsum([len(block.tags) for block in blocks])[:-1])


def apply(matrices: Array, vectors: Array) -> Array:
    """Each element's matrix times its vector."""
    return np.asarray((matrices @ vectors[..., None])[..., 0])


def scatter(mesh: Mesh, offset: int = 0, total: int | None = None) -> sparse.csr_array:
    """Sums the elements' end forces, which start at column ``offset`` of ``total``, into nodal forces."""
    dofs = np.concatenate([block.dofs.ravel() for block in mesh.blocks])
    entries = np.ones(dofs.size), (dofs, offset + np.arange(dofs.size))
    return sparse.csr_array(entries, shape=(mesh.size, total or dofs.size))


def stacked(matrices: Array, columns: Array, width: int) -> sparse.csr_array:
    """Matrices (element, row, own column) one below the other, each in its own ``columns`` of ``width``."""
    count = matrices.shape[0] * matrices.shape[1]
    places = np.broadcast_to(columns[:, None, :], matrices.shape)
    row_starts = np.arange(count + 1) * matrices.shape[2]
    result = sparse.csr_array((matrices.flatten(), places.flatten(), row_starts), shape=(count, width))
    result.eliminate_zeros()
    return result
