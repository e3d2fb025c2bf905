"""The default grouping of fixed nodes into foundations, by their positions in plan."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ops_msrs._arrays import Array
from ops_msrs._errors import listed, warn
from ops_msrs.structure.constraints import Reduction
from ops_msrs.structure.model import Model

NEIGHBOURS = 6.0
"""Fixed nodes this close in plan (m) belong to one foundation."""
ACROSS = 20.0
"""So do those this close (m) on a line across the bridge."""
WIDEST = 30.0
"""No default support is wider than this (m)."""


def default_groups(model: Model, reduction: Reduction, rows: Array, points: Array) -> tuple[list[Array], list[str]]:
    if not rows.size:
        return [], []
    places, where = np.unique(points[rows], axis=0, return_inverse=True)
    place_of = dict(zip(rows.tolist(), where.ravel().tolist(), strict=True))
    near = KDTree(places).query_pairs(NEIGHBOURS * (1 + 1e-6), output_type="ndarray")
    tied = []
    for tie in reduction.ties:
        ends = [place_of[row] for row in model.dof_node[list(tie)] if row in place_of]
        tied += [(ends[0], end) for end in ends[1:]]
    pairs = np.vstack([near, np.array(tied, dtype=int).reshape(-1, 2)])
    graph = sparse.coo_array((np.ones(len(pairs)), pairs.T), shape=(len(places),) * 2)
    labels = connected_components(graph, directed=False)[1]
    centres = np.array([places[labels == label].mean(axis=0) for label in range(labels.max() + 1)])
    labels = _side_by_side(centres)[labels][where.ravel()]
    groups, notes = [], []
    for label in np.unique(labels):
        members = rows[labels == label]
        pieces = _cut(members, points)
        groups += pieces
        if len(pieces) > 1:
            notes.append(
                f"The fixed nodes {listed(model.nodes[members])} form a chain more than {WIDEST:g} m long, which was "
                f"cut into {len(pieces)} supports. Set the grouping with supports=."
            )
    if len(groups) == 1 and len(places) > 1:
        notes.append(
            f"All fixed nodes ({listed(model.nodes[rows])}) were grouped into one support, as none is more than "
            f"{NEIGHBOURS:g} m from the next, so there is no spatial variation. Check length_unit, or pass supports=."
        )
    centres = np.array([points[group].mean(axis=0) for group in groups]).round(6)
    longer = int(np.ptp(centres[:, 1]) > np.ptp(centres[:, 0]))
    order = np.lexsort((centres[:, 1 - longer], centres[:, longer]))
    return [groups[i] for i in order], [warn(note) for note in notes]


def _side_by_side(centres: Array) -> Array:
    """One label for foundations on a line across the bridge, as the bearings of one abutment are."""
    tree, labels = KDTree(centres), np.arange(len(centres))
    pairs = sorted(tree.query_pairs(ACROSS)) if len(centres) > 2 else []
    for i, j in sorted(pairs, key=lambda pair: np.linalg.norm(centres[pair[0]] - centres[pair[1]]).round(6)):
        apart, middle = centres[j] - centres[i], (centres[i] + centres[j]) / 2
        distance = np.linalg.norm(apart)
        # The bridge runs the way its supports spread, taken near enough to follow a curve.
        around = centres[
            tree.query_ball_point(middle, max(75.0, 1.2 * tree.query(middle, min(8, len(centres)))[0][-1]))
        ]
        along = np.linalg.eigh(np.cov(around.T))[1][:, -1]
        from_both = np.maximum(*(np.linalg.norm(around - centres[end], axis=1) for end in (i, j)))
        if abs(apart @ along) < np.cos(np.radians(35)) * distance and from_both.min() > distance * (1 - 1e-9):
            both = np.isin(labels, labels[[i, j]])
            if np.ptp(centres[both] @ [-apart[1], apart[0]]) < NEIGHBOURS / 2 * distance:
                labels[both] = labels[i]
    return labels


def _cut(rows: Array, points: Array) -> list[Array]:
    """Halve a group along its longer side until every piece is narrow enough."""
    spans = np.ptp(points[rows], axis=0)
    if spans.max() <= WIDEST * (1 + 1e-6):
        return [rows]
    along = points[rows, spans.argmax()]
    first = along <= along.min() + spans.max() * (0.5 + 1e-9)
    return _cut(rows[first], points) + _cut(rows[~first], points)
