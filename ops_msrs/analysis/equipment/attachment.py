"""What a structure does at the one DOF where equipment is attached."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, listed, warn
from ops_msrs.ground.field import AXES
from ops_msrs.spectral.cross_spectrum import transfer
from ops_msrs.structure.core import core_of, rest_is_rigid
from ops_msrs.structure.factorisation import Flexibility
from ops_msrs.structure.modes import RIGID_HZ
from ops_msrs.structure.structure import Structure, check_structure


@dataclass(frozen=True, eq=False)
class Attachment:
    """A translation of one node, and the ``mass`` that hangs on it, in the model's units."""

    structure: Structure
    node: int
    direction: str
    mass: float
    influence: Array
    """(support DOF)."""
    residual: Array
    """(support DOF)."""
    shape: Array
    """φ_ki: (mode)."""
    flexibility: float
    """The part of the node's static flexibility that the modes leave out. It is not worked out for zero mass."""

    @classmethod
    def at(cls, structure: Structure, node: int, direction: str, mass: float) -> Attachment:
        check_structure(structure)
        check.one_of("direction", direction, AXES)
        model, node, mass = core_of(structure).model, check.whole("node", node, 0), check.non_negative("mass", mass)
        if node not in model.rows:
            raise InputError(f"The model has no node {node}. Its nodes are {listed(model.nodes)}.")
        dof = int(model.dof_table[model.rows[node], AXES.index(direction)])
        if dof < 0:
            raise InputError(f"Node {node} has no DOF in direction {direction!r}.")
        shape, left_out = structure.mode_shapes[dof], 0.0
        if mass > 0:
            load = core_of(structure).free[[dof]].toarray().ravel()
            static = load @ Flexibility(structure.stiffness, lambda _: "a free DOF").solve(load)
            left_out = max(float(static - np.sum((shape / structure.omega) ** 2)), 0.0)
        return cls(structure, node, direction, mass, structure.influence[dof], structure.residual[dof], shape, left_out)

    @property
    def reach(self) -> float:
        """The frequency below which no mode is left out."""
        structure = self.structure
        return max(float(structure.omega[-1]), 2 * np.pi * RIGID_HZ * rest_is_rigid(structure))

    def acceleration(self, omega: Array) -> Array:
        """Total acceleration of the bare node for a unit acceleration of each support DOF: (frequency, support DOF).

        The static term of the modes left out would grow as ω² for ever, which no mode does: it stops at ``reach``.
        """
        structure = self.structure
        modal = transfer(omega, structure.omega, structure.damping).T @ (structure.participation * self.shape).T
        left_out = np.minimum(omega, self.reach)[:, None] ** 2 * self.residual
        return np.asarray(self.influence - omega[:, None] ** 2 * modal - left_out)

    def receptance(self, omega: Array) -> Array:
        """Displacement of the bare node for a unit harmonic force on it."""
        structure = self.structure
        return np.asarray(self.shape**2 @ transfer(omega, structure.omega, structure.damping) + self.flexibility)

    def doubts(self, shortest_period: float) -> list[str]:
        """Warn of what the modes and the mass leave in doubt for equipment of this period or longer."""
        structure, doubts = self.structure, []
        limit = 2 * structure.periods[-1]
        missed = self.reach**2 * max(np.abs(self.residual).sum(), self.mass * self.flexibility)
        if shortest_period < limit and missed > 0.02 and not rest_is_rigid(structure):
            doubts.append(
                f"The modes end at {1 / structure.periods[-1]:.3g} Hz and those left out move node {self.node}, so "
                f"results for periods under {limit:.3g} s may be far too low. Use more modes, up to {RIGID_HZ:g} Hz."
            )
        total = float(structure.masses()["total"].max())
        if self.mass > total:
            doubts.append(
                f"mass = {self.mass:g} exceeds that of the whole structure, {total:.4g}. It is in the model's units."
            )
        return [warn(doubt) for doubt in doubts]

    def __str__(self) -> str:
        return f"node {self.node} in {self.direction}"
