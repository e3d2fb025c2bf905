"""The default grouping of fixed nodes into foundations, by their positions in plan and by what joins them.

Each step merges labels: nodes that are close or tied, those under one cap, those side by side across the bridge, and
anchors with the foundation that they stand beside. What is then too long for one foundation is cut.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist, pdist

from ops_msrs._arrays import Array
from ops_msrs._errors import listed, warn
from ops_msrs.structure.constraints import Reduction
from ops_msrs.structure.cross_beams import skew_piers
from ops_msrs.structure.framework import Framework, graph_of, labels_of, normal_to
from ops_msrs.structure.model import Model

# The limits are judgements of what bridges look like. Lengths are in metres.
NEIGHBOURS = 6.0
"""Fixed nodes this close in plan belong to one foundation."""
ACROSS = 20.0
"""So do those this close on a line across the bridge, even under separate decks."""
WIDEST = 30.0
"""A chain of fixed nodes that is longer is cut, unless the structure shows it to be one foundation."""
_WIDEST_BRIDGE = 60.0
_ALONG = np.cos(np.radians(35))  # a line within 35° of the bridge's axis runs along it; that allows 55° of skew
_AXIS_RADIUS, _AXIS_FOUNDATIONS = 75.0, 8  # the axis is judged from those this near, and from at least this many
_LEAST_REACH = 0.5  # of a line's length: beside a line at 55° of skew the deck reaches 0.57, beside a span far less
_ELONGATED = 1.5  # foundations must spread this much further one way than the other to show the axis
_SHORTEST_SPAN, _SHARE_OF_SPAN = 12.0, 1 / 3  # a gap under both this length and this share of the longest is suspect
_NEXT_PIERS = 2  # a skew pier has one on each side, whose nearest column can be closer than its own other column
_SHARPEST_TURN = np.cos(np.radians(45))  # from one span to the next; a loop ramp turns by under 40°
_SLACK = 1 + 1e-6  # so that a distance of exactly a limit is within it, in any unit
_MOST_COMPARED = 2000  # supports: the distances between more would fill the memory
_ADVICE = "Check support_frame(), and set the grouping with supports=."


@dataclass(frozen=True, eq=False)
class _Foundations:
    """A grouping in progress."""

    rows: Array
    """The fixed nodes, ascending, as rows of the model's nodes."""
    points: Array
    """Their positions in plan."""
    labels: Array
    """The foundation of each, from 0."""

    @property
    def count(self) -> int:
        return int(self.labels.max()) + 1

    def members(self, label: int) -> Array:
        return np.asarray(self.rows[self.labels == label])

    def centres(self) -> Array:
        """In plan. A pile counts once, however many fixed nodes lie along it."""
        return np.array([np.unique(self.points[self.labels == k], axis=0).mean(axis=0) for k in range(self.count)])

    def merged(self, sets: Iterable[Array]) -> _Foundations:
        """With the nodes of each set in one foundation. Nodes that are not being grouped are ignored."""
        first, second = [], []
        for nodes in sets:
            labels = np.unique(self.labels[np.isin(self.rows, nodes)]).tolist()
            first += labels[:-1]
            second += labels[1:]
        joined = labels_of(graph_of(np.array(first, dtype=int), np.array(second, dtype=int), self.count))
        return _Foundations(self.rows, self.points, joined[self.labels])


@dataclass(frozen=True)
class _Line:
    """Two foundations, by their labels, that may stand side by side."""

    first: int
    second: int
    length: float
    axis_is_clear: bool
    is_joined: bool
    """Whether members run along it, as a cross-beam does."""


