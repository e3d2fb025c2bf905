"""The stiffness of suspect elements, measured DOF by DOF from their forces, and whether it replaces their tangent.

Matrices here are (element, force, displacement), in the axes of ``Elements.rotation``.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs_opensees.reading import families
from ops_msrs_opensees.reading.displacing import Displacer, end_forces
from ops_msrs_opensees.reading.elements import TOLERANCE, Elements
from ops_msrs_opensees.reading.mesh import apply, colours_by_block

# A secant is sound if two sizes of step give it alike. These are their shares of the displacer's step.
CONNECTOR_STEPS = (1.0, 1 / 16)  # a stiff spring may yield within a longer one
_BODY_STEPS = (16.0, 256.0)  # a beam's own iteration may ignore a shorter one
_STEADY = 5 * TOLERANCE  # how far the secants of the two steps may differ
OPEN = 0.5  # a contact is open on the side where it has under this share of its stiffness


@dataclass(frozen=True, eq=False)
class Verdict:
    """On a block of suspects. The masks have an entry for each element."""

    stiffness: Array
    """In global axes: the tangent, untouched, unless it was ``replaced``."""
    replaced: Array
    opened: Array
    """Whether the replacement is without stiffness in a direction where the tangent had some."""
    touching: Array
    """Whether it is a contact on the point of opening, which is read as closed."""
    unsettled: Array
    """Whether the tangent is wrong, but the secant depends on the step and cannot replace it."""


@dataclass(frozen=True, eq=False)
class _Sides:
    """The secants of a step forwards and of a step backwards, on each DOF in turn."""

    forwards: Array
    backwards: Array
    steps: Array
    """(DOF,)."""


@dataclass(frozen=True, eq=False)
class _Secant:
    """What the forces say the stiffness is. Its columns are the tangent's wherever they cannot tell better."""

    matrix: Array
    steps: Array
    touching: Array
    """(element,)."""


def judge(displacer: Displacer, suspects: Sequence[Elements]) -> list[Verdict]:
    """A verdict for each block of suspects."""

    def secants(blocks: Sequence[Elements], shares: Sequence[float]) -> list[_Secant]:
        sides = _measure(displacer, blocks, shares)
        return [_secant(each, both) for each, both in zip(blocks, sides, strict=True)]

    shares = [CONNECTOR_STEPS if each.is_connector else _BODY_STEPS for each in suspects]
    usual = secants(suspects, [first for first, _ in shares])
    doubted = [i for i, each in enumerate(suspects) if _differs(each, usual[i], usual[i].matrix).any()]
    repeated = secants([suspects[i] for i in doubted], [second for _, second in (shares[i] for i in doubted)])
    other = dict(zip(doubted, repeated, strict=True))
    return [_verdict(each, usual[i], other.get(i, usual[i])) for i, each in enumerate(suspects)]


def _measure(displacer: Displacer, suspects: Sequence[Elements], shares: Sequence[float]) -> list[_Sides]:
    """Elements that share no node are displaced at the same time, each block by its share of the usual step."""
    if not suspects:
        return []
    ops = displacer.ops
    displacer.move_back()
    at_rest = [end_forces(ops, each.block) for each in suspects]
    found = [
        _Sides(np.zeros_like(each.tangent), np.zeros_like(each.tangent), share * each.steps)
        for each, share in zip(suspects, shares, strict=True)
    ]
    colours = colours_by_block([each.block for each in suspects])
    for colour in sorted(set(chain.from_iterable(colours))):
        chosen = [np.flatnonzero(own == colour) for own in colours]
        for column in range(max(sides.steps.size for sides in found)):
            active = [i for i, sides in enumerate(found) if column < sides.steps.size and chosen[i].size]
            shape = np.zeros(displacer.mesh.size)
            for i in active:
                direction = suspects[i].rotation[chosen[i], column]
                shape[suspects[i].block.dofs[chosen[i]]] = found[i].steps[column] * direction
            for sign in (1, -1) if active else ():
                displacer.move(sign * shape)
                for i in active:
                    each, rows, sides = suspects[i], chosen[i], found[i]
                    change = end_forces(ops, each.block.subset(rows)) - at_rest[i][rows]
                    side = sides.forwards if sign > 0 else sides.backwards
                    side[rows, :, column] = apply(each.rotation[rows], change) / (sign * sides.steps[column])
    return found


def _diagonal(matrices: Array) -> Array:
    return np.asarray(np.einsum("eii->ei", matrices))


def _in_columns(mask: Array, chosen: Array, otherwise: Array) -> Array:
    return np.where(mask[:, None, :], chosen, otherwise)


def _to_local(elements: Elements, matrices: Array) -> Array:
    return np.asarray(elements.rotation @ matrices @ elements.rotation.transpose(0, 2, 1))


def _to_global(elements: Elements, matrices: Array) -> Array:
    return np.asarray(elements.rotation.transpose(0, 2, 1) @ matrices @ elements.rotation)


