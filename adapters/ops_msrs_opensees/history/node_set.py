"""Reading and loading the same nodes at every step."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs_opensees.reading.mesh import Mesh


@dataclass(frozen=True, eq=False)
class NodeSet:
    """Whole nodes, since OpenSees reads and loads all the DOFs of a node together."""

    tags: list[int]
    dofs: Array
    """Their DOFs in the model, ascending."""
    places: list[slice]
    """Of each node within ``dofs``."""

    @classmethod
    def holding(cls, mesh: Mesh, dofs: Array) -> NodeSet:
        """The nodes that these DOFs belong to."""
        rows = np.unique(mesh.dof_node[dofs])
        counts = np.diff(mesh.first_dof)[rows].tolist()
        ends = np.cumsum(counts).tolist()
        places = [slice(end - count, end) for end, count in zip(ends, counts, strict=True)]
        return cls(mesh.nodes[rows].tolist(), np.flatnonzero(np.isin(mesh.dof_node, rows)), places)

    def read(self, getter: Callable[[int], Sequence[float]]) -> Array:
        return np.fromiter(chain.from_iterable(map(getter, self.tags)), float, self.dofs.size)

    def load(self, ops: Any, tag: int, loads: Array) -> None:
        """Replace the pattern ``tag``, on the constant series ``tag``. That keeps the numbering and the factors."""
        ops.remove("loadPattern", tag)
        ops.pattern("Plain", tag, tag)
        values, load = loads.tolist(), ops.load
        for node, place in zip(self.tags, self.places, strict=True):
            load(node, *values[place])
