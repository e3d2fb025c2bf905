"""From a model's matrices to a ``Structure``."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, ModelError, warn
from ops_msrs._units import metres_per
from ops_msrs.structure import damping as dampings
from ops_msrs.structure import plausibility
from ops_msrs.structure.constrained import Constrained, Snapshot, symmetric
from ops_msrs.structure.constraints import reduce
from ops_msrs.structure.core import Core, core_of
from ops_msrs.structure.devices.choice import DeviceChoice, DevicesArgument
from ops_msrs.structure.devices.table import device_note
from ops_msrs.structure.mode_choice import Choice, LeftOut
from ops_msrs.structure.model import Model
from ops_msrs.structure.modes import Eigenproblem
from ops_msrs.structure.release.preparing import with_locked_in_forces, with_plain_devices
from ops_msrs.structure.release.releasing import AsRead, reach_of, release
from ops_msrs.structure.rigid_forces import rigid_notes, round_off_doubts
from ops_msrs.structure.rigid_parts import arms_of, moving_mass
from ops_msrs.structure.selection import Request, as_requests, reaction_doubts, select
from ops_msrs.structure.statics import Statics
from ops_msrs.structure.structure import Structure
from ops_msrs.structure.supports import SupportsArgument, find_supports, ground_motions, touched_restraints

MOST_BASIS = 2_000_000_000
"""DOFs times (modes plus twice the support DOFs): 16 GB."""
_MOST_LAG = 1e-3  # of a uniform motion of the supports


@dataclass(frozen=True, eq=False)
class Options:
    """The user's choices, checked before any slow work."""

    length_unit: str
    modes: int | None
    damping: dampings.Rayleigh | Array
    up: str | None
    supports: SupportsArgument | None
    requests: list[Request]
    devices: DeviceChoice

    @classmethod
    def checked(
        cls,
        length_unit: str,
        modes: int | None,
        damping: dampings.Damping,
        up: str | None,
        supports: SupportsArgument | None,
        responses: Request | Iterable[Request] | None,
        devices: DevicesArgument = None,
    ) -> Options:
        metres_per(length_unit)
        if up is not None:
            check.one_of("up", up, ("y", "z"))
        ratios = dampings.checked(damping)
        if modes is None and isinstance(ratios, np.ndarray) and ratios.ndim:
            modes = ratios.size
        count = None if modes is None else check.whole("modes", modes)
        return cls(length_unit, count, ratios, up, supports, as_requests(responses), DeviceChoice.checked(devices))


def assemble(snapshot: Snapshot, options: Options) -> Structure:
    """Find the supports, eliminate the constraints, and solve for the modes and the static shapes."""
    if options.up is None and snapshot.dimensions == 3:
        raise InputError('A 3D model needs up="y" or up="z": the axis that points upwards.')
    up, metres = options.up or "y", metres_per(options.length_unit)
    _check_matrices(snapshot.model)
    as_read = symmetric(snapshot.model)
    notes = [warn(doubt) for doubt in snapshot.doubts]
    reduction = reduce(as_read)
    if not reduction.free.size:
        raise ModelError("Every DOF of the model is fixed.")
    supports, support_notes = find_supports(as_read, reduction, options.supports, up, metres)
    arms = arms_of(as_read, metres)
    softened = with_plain_devices(snapshot)
    system = Constrained.of(softened, reduction, ground_motions(as_read, reduction, supports), arms)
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
    damping = dampings.modal_ratios(options.damping, omega, options.modes)
    rayleigh = options.damping if isinstance(options.damping, dampings.Rayleigh) else None
    released = None
    if snapshot.devices:
        read = AsRead(system, reach_of(problem, omega), damping, rayleigh, up, metres)
        released, release_notes = release(with_locked_in_forces(softened), read)
        notes += [*release_notes, device_note(released.devices)]
    core = Core(
        as_read,
        responses,
        free,
        ground,
        basis,
        without_rigid=model.stiffness if system.rigid or softened is not snapshot else None,
        released=released,
        ranges=snapshot.ranges,
    )
    structure = Structure(
        length_unit=options.length_unit,
        up=up,
        supports=supports,
        omega=omega,
        damping=damping,
        rayleigh=rayleigh,
        participation=participation,
        notes=(),
        _core=core,
    )
    lagging = _grounding_doubts(structure, touched_restraints(as_read, reduction))
    return replace(structure, notes=(*notes, *mode_notes, *lagging))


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
