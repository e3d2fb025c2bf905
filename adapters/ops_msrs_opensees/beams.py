"""Local end forces and section forces of beams, from their global end forces."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import numpy as np
from scipy import sparse

from ops_msrs._checks import Array
from ops_msrs.structure.responses import Rows
from ops_msrs_opensees.members import FORCES, Members, responses_of, to_local

_UNIFORM_LOADS = (3, 5)  # OpenSees' class tags of Beam2dUniformLoad and Beam3dUniformLoad


def _cross_matrix(vectors: Array) -> Array:
    """A with A @ w = v × w."""
    return np.asarray(np.cross(vectors[:, None, :], np.eye(3)).transpose(0, 2, 1))


def end_forces(ops: Any, members: Members, axes: Array) -> tuple[Rows, Array]:
    """OpenSees' ``localForce``, and the clear length of each beam."""
    block, components = members.block, members.components
    plain = (
        "Timoshenko" in block.kind and "Elastic" in block.kind
    )  # it ignores offsets and has its own shears
    offsets = None if plain else responses_of(ops, block, "offsets", 6)
    offsets = np.zeros((len(axes), 6)) if offsets is None else offsets
    length = np.linalg.norm(members.chord(displaced=False) + offsets[:, 3:] - offsets[:, :3], axis=1)
    shift = np.tile(np.eye(12), (len(axes), 1, 1))
    shift[:, 3:6, 0:3], shift[:, 9:12, 6:9] = -_cross_matrix(offsets[:, :3]), -_cross_matrix(offsets[:, 3:])
    weights = to_local(_turned(members, axes), np.arange(6)) @ shift
    if not plain:
        # As in OpenSees, the shear is what balances the end moments: it leaves out the P-Δ force.
        for shear, moment, sign in ((1, 5, 1), (2, 4, -1)):
            weights[:, shear] = sign * (weights[:, moment] + weights[:, 6 + moment]) / length[:, None]
            weights[:, 6 + shear] = -weights[:, shear]
    kept = np.concatenate([components, 6 + components])
    static = responses_of(ops, block, "localForce", kept.size)
    rows = members.rows(
        "element", members.end_names(), weights[:, kept[:, None], kept], members.force_readings, static
    )
    return rows, length


def _turned(members: Members, axes: Array) -> Array:
    """The axes of corotational beams follow the displaced chord.

    Such a beam shows itself by not stretching when that chord, rather than the original one, turns rigidly.
    """
    count, second = members.mesh.dimensions, members.block.counts[0]
    chords = [members.chord(displaced=displaced) for displaced in (False, True)]
    old, new = (chord / np.linalg.norm(chord, axis=1, keepdims=True) for chord in chords)
    spin = np.cross(old, new)
    stretch = []
    for chord, along in zip(chords, (old, new), strict=True):
        motion = np.zeros((len(axes), 12))
        motion[:, 3:6] = motion[:, 9:12] = spin
        motion[:, 6:9] = np.cross(spin, chord)
        kept = np.concatenate([members.components, 6 + members.components])
        forces = np.einsum("eij,ej->ei", members.tangent[:, second : second + count], motion[:, kept])
        stretch.append(np.abs((forces * along[:, :count]).sum(axis=1)))
    spin[stretch[0] <= stretch[1]] = 0
    cross, cosine = _cross_matrix(spin), np.sqrt(1 - np.minimum((spin**2).sum(axis=1), 1))
    rotation = np.eye(3) + cross + cross @ cross / (1 + cosine)[:, None, None]
    return np.asarray(axes @ rotation.transpose(0, 2, 1))


def section_forces(
    ops: Any, members: Members, ends: Rows, length: Array, wanted: Collection[int] | None
) -> list[Rows]:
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
    mix = sparse.csr_array(
        (values, (rows.astype(int), columns.astype(int))), shape=(len(tags), ends.tags.size)
    )
    return [Rows("section", np.array(tags), np.array(names), mix @ ends.gauge, mix @ ends.static + loads)]


def _span_load(
    components: list[int], at_ends: Array, share: float, length: float, uneven: bool
) -> list[float]:
    """What a uniform span load adds to the straight line between static end forces; unknown for other loads."""
    size = len(components)
    extra = [np.nan if uneven else 0.0] * size
    for shear, moment, sign in ((1, 5, 1), (2, 4, -1)):
        if shear in components and moment in components:
            v, m = components.index(shear), components.index(moment)
            extra[m] += sign * (at_ends[v] + at_ends[size + v]) * length * share * (1 - share) / 2
    return extra
