"""From a model's matrices to a ``Structure``."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, ModelError, warn
from ops_msrs._units import metres_per
from ops_msrs.structure import damping as dampings
from ops_msrs.structure import plausibility
from ops_msrs.structure.constraints import reduce
from ops_msrs.structure.core import Core, core_of
from ops_msrs.structure.factorisation import Flexibility
from ops_msrs.structure.masses import rigid_inertia
from ops_msrs.structure.model import Model
from ops_msrs.structure.modes import Eigenproblem
from ops_msrs.structure.responses import Readings, Rows
from ops_msrs.structure.selection import Request, as_requests, nodal_rows, reaction_doubts, select
from ops_msrs.structure.statics import Statics
from ops_msrs.structure.structure import Structure
from ops_msrs.structure.supports import SupportsArgument, find_supports, ground_motions, touched_restraints

MOST_BASIS = 2_000_000_000
"""DOFs times (modes plus twice the support DOFs): 16 GB."""


@dataclass(frozen=True, eq=False)
class Options:
    """The user's choices, checked before any slow work."""

    length_unit: str
    modes: int | None
    damping: dampings.Rayleigh | Array
    up: str | None
    supports: SupportsArgument | None
    requests: list[Request]

    @classmethod
    def checked(
        cls,
        length_unit: str,
        modes: int | None,
        damping: dampings.Damping,
        up: str | None,
        supports: SupportsArgument | None,
        responses: Request | Iterable[Request] | None,
    ) -> Options:
        metres_per(length_unit)
        if up is not None:
            check.one_of("up", up, ("y", "z"))
        ratios = dampings.checked(damping)
        if modes is None and isinstance(ratios, np.ndarray) and ratios.ndim:
            modes = ratios.size
        count = None if modes is None else check.whole("modes", modes)
        return cls(length_unit, count, ratios, up, supports, as_requests(responses))


@dataclass(frozen=True, eq=False)
class Snapshot:
    """All that is read from a source. ``groups`` are its responses other than displacements and reactions."""

    model: Model
    dimensions: int
    displacement: Array
    readings: Readings
    groups: Sequence[Rows]
    doubts: Sequence[str] = ()


def assemble(snapshot: Snapshot, options: Options) -> Structure:
    if options.up is None and snapshot.dimensions == 3:
        raise InputError('A 3D model needs up="y" or up="z": the axis that points upwards.')
    up = options.up or "y"
    _check_matrices(snapshot.model)
    model = _symmetric(snapshot.model)
    notes = [warn(doubt) for doubt in (*snapshot.doubts, *plausibility.doubts(model, options.length_unit, up))]
    reduction = reduce(model)
    if not reduction.free.size:
        raise ModelError("Every DOF of the model is fixed.")
    supports, found = find_supports(model, reduction, options.supports, up, metres_per(options.length_unit))
    free, ground = reduction.transformation[:, reduction.free], ground_motions(model, reduction, supports)
    stiffness, mass = (sparse.csr_array(free.T @ matrix @ free) for matrix in (model.stiffness, model.mass))
    if not (mass.diagonal() > 0).any():
        raise ModelError("The model has no mass that can move: all of it sits on fixed DOFs.")
    groups = [*nodal_rows(model, reduction, snapshot.readings, snapshot.displacement), *snapshot.groups]
    responses = select(groups, snapshot.readings, options.requests)
    count = ground.shape[1]
    if model.size * (2 * count + min(options.modes or 0, model.size)) > MOST_BASIS:
        raise InputError(
            f"{model.size:,} DOFs with {count} support DOFs and these modes need more than 16 GB. "
            "Group the supports, or ask for fewer modes."
        )

    flexibility = Flexibility(stiffness, lambda shape: model.moves_most(free @ shape.astype(float)))
    directions = sorted({axis for support in supports for axis in support.directions})
    omega, shapes, chosen = _modes(Eigenproblem(stiffness, mass, flexibility), options.modes, model, free, directions)
    statics = Statics(model, snapshot.model.stiffness, free, flexibility)
    basis, participation = statics.basis(ground, mass, shapes)

    notes += [warn(doubt) for doubt in plausibility.state_doubts(model, up, free)]
    notes += statics.doubts(reduction.free)
    notes += [*found, *reaction_doubts(model, reduction), *flexibility.notes, *chosen]
    structure = Structure(
        length_unit=options.length_unit,
        up=up,
        supports=supports,
        omega=omega,
        damping=dampings.modal_ratios(options.damping, omega, options.modes),
        rayleigh=options.damping if isinstance(options.damping, dampings.Rayleigh) else None,
        participation=participation,
        notes=(),
        _core=Core(model, responses, free, ground, basis),
    )
    return replace(structure, notes=(*notes, *_grounding_doubts(structure, touched_restraints(model, reduction))))


def _symmetric(model: Model) -> Model:
    stiffness, mass = (sparse.csr_array((matrix + matrix.T) / 2) for matrix in (model.stiffness, model.mass))
    return replace(model, stiffness=stiffness, mass=mass)


def _check_matrices(model: Model) -> None:
    for name in ("stiffness", "mass"):
        matrix = sparse.coo_array(getattr(model, name))
        if not np.isfinite(matrix.data).all():
            where = model.describe(matrix.row[np.isfinite(matrix.data).argmin()])
            raise ModelError(f"The {name} is NaN or infinite at {where}.")
    diagonal = model.mass.diagonal()
    if diagonal.min() < 0:
        raise ModelError(f"The mass is negative at {model.describe(diagonal.argmin())}.")
    if not diagonal.any():
        raise ModelError("The model has no mass. Give its nodes or its elements mass.")


def _modes(
    problem: Eigenproblem, asked: int | None, model: Model, free: sparse.csc_array, directions: list[str]
) -> tuple[Array, Array, list[str]]:
    if asked is None:
        loads, total, movable = rigid_inertia(model, free, directions)
        moves = movable > 1e-12 * total.max()
        omega, shapes, note = problem.enough(loads[:, moves], movable[moves])
        return omega, shapes, [note]
    omega, shapes = problem.lowest(asked)
    if omega.size < asked:
        return omega, shapes, [f"{asked} modes were asked for, but the model has only {omega.size}."]
    if omega.size > asked:
        return (
            omega,
            shapes,
            [f"Kept {omega.size} modes, not {asked}, so as not to split modes of one frequency."],
        )
    return omega, shapes, []


def _grounding_doubts(structure: Structure, touched: Array) -> list[str]:
    """When all supports move alike the model must follow rigidly, with every restraint that is ``touched``."""
    model, doubts = core_of(structure).model, []
    axes = np.array([axis for _, axis in structure.support_dofs])
    for axis in np.unique(axes):
        lag = structure.influence[:, axes == axis].sum(axis=1) - model.translation("xyz".index(axis))
        lag[(model.dof_component > 2) | (model.fixed & ~touched)] = 0
        if np.abs(lag).max() > 1e-3:
            doubts.append(
                warn(
                    f"When all supports move alike in {axis}, the model does not follow rigidly: it is off by "
                    f"{np.abs(lag).max():.1%} at {model.describe(int(np.abs(lag).argmax()))}. A spring to ground, a "
                    "constraint between different directions, or round-off is holding it back."
                )
            )
    return doubts
