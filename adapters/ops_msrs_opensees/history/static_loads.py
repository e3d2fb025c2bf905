"""Holding the static loads of the live model, and removing what is left of earlier earthquakes."""

from __future__ import annotations

from typing import Any

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs._units import G, metres_per
from ops_msrs.structure.core import core_of
from ops_msrs.structure.structure import Structure
from ops_msrs_opensees.history.node_set import NodeSet
from ops_msrs_opensees.reading.mesh import Mesh
from ops_msrs_opensees.reading.printout import Printout

_HELD_TAG = 2_000_000_002  # clear of the user's patterns and series
_IN_EQUILIBRIUM = 0.02  # of a load; gravity by a damped transient leaves a trace of motion
_MOST_OF_IT = 0.5  # a model that is still shaking carries its weight only roughly


def bring_to_rest(ops: Any, mesh: Mesh, printout: Printout, structure: Structure) -> None:
    """Hold the static loads, remove earlier earthquakes, and stop all motion.

    A ``UniformExcitation`` may be either. One that is static becomes nodal loads, since it would also act on the large
    masses at the supports, and in a transient analysis twice on the mass of an ``elasticBeamColumn``.
    """
    ops.reactions()  # brings the load factors up to the current time
    ops.loadConst()
    for tag in printout.support_patterns:
        ops.remove("loadPattern", tag)
    excitations = [_take_off(ops, mesh, tag) for tag in sorted(set(ops.getPatterns()) - set(printout.plain_patterns))]
    held = _static_part(structure, excitations, _unbalanced(ops, mesh))
    ops.setTime(0.0)
    if held.any():
        nodes = NodeSet.holding(mesh, np.flatnonzero(held))
        ops.timeSeries("Constant", _HELD_TAG)
        nodes.load(ops, _HELD_TAG, held[nodes.dofs])
        ops.reactions()
    for getter, setter in ((ops.nodeVel, ops.setNodeVel), (ops.nodeAccel, ops.setNodeAccel)):
        mesh.assign(setter, np.flatnonzero(mesh.gather(getter)), np.zeros(mesh.size))


def _unbalanced(ops: Any, mesh: Mesh) -> Array:
    """The elements' forces less the loads, at every DOF."""
    ops.reactions()
    return mesh.gather(ops.nodeReaction)


def _take_off(ops: Any, mesh: Mesh, tag: int) -> Array:
    """Remove a pattern. Returns the loads that it put on every DOF."""
    before = _unbalanced(ops, mesh)
    ops.remove("loadPattern", tag)
    return np.asarray(_unbalanced(ops, mesh) - before)


def _static_part(structure: Structure, excitations: list[Array], unbalanced: Array) -> Array:
    """The sum of the excitations that the elements are carrying. ``unbalanced`` is with none of them on the model."""
    core = core_of(structure)
    is_translation = core.model.dof_component < 3
    up = core.model.translation("xyz".index(structure.up))
    weight = up @ core.model.mass @ up * G / metres_per(structure.length_unit)
    held = np.zeros(core.model.size)
    for loads in sorted(excitations, key=lambda each: -np.abs(each).sum()):
        forces = core.free.T @ (loads * is_translation)
        if not forces.any():
            continue
        carried = forces @ (core.free.T @ (unbalanced - held)) / (forces @ (core.free.T @ loads))
        is_weight = -up @ loads > _MOST_OF_IT * weight > 0
        if abs(carried - 1) < (_MOST_OF_IT if is_weight else _IN_EQUILIBRIUM):
            held += loads
    return held
