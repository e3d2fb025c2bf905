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
from ops_msrs.structure.constraints import Reduction, reduce
from ops_msrs.structure.core import Core, core_of
from ops_msrs.structure.factorisation import Flexibility
from ops_msrs.structure.mode_choice import Choice, LeftOut
from ops_msrs.structure.model import Model
from ops_msrs.structure.modes import Eigenproblem
from ops_msrs.structure.responses import Readings, Rows
from ops_msrs.structure.rigid_forces import from_equilibrium, rigid_notes, round_off_doubts
from ops_msrs.structure.rigid_parts import RigidParts, arms_of, find_rigid_parts, moving_mass
from ops_msrs.structure.selection import Request, as_requests, nodal_rows, reaction_doubts, select
from ops_msrs.structure.statics import Statics
from ops_msrs.structure.structure import Structure
from ops_msrs.structure.supports import SupportsArgument, find_supports, ground_motions, touched_restraints

MOST_BASIS = 2_000_000_000
"""DOFs times (modes plus twice the support DOFs): 16 GB."""
_MOST_LAG = 1e-3  # of a uniform motion of the supports
_CANCELLED = 1e-14  # a stiffness this small beside the terms that were summed for it is round-off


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


@dataclass(frozen=True, eq=False)
class Constrained:
    """A model whose constraints and rigid parts have been eliminated."""

    model: Model
    """With the symmetric part of ``tangent`` as its stiffness."""
    tangent: sparse.csr_array
    """Over all DOFs, without the rigid parts."""
    readings: Readings
    groups: Sequence[Rows]
    """Every response."""
    free: sparse.csc_array
    """All DOFs from the unknown ones."""
    ground: sparse.csc_array
    """All DOFs from the support DOFs, while the unknown ones are held."""
    unknown: Array
    """Which DOFs are the unknown ones."""
    rigid: RigidParts | None = None

    @classmethod
    def of(cls, snapshot: Snapshot, reduction: Reduction, ground: sparse.csc_array, arms: Array) -> Constrained:
        model, readings = _symmetric(snapshot.model), snapshot.readings
        free = reduction.transformation[:, reduction.free]
        groups = [*nodal_rows(model, reduction, readings, snapshot.displacement), *snapshot.groups]
        rigid = find_rigid_parts(model, readings, free, ground, arms, reduction.free)
        if rigid is None:
            return cls(model, snapshot.model.stiffness, readings, groups, free, ground, reduction.free)
        tangent = sparse.csr_array(rigid.readings.nodal_forces @ rigid.readings.tangent)
        # Round-off in the rigid parts' static forces shows as reactions at their nodes, and would look like a load.
        unbalanced = readings.nodal_forces @ (rigid.end_forces @ (rigid.carried @ (free.T @ model.static_reaction)))
        return cls(
            model=_symmetric(replace(model, stiffness=tangent, static_reaction=model.static_reaction - unbalanced)),
            tangent=tangent,
            readings=rigid.readings,
            groups=from_equilibrium(groups, rigid, model, free, snapshot.displacement),
            free=sparse.csc_array(free @ rigid.kept),
            ground=sparse.csc_array(ground + free @ rigid.dragged),
            unknown=reduction.free[rigid.unknown],
            rigid=rigid,
        )

    def reduced(self, matrix: sparse.csr_array) -> sparse.csr_array:
        """A matrix over all DOFs, on the unknown ones."""
        return sparse.csr_array(self.free.T @ matrix @ self.free)

    def flexibility(self, stiffness: sparse.csr_array) -> Flexibility:
        """Of the reduced stiffness. A mechanism is an error."""
        # Constraints can cancel a DOF's stiffness. What round-off leaves of it must not pass for a soft spring.
        gross = (abs(self.free).T @ np.sqrt(np.abs(self.model.stiffness.diagonal()))) ** 2
        cancelled = np.abs(stiffness.diagonal()) <= _CANCELLED * gross
        if cancelled.any():
            stiffness = sparse.csr_array(stiffness - sparse.diags_array(stiffness.diagonal() * cancelled))
        return Flexibility(stiffness, lambda shape: self.model.moves_most(self.free @ shape.astype(float)))