def default_groups(
    model: Model, reduction: Reduction, rows: Array, framework: Framework
) -> tuple[list[Array], list[str]]:
    """The foundations of the fixed nodes ``rows``, in order along the bridge, and a warning for each doubt."""
    if not rows.size:
        return [], []
    points = framework.points
    found = _by_distance(rows, points[rows])
    found = found.merged(model.dof_node[list(tie)] for tie in reduction.ties)
    capped = list(framework.under_caps(rows, NEIGHBOURS))
    found = found.merged(capped)
    foundations = [found.members(label) for label in range(found.count)]
    piers = skew_piers(foundations, framework, _WIDEST_BRIDGE * _SLACK, NEIGHBOURS / 2)
    found = found.merged(piers)
    found = found.merged(_anchors(model, found, framework))
    found, doubts = _side_by_side(model, found, framework)

    groups, cut = [], False
    centres = found.centres()
    for label in range(found.count):
        members = found.members(label)
        pieces = _cut(members, points)
        is_spanned = _is_capped(members, [*capped, *piers], points)
        if len(pieces) == 1 or is_spanned or _lies_across(points[members], centres, label):
            groups.append(members)
            continue
        groups += pieces
        cut = True
        doubts.append(
            f"The fixed nodes {listed(model.nodes[members])} form a chain more than {WIDEST:g} m long, which was "
            f"cut into {len(pieces)} supports. Set the grouping with supports=."
        )
    if len(groups) == 1 and np.ptp(points[rows], axis=0).any():
        doubts.append(
            f"All fixed nodes ({listed(model.nodes[rows])}) were grouped into one support, as they are close together "
            "or under one pier, so there is no spatial variation. Check length_unit, or pass supports=."
        )
    if not cut:
        doubts += _close_together(model, groups, points)
    doubts = doubts or _zigzags(model, groups, framework)
    return _in_order(groups, points), [warn(doubt) for doubt in doubts]


def _by_distance(rows: Array, points: Array) -> _Foundations:
    places, place_of = np.unique(points, axis=0, return_inverse=True)
    first, second = KDTree(places).query_pairs(NEIGHBOURS * _SLACK, output_type="ndarray").T
    return _Foundations(rows, points, labels_of(graph_of(first, second, len(places)))[place_of.ravel()])


def _anchors(model: Model, found: _Foundations, framework: Framework) -> Iterator[Array]:
    """Each anchor of a damper, a gap or a restrainer, with the foundation at which it holds the structure.

    No member bends at an anchor, which tells it from the far end of a short span.
    """
    if not model.elements.size:
        return
    bending = (model.dof_component > 2) & (model.stiffness.diagonal() != 0)
    bends = np.bincount(model.dof_node, bending, model.nodes.size) > 0
    held = np.bincount(model.dof_node, model.fixed, model.nodes.size)
    loose = held < np.bincount(model.dof_node)
    for label in range(found.count if found.count > 1 else 0):
        members = found.members(label)
        if bends[members].any():
            continue
        ends = np.unique(np.concatenate([framework.neighbours(node) for node in members]))
        ends = ends[loose[ends]]
        if not ends.size:
            continue
        others = found.labels != label
        tree = KDTree(found.points[others])
        offsets, nearest = tree.query(framework.points[ends])
        beside = tree.query(framework.points[members])[0].max() <= ACROSS * _SLACK
        if beside and offsets.max() <= NEIGHBOURS * _SLACK and np.ptp(found.labels[others][nearest]) == 0:
            yield np.append(members, found.rows[others][nearest])


def _side_by_side(model: Model, found: _Foundations, framework: Framework) -> tuple[_Foundations, list[str]]:
    """Merge the foundations on a line across the bridge, as the bearings of one abutment are.

    Those that members join go first, as on a skew bridge a column can be closer to the next pier than to its fellow.
    """
    if found.count < 3:
        return found, []
    centres = found.centres()
    tree, labels = KDTree(centres), np.arange(found.count)

    def joined(first: int, second: int) -> bool:
        return framework.joined_along(found.members(first), found.members(second), NEIGHBOURS / 2)

    pairs = sorted(tree.query_pairs(_WIDEST_BRIDGE * _SLACK))
    lines = [line for i, j in pairs if (line := _line_across(tree, i, j, joined))]
    lines.sort(key=lambda line: (not line.is_joined, round(line.length, 6)))
    doubts: dict[_Line, str] = {}
    # The deck may pass only the inner pair of a row. Once that is merged, a second pass adds the outer ones.
    for line in lines * 2:
        if labels[line.first] == labels[line.second]:
            continue
        both = np.isin(labels, labels[[line.first, line.second]])
        if not _is_a_row(centres[both], centres[line.second] - centres[line.first], framework):
            continue
        first, second = found.members(line.first), found.members(line.second)
        together, why = _verdict(line, tree, first, second, framework)
        if together:
            labels[both] = labels[line.first]
        if why:
            taken = "one support" if together else "two supports"
            doubts[line] = f"{_named(model, first, second)} ({line.length:.3g} m apart, taken as {taken}, but {why})"
    merged = found.merged(found.rows[labels[found.labels] == label] for label in np.unique(labels))
    if not doubts:
        return merged, []
    return merged, [f"The grouping of these fixed nodes is doubtful: {listed(doubts.values(), 4)}. {_ADVICE}"]


