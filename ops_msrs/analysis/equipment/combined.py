"""The modes of a structure with one oscillator: in closed form (Eqs. 7 to 20), and exactly.

Equation numbers are those of Der Kiureghian, Sackman and Nour-Omid (1981). Shapes are in the coordinates (equipment,
mode 1, ..., mode n), where the mass matrix is diag(m, 1, ..., 1). Mode 0 is the new one.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import linear_sum_assignment

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, listed, warn
from ops_msrs.analysis.equipment.attachment import Attachment
from ops_msrs.ground.field import AXES
from ops_msrs.structure.core import core_of

_VANISHING = 1e-12  # the mass ratio that stands for zero, where the formulas are 0/0 at tuning
_STILL = 1e-8  # of a mode's largest translation; a smaller entry is round-off
_PERFECT_TUNING = 1e-10  # a smaller detuning is round-off, whose sign must not choose the root of Eq. 7

# Where the warnings begin. The last three are judgements.
_HEAVY = 0.06  # mass ratio; the paper goes to 0.05 in the first mode
_MIXED = 0.05  # α²γ of a second mode
_SOFT_NODE = 0.02  # the flexibility that the modes leave out, over that of the equipment's spring
_UNLIKE_DAMPING = 0.25  # (ζ_l - ζ_e)² over γ_l + β_l² + 4 ζ_l ζ_e

_EQUIPMENT = 0  # the place of the equipment among the coordinates, and of the new mode among the modes
_STRUCTURE = slice(1, None)  # that of the structure's modes, in both


@dataclass(frozen=True, eq=False)
class Modes:
    omega: Array
    damping: Array
    shapes: Array
    """Mass-normalised: (coordinate, mode)."""

    @property
    def at_equipment(self) -> Array:
        """The equipment's displacement in each mode."""
        return np.asarray(self.shapes[_EQUIPMENT])

    @property
    def in_structure(self) -> Array:
        """How much of each mode of the bare structure is in each mode: (bare mode, mode)."""
        return self.shapes[_STRUCTURE]


