"""Reading the live model into matrices."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ops_msrs._errors import ModelError, warn
from ops_msrs.structure.assembly import Snapshot
from ops_msrs.structure.model import Model
from ops_msrs.structure.selection import Request
from ops_msrs_opensees.process.library import load_opensees
from ops_msrs_opensees.process.model_source import taken_at
from ops_msrs_opensees.reading import element_doubts
from ops_msrs_opensees.reading import probe as probes
from ops_msrs_opensees.reading.catalogue import catalogue, end_forces, scatter
from ops_msrs_opensees.reading.mesh import constraint_rows, fixed_dofs, read_mesh, stacked
from ops_msrs_opensees.reading.printout import read_printout

_ALWAYS_ELASTIC = ("ElasticBeam", "ElasticTimoshenko", "ModElasticBeam")


def read(requests: Sequence[Request], *, restore: bool = False) -> Snapshot:
    """With ``restore``, put back all that can be put back, and warn once of the rest, even if reading fails."""
    changes: list[str] = []
    try:
        snapshot = _read(load_opensees(), requests, changes, restore)
    finally:
        if restore and changes:
            warn(
                f"This system has no fork, so the model was read in place, and this changed: {'; '.join(changes)}. "
                "Pass builder= or script= to read it in a process of its own."
            )
    return snapshot


def _read(ops: Any, requests: Sequence[Request], changes: list[str], restore: bool) -> Snapshot:
    mesh = read_mesh(ops)
    fixed, displacement, velocity = fixed_dofs(ops, mesh), mesh.gather(ops.nodeDisp), mesh.gather(ops.nodeVel)
    ops.reactions()
    reaction = mesh.gather(ops.nodeReaction)
    forces = [end_forces(ops, block) for block in mesh.blocks]
    printout = read_printout(ops)
    constraints = constraint_rows(mesh, printout.ties)
    doubts, opened = element_doubts.of_kinds(ops, mesh), element_doubts.without_stiffness(ops, mesh)
    if not displacement.any() and not reaction.any() and (ops.getNodeLoadTags() or ops.getEleLoadTags()):
        doubts.append("The model has loads that no analysis has applied, so its stiffness and static values lack them.")
    if velocity.any():
        doubts.append("The model is in motion. Its stiffness and static values are those of this instant.")
    for tag in printout.support_patterns:  # it would impose its own velocities on the probe
        ops.remove("loadPattern", tag)
        changes.append(f"MultipleSupport pattern {tag} was removed")

    probe = probes.Probe(ops, mesh)
    try:
        damping, has_mass = probe.clear(measure=restore)
        if any(each.any() for each in damping):
            changes.append(
                "the elements' Rayleigh factors were measured and set again, which cannot tell the current, committed "
                "and initial stiffness apart where they are equal, so call rayleigh again before a nonlinear analysis"
            )
        everything = [np.ones(len(block.tags), dtype=bool) for block in mesh.blocks]
        tangents = probe.matrices(probes.TANGENT, everything)
        masses = probe.matrices(probes.MASS, [has_mass[block.dofs].sum(axis=1) > 0 for block in mesh.blocks])
        may_yield = [
            flags & (not block.kind.startswith(_ALWAYS_ELASTIC))
            for flags, block in zip(everything, mesh.blocks, strict=True)
        ]
        initials = probe.matrices(probes.INITIAL, may_yield)
        probe.restore_factors(damping, masses, tangents, initials)
        doubts += element_doubts.of_state(mesh, tangents, initials, opened)
        readings, groups, more = catalogue(ops, mesh, printout, tangents, (displacement, forces), requests, changes)
    finally:
        if restore:
            probe.set_velocity(velocity)
            ops.reactions()
    element_mass = sparse.vstack(
        [stacked(mass, block.dofs, mesh.size) for block, mass in zip(mesh.blocks, masses, strict=True)]
    )
    loaded = "loaded" if displacement.any() or reaction.any() else "unloaded"
    moved = np.abs(displacement[mesh.dof_component < 3]).max()
    model = Model(
        nodes=mesh.nodes,
        coordinates=mesh.coordinates,
        dof_node=mesh.dof_node,
        dof_component=mesh.dof_component,
        stiffness=sparse.csr_array(readings.nodal_forces @ readings.tangent),
        mass=sparse.csr_array(scatter(mesh) @ element_mass + sparse.diags_array(mesh.gather(ops.nodeMass))),
        fixed=fixed,
        constraints=constraints,
        elements=mesh.connectivity(),
        static_reaction=reaction,
        state=f"the tangent of the {loaded} model at time {ops.getTime():g}"
        + f", displaced by up to {moved:.3g}" * bool(moved)
        + taken_at(),
    )
    if not np.isfinite(displacement).all():
        raise ModelError(
            f"The displacement is not finite at {model.describe(int(np.isfinite(displacement).argmin()))}."
        )
    return Snapshot(model, mesh.dimensions, displacement, readings, groups, [*doubts, *more])
