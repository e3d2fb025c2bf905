"""Local end forces of beams, from their global end forces.

Each beam is worked on as a member in space, with twelve DOFs, and cut down to its own DOFs at the end.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.structure.responses import Rows
from ops_msrs_opensees.reading.axes import (
    END_J,
    FORCE_I,
    FORCE_J,
    MOMENT_I,
    MOMENT_J,
    PLANES,
    SHEAR_Y,
    SHEAR_Z,
    TORQUE,
    VECTORS,
    at_both_ends,
    complete_responses,
    cross_matrix,
    to_local,
)
from ops_msrs_opensees.reading.members import Members
from ops_msrs_opensees.reading.mesh import OpenSees, apply

_ROUND_OFF = 1e-10  # of a sum of stiffness terms, beside their sizes
_STATIC_TOLERANCE = 1e-3  # of a beam's largest end force; a wrong layout is off by the whole of it


@dataclass(frozen=True, eq=False)
class EndForces:
    """The ``element`` rows of a block of beams."""

    rows: Rows
    length: Array
    """Between the joint offsets."""


def end_forces(ops: OpenSees, members: Members, axes: Array, reported: Array | None) -> EndForces:
    """What OpenSees calls ``localForce``.

    ``axes`` are those of the undisplaced beams, (element, 3, 3), and ``reported`` is OpenSees' static ``localForce``.
    """
    block, kept = members.block, at_both_ends(members.components)
    # ElasticTimoshenkoBeam works without its transformation: it ignores offsets, never turns, and has its own shears.
    transformed = not block.kind.startswith("ElasticTimoshenko")
    offsets = complete_responses(ops, block, "offsets", 6) if transformed else None
    if offsets is None:
        offsets = np.zeros((len(axes), 6))
    offset_i, offset_j = np.hsplit(offsets, 2)
    to_ends = _to_flexible_ends(offset_i, offset_j)
    chord = members.chord(displaced=False) + offset_j - offset_i
    length = np.linalg.norm(chord, axis=1)

    from_nodes = _end_displacements(to_ends)
    end_moves = apply(from_nodes, _in_space(members.values[block.dofs], kept))
    sway = end_moves[:, FORCE_J] - end_moves[:, FORCE_I]
    turns = _is_corotational(members, axes) & transformed
    axes = _turned(axes, chord, chord + sway, turns)

    on_forces = to_local(axes, np.arange(6)) @ to_ends
    balanced = apply(on_forces, _in_space(members.values[members.force_readings], kept))
    drift = np.linalg.norm(sway, axis=1) / length
    static = _static_forces(reported, balanced[:, kept], kept, length, drift)

    on_displacements = np.zeros_like(on_forces)
    if turns.any():
        swing = _swing(axes, length, _in_space(static, kept)) @ from_nodes
        on_displacements[turns] = swing[turns]
    weights = np.concatenate([on_forces, on_displacements], axis=2)
    if transformed:
        _balance_as_opensees(weights, length)
    weights = weights[:, kept[:, None], np.concatenate([kept, 12 + kept])]
    readings = np.hstack([members.force_readings, block.dofs])
    return EndForces(members.rows("element", members.end_names(), weights, readings, static), length)


def _in_space(values: Array, kept: Array) -> Array:
    """Values at a beam's own DOFs, among the twelve."""
    full = np.zeros((len(values), 12))
    full[:, kept] = values
    return full


def _to_flexible_ends(offset_i: Array, offset_j: Array) -> Array:
    """Carries forces from the nodes to the ends of the joint offsets: (element, 12, 12)."""
    carry = np.tile(np.eye(12), (len(offset_i), 1, 1))
    carry[:, MOMENT_I, FORCE_I] = -cross_matrix(offset_i)
    carry[:, MOMENT_J, FORCE_J] = -cross_matrix(offset_j)
    return carry


def _end_displacements(to_ends: Array) -> Array:
    """The ends' displacements from the nodes'. By virtual work it is the inverse transpose of ``to_ends``."""
    inverse = 2 * np.eye(12) - to_ends  # the same offsets, reversed
    return np.asarray(inverse.transpose(0, 2, 1))


