"""A block of elements in the state that was read, and how closely their forces can be expected to follow a matrix."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs_opensees.reading import families
from ops_msrs_opensees.reading.links import Link
from ops_msrs_opensees.reading.mesh import Block, Mesh, apply

TOLERANCE = 2e-3
"""The share by which a force may miss its prediction. Empirical: smooth materials miss by up to a quarter of it."""
ROUND_OFF = 16 * np.finfo(float).eps  # of a force, beside the terms that it is summed from
_SEVERAL_TERMS = 3  # a vector's components each add a second-order term, of which only the largest is estimated
_NEGLIGIBLE_FORCE = 1e-6  # of the largest static force: what the tolerance of a gravity analysis can leave behind
_MOST_TILT = 0.1  # a very short link would otherwise be excused anything


@dataclass(frozen=True, eq=False)
class Elements:
    """Matrices are (element, DOF, DOF), and vectors are (element, DOF); both are in global axes."""

    mesh: Mesh
    block: Block
    tangent: Array
    initial: Array
    """The initial stiffness; zero for beams that are always elastic."""
    forces: Array
    local_forces: Array | None
    """OpenSees' ``localForce``, if it has a value for each DOF. Its layout is not to be trusted."""
    displacement: Array
    link: Link | None
    steps: Array
    """The slight displacement of each of an element's DOFs, with which it is checked."""
    largest_force: float
    """Of all the model's static end forces."""

    def subset(self, rows: Array) -> Elements:
        link = self.link
        if link is not None:
            link = Link(None if link.rotation is None else link.rotation[rows], link.deformation[rows])
        return replace(
            self,
            block=self.block.subset(rows),
            tangent=self.tangent[rows],
            initial=self.initial[rows],
            forces=self.forces[rows],
            local_forces=None if self.local_forces is None else self.local_forces[rows],
            displacement=self.displacement[rows],
            link=link,
        )

    def tags(self, mask: Array) -> list[int]:
        return [self.block.tags[row] for row in np.flatnonzero(mask)]

    @property
    def is_connector(self) -> bool:
        """Springs, links, bearings and trusses: each direction has a stiffness of its own, and any can open."""
        return self.link is not None or families.is_axial(self.block.kind)

    @cached_property
    def is_translation(self) -> Array:
        """For each of an element's DOFs."""
        return np.asarray(self.mesh.is_translation[self.block.dofs[0]])

    @cached_property
    def size(self) -> Array:
        """The distance across each element."""
        return np.asarray(np.linalg.norm(np.ptp(self.mesh.coordinates[self.block.nodes], axis=1), axis=1))

    @cached_property
    def rotation(self) -> Array:
        """To the axes in which forces are compared: a link's own, so that a stiff direction hides no soft one."""
        if self.link is None or self.link.rotation is None:
            return np.broadcast_to(np.eye(self.forces.shape[1]), self.tangent.shape)
        return self.link.rotation

    def noise(self, stiffness: Array) -> Array:
        """The round-off in each force, in the axes of ``rotation``, of elements with this global stiffness."""
        reach = np.abs(self.displacement) + self.steps
        reach += self.size[:, None] * self.is_translation  # lengths are subtracted too
        terms = apply(np.abs(stiffness), reach) + np.abs(self.forces) + self.largest_force
        return np.asarray(ROUND_OFF * apply(np.abs(self.rotation), terms))

    def is_negligible(self, forces: Array) -> Array:
        return np.asarray(np.abs(forces) <= _NEGLIGIBLE_FORCE * self.largest_force)

    def largest(self, values: Array) -> tuple[Array, Array]:
        """The largest of each element's ``values`` at its translations, and at its rotations."""
        sizes = np.abs(values)
        return sizes[:, self.is_translation].max(axis=1), sizes[:, ~self.is_translation].max(axis=1, initial=0)

    def second_order(self, step: Array, change: Array, *, tilted: bool = True) -> Array:
        """A bound on the part of ``change``, the forces that a ``step`` causes, that a right tangent may lack.

        OpenSees' P-Δ tangents have the static axial force times the change of sway, but not the change of axial force
        times the static sway. Such products of a static value and a change are small, and ``eigen`` omits them too.
        Without ``tilted``, the forces are not excused the share of each other that the static tilt gives them.
        """
        if families.is_zero_length(self.block.kind) or families.is_axial(self.block.kind):
            return np.zeros_like(change)
        shift, turn = self.largest(step)
        force_change, moment_change = self.largest(change)
        static_force, static_moment = self.largest(self.forces)
        sway, tilt = self._static_sway
        in_forces = static_force * turn
        if tilted:
            in_forces = in_forces + tilt * force_change
        in_moments = sway * force_change + tilt * moment_change
        in_moments += static_force * (shift + self.size * turn) + static_moment * turn
        return _SEVERAL_TERMS * np.where(self.is_translation, in_forces[:, None], in_moments[:, None])

    @cached_property
    def _static_sway(self) -> tuple[Array, Array]:
        """How far the nodes have moved past each other, and the angle by which the element or its ends have turned."""
        components = self.mesh.dof_component[self.block.dofs[0]]
        apart = [np.ptp(self.displacement[:, components == axis], axis=1) for axis in np.unique(components) if axis < 3]
        sway = np.max(apart, axis=0)
        _, turn = self.largest(self.displacement)
        tilt = turn + sway / np.where(self.size > 0, self.size, np.inf)
        return sway + self.size * turn, np.minimum(tilt, _MOST_TILT)
