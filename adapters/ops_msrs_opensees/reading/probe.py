"""Element matrices, read through the Rayleigh forces.

``reactions('-rayleigh')`` gives (αM + βK + β0 K0) v of every element without any analysis. With one factor set to 1
on elements that share no node, and a unit velocity on one DOF of each, the nodal reactions are columns of their
matrices. The probe overwrites the elements' Rayleigh factors and the nodes' velocities.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs_opensees.reading.mesh import Mesh, colours

MASS, TANGENT, INITIAL = (1.0, 0.0, 0.0, 0.0), (0.0, 1.0, 0.0, 0.0), (0.0, 0.0, 1.0, 0.0)
_NONE = (0.0, 0.0, 0.0, 0.0)


class Probe:
    """Lists of arrays follow the mesh's blocks."""

    def __init__(self, ops: Any, mesh: Mesh) -> None:
        self.ops, self.mesh = ops, mesh
        every = colours(chain.from_iterable(block.nodes.tolist() for block in mesh.blocks))
        self._colours = np.split(every, np.cumsum([len(block.tags) for block in mesh.blocks])[:-1])
        self._count = int(every.max()) + 1
        self.velocity = np.random.default_rng(0).uniform(0.5, 1.5, mesh.size)
        """An irregular field that no element matrix annihilates by chance."""
        self._nodal = np.zeros(mesh.size)

    def set_velocity(self, velocity: Array) -> None:
        self.mesh.assign(self.ops.setNodeVel, np.arange(self.mesh.size), velocity)

    def forces(self, flag: str = "-rayleigh") -> Array:
        self.ops.reactions(flag)
        return self.mesh.gather(self.ops.nodeReaction)

    def set_factors(self, factors: Sequence[float], chosen: Sequence[Array] | None = None) -> None:
        for i, block in enumerate(self.mesh.blocks):
            for tag in block.tags if chosen is None else np.array(block.tags)[chosen[i]].tolist():
                self.ops.setElementRayleighDampingFactors(tag, *factors)

    def clear(self, *, measure: bool) -> tuple[list[Array], Array]:
        """Zero the elements' factors.

        Returns each element's damping force under ``velocity`` (only if ``measure``), and which DOFs have mass in
        an element.
        """
        self.set_velocity(self.velocity)
        damping = [np.zeros(block.dofs.shape) for block in self.mesh.blocks]
        before = self.forces() if measure else np.zeros(0)
        for colour in range(self._count if before.any() else 0):
            chosen = [each == colour for each in self._colours]
            self.set_factors(_NONE, chosen)
            after = self.forces()
            for forces, block, rows in zip(damping, self.mesh.blocks, chosen, strict=True):
                forces[rows] = (before - after)[block.dofs[rows]]
            before = after
        self.set_factors(MASS)
        with_mass = self.forces()
        self.set_factors(_NONE)
        # The nodes' own mass-proportional damping cannot be set node by node, so it stays, and is subtracted.
        nodal = self.forces()
        self._nodal = nodal / self.velocity
        self.set_velocity(np.zeros(self.mesh.size))
        return damping, with_mass != nodal

    def matrices(self, factors: Sequence[float], wanted: Sequence[Array]) -> list[Array]:
        """(element, row, column) for each block; zero for the elements not wanted."""
        blocks = self.mesh.blocks
        result = [np.zeros((*block.dofs.shape, block.dofs.shape[1])) for block in blocks]
        reaction = self.ops.nodeReaction
        for colour in range(self._count):
            chosen = [
                np.flatnonzero((each == colour) & flags) for each, flags in zip(self._colours, wanted, strict=True)
            ]
            nodes = [
                self.mesh.nodes[block.nodes[rows]].ravel().tolist() for block, rows in zip(blocks, chosen, strict=True)
            ]
            self.set_factors(factors, chosen)
            widths = [block.dofs.shape[1] if rows.size else 0 for block, rows in zip(blocks, chosen, strict=True)]
            for column in range(max(widths)):
                active = [i for i, width in enumerate(widths) if column < width]
                moved = self.mesh.address(np.concatenate([blocks[i].dofs[chosen[i], column] for i in active]))
                self._move(moved, 1.0)
                self.ops.reactions("-rayleigh")
                for i in active:
                    forces = np.fromiter(chain.from_iterable(map(reaction, nodes[i])), float).reshape(-1, widths[i])
                    nodal = self._nodal[blocks[i].dofs[chosen[i], column]]
                    own = forces[:, column] - nodal
                    forces[:, column] = np.where(np.abs(own) > 1e-13 * nodal, own, 0)
                    result[i][chosen[i], :, column] = forces
                self._move(moved, 0.0)
            self.set_factors(_NONE, chosen)
        return result

    def _move(self, addresses: list[tuple[int, int]], value: float) -> None:
        set_velocity = self.ops.setNodeVel
        for tag, number in addresses:
            set_velocity(tag, number, value)

    def restore_factors(
        self, damping: list[Array], mass: list[Array], tangent: list[Array], initial: list[Array]
    ) -> None:
        """Set the factors that give each element the damping force that it had."""
        for block, forces, *matrices in zip(self.mesh.blocks, damping, mass, tangent, initial, strict=True):
            columns = np.stack([(each @ self.velocity[block.dofs][..., None])[..., 0] for each in matrices], axis=-1)
            for row in np.flatnonzero(forces.any(axis=1)):
                self.ops.setElementRayleighDampingFactors(block.tags[row], *_fit(columns[row], forces[row]), 0.0)


def _fit(columns: Array, force: Array) -> list[float]:
    """α, β and β0, using as few of them as explain the force."""
    sizes = np.linalg.norm(columns, axis=0)
    scaled = columns / np.where(sizes > 0, sizes, np.inf)
    for used in ([1], [0], [2], [0, 1], [0, 2], [0, 1, 2]):
        factors = np.zeros(3)
        factors[used] = np.linalg.lstsq(scaled[:, used], force, rcond=1e-10)[0]
        if np.linalg.norm(scaled @ factors - force) <= 1e-10 * np.linalg.norm(force):
            break
    return [float(value) for value in factors / np.where(sizes > 0, sizes, np.inf)]
