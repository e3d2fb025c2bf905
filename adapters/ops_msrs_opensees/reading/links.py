"""The axes and deformations of springs, links and bearings."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs_opensees.reading import families
from ops_msrs_opensees.reading.axes import PLANES, SHEAR_Y, is_rotation, local_axes, to_local
from ops_msrs_opensees.reading.differences import differentiate
from ops_msrs_opensees.reading.displacing import Displacer
from ops_msrs_opensees.reading.families import TRIPLE_PENDULUM
from ops_msrs_opensees.reading.mesh import Block, Mesh, OpenSees
from ops_msrs_opensees.reading.printout import Printout

_MIDDLE = 0.5  # OpenSees' default place of a link's shear spring, as a share of its length
_PENDULUM_AXES = np.array([[0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]])
"""TripleFrictionPendulum always stands along global z, and reports its shears along global x and y."""


@dataclass(frozen=True, eq=False)
class Link:
    """The geometry of a block of springs, links or bearings."""

    rotation: Array | None
    """From global to local axes: (element, DOF, DOF). None where the forces are reported in global axes."""
    deformation: Array
    """For a unit displacement of each DOF: (element, component, DOF)."""


def read_links(displacer: Displacer, printout: Printout) -> list[Link | None]:
    """For each block of the mesh; None for beams, trusses, shells and solids."""
    ops, mesh = displacer.ops, displacer.mesh
    bearings = [block for block in mesh.blocks if _hides_its_axes(ops, block)]
    slopes = differentiate(displacer, bearings, ("localDisplacement", "basicDeformation"))
    measured = {
        block: Link(slope["localDisplacement"], slope["basicDeformation"])
        for block, slope in zip(bearings, slopes, strict=True)
        if is_rotation(slope["localDisplacement"])
    }
    return [measured.get(block) or _from_geometry(ops, mesh, block, printout) for block in mesh.blocks]


def _joins_two_nodes(block: Block) -> bool:
    return len(block.counts) == 2 and not families.is_axial(block.kind) and not families.is_beam(block.kind)


def _hides_its_axes(ops: OpenSees, block: Block) -> bool:
    """Bearings give local displacements, from which their axes follow, but not the axes themselves."""
    if not _joins_two_nodes(block) or not block.has_two_like_ends or block.kind == TRIPLE_PENDULUM:
        return False
    tag, count = block.tags[0], block.counts[0]
    return (
        not ops.eleResponse(tag, "xaxis")
        and len(ops.eleResponse(tag, "localDisplacement")) == 2 * count
        and len(ops.eleResponse(tag, "basicDeformation")) == count
    )


def _from_geometry(ops: OpenSees, mesh: Mesh, block: Block, printout: Printout) -> Link | None:
    if not _joins_two_nodes(block):
        return None
    relative, components = _end_j_less_end_i(block), mesh.components(block)
    if block.kind == TRIPLE_PENDULUM:
        return Link(None, relative @ to_local(_PENDULUM_AXES[None], components))
    axes = local_axes(ops, block) if block.has_two_like_ends else None
    if axes is None:
        return Link(None, relative)
    if block.kind == "TwoNodeLink":
        _remove_rigid_rotation(relative, mesh, block, printout)
    elif not families.is_zero_length(block.kind):
        # With axes of its own and a length, it is a beam under another name.
        return None if np.linalg.norm(mesh.chord(block), axis=1).all() else Link(None, relative)
    rotation = to_local(axes, components)
    return Link(rotation, relative @ rotation)


def _end_j_less_end_i(block: Block) -> Array:
    """In the components that both nodes have: (element, component, DOF)."""
    first, second = block.counts
    shared = min(first, second)
    difference = np.hstack([-np.eye(shared, first), np.eye(shared, second)])
    return np.tile(difference, (len(block.tags), 1, 1))


def _remove_rigid_rotation(relative: Array, mesh: Mesh, block: Block, printout: Printout) -> None:
    """A link with length is not sheared by turning as a whole."""
    components = mesh.components(block).tolist()
    length = np.linalg.norm(mesh.chord(block), axis=1)
    given = [printout.shear_distances.get(tag, []) for tag in block.tags]
    shares = np.array([[*distances, _MIDDLE, _MIDDLE][: len(PLANES)] for distances in given])
    for plane in PLANES:
        if plane.shear in components and plane.moment in components:
            shear, turn = components.index(plane.shear), components.index(plane.moment)
            share = shares[:, plane.shear - SHEAR_Y]
            relative[:, shear, turn] = plane.sign * share * length
            relative[:, shear, len(components) + turn] = plane.sign * (1 - share) * length
