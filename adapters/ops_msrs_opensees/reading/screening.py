"""The first look at every element: do its forces follow its tangent when the whole model is displaced slightly?

There are two irregular shapes, one of translations and one of rotations, each taken both ways. An element that
fails is only a suspect: ``secants`` then measures it DOF by DOF.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs_opensees.reading import families
from ops_msrs_opensees.reading.displacing import Displacer, end_forces, irregular
from ops_msrs_opensees.reading.elements import TOLERANCE, Elements
from ops_msrs_opensees.reading.mesh import apply
from ops_msrs_opensees.reading.row_check import Reported, report

_SHARP_KINK = 0.25
"""Half the difference of two sides' stiffness over their mean. A contact that loses half its stiffness has 1/3."""
_FIBRE_KINKS = 3
"""Fibres that crack or unload shift the mean of both ways too, by an amount like their difference. Empirical."""
_SOFTEST = 1e-6  # of the root of an element's largest stiffness; a released DOF is weighed as if it had this


@dataclass(frozen=True, eq=False)
class Screening:
    suspects: list[Array]
    """For each block, the rows of the elements whose forces do not simply follow their tangent."""
    reports: list[Reported]
    """What the elements reported in each shape, for the check of the rows."""


@dataclass(frozen=True, eq=False)
class _BothWays:
    """The change of a block's forces under a step, in the axes in which they are compared: (element, DOF)."""

    step: Array
    predicted: Array
    mean: Array
    """Of the step forwards and the step backwards."""
    kink: Array
    """Half the difference of the two, which is zero for a linear element."""


def screen(
    displacer: Displacer, elements: Sequence[Elements], *, with_rows: bool, removed: Collection[int] = ()
) -> Screening:
    """``elements`` follow the blocks of the mesh. Those whose numbers are ``removed`` are no longer in the model."""
    ops, mesh = displacer.ops, displacer.mesh

    def forces() -> list[Array]:
        return [
            np.zeros(block.dofs.shape) if i in removed else end_forces(ops, block)
            for i, block in enumerate(mesh.blocks)
        ]

    def forces_in(shape: Array) -> list[Array]:
        displacer.move(shape)
        return forces()

    shapes = [displacer.steps * irregular(mesh.size) * moving for moving in (mesh.is_translation, ~mesh.is_translation)]
    ahead, back, reports = [], [], []
    for shape in shapes:
        ahead.append(forces_in(shape))
        if with_rows:
            reports.append(report(ops, elements, shape, ahead[-1], removed))
        back.append(forces_in(-shape))
    # Not the static forces: an update alone changes those of a dashpot, or of a beam that iterates.
    displacer.move_back()
    at_rest = forces()

    suspects = []
    for i, each in enumerate(elements):
        is_suspect = np.zeros(len(each.block.tags), dtype=bool)
        if not (i in removed or families.follows_increments(each.block.kind)):
            for shape, high, low in zip(shapes, ahead, back, strict=True):
                is_suspect |= _is_suspect(each, shape[each.block.dofs], high[i] - at_rest[i], at_rest[i] - low[i])
        suspects.append(np.flatnonzero(is_suspect))
    return Screening(suspects, reports)


def _is_suspect(elements: Elements, step: Array, forwards: Array, backwards: Array) -> Array:
    change = _BothWays(
        step,
        predicted=apply(elements.rotation, apply(elements.tangent, step)),
        mean=apply(elements.rotation, (forwards + backwards) / 2),
        kink=np.abs(apply(elements.rotation, (forwards - backwards) / 2)),
    )
    return _connector_is_suspect(elements, change) if elements.is_connector else _body_is_suspect(elements, change)


def _connector_is_suspect(elements: Elements, change: _BothWays) -> Array:
    """Force by force, since a gap often shares its element with springs that are a million times stiffer."""
    excused = elements.noise(elements.tangent) + elements.second_order(change.step, change.mean, tilted=False)
    size = np.maximum(np.abs(change.mean), np.abs(change.predicted))
    off_both_sides = np.abs(change.mean - change.predicted) > change.kink + TOLERANCE * size + excused
    may_be_contact = change.kink > _SHARP_KINK * size + excused
    return np.asarray((off_both_sides | may_be_contact).any(axis=1))


def _body_is_suspect(elements: Elements, change: _BothWays) -> Array:
    """Beams, shells and solids, in the norm of energy, which weighs forces and moments alike."""
    root = np.sqrt(np.abs(np.einsum("eii->ei", elements.tangent)))
    root = np.maximum(root, _SOFTEST * root.max(axis=1, keepdims=True))

    def norm(forces: Array) -> Array:
        return np.asarray(np.linalg.norm(forces / np.where(root > 0, root, np.inf), axis=1))

    excused = elements.noise(elements.tangent) + elements.second_order(change.step, change.mean)
    misfit = norm(np.maximum(np.abs(change.mean - change.predicted) - excused, 0))
    allowed = TOLERANCE * np.linalg.norm(root * change.step, axis=1) + _FIBRE_KINKS * norm(change.kink)
    suspect = misfit > allowed
    if elements.mesh.dimensions == 3:  # a corotational beam in space sees no rotation that a real step has not made
        suspect &= norm(change.mean) > TOLERANCE * norm(change.predicted)
    return np.asarray(suspect)
