"""The check of the rows that are reported against what the elements report, and of the static forces."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs._errors import listed
from ops_msrs.structure.responses import Rows
from ops_msrs_opensees.reading import families
from ops_msrs_opensees.reading.displacing import responses
from ops_msrs_opensees.reading.elements import Elements
from ops_msrs_opensees.reading.mesh import Mesh, OpenSees, scatter

_TOLERANCE = 0.01  # of an element's largest change; wrong axes or offsets miss by far more
_BALANCED = 1e-6  # of the forces at a node, which are summed here as OpenSees sums them


@dataclass(frozen=True, eq=False)
class Reported:
    """What OpenSees reports in one displaced shape. The lists follow the blocks, with None where there is nothing."""

    readings: Array
    """The shape, and then every element's global end forces."""
    local_forces: list[Array | None]
    deformations: list[Array | None]
    """(element, material), padded with zeros."""


def report(
    ops: OpenSees, elements: Sequence[Elements], shape: Array, forces: Sequence[Array], removed: Collection[int]
) -> Reported:
    """Read the model, which stands in ``shape`` with these global end ``forces``, but for ``removed`` beams."""
    readings = np.concatenate([shape, *(each.ravel() for each in forces)])
    local_forces = [None if i in removed else _local_forces(ops, each) for i, each in enumerate(elements)]
    return Reported(readings, local_forces, [_deformations(ops, each) for each in elements])


def _local_forces(ops: OpenSees, elements: Elements) -> Array | None:
    block = elements.block
    # Trusses have one force, and springs give theirs material by material: their deformations test their axes.
    if not block.has_two_like_ends or families.is_axial(block.kind) or families.is_zero_length(block.kind):
        return None
    return responses(ops, block.tags, "localForce", block.dofs.shape[1])


def _deformations(ops: OpenSees, elements: Elements) -> Array | None:
    if not elements.is_connector or families.follows_increments(elements.block.kind):
        return None
    answers = [ops.eleResponse(tag, "basicDeformation") for tag in elements.block.tags]
    width = max(map(len, answers))
    return np.array([answer + [0.0] * (width - len(answer)) for answer in answers]) if width else None


def row_doubts(
    elements: Sequence[Elements], groups: Sequence[Sequence[Rows]], reports: Sequence[Reported]
) -> list[str]:
    """Compare each block's ``groups`` of rows with OpenSees' own values, as both change between two shapes."""
    if not reports:
        return []
    first, second = reports
    change = first.readings - second.readings
    wrong: list[int] = []
    for i, (each, own) in enumerate(zip(elements, groups, strict=True)):
        for rows in filter(_is_checked, own):
            readings = np.pad(change, (0, rows.gauge.shape[1] - change.size))  # the shells' stresses play no part
            ours = (rows.gauge @ readings).reshape(len(each.block.tags), -1)
            if rows.kind == "element":
                before, after, differ = second.local_forces[i], first.local_forces[i], _forces_differ
            else:
                before, after, differ = second.deformations[i], first.deformations[i], _deformations_differ
            if before is not None and after is not None:
                wrong += each.tags(differ(each, ours, after - before))
    if not wrong:
        return []
    return [
        f"The local forces or deformations of element {listed(sorted(set(wrong)))} differ from those that OpenSees "
        "reports for it, so do not rely on those rows. Displacements, reactions and other elements are not affected."
    ]


def _is_checked(rows: Rows) -> bool:
    """Section forces follow from the end forces, and global forces are readings themselves."""
    return rows.kind == "deformation" or (rows.kind == "element" and rows.components[0] == "N_i")


def _forces_differ(elements: Elements, ours: Array, theirs: Array) -> Array:
    force, moment = elements.largest(theirs)
    noise_force, noise_moment = elements.largest(elements.noise(elements.tangent))
    lever = np.where(elements.size > 0, elements.size, np.inf)
    force_limit = _TOLERANCE * (force + moment / lever) + noise_force
    moment_limit = _TOLERANCE * (moment + force * elements.size) + noise_moment
    limit = np.where(elements.is_translation, force_limit[:, None], moment_limit[:, None])
    # An answer whose ends do not balance is in another layout, and proves nothing.
    at_i, at_j = np.hsplit(theirs[:, elements.is_translation], 2)
    is_balanced = np.abs(at_i + at_j).max(axis=1) <= force_limit
    return np.asarray(is_balanced & (np.abs(ours - theirs) > limit).any(axis=1))


def _deformations_differ(elements: Elements, ours: Array, theirs: Array) -> Array:
    """OpenSees lists them material by material, so each must be one of ours. Zeros are padding, or dashpots."""
    distance = np.abs(np.abs(theirs)[:, :, None] - np.abs(ours)[:, None, :]).min(axis=2)
    limit = _TOLERANCE * np.abs(ours).max(axis=1, keepdims=True) + np.spacing(16 * elements.size)[:, None]
    return np.asarray(((distance > limit) & (theirs != 0)).any(axis=1))


def static_doubts(mesh: Mesh, forces: Sequence[Array], loads: Array, reaction: Array) -> list[str]:
    """At every DOF the elements' end forces must add up to the load and the reaction."""
    every, summing = np.concatenate([each.ravel() for each in forces]), scatter(mesh)
    unbalanced = np.abs(summing @ every - loads - reaction)
    gross = summing @ np.abs(every) + np.abs(loads)
    is_off = unbalanced > _BALANCED * (gross + _BALANCED * np.nan_to_num(gross).max())
    if not is_off.any():
        return []
    tags = [block.tags[row] for block in mesh.blocks for row in np.flatnonzero(is_off[block.dofs].any(axis=1))]
    return [
        f"The static end forces of element {listed(sorted(tags))} do not balance the loads at node "
        f"{listed(np.unique(mesh.nodes[mesh.dof_node[is_off]]))}: one of them misreports its forces."
    ]