def _static_forces(reported: Array | None, balanced: Array, kept: Array, length: Array, drift: Array) -> Array:
    """``localForce`` where it agrees with ``balanced``, the global end forces in local axes, and those elsewhere.

    Several 3D beams answer ``localForce`` in the 2D layout. A right answer differs only by the P-Δ shear.
    """
    if reported is None:
        return balanced
    arm = np.where(kept % END_J < TORQUE, 1, length[:, None])  # makes forces of the moments
    largest = np.abs(balanced / arm).max(axis=1)
    misfit = np.abs((reported - balanced) / arm).max(axis=1)
    wrong = misfit > (_STATIC_TOLERANCE + 2 * drift) * largest
    return np.where(wrong[:, None], balanced, reported)


def _balance_as_opensees(weights: Array, length: Array) -> None:
    """In ``localForce`` there is one torque, and the shear balances the end moments: it leaves out the P-Δ force."""
    weights[:, END_J + TORQUE] = (weights[:, END_J + TORQUE] - weights[:, TORQUE]) / 2
    for plane in PLANES:
        moments = weights[:, plane.moment] + weights[:, END_J + plane.moment]
        weights[:, END_J + plane.shear] = plane.sign * moments / length[:, None]
    for component in (SHEAR_Y, SHEAR_Z, TORQUE):
        weights[:, component] = -weights[:, END_J + component]


def _is_corotational(members: Members, axes: Array) -> Array:
    """Such a beam, once loaded, shows itself by stretching when its original shape turns rigidly."""
    count, second = members.mesh.dimensions, members.block.counts[0]
    chord, kept = members.chord(displaced=False), at_both_ends(members.components)
    along, across_y, across_z = axes.transpose(1, 0, 2)
    stiffness_j = members.tangent[:, second : second + count]  # of the forces at end j
    stretches = np.zeros(len(axes), dtype=bool)
    for spin in (across_y, across_z):
        rigid_turn = np.hstack([np.zeros_like(spin), spin, np.cross(spin, chord), spin])[:, kept, None]
        force = (stiffness_j @ rigid_turn)[..., 0]
        axial = (force * along[:, :count]).sum(axis=1)
        terms = (np.abs(stiffness_j) @ np.abs(rigid_turn)).sum(axis=(1, 2))
        stretches |= np.abs(axial) > _ROUND_OFF * terms
    return stretches


def _turned(axes: Array, chord: Array, displaced_chord: Array, turns: Array) -> Array:
    """The axes, following the displaced chord where the beam ``turns``, by Rodrigues' formula."""
    old = chord / np.linalg.norm(chord, axis=1, keepdims=True)
    new = displaced_chord / np.linalg.norm(displaced_chord, axis=1, keepdims=True)
    cross = cross_matrix(np.cross(old, new) * turns[:, None])
    cosine = (old * new).sum(axis=1)
    rotation = np.eye(3) + cross + cross @ cross / (1 + cosine)[:, None, None]
    return np.asarray(axes @ rotation.transpose(0, 2, 1))


def _swing(axes: Array, length: Array, static: Array) -> Array:
    """Local forces also change as the axes swing under the static forces: (element, force, end displacement)."""
    forces = static.copy()
    for plane in PLANES:  # span loads do not swing, so take the shears of the end moments alone
        shear = plane.sign * (forces[:, plane.moment] + forces[:, END_J + plane.moment]) / length
        forces[:, plane.shear], forces[:, END_J + plane.shear] = -shear, shear
    along, across_y, across_z = axes.transpose(1, 0, 2)
    spin = np.zeros((len(axes), 3, 12))  # of the axes about themselves
    about_x, about_y, about_z = spin.transpose(1, 0, 2)
    about_x[:, MOMENT_I] = about_x[:, MOMENT_J] = along / 2
    about_y[:, FORCE_J] = -across_z / length[:, None]
    about_z[:, FORCE_J] = across_y / length[:, None]
    spin[:, :, FORCE_I] = -spin[:, :, FORCE_J]
    return np.concatenate([cross_matrix(forces[:, vector]) @ spin for vector in VECTORS], axis=1)
