"""The modes of a structure with one oscillator: in closed form (Eqs. 7 to 20), and exactly.

Shapes are in the coordinates (equipment, mode 1, ..., mode n), where the mass matrix is diag(m, 1, ..., 1). Mode 0 is
the new one.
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
from ops_msrs.structure.core import core_of

_VANISHING = 1e-12  # the mass ratio that stands for zero, where the formulas are 0/0 at tuning
_HEAVY = 0.06  # mass ratio; the paper goes to 0.05 in the first mode
_MIXED = 0.05  # α²γ of a second mode


@dataclass(frozen=True, eq=False)
class Modes:
    omega: Array
    damping: Array
    shapes: Array
    """Mass-normalised, with the equipment's entry not negative: (coordinate, mode)."""


@dataclass(frozen=True, eq=False)
class Combined:
    """An oscillator of frequency ``omega`` and ratio ``damping`` on an attachment."""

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
        translations = attachment.structure.mode_shapes[core_of(attachment.structure).model.dof_component < 3]
        shape = np.where(np.abs(attachment.shape) > 1e-8 * np.abs(translations).max(axis=0), attachment.shape, 0)
        if not shape.any():
            raise InputError(f"No mode moves {attachment}, so it has no combined modes with the equipment.")
        return shape

    @cached_property
    def mass(self) -> float:
        return max(self.attachment.mass, _VANISHING / float(np.max(self.shape**2)))

    @property
    def mass_ratio(self) -> Array:
        """γ."""
        return np.asarray(self.mass * self.shape**2)

    @cached_property
    def detuning(self) -> Array:
        """β."""
        beta = (self.attachment.structure.omega / self.omega) ** 2 - 1
        return np.where(np.abs(beta) < 1e-10, 0, beta)

    @cached_property
    def _shift(self) -> Array:
        """(ω*/ω_e)² - 1 of the structure's modes: Eq. 7, with its root written so that nothing cancels."""
        half = (self.detuning + self.mass_ratio) / 2
        return np.asarray(half + np.where(self.detuning < 0, -1, 1) * np.sqrt(half**2 + self.mass_ratio))

    @cached_property
    def amplification(self) -> Array:
        """α (Eq. 8), and zero for a mode that does not move the node."""
        return -1 / np.where(self.shape == 0, np.inf, self._shift)

    @property
    def mixing(self) -> Array:
        """α²γ: the equipment's kinetic energy over the structure's. It is near 1 at tuning."""
        return np.asarray(self.amplification**2 * self.mass_ratio)

    @property
    def tuned(self) -> int:
        """l - 1: the mode that the equipment couples to most."""
        return int(self.mixing.argmax())

    def loads(self, moved: Array) -> Array:
        """Φᵀ M R in these coordinates, when the support DOFs move together by ``moved``."""
        structure = self.attachment.structure
        return np.append(self.mass * (self.attachment.influence @ moved), -moved @ structure.participation)

    def closed_form(self) -> Modes:
        """Eqs. 7 and 14 for the frequencies, 3, 13 and 16 for the shapes, and 18 for the damping."""
        pull = self.mass * self.amplification * self.shape
        stretch = 1 + pull @ self.shape
        if stretch <= 0:
            raise InputError(f"mass = {self.mass:g} is far too heavy for the closed forms: Eq. 14 has no root.")
        omega = self.omega * np.sqrt(np.append(stretch, 1 + self._shift))
        shapes = np.eye(omega.size)
        shapes[0, 1:], shapes[1:, 0] = self.amplification * self.shape, -pull
        damping = self._projected_damping(self._normalised(shapes), omega, 1.0)
        tuned = self.tuned + 1
        refined = np.append(-1, pull)
        refined[tuned] = -1 / shapes[0, tuned]
        shapes[:, tuned] = refined
        return Modes(omega, damping, self._normalised(shapes))

    def exact(self, like: Modes) -> Modes:
        """The undamped eigenproblem, in the order of ``like``. The modes left out are a spring in series."""
        series = 1 / (1 + self.mass * self.omega**2 * self.attachment.flexibility)
        link = np.append(1, -np.sqrt(self.mass) * self.shape)
        stiffness = np.diag(np.append(0, self.attachment.structure.omega**2))
        values, vectors = np.linalg.eigh(stiffness + series * self.omega**2 * np.outer(link, link))
        root = np.sqrt(self.masses)[:, None]
        overlap = (like.shapes * root).T @ vectors
        order = linear_sum_assignment(overlap**2, maximize=True)[1]
        signs = np.where(overlap[np.arange(order.size), order] < 0, -1, 1)
        omega, shapes = np.sqrt(values[order]), vectors[:, order] * signs / root
        return Modes(omega, self._projected_damping(shapes, omega, series), shapes)

    @property
    def masses(self) -> Array:
        return np.append(self.mass, np.ones(self.shape.size))

    def _normalised(self, shapes: Array) -> Array:
        return np.asarray(shapes / np.sqrt(self.masses @ shapes**2) * np.where(shapes[0] < 0, -1, 1))

    def _projected_damping(self, shapes: Array, omega: Array, series: float) -> Array:
        """Eq. 17."""
        structure = self.attachment.structure
        stroke = series * (shapes[0] - self.shape @ shapes[1:])
        own = (structure.damping * structure.omega) @ shapes[1:] ** 2
        return np.asarray((own + self.damping * self.omega * self.mass * stroke**2) / omega)

    def doubts(self) -> list[str]:
        """Warn where the perturbation does not hold."""
        doubts, gamma = [], self.mass_ratio
        if gamma.max() > _HEAVY:
            doubts.append(
                f"The equipment is too heavy for the closed forms: its mass ratio is {gamma.max():.2g} in mode "
                f"{gamma.argmax() + 1}."
            )
        cluster = np.flatnonzero(self.mixing > _MIXED) + 1
        if cluster.size > 1:
            doubts.append(f"The equipment is tuned to a cluster of modes ({listed(cluster)}): the closed forms fail.")
        left_out = self.mass * self.omega**2 * self.attachment.flexibility
        if left_out > 0.02:
            doubts.append(
                f"The closed forms ignore the flexibility of {self.attachment} that is in none of the modes, which "
                f"is {left_out:.0%} of the equipment's own."
            )
        own = self.attachment.structure.damping[self.tuned]
        room = gamma[self.tuned] + self.detuning[self.tuned] ** 2 + 4 * own * self.damping
        if (own - self.damping) ** 2 > 0.25 * room:
            doubts.append(
                f"The equipment is tuned to mode {self.tuned + 1} but damped differently, so the combined system "
                "is far from the classical damping that these modes assume."
            )
        return [warn(doubt) for doubt in doubts]
