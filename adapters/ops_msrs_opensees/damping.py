"""Giving the live model a structure's damping, acting on the dynamic part of the motion alone.

OpenSees damps the total velocity. The loads returned here, times each support's velocity, take the pseudo-static
part out again.
"""

from __future__ import annotations

import contextlib
from typing import Any

import numpy as np

from ops_msrs._checks import Array
from ops_msrs._errors import ModelError
from ops_msrs.structure.factor import mass_root, modes_below
from ops_msrs.structure.structure import Structure
from ops_msrs_opensees.mesh import Mesh

# Springs, links, bearings and trusses ignore stiffness-proportional damping unless they were told otherwise.
_TAKE_RAYLEIGH = ("ElasticBeam", "ElasticTimoshenko", "ForceBeamColumn", "DispBeamColumn", "ShellMITC4", "Brick")
_DAMPED_HZ, _MOST_EXTRA = 60.0, 150


def apply_damping(ops: Any, mesh: Mesh, structure: Structure) -> Array:
    """Returns the correcting loads: (DOF, support DOF)."""
    model, rayleigh = structure._model, structure.rayleigh
    with contextlib.suppress(ops.OpenSeesError):  # it fails where there is none to clear
        ops.modalDampingQ(0.0)
    if rayleigh is not None and all(block.kind.startswith(_TAKE_RAYLEIGH) for block in mesh.blocks):
        ops.rayleigh(float(rayleigh.alpha), 0.0, 0.0, float(rayleigh.beta))
        return np.asarray(rayleigh.alpha * (model.mass @ structure.influence))
    ops.rayleigh(0.0, 0.0, 0.0, 0.0)
    omega, shapes = _modes(ops, mesh, structure)
    ratios = structure.damping[np.minimum(np.arange(omega.size), structure.omega.size - 1)]
    # The forces of modalDampingQ are iterated without a matrix, which converges only below critical damping.
    ratios = np.minimum(ratios if rayleigh is None else rayleigh.ratios(omega), 0.7)
    inertia = model.mass @ shapes
    modal_mass = (shapes * inertia).sum(axis=0)
    ops.modalDampingQ(*(ratios / modal_mass).tolist())
    unknown = structure.influence * ~model.fixed[:, None]
    return np.asarray(inertia @ ((2 * ratios * omega / modal_mass)[:, None] * (inertia.T @ unknown)))


def _modes(ops: Any, mesh: Mesh, structure: Structure) -> tuple[Array, Array]:
    """OpenSees' own modes. Those beyond the structure's are damped too, or they would ring."""
    stiffness, mass = structure.stiffness, structure.mass
    excited, rank = modes_below(stiffness, mass, 2 * np.pi * _DAMPED_HZ), mass_root(mass).shape[1]
    count = max(min(excited, structure.omega.size + _MOST_EXTRA), 1)
    dense = 2 * count + 8 >= rank or mesh.size < 100  # ARPACK fails as the modes approach the DOFs with mass
    values = np.array(ops.eigen(*(["-fullGenLapack"] if dense else []), count))
    omega, shared = np.sqrt(np.abs(values)), min(count, structure.omega.size)
    errors = np.abs(omega[:shared] / structure.omega[:shared] - 1)
    if not errors.max() < 5e-3:
        mode = int(np.nan_to_num(errors, nan=np.inf).argmax())
        raise ModelError(
            f"OpenSees gives mode {mode + 1} a frequency of {omega[mode]:.5g} rad/s instead of "
            f"{structure.omega[mode]:.5g}, so it cannot be given modal damping. "
            "Use the modal engine, or damping='model'."
        )
    shapes = np.column_stack(
        [mesh.gather(lambda tag, mode=mode: ops.nodeEigenvector(tag, mode + 1)) for mode in range(count)]
    )
    gram = shapes.T @ (structure._model.mass @ shapes)
    if np.abs(gram / np.sqrt(np.outer(np.diag(gram), np.diag(gram))) - np.eye(count)).max() > 0.05:
        raise ModelError(
            "OpenSees' mode shapes of this model are not orthogonal, so it cannot be given modal damping. "
            "Use the modal engine, or damping='model'."
        )
    return omega, shapes
