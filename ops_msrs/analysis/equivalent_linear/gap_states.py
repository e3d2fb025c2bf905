"""Which gaps close together.

A gap resists in one direction only, which no linear spring does. So a structure with gaps is solved twice, as it swings
one way and as it swings back, and each response takes the larger value. For a single gap, these are the compression
and the tension models of design practice.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from ops_msrs._arrays import Array
from ops_msrs.structure.equivalent.linear_system import LinearSystem, released_of, usual_amplitudes
from ops_msrs.structure.equivalent.secant import Amplitudes, Secant
from ops_msrs.structure.structure import Structure

_SLOW_OMEGA = 1.0  # rad/s; a stiffness that would swing the mass this slowly leaves the modes much as they are
_LEAST_GIVE = 1e-6  # of the largest; backfill in series with a gap does not give way to their common force at all


@dataclass(frozen=True, eq=False)
class GapStates:
    """Each state says, for each group of contacts, whether each is closing."""

    one_way: tuple[Array, ...]
    back: tuple[Array, ...]
    surroundings: Array
    """For each device, the stiffness of the rest of the structure that a closing gap works against."""

    @classmethod
    def of(cls, structure: Structure, amplitudes: Amplitudes) -> GapStates:
        """``amplitudes`` are a first estimate."""
        released = released_of(structure)
        mechanisms, devices = released.mechanisms, len(released.devices)
        groups = mechanisms.contacts
        if not groups:
            return cls((), (), np.ones(devices))
        opening = tuple(np.zeros(group.device.size, dtype=bool) for group in groups)
        secant = Secant.of(mechanisms, amplitudes, opening)
        closing = np.vstack([group.sign[:, None] * released.channels.modal[group.channels[0]] for group in groups])
        together = _same_way(closing @ _swinging(structure, secant))

        # Let all gaps that close together push with a unit force. How far does the structure give way at each?
        modal = released.channels.modal
        added = np.maximum(secant.stiffness - released.stiffness, 0)[:, None]
        factor = linalg.cho_factor(np.diag(released.omega**2) + modal.T @ (added * modal))
        flexibility = closing @ linalg.cho_solve(factor, closing.T)
        gives_way = np.abs((flexibility * (together == together[:, None])).sum(axis=1))
        softest = np.zeros(devices)
        np.maximum.at(softest, np.concatenate([group.device for group in groups]), gives_way)
        surroundings = 1 / np.maximum(softest, _LEAST_GIVE * max(softest.max(), np.finfo(float).eps))

        by_group = np.split(together, np.cumsum([group.device.size for group in groups])[:-1])
        rings = [len(group.channels) > 1 for group in groups]
        one_way = tuple(flags | ring for flags, ring in zip(by_group, rings, strict=True))
        back = tuple(~flags | ring for flags, ring in zip(by_group, rings, strict=True))
        return cls(one_way, back, surroundings)


def _swinging(structure: Structure, secant: Secant) -> Array:
    """The released coordinates of each mode, at about its amplitude: (coordinate, mode).

    Each gap gets a little stiffness, so that a gap and its backfill in series share the deck's motion.
    """
    released = released_of(structure)
    mass = (released.participation**2).sum()
    has_gap = np.zeros(released.stiffness.size, dtype=bool)
    for group in released.mechanisms.contacts:
        has_gap[group.channels] = True
    system = LinearSystem.of(structure, replace(secant, stiffness=secant.stiffness + has_gap * mass * _SLOW_OMEGA**2))
    return np.asarray(system.by_mode * usual_amplitudes(system.participation, system.omega**-2))


def _same_way(closing: Array) -> Array:
    """Whether each gap closes with the first, from how far each mode closes it. Each follows its closest kin."""
    unit = closing / np.maximum(np.linalg.norm(closing, axis=1, keepdims=True), np.finfo(float).tiny)
    correlation = unit @ unit.T
    tree = minimum_spanning_tree(2 - np.abs(correlation))
    order, parents = breadth_first_order(tree, 0, directed=False)
    together = np.ones(len(correlation), dtype=bool)
    for gap in order[1:]:
        together[gap] = together[parents[gap]] == (correlation[gap, parents[gap]] >= 0)
    return together
