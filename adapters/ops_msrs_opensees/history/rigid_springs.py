"""Springs and stubs so stiff that OpenSees would lose the members beside them in round-off.

The reading takes them as constraints, but OpenSees still adds their stiffness to its matrix. Newton's corrections are
then too small to notice, and a step can "converge" to a wrong answer. So they are softened to a stiffness that is still
rigid, and a model where that is not possible is refused. Their forces come from equilibrium, so they do not change.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs._errors import ModelError
from ops_msrs._units import metres_per
from ops_msrs.structure.core import Core, core_of
from ops_msrs.structure.structure import Structure
from ops_msrs_opensees.history.solver import penalty
from ops_msrs_opensees.reading.mesh import Mesh

_SOFTENED = 100.0  # times the penalty that holds a tie
_WORTH_SOFTENING = 1e3  # times the softened stiffness, so that only springs that were read as rigid are touched
_MOST_ROUND_OFF = 0.1  # of the stiffness of a step; empirical: at 0.2 the answer was right, and at 0.45 it was 2 % off
_PARAMETER_TAG = 2_000_000_000  # clear of the user's parameters
_SWAY = 12  # a beam's stiffness across itself is this times EI/L³


class _Property(NamedTuple):
    """Of an elastic member's section, with the names that ``ops.parameter`` knows."""

    name: str
    modulus: str
    action: Literal["stretch", "twist", "bending"]


_AREA, _TORSION = _Property("A", "E", "stretch"), _Property("J", "G", "twist")
_I, _IY, _IZ = (_Property(name, "E", "bending") for name in ("I", "Iy", "Iz"))
_SHEAR_Y, _SHEAR_Z = (_Property(name, "G", "stretch") for name in ("Avy", "Avz"))
_PROPERTIES = {
    "Truss": (_AREA,),
    "ElasticTimoshenkoBeam2d": (_AREA, _IZ, _SHEAR_Y),
    "ElasticTimoshenkoBeam3d": (_AREA, _IZ, _IY, _TORSION, _SHEAR_Y, _SHEAR_Z),
    **dict.fromkeys(("ElasticBeam2d", "DispBeamColumn2d", "ForceBeamColumn2d"), (_AREA, _I)),
    **dict.fromkeys(("ElasticBeam3d", "DispBeamColumn3d", "ForceBeamColumn3d"), (_AREA, _IZ, _IY, _TORSION)),
}


def soften(ops: Any, mesh: Mesh, structure: Structure, step_length: float) -> None:
    core = core_of(structure)
    if core.without_rigid is None:
        return
    softened = _SOFTENED * penalty(structure)
    metre = 1 / metres_per(structure.length_unit)
    diagonal = core.model.stiffness.diagonal()
    too_stiff = diagonal > _WORTH_SOFTENING * softened
    rigid = abs(core.model.stiffness - core.without_rigid)
    # By the DOFs that they join, since a soft element beside a rigid one seems rigid too
    as_read: dict[frozenset[int], float] = {}
    kept: dict[frozenset[int], float] = {}
    for block in mesh.blocks:
        for row in np.flatnonzero(too_stiff[block.dofs].any(axis=1)):
            tag, dofs = block.tags[row], block.dofs[row]
            first_node, others = np.split(dofs, block.counts[:1])
            across = float(rigid[first_node][:, others].toarray().max(initial=0))
            if across <= _WORTH_SOFTENING * softened:
                continue  # it is a neighbour of the rigid element
            if block.kind in _PROPERTIES:
                length = float(np.linalg.norm(mesh.chord(block)[row]))
                left = _soften_member(ops, tag, _PROPERTIES[block.kind], length, softened, metre)
            else:
                left = softened if _soften_materials(ops, tag, softened) else 0.0
            joined = frozenset(dofs.tolist())
            as_read[joined], kept[joined] = across, max(left, kept.get(joined, 0.0))

    largest = np.zeros(mesh.size)
    for joined, stiffness in as_read.items():
        np.maximum.at(largest, list(joined), kept[joined] or stiffness)
    _check_round_off(core, np.where(largest > 0, np.minimum(diagonal, largest), diagonal), step_length)


def _soften_member(
    ops: Any, tag: int, properties: Sequence[_Property], length: float, softened: float, metre: float
) -> float:
    """Reduce each property that is too large. Returns the largest stiffness left, or zero if nothing was changed."""
    left, is_changed = [], False
    for each in properties:
        value = _parameter(ops, tag, each.name)
        along = _parameter(ops, tag, each.modulus) * value / length
        # ``softened`` holds a rotation on an arm of a metre, so a translation needs that much less.
        largest, least = along, along * metre**2 if each.action == "stretch" else along
        if each.action == "bending":
            across = _SWAY * along / length**2
            largest, least = max(along, across), min(along, across * metre**2)
        if largest > _WORTH_SOFTENING * softened and least > softened:
            ops.setParameter("-val", value * softened / least, "-ele", tag, each.name)
            largest *= _parameter(ops, tag, each.name) / value
            is_changed = True
        left.append(largest)
    return max(left) if is_changed else 0.0


def _parameter(ops: Any, tag: int, name: str) -> float:
    ops.parameter(_PARAMETER_TAG, "element", tag, name)
    value = float(ops.getParamValue(_PARAMETER_TAG))
    ops.remove("parameter", _PARAMETER_TAG)
    return value


def _soften_materials(ops: Any, tag: int, softened: float) -> bool:
    """Whether the element had materials that were too stiff, and now has none."""
    count = len(ops.eleResponse(tag, "basicForce"))
    changed = []
    for number in map(str, range(1, count + 1)):
        if max(ops.eleResponse(tag, "material", number, "tangent"), default=0) > _WORTH_SOFTENING * softened:
            ops.setParameter("-val", softened, "-ele", tag, "material", number, "E")
            changed.append(max(ops.eleResponse(tag, "material", number, "tangent")) <= softened)
    return bool(changed) and all(changed)


def _check_round_off(core: Core, diagonal: Array, step_length: float) -> None:
    """Compare, for each motion that the rigid parts allow, their round-off with what resists it in a Newmark step."""
    resistance = core.stiffness.diagonal() + 4 / step_length**2 * core.mass.diagonal()
    round_off = np.finfo(float).eps * (core.free.power(2).T @ diagonal)
    worst = int((round_off / resistance).argmax())
    if round_off[worst] > _MOST_ROUND_OFF * resistance[worst]:
        dof = int((core.free[:, [worst]].toarray().ravel() ** 2 * diagonal).argmax())
        raise ModelError(
            f"The stiffness of {diagonal[dof]:.1g} at {core.model.describe(dof)} is so large that OpenSees loses the "
            'members beside it in round-off. Make it softer, replace it by a constraint, or use engine="modal".'
        )