def assemble(snapshot: Snapshot, options: Options) -> Structure:
    """Find the supports, eliminate the constraints, and solve for the modes and the static shapes."""
    if options.up is None and snapshot.dimensions == 3:
        raise InputError('A 3D model needs up="y" or up="z": the axis that points upwards.')
    up, metres = options.up or "y", metres_per(options.length_unit)
    _check_matrices(snapshot.model)
    as_read = _symmetric(snapshot.model)
    notes = [warn(doubt) for doubt in snapshot.doubts]
    reduction = reduce(as_read)
    if not reduction.free.size:
        raise ModelError("Every DOF of the model is fixed.")
    supports, support_notes = find_supports(as_read, reduction, options.supports, up, metres)
    arms = arms_of(as_read, metres)
    system = Constrained.of(snapshot, reduction, ground_motions(as_read, reduction, supports), arms)
    model, free, ground = system.model, system.free, system.ground
    notes += [warn(doubt) for doubt in plausibility.doubts(model, options.length_unit, up)]

    stiffness, mass = system.reduced(model.stiffness), system.reduced(model.mass)
    if not (mass.diagonal() > 0).any():
        raise ModelError("The model has no mass that can move: all of it sits on fixed DOFs, or is held rigidly.")
    responses = select(system.groups, system.readings, options.requests)
    _check_size(model, ground.shape[1], options.modes)
    flexibility = system.flexibility(stiffness)
    problem = Eigenproblem(stiffness, mass, flexibility)
    if options.modes is None:
        axes = [axis for support in supports for axis in support.directions]
        omega, shapes, choice = Choice(problem, LeftOut(mass, flexibility), model, free, ground, axes, up).modes()
        mode_notes = [choice]
    else:
        omega, shapes = problem.lowest(options.modes)
        mode_notes = _count_notes(options.modes, omega.size)
    statics = Statics(model, system.tangent, free, flexibility)
    basis, participation = statics.basis(ground, mass, shapes)

    notes += [warn(doubt) for doubt in plausibility.state_doubts(model, up, free)]
    notes += statics.doubts(system.unknown)
    notes += [*support_notes, *reaction_doubts(model, reduction), *flexibility.notes]
    sway_stiffness = moving_mass(model, free) * float(omega[0]) ** 2
    if sway_stiffness > 0:  # it is zero where only rotations have mass
        notes += round_off_doubts(model, sway_stiffness)
        notes += rigid_notes(system.rigid, model, arms, sway_stiffness) if system.rigid else []
    structure = Structure(
        length_unit=options.length_unit,
        up=up,
        supports=supports,
        omega=omega,
        damping=dampings.modal_ratios(options.damping, omega, options.modes),
        rayleigh=options.damping if isinstance(options.damping, dampings.Rayleigh) else None,
        participation=participation,
        notes=(),
        _core=Core(as_read, responses, free, ground, basis, without_rigid=model.stiffness if system.rigid else None),
    )
    lagging = _grounding_doubts(structure, touched_restraints(as_read, reduction))
    return replace(structure, notes=(*notes, *mode_notes, *lagging))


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


def _check_size(model: Model, support_dofs: int, modes: int | None) -> None:
    if model.size * (2 * support_dofs + min(modes or 0, model.size)) > MOST_BASIS:
        raise InputError(
            f"{model.size:,} DOFs with {support_dofs} support DOFs and these modes need more than 16 GB. "
            "Group the supports, or ask for fewer modes."
        )


def _count_notes(asked: int, found: int) -> list[str]:
    if found < asked:
        return [f"{asked} modes were asked for, but the model has only {found}."]
    if found > asked:
        return [f"Kept {found} modes, not {asked}, so as not to split modes of one frequency."]
    return []


def _grounding_doubts(structure: Structure, touched: Array) -> list[str]:
    """When all supports move alike the model must follow rigidly, with every restraint that is ``touched``."""
    model, doubts = core_of(structure).model, []
    axes = np.array([axis for _, axis in structure.support_dofs])
    for axis in np.unique(axes):
        lag = structure.influence[:, axes == axis].sum(axis=1) - model.translation("xyz".index(axis))
        lag[(model.dof_component > 2) | (model.fixed & ~touched)] = 0
        if np.abs(lag).max() > _MOST_LAG:
            doubts.append(
                warn(
                    f"When all supports move alike in {axis}, the model does not follow rigidly: it is off by "
                    f"{np.abs(lag).max():.1%} at {model.describe(int(np.abs(lag).argmax()))}. A spring to ground, a "
                    "constraint between different directions, or round-off is holding it back."
                )
            )
    return doubts
