"""Elements that a linear, classically damped analysis does not describe well."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ops_msrs._errors import listed
from ops_msrs.structure.constrained import TangentDoubt
from ops_msrs_opensees.reading import families
from ops_msrs_opensees.reading.elements import Elements
from ops_msrs_opensees.reading.mesh import Mesh, OpenSees
from ops_msrs_opensees.reading.printout import viscous_materials

_SOFTENED = 0.5  # of the initial stiffness
_PARTS = ("1", "2", "3")  # of a Parallel or Series material, as many as are looked into


def of_kinds(ops: OpenSees, mesh: Mesh) -> list[TangentDoubt]:
    """Dashpots and isolators, as far as their names tell."""
    # Looking for dashpots takes a second printout of the whole model, which beams and shells do not need.
    may_have_dashpots = any("Beam" not in block.kind and "Shell" not in block.kind for block in mesh.blocks)
    viscous = [int(tag) for tag in viscous_materials(ops)] if may_have_dashpots else []
    isolators = [tag for block in mesh.blocks if families.is_isolator(block.kind) for tag in block.tags]
    return [
        TangentDoubt(
            "Material {} is a dashpot or is viscous. With devices=False its damping is ignored.", viscous, True
        ),
        TangentDoubt(
            "Bearing {} keeps its present tangent with devices=False, usually that before it slides or yields, so its "
            "displacement may be far too low.",
            isolators,
            True,
        ),
    ]


def of_damped_beams(ops: OpenSees, mesh: Mesh) -> list[str]:
    beams = [tag for block in mesh.blocks if "Beam" in block.kind for tag in block.tags]
    damped = [tag for tag in beams if ops.eleResponse(tag, "globalDampingForce")]
    if not damped:
        return []
    return [
        f"Element {listed(damped)} has damping of its own (-damp). The rule ignores it, and an OpenSees time "
        "history adds it to damping=."
    ]


def of_unverified(mesh: Mesh) -> list[str]:
    unverified = [tag for block in mesh.blocks if block.kind == "TFP3d" for tag in block.tags]
    if not unverified:
        return []
    return [
        f"The tangent of TFP element {listed(unverified)} does not reproduce OpenSees' own static analysis in 3D. "
        'Use TripleFrictionPendulum instead, or check with engine="opensees".'
    ]


def without_stiffness(ops: OpenSees, mesh: Mesh) -> set[int]:
    """Springs, links and trusses with a material whose tangent is zero, such as an open gap, alone or in parallel."""
    found = set()
    for block in mesh.blocks:
        if block.kind in ("ZeroLength", "TwoNodeLink"):
            found |= {tag for tag in block.tags if _has_slack_material(ops, tag)}
        elif block.kind in ("Truss", "CorotTruss"):
            found |= {tag for tag in block.tags if ops.eleResponse(tag, "material", "1", "tangent") == [0.0]}
    return found


def _has_slack_material(ops: OpenSees, tag: int) -> bool:
    for number in range(1, len(ops.eleResponse(tag, "deformation")) + 1):
        material = ("material", str(number))
        tangent = ops.eleResponse(tag, *material, "tangent")
        if tangent == [0.0]:
            return True
        if tangent and any(ops.eleResponse(tag, *material, "material", part, "tangent") == [0.0] for part in _PARTS):
            return True
    return False


def of_state(elements: Sequence[Elements], opened: Iterable[int]) -> TangentDoubt:
    """Elements that have lost much of their initial stiffness, together with those known to be ``opened``."""
    found = set(opened)
    for each in elements:
        if "DKGT" in each.block.kind:  # its initial stiffness is not that of its elastic state
            continue
        now, first = np.einsum("eii->ei", each.tangent), np.einsum("eii->ei", each.initial)
        if "Truss" in each.block.kind:  # a cable that has turned is not a softer one
            now, first = now.sum(axis=1, keepdims=True), first.sum(axis=1, keepdims=True)
        softened = (first > 0) & (now < _SOFTENED * first)
        found.update(each.tags(softened.any(axis=1)))
    return TangentDoubt(
        "Element {} has yielded, cracked or is open: its tangent is zero or under half its initial stiffness. The "
        "linear analysis keeps it so throughout the earthquake.",
        found,
    )
