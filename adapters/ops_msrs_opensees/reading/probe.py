"""Element matrices, read through the Rayleigh forces.

``reactions('-rayleigh')`` gives (αM + βK + β0 K0) v of every element without any analysis. With one factor set to 1
on elements that share no node, and a unit velocity on one DOF of each, the nodal reactions are columns of their
matrices. The probe overwrites the elements' Rayleigh factors and the nodes' velocities.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs_opensees.reading.mesh import Mesh, OpenSees, apply, colours_by_block

_CANCELLED = 1e-13  # of a node's own damping force: what is left after subtracting it is round-off
_EXPLAINED = 1e-10  # of an element's damping force, by the factors fitted to it


class Factors(NamedTuple):
    """Rayleigh factors, in OpenSees' order."""

    mass: float = 0.0
    tangent: float = 0.0
    initial: float = 0.0
    committed: float = 0.0


MASS, TANGENT, INITIAL = Factors(mass=1.0), Factors(tangent=1.0), Factors(initial=1.0)
_NONE = Factors()
_FEWEST_FIRST = (
    ("tangent",),
    ("mass",),
    ("initial",),
    ("mass", "tangent"),
    ("mass", "initial"),
    ("mass", "tangent", "initial"),
)


@dataclass(frozen=True, eq=False)
class Cleared:
    """What was learnt in zeroing the elements' Rayleigh factors."""

    damping: list[Array]
    """Each element's damping force under the probe's ``velocity``; zero unless it was measured."""
    has_mass: list[Array]
    """Whether each element may have mass."""


class Probe:
    """Lists of arrays follow the mesh's blocks. Call ``clear`` first."""

    def __init__(self, ops: OpenSees, mesh: Mesh) -> None:
        self.ops, self.mesh = ops, mesh
        self._colours = colours_by_block(mesh.blocks)
        self._colour_count = int(max(colours.max() for colours in self._colours)) + 1
        self.velocity = np.random.default_rng(0).uniform(0.5, 1.5, mesh.size)
        """An irregular field that no element matrix annihilates by chance."""
        self._nodal_damping = np.zeros(mesh.size)

    def set_velocity(self, velocity: Array) -> None:
        self.mesh.assign(self.ops.setNodeVel, np.arange(self.mesh.size), velocity)

    def clear(self, *, measure: bool) -> Cleared:
        """Zero the elements' factors and the velocities. With ``measure``, ``restore_factors`` can undo the first."""
        self.set_velocity(self.velocity)
        damping = self._measure_damping() if measure else [np.zeros(block.dofs.shape) for block in self.mesh.blocks]
        self._set_factors(MASS)
        with_mass = self._forces()
        self._set_factors(_NONE)
        # The nodes' own mass-proportional damping cannot be set node by node, so it stays, and is subtracted.
        nodal = self._forces()
        self._nodal_damping = nodal / self.velocity
        self.set_velocity(np.zeros(self.mesh.size))
        has_mass = with_mass != nodal
        return Cleared(damping, [has_mass[block.dofs].any(axis=1) for block in self.mesh.blocks])

    def matrices(self, factors: Factors, wanted: Sequence[Array | bool]) -> list[Array]:
        """(element, row, column) for each block; zero for the elements, or whole blocks, that are not ``wanted``."""
        result = [np.zeros((*block.dofs.shape, block.dofs.shape[1])) for block in self.mesh.blocks]
        for colour in range(self._colour_count):
            chosen = [np.flatnonzero((own == colour) & flags) for own, flags in zip(self._colours, wanted, strict=True)]
            self._set_factors(factors, chosen)
            self._read_columns(chosen, result)
            self._set_factors(_NONE, chosen)
        return result

    def restore_factors(
        self, cleared: Cleared, masses: Sequence[Array], tangents: Sequence[Array], initials: Sequence[Array]
    ) -> None:
        """Set the factors that give each element the damping force that it had."""
        for i, block in enumerate(self.mesh.blocks):
            velocity, damping = self.velocity[block.dofs], cleared.damping[i]
            matrices = {"mass": masses[i], "tangent": tangents[i], "initial": initials[i]}
            unit_forces = {name: apply(matrix, velocity) for name, matrix in matrices.items()}
            for row in np.flatnonzero(damping.any(axis=1)):
                factors = _fit({name: forces[row] for name, forces in unit_forces.items()}, damping[row])
                self.ops.setElementRayleighDampingFactors(block.tags[row], *factors)

    def _forces(self) -> Array:
        self.ops.reactions("-rayleigh")
        return self.mesh.gather(self.ops.nodeReaction)

    def _set_factors(self, factors: Factors, chosen: Sequence[Array] | None = None) -> None:
        for i, block in enumerate(self.mesh.blocks):
            for tag in block.tags if chosen is None else np.array(block.tags)[chosen[i]].tolist():
                self.ops.setElementRayleighDampingFactors(tag, *factors)

    def _measure_damping(self) -> list[Array]:
        """Each element's damping force is what the nodes lose when the factors of its colour are zeroed."""
        damping = [np.zeros(block.dofs.shape) for block in self.mesh.blocks]
        before = self._forces()
        if not before.any():
            return damping
        for colour in range(self._colour_count):
            chosen = [own == colour for own in self._colours]
            self._set_factors(_NONE, chosen)
            after = self._forces()
            for forces, block, rows in zip(damping, self.mesh.blocks, chosen, strict=True):
                forces[rows] = (before - after)[block.dofs[rows]]
            before = after
        return damping

    def _read_columns(self, chosen: Sequence[Array], result: list[Array]) -> None:
        """Fill in the matrices of the ``chosen`` elements, which share no node."""
        blocks, reaction = self.mesh.blocks, self.ops.nodeReaction
        dofs = {i: blocks[i].dofs[rows] for i, rows in enumerate(chosen) if rows.size}
        nodes = {i: self.mesh.nodes[blocks[i].nodes[chosen[i]]].ravel().tolist() for i in dofs}
        for column in range(max((own.shape[1] for own in dofs.values()), default=0)):
            moved = {i: own[:, column] for i, own in dofs.items() if column < own.shape[1]}
            addresses = self.mesh.address(np.concatenate(list(moved.values())))
            self._move(addresses, 1.0)
            self.ops.reactions("-rayleigh")
            for i in moved:
                forces = np.fromiter(chain.from_iterable(map(reaction, nodes[i])), float).reshape(dofs[i].shape)
                nodal = self._nodal_damping[moved[i]]
                own = forces[:, column] - nodal
                forces[:, column] = np.where(np.abs(own) > _CANCELLED * nodal, own, 0)
                result[i][chosen[i], :, column] = forces
            self._move(addresses, 0.0)

    def _move(self, addresses: list[tuple[int, int]], velocity: float) -> None:
        set_velocity = self.ops.setNodeVel
        for tag, number in addresses:
            set_velocity(tag, number, velocity)


def _fit(unit_forces: dict[str, Array], force: Array) -> Factors:
    """As few factors as explain a damping ``force``, given the force for a unit value of each."""
    sizes = {name: np.linalg.norm(each) or np.inf for name, each in unit_forces.items()}
    for names in _FEWEST_FIRST:
        scaled = np.column_stack([unit_forces[name] / sizes[name] for name in names])
        weights, *_ = np.linalg.lstsq(scaled, force, rcond=_EXPLAINED)
        if np.linalg.norm(scaled @ weights - force) <= _EXPLAINED * np.linalg.norm(force):
            break
    return Factors(**{name: float(weight / sizes[name]) for name, weight in zip(names, weights, strict=True)})
