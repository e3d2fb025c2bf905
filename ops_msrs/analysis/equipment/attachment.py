"""What a structure does at the one DOF where equipment is attached."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, listed, warn
from ops_msrs.ground.field import AXES
from ops_msrs.spectral.cross_spectrum import transfer
from ops_msrs.structure.core import core_of, rest_is_rigid
from ops_msrs.structure.equivalent.linear_system import LinearSystem
from ops_msrs.structure.equivalent.poles import Poles
from ops_msrs.structure.factorisation import Flexibility
from ops_msrs.structure.modes import RIGID_HZ
from ops_msrs.structure.structure import Structure, check_structure

_NEGLIGIBLE = 0.02  # of the node's motion, that the modes left out may hold without a warning; a judgement


@dataclass(frozen=True, eq=False)
class Coupled:
    """Complex modes, driven by the supports and, as one more input, by a force on the node."""

    poles: Poles
    weights: Array
    """The node's displacement from their outputs."""

    def transfer(self, omega: Array) -> Array:
        """To the node's displacement: (frequency, support DOFs and then the force)."""
        return self.poles.transfer(omega, self.weights)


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
    reach: float
    """The frequency below which no mode is left out, rad/s."""
    coupled: Coupled | None = None
    """Where dashpots couple the modes. ``structure`` then only approximates them, for the paper's closed forms."""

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
            reach=max(float(structure.omega[-1]), 2 * np.pi * RIGID_HZ if rest_is_rigid(structure) else 0.0),
        )

    def on(self, system: LinearSystem) -> Attachment:
        """The same point, on a linear system of the structure's devices."""
        effective = replace(Attachment.at(system.structure, self.node, self.direction, self.mass), reach=self.reach)
        if system.poles is None:
            return effective
        model = system.core.model
        dof = model.dof_table[model.rows[self.node], AXES.index(self.direction)]
        # A force on the node loads each mode by its shape there, and moves no dashpot directly.
        dashpots = replace(system.dashpots, influence=np.pad(system.dashpots.influence, ((0, 0), (0, 1))))
        poles = Poles.of(system.omega, system.damping, np.vstack([system.participation, effective.shape]), dashpots)
        return replace(effective, coupled=Coupled(poles, system.core.shapes.modal[dof]))

    def acceleration(self, omega: Array) -> Array:
        """Total acceleration of the bare node for a unit acceleration of each support DOF: (frequency, support DOF).

        Its displacement is -a_k/ω² + Σ_i φ_i β_ki H_i + d_k, and its acceleration is -ω² times that. The term of the
        modes left out would then grow as ω² for ever, which no mode does: it stops at ``reach``.
        """
        structure = self.structure
        if self.coupled is None:
            modal = transfer(omega, structure.omega, structure.damping).T @ (structure.participation * self.shape).T
        else:
            modal = self.coupled.transfer(omega)[:, :-1]
        left_out = np.minimum(omega, self.reach)[:, None] ** 2 * self.residual
        return np.asarray(self.influence - omega[:, None] ** 2 * modal - left_out)

    def receptance(self, omega: Array) -> Array:
        """Displacement of the bare node for a unit harmonic force on it: Σ_i φ_i² H_i, and the modes left out."""
        if self.coupled is not None:
            return np.asarray(self.coupled.transfer(omega)[:, -1] + self.flexibility)
        oscillators = transfer(omega, self.structure.omega, self.structure.damping)
        return np.asarray(self.shape**2 @ oscillators + self.flexibility)

    def doubts(self, shortest_period: float) -> list[str]:
        """Warn of what the modes and the mass leave in doubt for equipment of this period or longer."""
        structure = self.structure
        doubts = []
        # Below half its own frequency a mode is amplified by at most a third, so it may be taken as static.
        limit = 2 * (2 * np.pi / self.reach)
        moved_by_ground = self.reach**2 * np.abs(self.residual).sum()
        moved_by_equipment = self.reach**2 * self.mass * self.flexibility
        missed = max(moved_by_ground, moved_by_equipment)
        if shortest_period < limit and missed > _NEGLIGIBLE and self.reach < 2 * np.pi * RIGID_HZ:
            doubts.append(
                f"The modes end at {self.reach / (2 * np.pi):.3g} Hz and those left out move node {self.node}, so "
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
