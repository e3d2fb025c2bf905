"""Springs so stiff that OpenSees would lose the members beside them in round-off.

The reading takes them as constraints, but OpenSees still adds their stiffness to its matrix. Newton's corrections are
then too small to notice, and a step can "converge" to a wrong answer. So they are softened to a stiffness that is still
rigid, and a model where that is not possible is refused. Their forces come from equilibrium, so they do not change.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs._errors import ModelError
from ops_msrs.structure.core import Core, core_of
from ops_msrs.structure.structure import Structure
from ops_msrs_opensees.history.solver import penalty
from ops_msrs_opensees.reading.mesh import Mesh

_SOFTENED = 100.0  # times the penalty that holds a tie
_WORTH_SOFTENING = 1e3  # times the softened stiffness, so that only springs that were read as rigid are touched
_MOST_ROUND_OFF = 0.1  # of the stiffness of a step; empirical: at 0.2 the answer was right, and at 0.45 it was 2 % off


def soften(ops: Any, mesh: Mesh, structure: Structure, step_length: float) -> None:
    core = core_of(structure)
    if core.without_rigid is None:
        return
    softened = _SOFTENED * penalty(structure)
    diagonal = core.model.stiffness.diagonal()
    too_stiff = diagonal > _WORTH_SOFTENING * softened
    for block in mesh.blocks:
        for row in np.flatnonzero(too_stiff[block.dofs].any(axis=1)):
            if _soften_materials(ops, block.tags[row], softened):
                dofs = block.dofs[row]
                diagonal[dofs] = np.minimum(diagonal[dofs], softened)
    _check_round_off(core, diagonal, step_length)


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
