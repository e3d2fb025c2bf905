"""The skew piers and abutments of a spine model, found from its members.

On a short, wide or very skew bridge the foundations alone do not show which way the bridge runs. But a cross-beam ends
at its outer columns, and the deck leaves it near its middle, which is true of no span.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ops_msrs._arrays import Array
from ops_msrs.structure.framework import Framework, graph_of, labels_of, normal_to

# These are judgements of what bridges look like.
_MIDDLE = 0.3  # of a cross-beam's length: the deck leaves it no further than this from its middle
_LEAST_REACH = 0.15  # of its length: the deck leads at least so far to its side
_PARALLEL = np.cos(np.radians(20))
_LEAST_SKEW = np.sin(np.radians(10))  # without skew, two girders and a diaphragm make the same shape
_MOST_PAIRS = 2000  # of foundations; more belong to a slab on springs, and would take long


@dataclass(frozen=True, eq=False)
class _CrossBeam:
    nodes: Array
    """Its own and those of its columns, as rows of the model's nodes."""
    middle: Array
    direction: Array


def skew_piers(foundations: Sequence[Array], framework: Framework, widest: float, margin: float) -> list[Array]:
    """The nodes of each skew cross-beam with its columns. Its members lie within ``margin`` of a line in plan."""
    centres = np.array([framework.points[nodes].mean(axis=0) for nodes in foundations])
    pairs = sorted(KDTree(centres).query_pairs(widest))
    if len(pairs) > _MOST_PAIRS:
        return []
    beams = [beam for i, j in pairs if (beam := _cross_beam(foundations[i], foundations[j], framework, margin))]
    # One alone proves nothing: two short spans with a wide pier between them look the same.
    return [beam.nodes for beam in beams if _is_skew(beam, beams)]


def _cross_beam(first: Array, second: Array, framework: Framework, margin: float) -> _CrossBeam | None:
    start, end = framework.points[first].mean(axis=0), framework.points[second].mean(axis=0)
    length = float(np.linalg.norm(end - start))
    if length <= margin:
        return None
    middle, direction = (start + end) / 2, (end - start) / length
    along = np.abs((framework.points - middle) @ direction)
    aside = np.abs((framework.points - middle) @ normal_to(direction))
    inside = (aside <= margin) & (along <= length / 2 + margin)
    kept = inside[framework.first] & inside[framework.second]
    labels = labels_of(graph_of(framework.first[kept], framework.second[kept], inside.size))
    own = inside & np.isin(labels, np.intersect1d(labels[first], labels[second]))
    leaves = own[framework.first] != own[framework.second]
    exits = np.where(own[framework.first], framework.first, framework.second)[leaves]
    if not exits.size or along[exits].max() > _MIDDLE * length:
        return None
    if framework.reach_beside(start, end) < _LEAST_REACH * length:
        return None
    return _CrossBeam(np.flatnonzero(own), middle, direction)


def _is_skew(beam: _CrossBeam, beams: Sequence[_CrossBeam]) -> bool:
    """Whether the nearest other cross-beam is parallel to it, and does not stand squarely opposite."""
    others = [other for other in beams if not np.isin(other.nodes, beam.nodes).any()]
    if not others:
        return False
    nearest = min(others, key=lambda other: float(np.linalg.norm(other.middle - beam.middle)))
    span = nearest.middle - beam.middle
    is_parallel = abs(nearest.direction @ beam.direction) >= _PARALLEL
    return bool(is_parallel and abs(span @ beam.direction) >= _LEAST_SKEW * np.linalg.norm(span))
