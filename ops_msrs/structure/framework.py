"""What the members of a model say about its foundations: which nodes they join, and which way the bridge runs."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components
from scipy.spatial import KDTree

from ops_msrs._arrays import Array
from ops_msrs.structure.model import Model, plan

# The limits are judgements of what bridges look like. Lengths are in metres.
LARGEST_CAP = 100.0
"""No pile cap or footing is longer than this."""
_SHORTEST_PIER = 3.0  # anything lower may be a bearing or an offset within the deck
_LEVEL = 0.15  # rise over run: steeper than any road
_UPRIGHT = 0.5  # run over rise: flatter than any raked pile
_COINCIDENT = 1e-3
_SAMPLE_SPACING = 1.0  # of the points that stand for a member in plan
_MOST_SAMPLES = 200  # on one member


@dataclass(frozen=True, eq=False)
class Framework:
    """The nodes of a model, in metres, and the pairs of them that an element or a constraint joins."""

    points: Array
    """In plan: (node, 2)."""
    heights: Array
    first: Array
    """One end of each pair. Every pair is listed in both directions."""
    second: Array
    tied: Array
    """Whether a constraint joins each pair."""

    @classmethod
    def of(cls, model: Model, up: str, metres: float) -> Framework:
        by_constraint = _sharing(abs(model.constraints) @ _nodes_of_dofs(model))
        pairs = sparse.coo_array(_joined_by_elements(model) + by_constraint)
        apart = pairs.row != pairs.col
        first, second = pairs.row[apart], pairs.col[apart]
        ties = sparse.coo_array(by_constraint)
        shape = pairs.shape
        tied = np.isin(np.ravel_multi_index((first, second), shape), np.ravel_multi_index((ties.row, ties.col), shape))
        heights = model.coordinates[:, "xyz".index(up)] * metres
        return cls(plan(model.coordinates, up) * metres, heights, first, second, tied)

    @cached_property
    def graph(self) -> sparse.csr_array:
        """Non-zero where two nodes are joined: (node, node)."""
        return graph_of(self.first, self.second, len(self.points))

    @cached_property
    def parts(self) -> Array:
        """A label for each node, shared within a connected structure. Twin decks have two."""
        return labels_of(self.graph)

    def neighbours(self, node: int) -> Array:
        return np.asarray(self.graph.indices[self.graph.indptr[node] : self.graph.indptr[node + 1]])

    @cached_property
    def _outline(self) -> KDTree:
        """Points along every member, in plan."""
        once = self.first < self.second
        start = self.points[self.first[once]]
        chord = self.points[self.second[once]] - start
        counts = np.minimum(np.linalg.norm(chord, axis=1) // _SAMPLE_SPACING, _MOST_SAMPLES).astype(int)
        member = np.repeat(np.arange(counts.size), counts)
        place = np.arange(member.size) - np.repeat(np.cumsum(counts) - counts, counts)
        share = (place + 0.5) / counts[member]
        return KDTree(np.vstack([self.points, start[member] + share[:, None] * chord[member]]))

    def reach_beside(self, start: Array, end: Array) -> float:
        """How far the structure extends to the side of a line in plan, within the line's length of its middle."""
        middle, length = (start + end) / 2, np.linalg.norm(end - start)
        near = self._outline.data[self._outline.query_ball_point(middle, length)]
        return float(np.abs((near - middle) @ normal_to(end - start)).max(initial=0))

    def joined_along(self, first: Array, second: Array, margin: float) -> bool:
        """Whether members join two sets of nodes without straying more than ``margin`` from the line between them."""
        start, end = self.points[first].mean(axis=0), self.points[second].mean(axis=0)
        inside = np.abs((self.points - start) @ normal_to(end - start)) <= margin
        inside[first] = inside[second] = True
        kept = inside[self.first] & inside[self.second]
        labels = labels_of(graph_of(self.first[kept], self.second[kept], inside.size))
        return bool(np.isin(labels[first], labels[second]).any())

    def under_caps(self, grounded: Array, margin: float) -> Iterator[Array]:
        """The ``grounded`` nodes under each pile cap or footing.

        A cap is a level body that stands on the ground, directly or on upright members, and on which a pier carries
        something that overhangs it by more than ``margin``. The overhang is what tells it from a deck on columns.
        """
        rise = self.heights[self.second] - self.heights[self.first]
        run = np.linalg.norm(self.points[self.second] - self.points[self.first], axis=1)
        # Rigid links stand for a thick cap, so they may slope more.
        level = np.abs(rise) <= np.where(self.tied, 1.0, _LEVEL) * run + _COINCIDENT
        body = labels_of(graph_of(self.first[level], self.second[level], len(self.points)))
        count = int(body.max()) + 1
        rising = ~level & (rise > 0)
        falling = ~level & (run <= -_UPRIGHT * rise)
        upwards = graph_of(body[self.first[rising]], body[self.second[rising]], count)
        downwards = graph_of(body[self.first[falling]], body[self.second[falling]], count)

        sizes = extents(self.points, body)
        for cap in np.flatnonzero((sizes > margin) & (sizes <= LARGEST_CAP)).tolist():
            feet = grounded[_reached(downwards, cap)[body[grounded]]]
            footprint = self.points[np.append(feet, np.flatnonzero(body == cap))]
            if feet.size < 2 or np.ptp(footprint, axis=0).max() > LARGEST_CAP:
                continue
            high = self.heights >= self.heights[body == cap].max() + _SHORTEST_PIER
            carried = self.points[_reached(upwards, cap)[body] & high]
            if _overhang(carried, footprint) > margin:
                yield feet


