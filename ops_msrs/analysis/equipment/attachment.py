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

_NEGLIGIBLE = 0.02  # of the node's motion, that the modes left out may hold without a warning; a judgement


@dataclass(frozen=True, eq=False)
class Attachment:
    """A translation of one node, and the ``mass`` that hangs on it, in the model's units."""

    structure: Structure
    node: int
    direction: str
    mass: float
    influence: Array
    """a_k, the node's static displacement for a unit displacement of each support DOF."""
    residual: Array
    """d_k, its displacement in the modes left out for a unit acceleration of each support DOF, s²."""
    shape: Array
    """φ_ki, its entry in each mass-normalised mode."""
    flexibility: float
    """The part of the node's static flexibility that the modes leave out. It is not worked out for zero mass."""

    @classmethod
    def at(cls, structure: Structure, node: int, direction: str, mass: float) -> Attachment:
        check_structure(structure)
        check.one_of("direction", direction, AXES)
        node = check.whole("node", node, 0)
        mass = check.non_negative("mass", mass)
        model = core_of(structure).model
        if node not in model.rows:
            raise InputError(f"The model has no node {node}. Its nodes are {listed(model.nodes)}.")
        dof = int(model.dof_table[model.rows[node], AXES.index(direction)])
        if dof < 0:
            raise InputError(f"Node {node} has no DOF in direction {direction!r}.")
        return cls(
            structure,
            node,
            direction,
            mass,
            influence=structure.influence[dof],
            residual=structure.residual[dof],
            shape=structure.mode_shapes[dof],
            flexibility=_flexibility_left_out(structure, dof) if mass > 0 else 0.0,
        )

    @property
    def reach(self) -> float:
        """The frequency below which no mode is left out, rad/s."""
        highest = float(self.structure.omega[-1])
        return max(highest, 2 * np.pi * RIGID_HZ) if rest_is_rigid(self.structure) else highest

    def acceleration(self, omega: Array) -> Array:
        """Total acceleration of the bare node for a unit acceleration of each support DOF: (frequency, support DOF).

        Its displacement is -a_k/ω² + Σ_i φ_i β_ki H_i + d_k, and its acceleration is -ω² times that. The term of the
        modes left out would then grow as ω² for ever, which no mode does: it stops at ``reach``.
        """
        structure = self.structure
        oscillators = transfer(omega, structure.omega, structure.damping)
        modal = oscillators.T @ (structure.participation * self.shape).T
        left_out = np.minimum(omega, self.reach)[:, None] ** 2 * self.residual
        return np.asarray(self.influence - omega[:, None] ** 2 * modal - left_out)

    def receptance(self, omega: Array) -> Array:
        """Displacement of the bare node for a unit harmonic force on it: Σ_i φ_i² H_i, and the modes left out."""
        oscillators = transfer(omega, self.structure.omega, self.structure.damping)
        return np.asarray(self.shape**2 @ oscillators + self.flexibility)

    def doubts(self, shortest_period: float) -> list[str]:
        """Warn of what the modes and the mass leave in doubt for equipment of this period or longer."""
        structure = self.structure
        doubts = []
        # Below half its own frequency a mode is amplified by at most a third, so it may be taken as static.
        limit = 2 * structure.periods[-1]
        moved_by_ground = self.reach**2 * np.abs(self.residual).sum()
        moved_by_equipment = self.reach**2 * self.mass * self.flexibility
        missed = max(moved_by_ground, moved_by_equipment)
        if shortest_period < limit and missed > _NEGLIGIBLE and not rest_is_rigid(structure):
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


def _flexibility_left_out(structure: Structure, dof: int) -> float:
    """The static displacement under a unit force on a DOF, less the Σ φ_i²/ω_i² that the modes hold."""
    load = core_of(structure).free[[dof]].toarray().ravel()
    static = load @ Flexibility(structure.stiffness, lambda _: "a free DOF").solve(load)
    in_modes = np.sum((structure.mode_shapes[dof] / structure.omega) ** 2)
    return max(float(static - in_modes), 0.0)  # round-off can make it negative
