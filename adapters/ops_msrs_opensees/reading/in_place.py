"""What reading the user's own model, in their own process, may do to it, and what it must tell them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs._errors import listed
from ops_msrs_opensees.reading import families
from ops_msrs_opensees.reading.elements import TOLERANCE
from ops_msrs_opensees.reading.mesh import Mesh, OpenSees
from ops_msrs_opensees.reading.printout import may_misreport
from ops_msrs_opensees.reading.probe import TANGENT, Probe


def needs_check(ops: OpenSees, mesh: Mesh) -> bool:
    """The check costs the user their analysis objects, so it is made only where a tangent is known to go wrong."""
    return any(families.is_isolator(block.kind) for block in mesh.blocks) or may_misreport(ops)


def disturbed_kinds(mesh: Mesh) -> list[str]:
    """The classes of element that do not return to their state after the model has been displaced."""
    return sorted({block.kind for block in mesh.blocks if families.is_disturbed_by_reverting(block.kind)})


def changes_by_displacing(probe: Probe, tangents: Sequence[Array]) -> list[str]:
    """What has lasted, now that the model is back where it was. ``tangents`` are those from before."""
    blocks, changes = probe.mesh.blocks, []
    if kinds := disturbed_kinds(probe.mesh):
        changes.append(f"the internal state of the {' and '.join(kinds)} elements was disturbed")
    wanted = [families.may_yield(block.kind) for block in blocks]
    altered: list[int] = []
    for block, before, after in zip(blocks, tangents, probe.matrices(TANGENT, wanted), strict=True):
        if families.may_yield(block.kind):
            root = np.sqrt(np.abs(np.einsum("eii->ei", before)))
            same = np.abs(after - before) <= TOLERANCE * root[:, :, None] * root[:, None, :]
            altered += block.subset(np.flatnonzero(~same.all(axis=(1, 2)))).tags
    if altered:
        changes.append(
            f"element {listed(sorted(altered))} starts the next step from another tangent, which alters eigen and an "
            "analysis that does not iterate"
        )
    return changes
