"""Section forces of beams, by equilibrium with their end forces."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
from scipy import sparse

from ops_msrs._arrays import Array
from ops_msrs.structure.responses import Rows
from ops_msrs_opensees.reading.axes import FORCES, PLANES, SHEAR_Y
from ops_msrs_opensees.reading.beams import EndForces
from ops_msrs_opensees.reading.members import Members
from ops_msrs_opensees.reading.mesh import OpenSees, stacked

_UNIFORM_LOADS = (3, 5)  # OpenSees' class tags of Beam2dUniformLoad and Beam3dUniformLoad


def section_forces(ops: OpenSees, members: Members, ends: EndForces, wanted: Collection[int] | None) -> list[Rows]:
    """Of the ``wanted`` beams, or of all: ``Mz_2`` is the moment at the second integration point."""
    beams, numbers, positions = [], [], []  # of each point
    for beam, tag in enumerate(members.block.tags):
        if wanted is None or tag in wanted:
            for number, position in enumerate(ops.eleResponse(tag, "integrationPoints"), start=1):
                beams.append(beam)
                numbers.append(number)
                positions.append(position)
    if not beams:
        return []
    components, tags = members.components, np.array(members.block.tags)[beams]
    length = ends.length[beams]
    share = np.array(positions) / length
    end_rows = np.arange(ends.rows.tags.size).reshape(len(members.block.tags), -1)[beams]

    between_ends = _straight_line(components, share, end_rows, ends.rows.tags.size)
    sag = _uniform_load_moments(components.tolist(), ends.rows.static[end_rows], share, length)
    sag[np.isin(tags, _unevenly_loaded(ops))] = np.nan  # unknown rather than wrong
    names = np.array([f"{FORCES[component]}_{number}" for number in numbers for component in components])
    static = between_ends @ ends.rows.static + sag.ravel()
    return [Rows("section", np.repeat(tags, components.size), names, between_ends @ ends.rows.gauge, static)]


def _straight_line(components: Array, share: Array, end_rows: Array, width: int) -> sparse.csr_array:
    """Section forces at a ``share`` of the length from the end forces, where there is no span load."""
    signs = np.diag(np.where(components == SHEAR_Y, -1.0, 1.0))  # a section's Vy is dMz/dx
    from_i = signs * (share - 1)[:, None, None]
    from_j = signs * share[:, None, None]
    return stacked(np.concatenate([from_i, from_j], axis=2), end_rows, width)


def _uniform_load_moments(components: list[int], at_ends: Array, share: Array, length: Array) -> Array:
    """The parabola that a uniform span load adds to the straight line: (point, component)."""
    size = len(components)
    extra = np.zeros((share.size, size))
    for plane in PLANES:
        if plane.shear in components and plane.moment in components:
            shear, moment = components.index(plane.shear), components.index(plane.moment)
            load = at_ends[:, shear] + at_ends[:, size + shear]
            extra[:, moment] = -plane.sign * load * length * share * (1 - share) / 2
    return extra


def _unevenly_loaded(ops: OpenSees) -> list[int]:
    loads = zip(ops.getEleLoadTags(), ops.getEleLoadClassTags(), strict=True)
    return [tag for tag, kind in loads if kind not in _UNIFORM_LOADS]
