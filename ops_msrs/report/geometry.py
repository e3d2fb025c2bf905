"""A model's lines, their projection on paper, and the path along its deck."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ops_msrs._arrays import Array
from ops_msrs._errors import InputError
from ops_msrs.structure.core import core_of
from ops_msrs.structure.model import plan
from ops_msrs.structure.structure import Structure

_BRICK = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)]
_ACROSS_ON_PAPER = (0.5, 0.45)  # where a unit length across the bridge goes in the oblique view: right and up

# Empirical weights for finding the deck
_LEVEL_SLOPE = 0.25  # a member counts as level if it rises by less than this share of its length
_RISE_PENALTY = 20  # a unit of climbing costs this many of length, which keeps the path off piers and cables
_NO_LENGTH = 1e-12  # a sparse graph would take a link of zero length for no link
_END_PREFERS_HEIGHT = 0.1  # of two nodes at one end of the bridge, the deck has the higher
_TIE_BY_HEIGHT = 1e-3  # without level members, nodes are ordered along the bridge and then upwards


class Edges(NamedTuple):
    tags: Array
    """The element of each edge."""
    ends: Array
    """The rows of its nodes: (edge, 2)."""


def edges(structure: Structure) -> Edges:
    """The edges of the elements."""
    table = core_of(structure).model.elements
    tags, nodes = table[:, 0], table[:, 1:]
    counts = (nodes >= 0).sum(axis=1)
    found_tags, found_ends = [np.empty(0, dtype=int)], [np.empty((0, 2), dtype=int)]
    for count in np.unique(counts):
        alike = counts == count
        for pair in _outline(count):
            found_tags.append(tags[alike])
            found_ends.append(nodes[alike][:, pair])
    return Edges(np.concatenate(found_tags), np.vstack(found_ends))


def _outline(nodes: int) -> list[tuple[int, int]]:
    """Which of an element's nodes its edges join: those of a brick, a line, or a ring of up to four corners."""
    if nodes == 8:
        return _BRICK
    if nodes <= 2:
        return [(0, nodes - 1)]
    corners = min(nodes, 4)
    return [(i, (i + 1) % corners) for i in range(corners)]


def ties(structure: Structure) -> Array:
    """Pairs of node rows that constraints join."""
    model = core_of(structure).model
    rows = model.constraints
    nodes = model.dof_node[rows.indices]
    first = np.repeat(nodes[rows.indptr[:-1]], np.diff(rows.indptr))
    return np.unique(np.column_stack([first, nodes])[first != nodes], axis=0)


def lines(structure: Structure) -> Array:
    """Pairs of node rows: the edges of the elements, and then the ties."""
    return np.vstack([edges(structure).ends, ties(structure)])


def _long_axis(structure: Structure) -> Array:
    """The unit vector in plan along which the model is longest."""
    points = plan(core_of(structure).model.coordinates, structure.up)
    axis = np.linalg.eigh(np.cov(points.T)).eigenvectors[:, -1]
    return np.asarray(axis * np.sign(axis[np.abs(axis).argmax()]))


def on_paper(structure: Structure, points: Array) -> Array:
    """An elevation of a 2D model, and an oblique view from above of a 3D one: (point, 2)."""
    if not (core_of(structure).model.dof_component == 2).any():
        return points[:, :2]
    cos, sin = _long_axis(structure)
    flat = plan(points, structure.up)
    along, across = flat @ [cos, sin], flat @ [-sin, cos]
    height = points[:, "xyz".index(structure.up)]
    right, up = _ACROSS_ON_PAPER
    return np.column_stack([along + right * across, height + up * across])


def deck_path(structure: Structure, deck: Sequence[int] | None) -> tuple[Array, Array]:
    """Node rows along the deck, and their distance along it. By default, the flattest way from end to end."""
    model = core_of(structure).model
    if deck is not None:
        missing = [tag for tag in deck if tag not in model.rows]
        if missing or len(deck) < 2:
            raise InputError(
                f"deck lists node {missing[0]}, which is not in the model." if missing else "deck needs two nodes."
            )
        path = np.array([model.rows[tag] for tag in deck])
    else:
        path = _flattest(structure)
    steps = np.linalg.norm(np.diff(model.coordinates[path], axis=0), axis=1)
    return path, np.append(0, np.cumsum(steps))


def _flattest(structure: Structure) -> Array:
    points = core_of(structure).model.coordinates
    height = points[:, "xyz".index(structure.up)]
    along = plan(points, structure.up) @ _long_axis(structure)
    pairs = lines(structure)
    first, second = pairs.T
    length = np.linalg.norm(points[first] - points[second], axis=1)
    rise = np.abs(height[first] - height[second])

    members = edges(structure).ends  # the first of the pairs
    is_level = (rise < _LEVEL_SLOPE * length) & (length > 0)
    level_nodes = np.unique(members[is_level[: len(members)]])
    if not level_nodes.size:
        return np.argsort(along + _TIE_BY_HEIGHT * height)
    bonus = _END_PREFERS_HEIGHT * height[level_nodes]
    start = level_nodes[np.argmax(bonus - along[level_nodes])]
    end = level_nodes[np.argmax(bonus + along[level_nodes])]

    cost = length + _RISE_PENALTY * rise + _NO_LENGTH
    graph = sparse.csr_array((cost, (first, second)), shape=(len(points), len(points)))
    _, predecessor = dijkstra(graph, directed=False, indices=start, return_predecessors=True)
    backwards = [end]
    while predecessor[backwards[-1]] >= 0:
        backwards.append(predecessor[backwards[-1]])
    if backwards[-1] != start:  # nothing joins the two ends
        return level_nodes[np.argsort(along[level_nodes])]
    return np.array(backwards[::-1])