def _line_across(tree: KDTree, first: int, second: int, joined: Callable[[int, int], bool]) -> _Line | None:
    """The line between two foundations, if it crosses the bridge's axis and no other foundation lies between them.

    One that is closer to both than they are to each other lies between them, unless members join them and not it.
    """
    start, end = tree.data[first], tree.data[second]
    length = float(np.linalg.norm(end - start))
    near_start, near_end = tree.query_ball_point([start, end], length / _SLACK)
    between = set(near_start) & set(near_end)
    if len(between) > _NEXT_PIERS:
        return None
    around = _around(tree, (start + end) / 2)
    variances, axes = np.linalg.eigh(np.cov(around.T))
    if abs((end - start) @ axes[:, -1]) >= _ALONG * length:
        return None
    is_joined = joined(first, second)
    if between and (not is_joined or any(joined(first, other) and joined(other, second) for other in between)):
        return None
    return _Line(first, second, length, bool(variances[-1] >= _ELONGATED**2 * variances[0]), is_joined)


def _is_a_row(centres: Array, step: Array, framework: Framework) -> bool:
    """Whether foundations stand in one line, in the direction of ``step``, from which the deck leads away.

    On a tight curve the foundations show no one axis, but the deck still runs along each span and not beside it.
    """
    places = centres @ step
    start, end = centres[places.argmin()], centres[places.argmax()]
    # The outermost two give the line, as an anchor behind the middle of an abutment slants each step to it.
    if np.ptp(centres @ normal_to(end - start)) > NEIGHBOURS / 2 * _SLACK:
        return False
    reach = framework.reach_beside(start, end)
    return bool(reach >= _LEAST_REACH * np.linalg.norm(step))


def _verdict(line: _Line, tree: KDTree, first: Array, second: Array, framework: Framework) -> tuple[bool, str]:
    """Whether the nodes at the two ends of a line across the bridge are one support, and any reason for doubt."""
    if line.length > ACROSS * _SLACK:
        if not np.isin(framework.parts[first], framework.parts[second]).any():
            return False, ""  # separate bridges
        if not line.is_joined:
            if line.length > WIDEST * _SLACK:
                return False, "they stand side by side"
            return True, "no member joins them directly"
        if _is_a_branch(tree.data[line.first], tree.data[line.second], tree, framework):
            return False, "the member between them may be a cross-beam"
    return True, "" if line.axis_is_clear else "the bridge is about as wide as it is long there"


def _is_a_branch(start: Array, end: Array, tree: KDTree, framework: Framework) -> bool:
    """Whether the deck passes only one end of a line, with nothing to match on its other side: a ramp, perhaps."""
    quarter = (end - start) / 4
    least = _LEAST_REACH * 2 * np.linalg.norm(quarter)
    at_start, at_middle, at_end = (
        framework.reach_beside(point - quarter, point + quarter) >= least for point in (start, (start + end) / 2, end)
    )
    mirrored = 2 * start - end if at_start else 2 * end - start
    return bool(at_start != at_end and not at_middle and tree.query(mirrored)[0] > NEIGHBOURS)


def _around(tree: KDTree, middle: Array) -> Array:
    """The foundations whose spread shows which way the bridge runs, near enough to follow a curve."""
    furthest = tree.query(middle, min(_AXIS_FOUNDATIONS, tree.n))[0][-1]
    with_its_fellows = 1.2 * furthest  # so that a row across the bridge is not taken in part
    return np.asarray(tree.data[tree.query_ball_point(middle, max(_AXIS_RADIUS, with_its_fellows))])


def _is_capped(members: Array, capped: Sequence[Array], points: Array) -> bool:
    """Whether one cap spans the whole group, but for what stands just beside it."""
    caps = (feet for feet in capped if np.isin(feet, members).any())
    return any(KDTree(points[feet]).query(points[members])[0].max() <= ACROSS for feet in caps)


