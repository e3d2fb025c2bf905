"""Sparing the check the force-based beams that it can tell nothing about.

Each displaced shape updates every fibre of the model, which can take longer than all the rest of the reading. Yet a
force-based beam follows with the tangent of its sections, so only its geometry is tested, and that goes wrong only with
joint offsets. OpenSees cannot update a part of a model, so the beams are removed, in a fork that is thrown away.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ops_msrs._arrays import Array
from ops_msrs._errors import OpenSeesError
from ops_msrs_opensees.process import isolation
from ops_msrs_opensees.reading.displacing import Displacer
from ops_msrs_opensees.reading.elements import Elements
from ops_msrs_opensees.reading.force_check import Checked, check_tangents, resisting_translation
from ops_msrs_opensees.reading.mesh import OpenSees

_KINDS = ("ForceBeamColumn2d", "ForceBeamColumn3d")
_WORTH_A_FORK = 12  # beams; with fewer, the fork takes as long as their fibres. Empirical.


def check_sparingly(displacer: Displacer, elements: Sequence[Elements], *, with_rows: bool) -> Checked:
    """As ``check_tangents``."""
    ops = displacer.ops
    spared = {i for i, each in enumerate(elements) if _can_be_spared(ops, each)}
    tags = [tag for i in spared for tag in elements[i].block.tags]
    if len(tags) < _WORTH_A_FORK or not isolation.can_fork():
        return check_tangents(displacer, elements, with_rows=with_rows)

    def without_them() -> tuple[Checked, dict[int, Array]]:
        for tag in tags:
            ops.remove("element", tag)
        checked = check_tangents(displacer, elements, with_rows=with_rows, removed=spared)
        changed = {i: each.tangent for i, each in enumerate(checked.elements) if each is not elements[i]}
        return replace(checked, elements=[]), changed

    try:
        checked, tangents = isolation.isolated(without_them, None)
    except OpenSeesError:
        return check_tangents(displacer, elements, with_rows=with_rows)
    whole = [replace(each, tangent=tangents[i]) if i in tangents else each for i, each in enumerate(elements)]
    return replace(checked, elements=whole)


def _can_be_spared(ops: OpenSees, elements: Elements) -> bool:
    block = elements.block
    if block.kind not in _KINDS:
        return False
    if set(ops.getEleLoadTags()).intersection(block.tags):  # a load would outlive its beam, and crash OpenSees
        return False
    # 2D corotational beams keep their offsets to themselves, but then resist a rigid translation.
    has_offsets = any(any(ops.eleResponse(tag, "offsets")) for tag in block.tags)
    return not (has_offsets or resisting_translation(elements))
