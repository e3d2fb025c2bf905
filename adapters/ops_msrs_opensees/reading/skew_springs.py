"""Springs whose global forces hide a soft direction, as a skew abutment's gap is hidden by a rigid shear key.

The round-off of the rigid direction spills into every global force. The materials' own forces are free of it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs_opensees.reading.displacing import Displacer, irregular
from ops_msrs_opensees.reading.elements import ROUND_OFF, TOLERANCE, Elements
from ops_msrs_opensees.reading.mesh import OpenSees, apply
from ops_msrs_opensees.reading.secants import CONNECTOR_STEPS, OPEN, Verdict


@dataclass(frozen=True, eq=False)
class _Materials:
    """Of one element, in the order of its materials."""

    forces: Array
    deformations: Array


@dataclass(frozen=True, eq=False)
class _Sides:
    """(element, direction)."""

    force: Array
    """In the state that was read."""
    softer: Array
    stiffer: Array
    """The secants of a step one way and the other."""
    noise: Array


def hide_a_direction(elements: Elements) -> Array:
    """For each element, whether the round-off in its global forces is too much to check one of its directions."""
    if elements.block.kind != "ZeroLength" or elements.link is None or elements.link.rotation is None:
        return np.zeros(len(elements.block.tags), dtype=bool)
    own = np.abs(_along(elements.rotation, elements.tangent))
    spilt = _along(np.abs(elements.rotation), np.abs(elements.tangent))
    is_mixed = TOLERANCE * spilt > own
    is_unclear = elements.noise(elements.tangent) > TOLERANCE * own * elements.steps
    return np.asarray((is_mixed & is_unclear).any(axis=1))


def judge_by_materials(displacer: Displacer, springs: Elements) -> Verdict:
    """By the rules of ``secants``, but direction by direction."""
    count = springs.block.counts[0]
    rows = springs.rotation[:, count:] - springs.rotation[:, :count]  # the deformations: (element, direction, DOF)
    usual, short = (_measure(displacer, springs, rows, share) for share in CONNECTOR_STEPS)
    own = _along(springs.rotation, springs.tangent)[:, count:]
    spilt = _along(np.abs(springs.rotation), np.abs(springs.tangent))[:, count:]
    slack = TOLERANCE * np.abs(usual.stiffer) + np.finfo(float).eps * spilt + short.noise

    is_steady = np.abs(usual.stiffer - short.stiffer) <= slack  # or else it yields within the step
    is_contact = (usual.stiffer > slack) & (short.softer < OPEN * usual.stiffer)
    touching = is_steady & is_contact & springs.is_negligible(usual.force)
    least = np.where(touching, usual.stiffer, usual.softer)
    wrong = is_steady & ((own > usual.stiffer + slack) | (own < least - slack))

    correction = np.where(wrong, usual.stiffer - own, 0)
    stiffness = springs.tangent + np.einsum("ed,edi,edj->eij", correction, rows, rows)
    replaced = np.asarray(wrong.any(axis=1))
    return Verdict(
        stiffness=np.where(replaced[:, None, None], stiffness, springs.tangent),
        replaced=replaced,
        opened=np.asarray((wrong & (usual.stiffer < TOLERANCE * own)).any(axis=1)),
        touching=np.asarray(touching.any(axis=1)),
        unsettled=np.zeros_like(replaced),
    )


def _along(directions: Array, matrices: Array) -> Array:
    """The diagonal of the matrices, turned to these directions."""
    return np.asarray(np.einsum("eij,ejk,eik->ei", directions, matrices, directions))


def _measure(displacer: Displacer, springs: Elements, rows: Array, share: float) -> _Sides:
    """One irregular step stretches every direction at once, by about that ``share`` of the displacer's step."""
    shape = np.zeros(displacer.mesh.size)
    dofs = np.unique(springs.block.dofs)
    shape[dofs] = share * displacer.steps[dofs] * irregular(dofs.size)
    stretch = apply(rows, shape[springs.block.dofs])
    states = []
    for sign in (0, 1, -1):
        displacer.move(sign * shape)
        states.append([_materials(displacer.ops, tag) for tag in springs.block.tags])
    forces = np.array([_by_direction(*of_element) for of_element in zip(stretch, *states, strict=True)])
    at_rest, ahead, back = forces.transpose(1, 0, 2)
    secants = np.array([ahead - at_rest, at_rest - back]) / stretch
    noise = ROUND_OFF * springs.largest_force / np.abs(stretch)
    return _Sides(at_rest, secants.min(axis=0), secants.max(axis=0), noise)


def _materials(ops: OpenSees, tag: int) -> _Materials:
    return _Materials(np.array(ops.eleResponse(tag, "basicForce")), np.array(ops.eleResponse(tag, "deformation")))


def _by_direction(stretch: Array, at_rest: _Materials, ahead: _Materials, back: _Materials) -> Array:
    """The force in each direction in the three states: (state, direction). A material's stretch tells its direction."""
    own = (ahead.deformations - back.deformations) / 2
    nearest = np.abs(own[:, None] - stretch).argmin(axis=1)
    acts_in = np.equal.outer(nearest, range(stretch.size))
    return np.array([state.forces @ acts_in for state in (at_rest, ahead, back)])
