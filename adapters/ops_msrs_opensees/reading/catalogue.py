"""Every response that the elements of a model offer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, ModelError, listed
from ops_msrs.structure.responses import Readings, Rows
from ops_msrs.structure.selection import Request, Sections, Shells, needs_elements
from ops_msrs_opensees.reading import beams, members
from ops_msrs_opensees.reading.differences import differentiate
from ops_msrs_opensees.reading.mesh import Block, Mesh, stacked
from ops_msrs_opensees.reading.printout import Printout

RESULTANTS = ("Nxx", "Nyy", "Nxy", "Mxx", "Myy", "Mxy", "Vxz", "Vyz")


def scatter(mesh: Mesh, offset: int = 0, total: int | None = None) -> sparse.csr_array:
    """Sums the elements' end forces, which start at column ``offset``, into nodal forces."""
    dofs = np.concatenate([block.dofs.ravel() for block in mesh.blocks])
    entries = np.ones(dofs.size), (dofs, offset + np.arange(dofs.size))
    return sparse.csr_array(entries, shape=(mesh.size, total or dofs.size))


def end_forces(ops: Any, block: Block) -> Array:
    """NaN for an element that does not report one force for each DOF."""
    size = block.dofs.shape[1]
    return np.array([force if len(force := ops.eleForce(tag)) == size else [np.nan] * size for tag in block.tags])


def _asked(requests: Sequence[Request], cls: type[Sections | Shells]) -> set[int] | None:
    """The tags asked for; None for all."""
    lists = [request.elements for request in requests if isinstance(request, cls)]
    return None if any(each is None for each in lists) else {int(tag) for each in lists for tag in each or ()}


def _subset(block: Block, tags: set[int] | None) -> Block:
    rows = [i for i, tag in enumerate(block.tags) if tags is None or tag in tags]
    return replace(block, tags=[block.tags[i] for i in rows], nodes=block.nodes[rows], dofs=block.dofs[rows])


def _two_ended(block: Block) -> bool:
    return len(block.counts) == 2 and block.counts[0] == block.counts[1] <= 6


def _is_axial(block: Block) -> bool:
    return len(block.counts) == 2 and any(word in block.kind for word in ("Truss", "Catenary"))


def _is_bearing(ops: Any, block: Block) -> bool:
    """Bearings give local displacements, but not their axes."""
    if not _two_ended(block) or _is_axial(block) or ops.eleResponse(block.tags[0], "xaxis"):
        return False
    sizes = [len(ops.eleResponse(block.tags[0], word)) for word in ("localDisplacement", "basicDeformation")]
    return sizes == [2 * block.counts[0], block.counts[0]]


