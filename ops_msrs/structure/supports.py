"""Which fixed nodes move together as one support."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ops_msrs._arrays import Array
from ops_msrs._checks import whole
from ops_msrs._errors import InputError, ModelError, listed
from ops_msrs.structure.constraints import Reduction
from ops_msrs.structure.grouping import default_groups
from ops_msrs.structure.model import Model, plan

SupportsArgument: TypeAlias = Mapping[str, int | Iterable[int]]


@dataclass(frozen=True)
class Support:
    """Fixed nodes that move as one. ``position`` is their centroid, in the model's units."""

    name: str
    nodes: tuple[int, ...]
    position: tuple[float, ...]
    directions: tuple[str, ...]


def find_supports(
    model: Model, reduction: Reduction, given: SupportsArgument | None, up: str, metres: float
) -> tuple[tuple[Support, ...], list[str]]:
    """The supports, and notes on how they were found."""
    points = plan(model.coordinates, up) * metres
    groups = _listed_groups(model, given or {})
    taken = np.zeros(model.nodes.size, dtype=bool)
    for rows in groups.values():
        taken[rows] = True
    # A fixed translation that no stiffness reaches, as on the retained node of a diaphragm, supports nothing.
    reach = abs(reduction.transformation).T @ np.abs(model.stiffness.diagonal())
    holds = _by_node(model, model.fixed & (reach > 0))
    planar = _planar_restraints(model, holds, points)
    # A vertical restraint that the structure can feel bears on the ground, even if every node has one.
    felt = _by_node(model, abs(model.stiffness) @ ~model.fixed > 0)[:, "xyz".index(up)]
    planar[:, "xyz".index(up)] &= not (planar[:, "xyz".index(up)] & felt).any()
    rest = np.flatnonzero((holds & ~planar).any(axis=1) & ~taken)
    clusters, notes = default_groups(model, reduction, rest, points)
    if groups and clusters:
        notes.append(f"Fixed nodes that supports= leaves out were grouped by default: {listed(model.nodes[rest])}.")
    names = (name for i in range(len(groups) + len(clusters)) if (name := f"S{i + 1}") not in groups)
    groups |= dict(zip(names, clusters, strict=False))
    taken[rest] = True
    # Shaking past a restraint that stays still would strain the model against it.
    blocked = (holds & ~taken[:, None]).any(axis=0)
    for axis in np.flatnonzero(blocked):
        notes.append(
            f"The restraints in {'xyz'[axis]} at {planar[:, axis].sum()} nodes were taken to keep the model planar, "
            "so it cannot be shaken that way. List them in supports= if they stand on the ground."
        )
    fixed = _by_node(model, model.fixed) & ~blocked & holds.any(axis=0)
    supports = tuple(
        Support(
            name,
            tuple(model.nodes[rows].tolist()),
            tuple(model.coordinates[rows].mean(axis=0).tolist()),
            tuple("xyz"[axis] for axis in np.flatnonzero(fixed[rows].any(axis=0))),
        )
        for name, rows in groups.items()
    )
    if not any(support.directions for support in supports):
        raise ModelError(" ".join(["The model has no support: no fixed translation holds it.", *notes]))
    return supports, notes


def ground_motions(model: Model, reduction: Reduction, supports: tuple[Support, ...]) -> sparse.csc_array:
    """Every DOF's motion for a unit motion of each support DOF, while the free DOFs are held."""
    columns = []
    for support in supports:
        dofs = model.dof_table[[model.rows[tag] for tag in support.nodes]]
        for direction in support.directions:
            along = dofs[:, "xyz".index(direction)]
            columns.append(along[(along >= 0) & model.fixed[along]])
    rows = np.concatenate(columns)
    which = np.repeat(np.arange(len(columns)), [column.size for column in columns])
    driven = sparse.csr_array((np.ones(rows.size), (rows, which)), shape=(model.size, len(columns)))
    for tie in reduction.ties:
        values = np.array(list(tie.values()))
        if np.abs(values @ driven[list(tie)]).max() > 1e-9 * np.abs(values).max():
            raise ModelError(
                f"Constraints tie the fixed nodes {listed(np.unique(model.nodes[model.dof_node[list(tie)]]))} "
                "together, but they do not move as one support. Remove the contradiction, or put them in one "
                "support with supports=."
            )
    return sparse.csc_array(reduction.transformation @ driven)


def _by_node(model: Model, flags: Array) -> Array:
    """Flags of the translations: (node, 3)."""
    return np.asarray(np.append(flags, False)[model.dof_table[:, :3]])


def _listed_groups(model: Model, given: SupportsArgument) -> dict[str, Array]:
    if not isinstance(given, Mapping):
        raise InputError('supports must map names to node tags, such as {"west": [1, 2], "east": [9]}.')
    fixed = _by_node(model, model.fixed)
    owner: dict[int, str] = {}
    groups = {}
    for name, nodes in given.items():
        tags = {
            whole(f"A node of support {name}", tag, 0) for tag in (nodes if isinstance(nodes, Iterable) else [nodes])
        }
        if not tags:
            raise InputError(f"Support {name} has no nodes.")
        for tag in tags:
            if tag not in model.rows:
                raise InputError(f"Support {name} lists node {tag}, which is not in the model.")
            if not fixed[model.rows[tag]].any():
                raise InputError(
                    f"Support {name} lists node {tag}, which has no fixed translation. Behind a spring or a "
                    "constraint, list the fixed node."
                )
            if owner.setdefault(tag, name) != name:
                raise InputError(f"Node {tag} is in two supports, {owner[tag]} and {name}.")
        groups[str(name)] = np.array([model.rows[tag] for tag in sorted(tags)])
    return groups


def _planar_restraints(model: Model, holds: Array, points: Array) -> Array:
    """Restraints that run unbroken through much of the structure, rather than sit under it: (node, 3)."""
    loose = np.bincount(model.dof_node, ~model.fixed, model.nodes.size) > 0
    incidence = sparse.csr_array((np.ones(model.size), (model.dof_node, np.arange(model.size))))
    joined = incidence @ (abs(model.stiffness) + abs(model.constraints).T @ abs(model.constraints)) @ incidence.T
    extent = np.linalg.norm(np.ptp(points, axis=0))
    planar = np.zeros_like(holds)
    for axis in range(3):
        rows = np.flatnonzero(holds[:, axis] & loose)
        labels = connected_components(joined[rows][:, rows], directed=False)[1]
        for label in np.flatnonzero(np.bincount(labels) > max(0.4 * loose.sum(), 2)):
            run = rows[labels == label]
            if np.linalg.norm(np.ptp(points[run], axis=0)) >= 0.5 * extent:
                planar[run, axis] = True
    return planar
