"""The end moments that the tangent of a TripleFrictionPendulum leaves out.

Its resisting force has the overturning moment -r × F, half at each end, where F is the force at its top and r runs
from its base to its displaced top. Its rotational springs act with the same sign at both ends. Its tangent has neither,
and it follows only the increments of a real step, so no secant can be measured.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs._errors import listed
from ops_msrs_opensees.reading.axes import FORCE_I, FORCE_J, MOMENT_I, MOMENT_J, cross_matrix
from ops_msrs_opensees.reading.elements import Elements
from ops_msrs_opensees.reading.families import TRIPLE_PENDULUM
from ops_msrs_opensees.reading.mesh import scatter

_MOST_ASYMMETRY = 0.25
"""The moments make the stiffness unsymmetric. Beyond this share, a judgement, the modes would suffer."""
_HORIZONTAL = np.diag([1.0, 1.0, 0.0])


@dataclass(frozen=True, eq=False)
class Completed:
    elements: list[Elements]
    doubts: list[str]


def with_end_moments(elements: Sequence[Elements], held: Array) -> Completed:
    """``elements`` follow the blocks of the mesh, and ``held`` marks the DOFs that are fixed or tied."""
    completed, left = list(elements), []
    for i, each in enumerate(elements):
        if each.block.kind == TRIPLE_PENDULUM:
            whole = _whole_tangent(each)
            is_usable = _asymmetry(elements, each, whole, held) <= _MOST_ASYMMETRY
            completed[i] = replace(each, tangent=np.where(is_usable[:, None, None], whole, each.tangent))
            left += each.tags(~is_usable)
    if not left:
        return Completed(completed, [])
    doubt = (
        f"The overturning moment of bearing {listed(left)} is left out, as it is in its tangent: its nodes turn too "
        "freely to carry it."
    )
    return Completed(completed, [doubt])


def _whole_tangent(pendulums: Elements) -> Array:
    tangent, displacement = pendulums.tangent, pendulums.displacement
    slide = np.zeros((3, 12))  # of the top over the base, for a unit displacement of each DOF
    slide[:, FORCE_I], slide[:, FORCE_J] = -_HORIZONTAL, _HORIZONTAL
    arm = displacement @ slide.T
    arm[:, 2] = pendulums.mesh.chord(pendulums.block)[:, 2]
    overturning = cross_matrix(pendulums.forces[:, FORCE_J]) @ slide - cross_matrix(arm) @ tangent[:, FORCE_J]
    whole = tangent.copy()
    whole[:, MOMENT_I] = whole[:, MOMENT_J] = tangent[:, MOMENT_J] + overturning / 2
    return whole


def _asymmetry(elements: Sequence[Elements], pendulums: Elements, whole: Array, held: Array) -> Array:
    """For each bearing, the largest |k_ij - k_ji| / √(k_ii k_jj), with the diagonal of the whole model."""
    diagonals = np.concatenate([np.einsum("eii->ei", each.tangent).ravel() for each in elements])
    diagonal = np.abs(scatter(pendulums.mesh) @ diagonals)
    # A tied rotation is as stiff as what it is tied to, which is taken to be a member. A tied translation slides on.
    diagonal[held & ~pendulums.mesh.is_translation] = np.inf
    root = np.sqrt(np.maximum(diagonal[pendulums.block.dofs], np.finfo(float).eps))
    difference = np.abs(whole - whole.transpose(0, 2, 1))
    return np.asarray((difference / root[:, :, None] / root[:, None, :]).max(axis=(1, 2)))
