"""A structure from stiffness and mass matrices that came from anywhere."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ops_msrs import _checks as check
from ops_msrs._errors import InputError
from ops_msrs.structure.assembly import Options, Snapshot, assemble
from ops_msrs.structure.damping import Damping
from ops_msrs.structure.model import COMPONENTS, Model
from ops_msrs.structure.responses import Readings
from ops_msrs.structure.selection import Request
from ops_msrs.structure.structure import Structure
from ops_msrs.structure.supports import SupportsArgument


def from_matrices(
    stiffness: Any,
    mass: Any,
    *,
    dofs: Sequence[tuple[int, str]],
    coordinates: Mapping[int, Sequence[float]],
    fixed: Iterable[tuple[int, str]],
    length_unit: str,
    modes: int | None = None,
    damping: Damping = 0.05,
    up: str | None = None,
    supports: SupportsArgument | None = None,
    responses: Request | Iterable[Request] | None = None,
) -> Structure:
    """A ``Structure`` from dense or sparse matrices over all DOFs, those of the supports included.

    ``dofs`` labels the rows as (node tag, component), such as ``(3, "uy")``; ``fixed`` lists the labels that the
    ground holds; ``coordinates`` gives each node's position. ``mass`` may be just a diagonal. The responses are
    displacements and reactions; a member force is a ``responses.Combination`` of displacements. The other
    arguments are those of ``from_opensees``.
    """
    options = Options.checked(length_unit, modes, damping, up, supports, responses)
    labels = [(check.whole("A node tag", tag, 0), component) for tag, component in dofs]
    for _, component in labels:
        check.one_of("A component of dofs", component, COMPONENTS[:6])
    place = {label: i for i, label in enumerate(labels)}
    if len(place) < len(labels):
        raise InputError(f"dofs lists {next(x for i, x in enumerate(labels) if place[x] != i)} twice.")
    held = np.zeros(len(labels), dtype=bool)
    for tag, component in fixed:
        if (tag, component) not in place:
            raise InputError(f"fixed lists {(tag, component)}, which is not in dofs.")
        held[place[tag, component]] = True
    matrices = _matrix("stiffness", stiffness, len(labels)), _matrix("mass", mass, len(labels))
    nodes, dof_node = np.unique([tag for tag, _ in labels], return_inverse=True)
    points, dimensions = np.zeros((nodes.size, 3)), 1
    for row, tag in enumerate(nodes.tolist()):
        if tag not in coordinates:
            raise InputError(f"coordinates has no entry for node {tag}.")
        point = check.finite_array(f"The coordinates of node {tag}", coordinates[tag]).ravel()
        if not 1 <= point.size <= 3:
            raise InputError(f"Node {tag} has {point.size} coordinates.")
        points[row, : point.size], dimensions = point, max(dimensions, point.size)
    zeros = np.zeros(len(labels))
    model = Model(
        nodes=nodes,
        coordinates=points,
        dof_node=dof_node,
        dof_component=np.array([COMPONENTS.index(component) for _, component in labels]),
        stiffness=matrices[0],
        mass=matrices[1],
        fixed=held,
        constraints=sparse.csr_array((0, len(labels))),
        elements=np.empty((0, 3), dtype=int),
        static_reaction=zeros,
        state="the matrices as given",
    )
    readings = Readings(sparse.csr_array(sparse.eye_array(len(labels))), (), matrices[0])
    return assemble(Snapshot(model, dimensions, zeros, readings, []), options)


def _matrix(name: str, given: Any, size: int) -> sparse.csr_array:
    matrix = given if sparse.issparse(given) else check.finite_array(name, given)
    if name == "mass" and matrix.shape == (size,):
        matrix = sparse.diags_array(matrix)
    if matrix.shape != (size, size):
        raise InputError(f"{name} has the shape {matrix.shape}, but dofs lists {size} DOFs.")
    return sparse.csr_array(matrix, dtype=float, copy=True)
