"""Local end forces and section forces of beams, from their global end forces."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import numpy as np
from scipy import sparse

from ops_msrs._arrays import Array
from ops_msrs.structure.responses import Rows
from ops_msrs_opensees.reading.members import FORCES, Members, responses_of, to_local

_UNIFORM_LOADS = (3, 5)  # OpenSees' class tags of Beam2dUniformLoad and Beam3dUniformLoad


def _cross_matrix(vectors: Array) -> Array:
    """A with A @ w = v × w."""
    return np.asarray(np.cross(vectors[:, None, :], np.eye(3)).transpose(0, 2, 1))


def end_forces(ops: Any, members: Members, axes: Array) -> tuple[Rows, Array]:
    """OpenSees' ``localForce``, and the clear length of each beam."""
    block, components = members.block, members.components
    plain = "Timoshenko" in block.kind and "Elastic" in block.kind  # it ignores offsets and has its own shears
    offsets = None if plain else responses_of(ops, block, "offsets", 6)
    offsets = np.zeros((len(axes), 6)) if offsets is None else offsets
    length = np.linalg.norm(members.chord(displaced=False) + offsets[:, 3:] - offsets[:, :3], axis=1)
    shift = np.tile(np.eye(12), (len(axes), 1, 1))
    shift[:, 3:6, 0:3], shift[:, 9:12, 6:9] = -_cross_matrix(offsets[:, :3]), -_cross_matrix(offsets[:, 3:])
    kept = np.concatenate([components, 6 + components])
    static = responses_of(ops, block, "localForce", kept.size)
    turns = np.zeros(len(axes), dtype=bool) if plain or static is None else _corotational(members, axes, kept)
    axes = _turned(members, axes, turns)
    weights = np.concatenate([to_local(axes, np.arange(6)) @ shift, np.zeros_like(shift)], axis=2)
    if static is not None and turns.any():
        weights[turns, :, 12:] = _swing(axes, length, static, kept)[turns]
    if not plain:
        # As in OpenSees, there is one torque, and the shear balances the end moments: it leaves out the P-Δ force.
        weights[:, 9] = (weights[:, 9] - weights[:, 3]) / 2
        for shear, moment, sign in ((1, 5, -1), (2, 4, 1)):
            weights[:, 6 + shear] = sign * (weights[:, moment] + weights[:, 6 + moment]) / length[:, None]
        weights[:, 1:4] = -weights[:, 7:10]
    weights = weights[:, kept[:, None], np.concatenate([kept, 12 + kept])]
    readings = np.hstack([members.force_readings, block.dofs])
    return members.rows("element", members.end_names(), weights, readings, static), length


def _corotational(members: Members, axes: Array, kept: Array) -> Array:
    """Such a beam, once loaded, shows itself by stretching when its original shape turns rigidly."""
    count, second = members.mesh.dimensions, members.block.counts[0]
    chord, stretches = members.chord(displaced=False), np.zeros(len(axes), dtype=bool)
    for spin in (axes[:, 1], axes[:, 2]):
        motion = np.hstack([0 * spin, spin, np.cross(spin, chord), spin])[:, kept, None]
        terms = members.tangent[:, second : second + count]
        along = np.abs(((terms @ motion)[..., 0] * axes[:, 0, :count]).sum(axis=1))
        stretches |= along > 1e-10 * (np.abs(terms) @ np.abs(motion)).sum(axis=(1, 2))
    return stretches


def _turned(members: Members, axes: Array, turns: Array) -> Array:
    """The axes, following the displaced chord where the beam is corotational."""
    chords = [members.chord(displaced=displaced) for displaced in (False, True)]
    old, new = (chord / np.linalg.norm(chord, axis=1, keepdims=True) for chord in chords)
    cross = _cross_matrix(np.cross(old, new) * turns[:, None])
    rotation = np.eye(3) + cross + cross @ cross / (1 + (old * new).sum(axis=1))[:, None, None]
    return np.asarray(axes @ rotation.transpose(0, 2, 1))


def _swing(axes: Array, length: Array, static: Array, kept: Array) -> Array:
    """Local forces also change as the axes swing under the static forces: (element, force, displacement)."""
    forces = np.zeros((len(axes), 12))
    forces[:, kept] = static
    forces[:, 7], forces[:, 8] = -(forces[:, 5] + forces[:, 11]) / length, (forces[:, 4] + forces[:, 10]) / length
    forces[:, 1:3] = -forces[:, 7:9]
    spin = np.zeros((len(axes), 3, 12))  # of the axes, in local terms
    spin[:, 0, 3:6] = spin[:, 0, 9:12] = axes[:, 0] / 2
    spin[:, 1, 6:9], spin[:, 2, 6:9] = -axes[:, 2] / length[:, None], axes[:, 1] / length[:, None]
    spin[:, 1:, 0:3] = -spin[:, 1:, 6:9]
    return np.concatenate([_cross_matrix(forces[:, start : start + 3]) @ spin for start in range(0, 12, 3)], axis=1)


def section_forces(ops: Any, members: Members, ends: Rows, length: Array, wanted: Collection[int] | None) -> list[Rows]:
    """By equilibrium with the end forces: ``Mz_2`` is the moment at the second integration point."""
    components = members.components.tolist()
    size = len(components)
    kinds = zip(ops.getEleLoadTags(), ops.getEleLoadClassTags(), strict=True)
    uneven = {tag for tag, kind in kinds if kind not in _UNIFORM_LOADS}
    tags: list[int] = []
    names, entries, loads = [], [], []
    for row, tag in enumerate(members.block.tags):
        if wanted is not None and tag not in wanted:
            continue
        at_ends = ends.static[2 * size * row :][: 2 * size]
        for point, x in enumerate(ops.eleResponse(tag, "integrationPoints"), start=1):
            share = x / length[row]
            for i, component in enumerate(components):
                sign = -1 if component == 1 else 1  # a section's Vy is dMz/dx
                entries += [(len(tags), 2 * size * row + i, sign * (share - 1))]
                entries += [(len(tags), 2 * size * row + size + i, sign * share)]
                tags.append(tag)
                names.append(f"{FORCES[component]}_{point}")
            loads += _span_load(components, at_ends, share, length[row], tag in uneven)
    if not tags:
        return []
    rows, columns, values = np.array(entries).T
    mix = sparse.csr_array((values, (rows.astype(int), columns.astype(int))), shape=(len(tags), ends.tags.size))
    return [Rows("section", np.array(tags), np.array(names), mix @ ends.gauge, mix @ ends.static + loads)]


def _span_load(components: list[int], at_ends: Array, share: float, length: float, uneven: bool) -> list[float]:
    """What a uniform span load adds to the straight line between static end forces; unknown for other loads."""
    size = len(components)
    extra = [np.nan if uneven else 0.0] * size
    for shear, moment, sign in ((1, 5, 1), (2, 4, -1)):
        if shear in components and moment in components:
            v, m = components.index(shear), components.index(moment)
            extra[m] += sign * (at_ends[v] + at_ends[size + v]) * length * share * (1 - share) / 2
    return extra