def catalogue(
    ops: Any,
    mesh: Mesh,
    printout: Printout,
    tangents: Sequence[Array],
    state: tuple[Array, Sequence[Array]],
    requests: Sequence[Request],
    changes: list[str],
) -> tuple[Readings, list[Rows], list[str]]:
    """The readings, the responses and any doubts. ``state`` holds the displacements and each block's end forces."""
    displacement, forces = state
    shell_tags, section_tags = _asked(requests, Shells), _asked(requests, Sections)
    shells = [_subset(block, shell_tags) for block in mesh.blocks if "Shell" in block.kind]
    shells = [block for block in shells if block.tags and ops.eleResponse(block.tags[0], "stresses")]
    for block in shells:
        if "ShellNL" in block.kind:  # they follow increments of displacement, which differencing cannot give them
            raise InputError(
                f"The resultants of {block.kind} (element {block.tags[0]}) cannot be read. Use its end forces."
            )
    stresses = [np.array([ops.eleResponse(tag, "stresses") for tag in block.tags]) for block in shells]
    values = np.concatenate([displacement, *(each.ravel() for each in (*forces, *stresses))])
    starts = mesh.size + np.cumsum([0, *(each.size for each in (*forces, *stresses))])
    every = [
        members.Members(mesh, block, tangent, start + np.arange(block.dofs.size).reshape(block.dofs.shape), values)
        for block, tangent, start in zip(mesh.blocks, tangents, starts, strict=False)
    ]
    reported = every if needs_elements(requests) else []
    bearings = [each for each in reported if _is_bearing(ops, each.block)]
    groups = [rows for each in reported if each not in bearings for rows in _rows(ops, each, printout, section_tags)]

    words = [(each.block, word) for each in bearings for word in ("localDisplacement", "basicDeformation")]
    words += [
        (block, word) for block in shells for word in ("force", "stresses")
    ]  # asking for the force updates a shell
    slopes = iter(differentiate(ops, mesh, words, displacement, changes))
    for each, rotation, deformation in zip(bearings, slopes, slopes, strict=False):
        found = members.is_rotation(rotation)
        groups += members.link(each, rotation, deformation) if found else [members.global_forces(each)]
    blocks = [sparse.eye_array(mesh.size), *(stacked(each.tangent, each.block.dofs, mesh.size) for each in every)]
    sources = [("force", tag, block.dofs.shape[1]) for block in mesh.blocks for tag in block.tags]
    kinked: list[int] = []
    for block, start, stiffness, slope in zip(shells, starts[len(every) :], slopes, slopes, strict=False):
        whole = next(each for each in every if block.tags[0] in each.block.tags)
        tangent, points = whole.tangent[np.isin(whole.block.tags, block.tags)], slope.shape[1] // 8
        readings = start + np.arange(slope.shape[0] * slope.shape[1]).reshape(slope.shape[:2])
        mean = np.broadcast_to(np.tile(np.eye(8) / points, points), (len(slope), 8, slope.shape[1]))
        groups.append(replace(whole, block=block).rows("shell", RESULTANTS, mean, readings))
        blocks.append(stacked(slope, block.dofs, mesh.size))
        sources += [("stresses", tag, slope.shape[1]) for tag in block.tags]
        misfit = np.linalg.norm(stiffness - tangent, axis=(1, 2)) / np.linalg.norm(tangent, axis=(1, 2))
        if misfit.max() > 0.3:
            raise ModelError(
                f"Shell {block.tags[misfit.argmax()]} responds {misfit.max():.0%} differently from its tangent, so its "
                "resultants cannot be read. Use its end forces."
            )
        kinked += np.array(block.tags)[misfit > 0.01].tolist()
    for kind, tags in (("section", section_tags), ("shell", shell_tags)):
        missing = (tags or set()) - {tag for rows in groups if rows.kind == kind for tag in rows.tags.tolist()}
        if missing:
            raise InputError(f"Element {listed(sorted(missing))} is not in the model, or has no {kind} forces.")
    doubts = [
        f"The resultants of shell {listed(kinked)} come from a stiffness that differs from their tangent by over 1 %, "
        "as a cracked or yielded section loads and unloads differently."
    ]
    tangent = sparse.csr_array(sparse.vstack(blocks))
    return (
        Readings(tangent, tuple(sources), scatter(mesh, mesh.size, values.size)),
        groups,
        doubts if kinked else [],
    )


def _rows(ops: Any, each: members.Members, printout: Printout, sections: set[int] | None) -> list[Rows]:
    block = each.block
    if _is_axial(block):
        return members.axial(each)
    axes = members.local_axes(ops, block) if _two_ended(block) else None
    if axes is None:
        return [members.global_forces(each)]
    if "ZeroLength" in block.kind or block.kind == "TwoNodeLink":
        rotation = members.to_local(axes, each.components)
        shares = np.array([[*printout.shear_distances.get(tag, ()), 0.5, 0.5][:2] for tag in block.tags])
        return members.link(each, rotation, members.link_deformation(each, rotation, shares))
    if not np.linalg.norm(each.chord(displaced=False), axis=1).all():
        return [members.global_forces(each)]
    ends, length = beams.end_forces(ops, each, axes)
    return [ends, *([] if sections == set() else beams.section_forces(ops, each, ends, length, sections))]