def _lies_across(points: Array, centres: Array, label: int) -> bool:
    """Whether a long group is a wide abutment or pier: a strip, with the next foundation off to its side."""
    if len(centres) < 2:
        return False
    axes = np.linalg.eigh(np.cov(points.T))[1]
    thickness, length = np.ptp(points @ axes, axis=0)
    others = np.delete(centres, label, axis=0) - centres[label]
    nearest = others[np.linalg.norm(others, axis=1).argmin()]
    beside = abs(nearest @ axes[:, -1]) < _ALONG * np.linalg.norm(nearest)
    # A skew lengthens an abutment, so the limit is on its width at right angles to the bridge.
    return bool(beside and thickness <= ACROSS and length * abs(normal_to(nearest) @ axes[:, -1]) <= _WIDEST_BRIDGE)


def _cut(rows: Array, points: Array) -> list[Array]:
    """Halve a group along its longer side until every piece is narrow enough."""
    spans = np.ptp(points[rows], axis=0)
    if spans.max() <= WIDEST * _SLACK:
        return [rows]
    along = points[rows, spans.argmax()]
    first = along <= along.min() + spans.max() / 2 * _SLACK
    return _cut(rows[first], points) + _cut(rows[~first], points)


def _close_together(model: Model, groups: Sequence[Array], points: Array) -> list[str]:
    """Separate supports with a gap between them that is too short for a span of this bridge."""
    if not 2 < len(groups) <= _MOST_COMPARED:
        return []
    centres = np.array([points[group].mean(axis=0) for group in groups])
    longest_span = minimum_spanning_tree(cdist(centres, centres)).max()
    limit = min(_SHORTEST_SPAN, _SHARE_OF_SPAN * longest_span)
    labelled = np.vstack([np.column_stack([points[group], np.full(group.size, k)]) for k, group in enumerate(groups)])
    places = np.unique(labelled, axis=0)
    close = places[:, 2].astype(int)[KDTree(places[:, :2]).query_pairs(limit, output_type="ndarray")]
    pairs = np.unique(np.sort(close[close[:, 0] != close[:, 1]], axis=1), axis=0)
    if not pairs.size:
        return []
    names = [f"({_named(model, groups[i], groups[j])})" for i, j in pairs]
    return [
        f"Fixed nodes less than {limit:.3g} m apart were taken for separate supports, but may share a foundation: "
        f"{listed(names, 4)}. {_ADVICE}"
    ]


def _zigzags(model: Model, groups: Sequence[Array], framework: Framework) -> list[str]:
    """Supports of one bridge that do not follow each other, as when a very skew abutment is taken for a span."""
    centres = np.array([framework.points[group].mean(axis=0) for group in groups])
    tree, names = KDTree(centres), []
    for own, group in enumerate(groups):
        distances, nearest = tree.query(centres[own], 3, distance_upper_bound=_WIDEST_BRIDGE)
        if np.isinf(distances[-1]):
            continue
        if not all(np.isin(framework.parts[group], framework.parts[groups[other]]).any() for other in nearest):
            continue
        short, middle, long = np.sort(pdist(centres[nearest]))
        if long**2 < short**2 + middle**2 + 2 * short * middle * _SHARPEST_TURN:  # the law of cosines
            names.append(listed(model.nodes[group], 3))
    if not names:
        return []
    return [
        f"The supports with the fixed nodes {listed([f'({name})' for name in names], 4)} are not in line with their "
        f"neighbours, so a skew abutment or pier may have been split. {_ADVICE}"
    ]


def _named(model: Model, first: Array, second: Array) -> str:
    return f"{listed(model.nodes[first], 3)} beside {listed(model.nodes[second], 3)}"


def _in_order(groups: Sequence[Array], points: Array) -> list[Array]:
    """Along whichever of the plan's axes the supports spread further."""
    centres = np.array([points[group].mean(axis=0) for group in groups]).round(6)
    longer = int(np.ptp(centres[:, 1]) > np.ptp(centres[:, 0]))
    return [groups[i] for i in np.lexsort((centres[:, 1 - longer], centres[:, longer]))]
