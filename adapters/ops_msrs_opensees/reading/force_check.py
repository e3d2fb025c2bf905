"""The check of every tangent against its element's resisting forces, and what the user is told of it."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.structure.constrained import TangentDoubt
from ops_msrs_opensees.reading import families
from ops_msrs_opensees.reading.displacing import Displacer
from ops_msrs_opensees.reading.elements import Elements
from ops_msrs_opensees.reading.row_check import Reported
from ops_msrs_opensees.reading.screening import screen
from ops_msrs_opensees.reading.secants import Verdict, judge
from ops_msrs_opensees.reading.skew_springs import hide_a_direction, judge_by_materials

_RIGID_WITHIN = 1e-9  # of a beam's largest stiffness term; far above its round-off


@dataclass(frozen=True, eq=False)
class Checked:
    """The elements with the stiffness to use. The lists of tags are those of ``secants.Verdict``."""

    elements: list[Elements]
    reports: list[Reported] = field(default_factory=list)
    replaced: list[int] = field(default_factory=list)
    opened: list[int] = field(default_factory=list)
    touching: list[int] = field(default_factory=list)
    unsettled: list[int] = field(default_factory=list)

    def apply(self, block: int, rows: Array, verdict: Verdict) -> None:
        """Take in the verdict on some rows of a block."""
        whole = self.elements[block]
        tangent = whole.tangent.copy()
        tangent[rows] = verdict.stiffness
        self.elements[block] = replace(whole, tangent=tangent)
        judged = whole.subset(rows)
        self.replaced.extend(judged.tags(verdict.replaced))
        self.opened.extend(judged.tags(verdict.opened))
        self.touching.extend(judged.tags(verdict.touching))
        self.unsettled.extend(judged.tags(verdict.unsettled))

    def doubts(self) -> list[TangentDoubt]:
        return [
            TangentDoubt(
                "Element {} is just touching: it carries no force, and is stiff one way only. It is read as closed, "
                "and the linear analysis keeps it so in both directions.",
                self.touching,
            ),
            TangentDoubt(
                "The forces of element {} do not follow its tangent, nor any one stiffness. The tangent is used: check "
                'the result with engine="opensees".',
                self.unsettled,
            ),
        ]


def check_tangents(
    displacer: Displacer, elements: Sequence[Elements], *, with_rows: bool, removed: Collection[int] = ()
) -> Checked:
    """Replace each tangent that the forces contradict by the secant, where that is sound.

    The blocks whose numbers are ``removed`` are no longer in the model, and keep their tangents.
    """
    screening = screen(displacer, elements, with_rows=with_rows, removed=removed)
    checked = Checked(list(elements), screening.reports)
    skew = [np.flatnonzero(hide_a_direction(each)) for each in elements]
    others = [np.setdiff1d(rows, own) for rows, own in zip(screening.suspects, skew, strict=True)]

    suspects = {i: rows for i, rows in enumerate(others) if rows.size}
    verdicts = judge(displacer, [elements[i].subset(rows) for i, rows in suspects.items()])
    for (i, rows), verdict in zip(suspects.items(), verdicts, strict=True):
        checked.apply(i, rows, verdict)
    for i, rows in enumerate(skew):
        if rows.size:
            checked.apply(i, rows, judge_by_materials(displacer, elements[i].subset(rows)))
    for each in checked.elements:
        checked.unsettled.extend(resisting_translation(each))
    return checked


def resisting_translation(elements: Elements) -> list[int]:
    """Beams whose stiffness resists a rigid translation: it is wrong, even where their forces cannot be measured."""
    if not families.is_beam(elements.block.kind):
        return []
    components = elements.mesh.dof_component[elements.block.dofs[0]]
    translations = np.equal.outer(components, range(elements.mesh.dimensions)).astype(float)
    forces = np.abs(elements.tangent @ translations)
    terms = np.abs(elements.tangent).max(axis=(1, 2), keepdims=True)
    return elements.tags((forces > _RIGID_WITHIN * terms).any(axis=(1, 2)))
