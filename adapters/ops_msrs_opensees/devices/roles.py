"""Which non-linear springs belong to the structure or the soil, and so stay elastic unless the user names them.

No test tells a soil spring from an isolator with the same loop. Where it stands does.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
from scipy import sparse, spatial

from ops_msrs._arrays import Array
from ops_msrs.structure.model import Model
from ops_msrs_opensees.devices.printed import Makeup
from ops_msrs_opensees.devices.screening import Screen
from ops_msrs_opensees.devices.springs import Spring

Channel: TypeAlias = tuple[Spring, int]

_NEIGHBOURS = 6.0  # m; the springs of one pile or footing are closer together
_BATTER = 0.4  # the most that a pile runs sideways for each unit of depth
_SAME = 0.01  # m; springs this close stand at one point
_MANY = 3  # levels down a pile, or points under a footing
_OFF_A_LINE = 0.2  # m, as a root mean square
_BURIED = 4.0  # m below the deck; the bearings on an abutment are higher
_DECK_NEARBY = 15.0  # m in plan
_CARRIES = 0.05  # of the force at which it leaves its tangent; a truss with more under gravity is a member or a stay


def not_devices(
    screens: Mapping[Channel, Screen], makeups: Mapping[int, Makeup], model: Model, metres: float, up: str
) -> set[Channel]:
    """Among the non-linear channels of ``screens``: hinges, sections, members, soil, and the axial one of a bearing."""
    # A damper is one wherever it stands.
    springs = {channel: screen for channel, screen in screens.items() if not (screen.brace or screen.is_slack)}
    found = {channel for channel, screen in springs.items() if _is_structural(*channel, screen)}
    for spring, channel in springs:
        if spring.components[channel] in makeups.get(spring.tag, Makeup()).soil:
            found.add((spring, channel))

    grounded = _grounded_nodes(model)
    on_ground = [
        (spring, channel)
        for (spring, channel), screen in springs.items()
        if channel in spring.translations and grounded[spring.nodes].any() and not (spring.is_bearing or screen.is_open)
    ]
    # With the vertical last, in metres
    points = metres * model.coordinates[:, [0, 1, 2] if up == "z" else [0, 2, 1]]
    places = np.array([points[spring.nodes[grounded[spring.nodes].argmin()]] for spring, _ in on_ground]).reshape(-1, 3)
    is_soil = np.zeros(len(on_ground), dtype=bool)
    is_one_sided = np.array([springs[channel].is_one_sided for channel in on_ground], dtype=bool)
    for alike in (is_one_sided, ~is_one_sided):  # so that the backfill at the head of a pile is not counted with it
        is_soil[alike] = _down_a_pile(places[alike])
    is_vertical = np.array([spring.is_vertical(channel) for spring, channel in on_ground], dtype=bool)
    has_mass = np.unique(model.dof_node[model.mass.diagonal() > 0])
    is_soil[is_vertical] |= _spread_out(places[is_vertical])
    # Bearings stand side by side too, but near the deck, and in one row across it.
    is_buried = _is_buried(places, points[has_mass])
    is_planar = not model.translation(2).any()
    is_soil[is_buried] |= _spread_out(places[is_buried]) if is_planar else _cover_an_area(places[is_buried])
    return found | {channel for channel, flag in zip(on_ground, is_soil, strict=True) if flag}


def _is_structural(spring: Spring, channel: int, screen: Screen) -> bool:
    if channel not in spring.translations:
        return True
    if "Section" in spring.kind and spring.components[channel] == "ux":
        return True
    if "Truss" in spring.kind:
        return bool(abs(spring.static_force[channel]) > _CARRIES * screen.tangent * screen.limit > 0)
    return channel == spring.axial and (spring.is_bearing or screen.is_one_sided)


def _grounded_nodes(model: Model) -> Array:
    """Whether each node is held in every translation, itself or through ties to held DOFs."""
    ties = sparse.csr_array(model.constraints != 0).astype(float)
    held = model.fixed.copy()
    while True:
        one_left = ties @ ~held == 1
        tied = (ties.T @ one_left > 0) & ~held
        if not tied.any():
            break
        held |= tied
    moves = np.bincount(model.dof_node, ~held & (model.dof_component < 3), model.nodes.size)
    return np.asarray(moves == 0)


def _clusters(places: Array, *, steep: bool) -> Array:
    """A label for each place, shared with its neighbours; only with those above and below it if ``steep``."""
    first, second = spatial.KDTree(places).query_pairs(_NEIGHBOURS, output_type="ndarray").T
    if steep:
        apart = np.abs(places[first] - places[second])
        is_steep = np.hypot(apart[:, 0], apart[:, 1]) <= _BATTER * apart[:, 2] + _SAME
        first, second = first[is_steep], second[is_steep]
    graph = sparse.coo_array((np.ones(first.size), (first, second)), shape=(len(places), len(places)))
    return np.asarray(sparse.csgraph.connected_components(graph, directed=False)[1])


def _has_many(labels: Array, values: Array) -> Array:
    """Whether each one's cluster has ``_MANY`` different ``values`` (place, coordinate)."""
    distinct = np.unique(np.column_stack([labels, np.rint(values / _SAME).astype(int)]), axis=0)
    return np.asarray(np.bincount(distinct[:, 0])[labels] >= _MANY)


def _down_a_pile(places: Array) -> Array:
    return _has_many(_clusters(places, steep=True), places[:, 2:]) if len(places) else np.zeros(0, dtype=bool)


def _spread_out(places: Array) -> Array:
    return _has_many(_clusters(places, steep=False), places) if len(places) else np.zeros(0, dtype=bool)


def _cover_an_area(places: Array) -> Array:
    labels = _clusters(places, steep=False) if len(places) else np.zeros(0, dtype=int)
    covers = np.zeros(len(places), dtype=bool)
    for label in np.unique(labels):
        plan = places[labels == label, :2]
        widths = np.linalg.svd(plan - plan.mean(axis=0), compute_uv=False) / np.sqrt(len(plan))
        covers[labels == label] = np.count_nonzero(widths > _OFF_A_LINE) == 2
    return covers


def _is_buried(places: Array, masses: Array) -> Array:
    """Whether there is mass well above each place."""
    nearby = spatial.KDTree(masses[:, :2]).query_ball_point(places[:, :2], _DECK_NEARBY)
    tops = np.array([masses[rows, 2].max(initial=-np.inf) for rows in nearby])
    return np.asarray(tops - places[:, 2] > _BURIED)
