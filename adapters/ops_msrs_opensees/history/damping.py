"""Giving the live model a structure's damping, acting on the dynamic part of the motion alone.

OpenSees damps the total velocity. The loads returned here, times each support's velocity, take the pseudo-static
part out again.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs._errors import ModelError
from ops_msrs.structure.core import core_of
from ops_msrs.structure.factorisation import modes_below
from ops_msrs.structure.structure import Structure
from ops_msrs_opensees.history.solver import Handler, handlers, verified
from ops_msrs_opensees.reading.mesh import Mesh
from ops_msrs_opensees.reading.printout import Printout

# Springs, links, bearings and trusses ignore stiffness-proportional damping unless they were told otherwise.
_TAKE_RAYLEIGH = ("ElasticBeam", "ElasticTimoshenko", "ForceBeamColumn", "DispBeamColumn", "ShellMITC4", "Brick")
_DAMPED_HZ, _MOST_EXTRA = 60.0, 150


def apply_damping(ops: Any, mesh: Mesh, structure: Structure, printout: Printout) -> tuple[Handler, Array]:
    """Returns the constraint handler to use, and the correcting loads: (DOF, support DOF)."""
    model, rayleigh = core_of(structure).model, structure.rayleigh
    # A script's own modal damping can be replaced, but not removed.
    if rayleigh is not None and not printout.has_modes and all(b.kind.startswith(_TAKE_RAYLEIGH) for b in mesh.blocks):
        ops.rayleigh(float(rayleigh.alpha), 0.0, 0.0, float(rayleigh.beta))
        return own_handler(ops, mesh, structure, printout), rayleigh.alpha * (model.mass @ structure.influence)
    ops.rayleigh(0.0, 0.0, 0.0, 0.0)
    # Modes beyond the structure's are damped too, or they would ring.
    excited = modes_below(structure.stiffness, structure.mass, 2 * np.pi * _DAMPED_HZ)
    count = max(min(excited, structure.omega.size + _MOST_EXTRA), 1)
    handler, omega = verified(ops, mesh, structure, handlers(structure, printout.ties, modal_damping=True), count)
    shapes = np.column_stack([mesh.gather(lambda tag, i=i: ops.nodeEigenvector(tag, i + 1)) for i in range(count)])
    inertia = model.mass @ shapes
    gram = shapes.T @ inertia
    modal_mass = np.diag(gram)
    if np.abs(gram / np.sqrt(np.outer(modal_mass, modal_mass)) - np.eye(count)).max() > 0.05:
        raise ModelError(
            "OpenSees' mode shapes of this model are not orthogonal, so it cannot be given modal damping. "
            'Use engine="modal", or damping="model".'
        )
    ratios = structure.damping[np.minimum(np.arange(count), structure.omega.size - 1)]
    # The forces of modalDampingQ are iterated without a matrix, which converges only below critical damping.
    ratios = np.minimum(ratios if rayleigh is None else rayleigh.ratios(omega), 0.7)
    ops.modalDampingQ(*(ratios / modal_mass).tolist())
    unknown = structure.influence * ~model.fixed[:, None]
    return handler, inertia @ ((2 * ratios * omega / modal_mass)[:, None] * (inertia.T @ unknown))


def own_handler(ops: Any, mesh: Mesh, structure: Structure, printout: Printout) -> Handler:
    """The handler where the model's modal damping, if it has any, stays as it is."""
    options = handlers(structure, printout.ties, modal_damping=printout.has_modes)
    if len(options) == 1:
        return options[0]
    # The check would replace the script's modes, so then take the stiffer penalty unchecked.
    return options[-1] if printout.has_modes else verified(ops, mesh, structure, options, 1)[0]
