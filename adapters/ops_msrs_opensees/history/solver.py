"""The analysis objects of a time history, and OpenSees' own modes under them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs._errors import ModelError, OpenSeesError
from ops_msrs._units import metres_per
from ops_msrs.structure.core import core_of
from ops_msrs.structure.structure import Structure
from ops_msrs_opensees.reading.mesh import Mesh
from ops_msrs_opensees.reading.printout import Tie

Handler: TypeAlias = tuple[Any, ...]


def handlers(structure: Structure, ties: Sequence[Tie], *, modal_damping: bool) -> list[Handler]:
    """The constraint handlers that may be right for this model, the best first.

    Transformation is exact, but loses mass in chains, makes a node that is tied to a moving support lag by a step,
    and gets modal damping wrong with any tie. Auto enforces ties by penalties, which can be too soft.
    """
    model = core_of(structure).model
    constrained, retained = [tie.constrained for tie in ties], {tie.retained for tie in ties}
    held = set(model.nodes[model.dof_node[model.fixed]].tolist())
    tangled = len(set(constrained)) < len(constrained) or (retained | held) & set(constrained) or retained & held
    if not ties or not (tangled or modal_damping):
        return [("Transformation",)]
    return [("Auto", "-autoPenalty", 4), ("Auto", "-userPenalty", 1e4 * float(model.stiffness.max()))]


def define_analysis(ops: Any, handler: Handler, size: int) -> None:
    ops.wipeAnalysis()
    ops.constraints(*handler)
    ops.numberer("RCM")
    ops.system("BandGeneral" if size < 3000 else "SparseGeneral")
    ops.test("NormDispIncr", 1e-8, 10)
    # Never Linear: with modal damping it returns 0 and wrong answers.
    ops.algorithm("ModifiedNewton", "-factoronce")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")


def verified(
    ops: Any, mesh: Mesh, structure: Structure, options: Sequence[Handler], count: int
) -> tuple[Handler, Array]:
    """The first handler under which OpenSees finds the structure's frequencies, and ``count`` of those."""
    _add_token_masses(ops, mesh, structure)
    solver = (
        ["-fullGenLapack"] if count + 9 > (~core_of(structure).model.fixed).sum() else []
    )  # ARPACK needs DOFs to spare
    shared = min(count, structure.omega.size)
    # eigen can return nonsense under Auto where a tie holds a fixed node; Penalty then stands in for it.
    stand_ins = [(each, ("Penalty", each[2], each[2])) for each in options if "-userPenalty" in each]
    for handler, for_eigen in [*zip(options, options, strict=True), *stand_ins]:
        define_analysis(ops, for_eigen, mesh.size)
        omega = np.sqrt(np.abs(ops.eigen(*solver, count)))
        errors = np.nan_to_num(np.abs(omega[:shared] / structure.omega[:shared] - 1), nan=np.inf)
        if errors.max() < 5e-3:
            return handler, omega
    mode = int(errors.argmax())
    raise ModelError(
        f"OpenSees gives mode {mode + 1} a frequency of {omega[mode]:.5g} rad/s instead of "
        f'{structure.omega[mode]:.5g}, so its time history would not be of the same structure. Use engine="modal".'
    )


def _add_token_masses(ops: Any, mesh: Mesh, structure: Structure) -> None:
    """Both of OpenSees' eigensolvers go wrong where few DOFs have mass, so give the others a trace of it."""
    diagonal = core_of(structure).model.mass.diagonal()
    token = 1e-8 * diagonal[mesh.dof_component < 3].sum() / mesh.size
    token *= np.where(mesh.dof_component < 3, 1, metres_per(structure.length_unit) ** -2)
    masses = np.where(diagonal > 0, mesh.gather(ops.nodeMass), token)
    for row in np.unique(mesh.dof_node[diagonal == 0]):
        ops.mass(int(mesh.nodes[row]), *masses[mesh.first_dof[row] : mesh.first_dof[row + 1]].tolist())


def advance(ops: Any, count: int, step: float, tolerance: float) -> None:
    """One factorisation for as long as it converges, then Newton, and shorter steps through any hard spot."""
    ops.test("NormDispIncr", tolerance, 12)
    remedies = (
        ("Newton", 1, 1),
        ("Newton", 1, 100),
        ("KrylovNewton", 2, 100),
        ("NewtonLineSearch", 8, 100),
        ("KrylovNewton", 32, 100),
    )
    while ops.analyze(count - round(ops.getTime() / step), step) != 0:
        end = (round(ops.getTime() / step) + 1) * step
        for algorithm, parts, slack in remedies:  # the slack is for the round-off of penalties and very stiff members
            ops.test("NormDispIncr", slack * tolerance, 30)
            ops.algorithm(algorithm)
            if ops.analyze(parts, (end - ops.getTime()) / parts) == 0:
                break
        else:
            raise OpenSeesError(f"The analysis did not converge at {ops.getTime():.4g} s.")
        ops.algorithm("Newton")
