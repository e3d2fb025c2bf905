"""The equivalent-linear properties of devices at given amplitudes: secant stiffness, and equal energy in a cycle."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import gamma

from ops_msrs._arrays import Array
from ops_msrs.structure.devices.mechanisms import Contacts, Dampers, Mechanisms

_SLIDING_OMEGA = 2.5  # rad/s, of a usual isolated deck. It only sets the speed of friction, which soon levels off.
_TYPICAL_CYCLE = 0.7
"""A damper loses most energy in cycles of about this share of its peak velocity: Gaussian linearisation gives that."""
_POINTS = 16  # for the area under a backfill's curve
_CRUSHED_ONCE = 0.5
"""Backfill that stays crushed loses energy only in a cycle that goes further than all before. Empirical."""


@dataclass(frozen=True, eq=False)
class Amplitudes:
    """Mean peaks, all above zero."""

    displacement: Array
    """Of each device; in two directions, of the resultant."""
    velocity: Array
    """Of the piston of each of ``Mechanisms.dampers``."""


@dataclass(frozen=True, eq=False)
class Secant:
    """Linear springs and dashpots that stand in for the devices."""

    stiffness: Array
    """Of each channel: its force at the amplitude, over the amplitude."""
    loss: Array
    """Of each channel: the energy that yielding and sliding lose in a cycle, over π d²; or 2 ζ k."""
    damper_coefficients: Array
    """Of each of ``Mechanisms.dampers``."""

    @classmethod
    def of(cls, mechanisms: Mechanisms, amplitudes: Amplitudes, pushed: tuple[Array, ...]) -> Secant:
        """``pushed`` says for each group of contacts whether each is taken as it closes, or as it opens."""
        stiffness, loss = mechanisms.stiffness.copy(), np.zeros(mechanisms.device.size)
        for sliders in mechanisms.sliders:
            reach = amplitudes.displacement[sliders.device]
            slow = np.exp(-sliders.rate * _SLIDING_OMEGA * reach)
            strength = sliders.strength - (sliders.strength - sliders.slow_strength) * slow
            slip = np.maximum(reach - strength / sliders.stiffness, 0)
            stiffness += mechanisms.by_channel(sliders, np.minimum(sliders.stiffness, strength / reach))
            loss += mechanisms.by_channel(sliders, 4 * strength * slip / (np.pi * reach**2))
        for contacts, closing in zip(mechanisms.contacts, pushed, strict=True):
            reach = amplitudes.displacement[contacts.device]
            stiffness += mechanisms.by_channel(contacts, contact_force(contacts, reach, closing) / reach)
            loss += mechanisms.by_channel(contacts, closing * _contact_energy(contacts, reach) / (np.pi * reach**2))
        coefficients = [
            _equivalent_dashpot(dampers) * amplitudes.velocity ** (dampers.exponent - 1) * dampers.coefficient
            for dampers in mechanisms.dampers
        ]
        return cls(stiffness, loss, np.concatenate([np.empty(0), *coefficients]))


@dataclass(frozen=True, eq=False)
class StandIns:
    """An equivalent-linear structure's dashpots: for ``Mechanisms.dampers``, the plain ones, and for hysteresis."""

    channels: Array
    coefficient: Array
    brace_flexibility: Array
    reported: Array
    """The share of each one's force that counts in its device's own force.

    A loop's largest force is that of its secant, and a damper's is C v^α. Their dashpots would overstate both.
    """

    @classmethod
    def of(cls, mechanisms: Mechanisms, secant: Secant, omega: Array) -> StandIns:
        """``omega`` is the frequency at which each channel swings."""
        plain, hysteretic = np.flatnonzero(mechanisms.dashpot), np.flatnonzero(secant.loss)
        dampers = mechanisms.dampers
        return cls(
            channels=np.concatenate([*(each.channels.ravel() for each in dampers), plain, hysteretic]),
            coefficient=np.concatenate(
                [secant.damper_coefficients, mechanisms.dashpot[plain], (secant.loss / omega)[hysteretic]]
            ),
            brace_flexibility=np.concatenate(
                [*(each.brace_flexibility for each in dampers), np.zeros(plain.size + hysteretic.size)]
            ),
            reported=np.concatenate(
                [*(1 / _equivalent_dashpot(each) for each in dampers), np.ones(plain.size), np.zeros(hysteretic.size)]
            ),
        )


def _equivalent_dashpot(dampers: Dampers) -> Array:
    """Over C v^(α-1) at the peak velocity. A cycle of velocity v loses λ C v^α d, and with a dashpot c, π c v d."""
    alpha = dampers.exponent
    energy_factor = 2 ** (2 + alpha) * gamma(1 + alpha / 2) ** 2 / gamma(2 + alpha)
    return np.asarray(energy_factor / np.pi * _TYPICAL_CYCLE ** (alpha - 1))


def contact_force(contacts: Contacts, reach: Array, closing: Array) -> Array:
    """The size of the change of force, as each closes by ``reach`` or opens by it."""
    penetration = np.where(closing, reach, -reach) - contacts.opening
    return np.asarray(np.abs(contacts.backbone(penetration) - contacts.preload))


def _contact_energy(contacts: Contacts, reach: Array) -> Array:
    """Lost in a cycle by a backfill and by its counterpart, which the structure meets on the way back."""
    first = np.maximum(-contacts.opening, 0)
    travel = np.maximum(reach - contacts.opening, 0) - first
    midpoints = (np.arange(_POINTS)[:, None] + 0.5) / _POINTS
    work = contacts.backbone(first + midpoints * travel).mean(axis=0) * travel
    returned = (contacts.backbone(first + travel) ** 2 - contacts.preload**2) / (2 * contacts.unloading_stiffness)
    return np.asarray(2 * np.maximum(work - returned, 0) * np.where(contacts.recovers, 1, _CRUSHED_ONCE))