def _secant(elements: Elements, sides: _Sides) -> _Secant:
    tangent = _to_local(elements, elements.tangent)
    own = _diagonal(tangent)
    softer = np.minimum(_diagonal(sides.forwards), _diagonal(sides.backwards))
    stiffer = np.maximum(_diagonal(sides.forwards), _diagonal(sides.backwards))
    slack = TOLERANCE * np.abs(stiffer) + elements.noise(elements.tangent) / sides.steps
    kinked = stiffer - softer > slack
    # At a kink, as where a yielded spring unloads, no stiffness is right both ways: any between the two will do.
    will_do = kinked & (own >= softer - slack) & (own <= stiffer + slack)
    matrix = _in_columns(will_do, tangent, (sides.forwards + sides.backwards) / 2)
    if not families.can_open(elements.block.kind):
        has_not_followed = np.abs(_diagonal(matrix)) <= TOLERANCE * np.abs(own)
        return _Secant(_in_columns(has_not_followed, tangent, matrix), sides.steps, np.zeros(len(own), dtype=bool))

    # Round-off decides on which side of its kink an unloaded contact lies, so its tangent says nothing.
    unloaded = elements.is_negligible(apply(elements.rotation, elements.forces))
    contacts = kinked & unloaded & (softer < OPEN * stiffer)
    touching = np.asarray(contacts.any(axis=1))
    if families.is_friction_bearing(elements.block.kind):  # it needs a load to show its stiffness in shear
        matrix[touching] = _to_local(elements, elements.initial)[touching]
    else:
        pressed_forwards = (np.abs(sides.forwards) * contacts[..., None]).sum(axis=1)
        pressed_backwards = (np.abs(sides.backwards) * contacts[..., None]).sum(axis=1)
        matrix = _in_columns(pressed_backwards < OPEN * pressed_forwards, sides.forwards, matrix)
        matrix = _in_columns(pressed_forwards < OPEN * pressed_backwards, sides.backwards, matrix)
    return _Secant(matrix, sides.steps, touching)


def _excused(elements: Elements, secant: _Secant, stiffness: Array) -> Array:
    """For each term of a secant, the round-off that a global ``stiffness`` causes, and the second-order part."""
    steps = np.diag(secant.steps)
    second_order = [
        elements.second_order(np.broadcast_to(step, elements.forces.shape), secant.matrix[:, :, column] * step[column])
        for column, step in enumerate(steps)
    ]
    return np.asarray((elements.noise(stiffness)[..., None] + np.stack(second_order, axis=2)) / secant.steps)


def _scale(first: Array, second: Array) -> Array:
    """√(k_ii k_jj) for each term, from the stiffer of two matrices."""
    root = np.sqrt(np.maximum(np.abs(_diagonal(first)), np.abs(_diagonal(second))))
    return np.asarray(root[:, :, None] * root[:, None, :])


def _differs(elements: Elements, secant: _Secant, matrix: Array) -> Array:
    """Which terms of ``matrix``, which is all or part of the ``secant``, contradict the tangent."""
    tangent = _to_local(elements, elements.tangent)
    allowed = TOLERANCE * _scale(tangent, matrix) + _excused(elements, secant, elements.tangent)
    return np.asarray(np.abs(matrix - tangent) > allowed)


def _verdict(elements: Elements, usual: _Secant, other: _Secant) -> Verdict:
    tangent = _to_local(elements, elements.tangent)
    # A nearly rigid spring can yield within the step. Its secant then climbs towards its tangent as the step shrinks.
    climbs = _diagonal(other.matrix) > (1 + _STEADY) * np.abs(_diagonal(usual.matrix))
    yields = climbs & (_diagonal(other.matrix) <= (1 + TOLERANCE) * _diagonal(tangent))
    yields &= _diagonal(other.matrix) > elements.noise(_to_global(elements, other.matrix)) / other.steps
    secant, confirmation = _in_columns(yields, tangent, usual.matrix), _in_columns(yields, tangent, other.matrix)

    differs = _differs(elements, usual, secant)
    wrong = (differs & _differs(elements, other, confirmation)).any(axis=(1, 2))
    allowed = _STEADY * _scale(secant, confirmation) + _excused(elements, other, _to_global(elements, secant))
    steady = (np.abs(secant - confirmation) <= allowed).all(axis=(1, 2))
    replaced = wrong & steady

    # A spring's other directions keep their exact stiffness. An isolator's tangent can be too wild to keep any of.
    if elements.is_connector and not families.is_isolator(elements.block.kind):
        wrong_dofs = _diagonal(differs)
        secant = np.where(differs | wrong_dofs[:, :, None] | wrong_dofs[:, None, :], secant, tangent)
    stiffness = _free_to_translate(elements, _to_global(elements, secant))
    return Verdict(
        stiffness=np.where(replaced[:, None, None], stiffness, elements.tangent),
        replaced=replaced,
        opened=replaced & (_diagonal(secant) < TOLERANCE * _diagonal(tangent)).any(axis=1),
        touching=usual.touching & other.touching,
        unsettled=wrong & ~steady,
    )


def _free_to_translate(elements: Elements, stiffness: Array) -> Array:
    """Without the round-off that would tie the element to the ground: its last node balances the others exactly."""
    components = elements.mesh.dof_component[elements.block.dofs[0]]
    balanced = stiffness.copy()
    for axis in np.unique(components[elements.is_translation]):
        *others, last = np.flatnonzero(components == axis)
        if others:
            balanced[:, :, last] = -balanced[:, :, others].sum(axis=2)
            balanced[:, last, :] = -balanced[:, others, :].sum(axis=1)
    return balanced
