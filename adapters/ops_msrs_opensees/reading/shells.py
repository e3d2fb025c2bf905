"""Stress resultants of shells, whose dependence on the displacements is found by differences."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, ModelError, listed
from ops_msrs.structure.responses import Rows
from ops_msrs_opensees.reading import families
from ops_msrs_opensees.reading.differences import differentiate
from ops_msrs_opensees.reading.displacing import Displacer
from ops_msrs_opensees.reading.mesh import Block, Mesh, OpenSees, stacked

RESULTANTS = ("Nxx", "Nyy", "Nxy", "Mxx", "Myy", "Mxy", "Vxz", "Vyz")
# How far the differenced stiffness may be from the tangent. Both limits are a matter of judgement.
_DOUBTFUL, _UNUSABLE = 0.01, 0.3


@dataclass(frozen=True, eq=False)
class Stresses:
    """The resultants at every Gauss point of a block of shells."""

    block: Block
    static: Array
    """(element, point × resultant)."""
    slope: Array
    """For a unit displacement of each DOF: (element, point × resultant, DOF)."""
    misfit: Array
    """Of each element's differenced stiffness, as a share of its tangent."""

    def mean_rows(self, readings: Array, values: Array) -> Rows:
        """The mean over the Gauss points. ``readings`` are the places of ``static`` among all ``values``."""
        count = len(RESULTANTS)
        points = self.static.shape[1] // count
        mean = np.tile(np.eye(count) / points, (len(self.static), 1, points))
        gauge = stacked(mean, readings, values.size)
        names = np.tile(np.array(RESULTANTS, dtype=object), len(mean))
        return Rows("shell", np.repeat(self.block.tags, count), names, gauge, gauge @ values)


def static_stresses(ops: OpenSees, mesh: Mesh, wanted: Collection[int] | None) -> dict[Block, Array]:
    """The ``wanted`` shells, or all, with their resultants. Read them before anything moves the model."""
    found = {}
    for whole in mesh.blocks:
        if "Shell" not in whole.kind:
            continue
        block = whole.subset([row for row, tag in enumerate(whole.tags) if wanted is None or tag in wanted])
        if not block.tags or not ops.eleResponse(block.tags[0], "stresses"):
            continue
        if families.follows_increments(block.kind):
            raise InputError(
                f"The resultants of {block.kind} (element {block.tags[0]}) cannot be read. Use its end forces."
            )
        found[block] = np.array([ops.eleResponse(tag, "stresses") for tag in block.tags])
    return found


def read_stresses(displacer: Displacer, static: dict[Block, Array], tangents: Sequence[Array]) -> list[Stresses]:
    """``tangents`` follow the blocks of the mesh."""
    slopes = differentiate(displacer, list(static), ("force", "stresses"))  # asking for the force updates a shell
    found = []
    for block, slope in zip(static, slopes, strict=True):
        tangent = next(
            matrices[np.isin(whole.tags, block.tags)]
            for whole, matrices in zip(displacer.mesh.blocks, tangents, strict=True)
            if block.tags[0] in whole.tags
        )
        misfit = np.linalg.norm(slope["force"] - tangent, axis=(1, 2)) / np.linalg.norm(tangent, axis=(1, 2))
        if misfit.max() > _UNUSABLE:
            raise ModelError(
                f"Shell {block.tags[misfit.argmax()]} responds {misfit.max():.0%} differently from its tangent, so its "
                "resultants cannot be read. Use its end forces."
            )
        found.append(Stresses(block, static[block], slope["stresses"], misfit))
    return found


def doubts(stresses: Sequence[Stresses]) -> list[str]:
    kinked = [tag for each in stresses for tag in each.block.subset(np.flatnonzero(each.misfit > _DOUBTFUL)).tags]
    if not kinked:
        return []
    return [
        f"The resultants of shell {listed(kinked)} come from a stiffness that differs from their tangent by over 1 %, "
        "as a cracked or yielded section loads and unloads differently."
    ]