def _overhang(above: Array, below: Array) -> float:
    """How far some points in plan reach beyond others, in the worst of sixteen directions."""
    angles = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    directions = np.array([np.cos(angles), np.sin(angles)])
    return float(((above @ directions).max(axis=0, initial=-np.inf) - (below @ directions).max(axis=0)).max())


def _reached(graph: sparse.csr_array, start: int) -> Array:
    flags = np.zeros(graph.shape[0], dtype=bool)
    flags[breadth_first_order(graph, start, return_predecessors=False)] = True
    return flags


def _nodes_of_dofs(model: Model) -> sparse.csr_array:
    entries = np.ones(model.size), (np.arange(model.size), model.dof_node)
    return sparse.csr_array(entries, shape=(model.size, model.nodes.size))


def _sharing(incidence: sparse.csr_array) -> sparse.csr_array:
    """Non-zero for the nodes that share a row of (row, node)."""
    return sparse.csr_array(incidence.T @ incidence)


def _joined_by_elements(model: Model) -> sparse.csr_array:
    """Whatever their tangent. Matrices that came without elements have only their stiffness to go by."""
    if not model.elements.size:
        nodes = _nodes_of_dofs(model)
        return sparse.csr_array(nodes.T @ abs(model.stiffness) @ nodes)
    ends = model.elements[:, 1:]
    pairs = np.vstack([ends[:, list(pair)] for pair in itertools.product(range(ends.shape[1]), repeat=2)])
    first, second = pairs[(pairs >= 0).all(axis=1)].T
    return graph_of(first, second, model.nodes.size)


def graph_of(first: Array, second: Array, size: int) -> sparse.csr_array:
    """The graph with an edge from each of ``first`` to its ``second``."""
    return sparse.csr_array((np.ones(len(first)), (first, second)), shape=(size, size))


def labels_of(graph: sparse.sparray) -> Array:
    """A label from 0 for each vertex, shared by those that are connected."""
    return np.asarray(connected_components(graph, directed=False)[1])


def extents(points: Array, labels: Array) -> Array:
    """For each label, the longer side of the box around its points."""
    low = np.full((labels.max() + 1, 2), np.inf)
    high = -low
    np.minimum.at(low, labels, points)
    np.maximum.at(high, labels, points)
    return np.asarray((high - low).max(axis=1))


def normal_to(line: Array) -> Array:
    """The unit vector at right angles to one in plan."""
    return np.asarray(np.array([-line[1], line[0]]) / np.linalg.norm(line))
