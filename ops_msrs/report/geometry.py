"""A model's lines, their projection on paper, and the path along its deck."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ops_msrs._arrays import Array
from ops_msrs._errors import InputError
from ops_msrs.structure.core import core_of
from ops_msrs.structure.model import plan
from ops_msrs.structure.structure import Structure

_BRICK = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)]


def edges(structure: Structure) -> Array:
    """The edges of the elements: (edge, [element tag, node row, node row])."""
    table, found = core_of(structure).model.elements, [np.empty((0, 3), dtype=int)]
    counts = (table[:, 1:] >= 0).sum(axis=1)
    for count in np.unique(counts):
        corners = min(count, 4)
        pairs = _BRICK if count == 8 else [(i, (i + 1) % corners) for i in range(corners if count > 2 else 1)]
        found += [table[counts == count][:, [0, 1 + i, 1 + j]] for i, j in pairs]
    return np.vstack(found)


def ties(structure: Structure) -> Array:
    """Pairs of node rows that constraints join."""
    model = core_of(structure).model
    rows = model.constraints
    nodes = model.dof_node[rows.indices]
    first = np.repeat(nodes[rows.indptr[:-1]], np.diff(rows.indptr))
    return np.unique(np.column_stack([first, nodes])[first != nodes], axis=0)


def _long_axis(structure: Structure) -> Array:
    """The unit vector in plan along which the model is longest."""
    points = plan(core_of(structure).model.coordinates, structure.up)
    axis = np.linalg.eigh(np.cov(points.T))[1][:, -1]
    return np.asarray(axis * np.sign(axis[np.abs(axis).argmax()]))


def on_paper(structure: Structure, points: Array) -> Array:
    """An elevation of a 2D model, and an oblique view from above of a 3D one: (point, 2)."""
    if not (core_of(structure).model.dof_component == 2).any():
        return points[:, :2]
    (c, s), flat = _long_axis(structure), plan(points, structure.up)
    along, across = flat @ [c, s], flat @ [-s, c]
    return np.column_stack([along + 0.5 * across, points[:, "xyz".index(structure.up)] + 0.45 * across])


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
    height, along = points[:, "xyz".index(structure.up)], plan(points, structure.up) @ _long_axis(structure)
    members = edges(structure)[:, 1:]
    pairs = np.vstack([members, ties(structure)])
    spans = points[pairs[:, 0]] - points[pairs[:, 1]]
    length, rise = np.linalg.norm(spans, axis=1), np.abs(spans[:, "xyz".index(structure.up)])
    level = np.unique(members[((rise < 0.25 * length) & (length > 0))[: len(members)]])
    if not level.size:
        return np.argsort(along + 1e-3 * height)
    graph = sparse.csr_array((length + 20 * rise + 1e-12, pairs.T), shape=(len(points),) * 2)
    start, node = (level[np.argmax(sign * along[level] + 0.1 * height[level])] for sign in (-1, 1))
    before, path = dijkstra(graph, directed=False, indices=start, return_predecessors=True)[1], [node]
    while before[path[-1]] >= 0:
        path.append(before[path[-1]])
    return np.array(path[::-1]) if path[-1] == start else level[np.argsort(along[level])]
