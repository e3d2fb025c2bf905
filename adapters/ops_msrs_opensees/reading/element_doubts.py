"""Elements that a linear, classically damped analysis does not describe well."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs._errors import listed
from ops_msrs_opensees.reading.mesh import Mesh
from ops_msrs_opensees.reading.printout import viscous_materials

_ISOLATORS = (
    "Slider",
    "SingleFP",
    "Pendulum",
    "FPBearing",
    "RJWatson",
    "LeadRubber",
    "Elastomeric",
    "HDR",
    "Kikuchi",
    "TFP",
)


def of_kinds(ops: Any, mesh: Mesh) -> list[str]:
    doubts = []
    only_beams = all("Beam" in block.kind or "Shell" in block.kind for block in mesh.blocks)
    if viscous := [] if only_beams else viscous_materials(ops):
        doubts.append(
            f"Material {listed(viscous)} is a dashpot or is viscous. Its damping is ignored: only damping= is used."
        )
    able = [tag for block in mesh.blocks if "Beam" in block.kind for tag in block.tags]
    if damped := [tag for tag in able if ops.eleResponse(tag, "globalDampingForce")]:
        doubts.append(
            f"Element {listed(damped)} has damping of its own (-damp). The rule ignores it, and an OpenSees time "
            "history adds it to damping=."
        )
    if isolators := [
        tag for block in mesh.blocks if any(word in block.kind for word in _ISOLATORS) for tag in block.tags
    ]:
        doubts.append(
            f"Bearing {listed(isolators)} keeps its present tangent, usually that before it slides or yields, so its "
            'displacement may be far too low. Model its effective stiffness, or check with engine="opensees".'
        )
    return doubts


def without_stiffness(ops: Any, mesh: Mesh) -> list[int]:
    """Springs, links and trusses with a material whose tangent is zero, such as an open gap, alone or in parallel."""

    def slack(tag: int, *material: str) -> bool:
        own = ops.eleResponse(tag, *material, "tangent")
        inner = len(material) == 2 and own and any(slack(tag, *material, "material", str(i)) for i in (1, 2, 3))
        return bool(own == [0.0] or inner)

    found = []
    for block in mesh.blocks:
        for tag in block.tags if block.kind in ("ZeroLength", "TwoNodeLink") else ():
            count = len(ops.eleResponse(tag, "deformation"))
            found += [tag] * any(slack(tag, "material", str(i + 1)) for i in range(count))
        if block.kind in ("Truss", "CorotTruss"):
            found += [tag for tag in block.tags if ops.eleResponse(tag, "material", "1", "tangent") == [0.0]]
    return found


def of_state(mesh: Mesh, tangents: Sequence[Array], initials: Sequence[Array], opened: list[int]) -> list[str]:
    found = set(opened)
    for block, tangent, initial in zip(mesh.blocks, tangents, initials, strict=True):
        now, first = np.einsum("eii->ei", tangent), np.einsum("eii->ei", initial)
        if "Truss" in block.kind:  # a cable that has turned is not a softer one
            now, first = now.sum(axis=1, keepdims=True), first.sum(axis=1, keepdims=True)
        if "DKGT" not in block.kind:  # its initial stiffness is not that of its elastic state
            soft = ((first > 0) & (now < 0.5 * first)).any(axis=1)
            found |= set(np.array(block.tags)[soft].tolist())
    if not found:
        return []
    return [
        f"Element {listed(sorted(found))} has yielded, cracked or is open: its tangent is zero or under half its "
        "initial stiffness. The linear analysis keeps it so throughout the earthquake."
    ]