@dataclass(frozen=True, eq=False)
class Combined:
    """An oscillator of frequency ``omega`` (ω_e) and ratio ``damping`` (ζ_e) on an attachment."""

    attachment: Attachment
    omega: float
    damping: float

    @classmethod
    def of(cls, attachment: Attachment, period: float, damping: float) -> Combined:
        return cls(attachment, 2 * np.pi / check.positive("period", period), check.damping_ratio("damping", damping))

    @cached_property
    def shape(self) -> Array:
        """φ_ki, with round-off set to zero."""
        attachment = self.attachment
        is_translation = core_of(attachment.structure).model.dof_component < len(AXES)
        largest = np.abs(attachment.structure.mode_shapes[is_translation]).max(axis=0)
        shape = np.where(np.abs(attachment.shape) > _STILL * largest, attachment.shape, 0)
        if not shape.any():
            raise InputError(f"No mode moves {attachment}, so it has no combined modes with the equipment.")
        return shape

    @cached_property
    def mass(self) -> float:
        """m, which is never quite zero."""
        return max(self.attachment.mass, _VANISHING / float(np.max(self.shape**2)))

    @property
    def masses(self) -> Array:
        """The diagonal of the mass matrix."""
        return np.append(self.mass, np.ones(self.shape.size))

    @property
    def mass_ratio(self) -> Array:
        """γ_i = m φ_ki²."""
        return np.asarray(self.mass * self.shape**2)

    @cached_property
    def detuning(self) -> Array:
        """β_i = (ω_i/ω_e)² - 1."""
        beta = (self.attachment.structure.omega / self.omega) ** 2 - 1
        return np.where(np.abs(beta) < _PERFECT_TUNING, 0, beta)

    @cached_property
    def _shift(self) -> Array:
        """(ω*/ω_e)² - 1 of the structure's modes: Eq. 7, with its root written so that nothing cancels."""
        half = (self.detuning + self.mass_ratio) / 2
        away_from_equipment = np.where(self.detuning < 0, -1, 1)
        return np.asarray(half + away_from_equipment * np.sqrt(half**2 + self.mass_ratio))

    @cached_property
    def amplification(self) -> Array:
        """α_i (Eq. 8): the equipment's displacement over the node's. It is zero if the node stands still."""
        return -1 / np.where(self.shape == 0, np.inf, self._shift)

    @property
    def mixing(self) -> Array:
        """α²γ: the equipment's kinetic energy over the structure's. It is near 1 at tuning."""
        return np.asarray(self.amplification**2 * self.mass_ratio)

    @property
    def tuned(self) -> int:
        """l - 1: the place, among the structure's modes, of the one that the equipment couples to most."""
        return int(self.mixing.argmax())

    def static_motion(self, moved: Array) -> float:
        """r: the node's static displacement when the support DOFs move by ``moved``."""
        return float(self.attachment.influence @ moved)

    def bare_participation(self, moved: Array) -> Array:
        """Γ_i of the bare structure, when the support DOFs move together by ``moved``."""
        return np.asarray(-moved @ self.attachment.structure.participation)

    def participation(self, modes: Modes, moved: Array) -> Array:
        """Γ* = Φᵀ M R of the combined modes (Eq. 20)."""
        loads = np.append(self.mass * self.static_motion(moved), self.bare_participation(moved))
        return np.asarray(loads @ modes.shapes)

    def closed_form(self) -> Modes:
        """Eqs. 7 and 14 for the frequencies, 3, 13 and 16 for the shapes, and 18 for the damping."""
        pull = self.mass * self.amplification * self.shape  # m α_i φ_ki
        new_ratio_squared = 1 + pull @ self.shape  # (ω*/ω_e)² = 1 + Σ α_i γ_i (Eq. 14)
        if new_ratio_squared <= 0:
            raise InputError(f"mass = {self.mass:g} is far too heavy for the closed forms: Eq. 14 has no root.")
        omega = self.omega * np.sqrt(np.append(new_ratio_squared, 1 + self._shift))

        shapes = np.eye(omega.size)
        shapes[_EQUIPMENT, _STRUCTURE] = self.amplification * self.shape  # the old modes carry the equipment (Eq. 3)
        shapes[_STRUCTURE, _EQUIPMENT] = -pull  # the new mode is orthogonal to them (Eq. 13)
        damping = self._projected_damping(self._normalised(shapes), omega, spring_share=1.0)

        # The tuned mode moves the equipment as much as the new one does, so it too holds some of the others (Eq. 16).
        tuned = self.tuned + 1
        refined = np.append(-1, pull)
        refined[tuned] = -1 / shapes[_EQUIPMENT, tuned]
        shapes[:, tuned] = refined
        return Modes(omega, damping, self._normalised(shapes))

    def exact(self, like: Modes) -> Modes:
        """The undamped eigenproblem, with the order and the signs of ``like``."""
        # The modes left out are a spring in series with the equipment's own, which takes this share of the stretch.
        spring_share = 1 / (1 + self.mass * self.omega**2 * self.attachment.flexibility)

        # Coordinates scaled by the roots of their masses make the mass matrix the identity.
        root_mass = np.sqrt(self.masses)[:, None]
        link = np.append(1, -np.sqrt(self.mass) * self.shape)
        bare_stiffness = np.diag(np.append(0, self.attachment.structure.omega**2))
        link_stiffness = spring_share * self.omega**2 * np.outer(link, link)
        values, vectors = np.linalg.eigh(bare_stiffness + link_stiffness)

        # Pair the modes by their shapes, as close frequencies may come in either order.
        overlap = (like.shapes * root_mass).T @ vectors
        rows, order = linear_sum_assignment(overlap**2, maximize=True)
        signs = np.where(overlap[rows, order] < 0, -1, 1)
        omega = np.sqrt(values[order])
        shapes = vectors[:, order] * signs / root_mass
        return Modes(omega, self._projected_damping(shapes, omega, spring_share), shapes)

    def _normalised(self, shapes: Array) -> Array:
        """To unit modal mass, with the equipment's entry not negative."""
        signs = np.where(shapes[_EQUIPMENT] < 0, -1, 1)
        return np.asarray(shapes / np.sqrt(self.masses @ shapes**2) * signs)

    def _projected_damping(self, shapes: Array, omega: Array, spring_share: float) -> Array:
        """ζ* = φᵀ C φ / 2ω* (Eq. 17)."""
        structure = self.attachment.structure
        at_node = self.shape @ shapes[_STRUCTURE]
        stroke = spring_share * (shapes[_EQUIPMENT] - at_node)
        of_structure = (structure.damping * structure.omega) @ shapes[_STRUCTURE] ** 2
        of_equipment = self.damping * self.omega * self.mass * stroke**2
        return np.asarray((of_structure + of_equipment) / omega)

    def doubts(self) -> list[str]:
        """Warn where the perturbation does not hold."""
        doubts = []
        gamma = self.mass_ratio
        if gamma.max() > _HEAVY:
            doubts.append(
                f"The equipment is too heavy for the closed forms: its mass ratio is {gamma.max():.2g} in mode "
                f"{gamma.argmax() + 1}."
            )
        cluster = np.flatnonzero(self.mixing > _MIXED) + 1
        if cluster.size > 1:
            doubts.append(f"The equipment is tuned to a cluster of modes ({listed(cluster)}): the closed forms fail.")
        left_out = self.mass * self.omega**2 * self.attachment.flexibility
        if left_out > _SOFT_NODE:
            doubts.append(
                f"The closed forms ignore the flexibility of {self.attachment} that is in none of the modes, which "
                f"is {left_out:.0%} of the equipment's own."
            )
        # Unlike damping couples the two tuned modes, unless mass or detuning parts them or both are well damped.
        mode_damping = self.attachment.structure.damping[self.tuned]
        separation = gamma[self.tuned] + self.detuning[self.tuned] ** 2 + 4 * mode_damping * self.damping
        if (mode_damping - self.damping) ** 2 > _UNLIKE_DAMPING * separation:
            doubts.append(
                f"The equipment is tuned to mode {self.tuned + 1} but damped differently, so the combined system "
                "is far from the classical damping that these modes assume."
            )
        return [warn(doubt) for doubt in doubts]
