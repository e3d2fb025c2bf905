"""Which gaps close together.

A gap resists in one direction only, which no linear spring does. So a structure with gaps is solved twice, as it swings
one way and as it swings back, and each response takes the larger value. For a single gap, these are the compression
and the tension models of design practice.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import linalg
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from ops_msrs._arrays import Array
from ops_msrs.structure.devices.released import Released


@dataclass(frozen=True, eq=False)
class GapStates:
    """Each state says, for each group of contacts, whether each is closing."""

    one_way: tuple[Array, ...]
    back: tuple[Array, ...]
    surroundings: Array
    """For each device, the stiffness of the rest of the structure that a closing gap works against."""

    @classmethod
    def of(cls, released: Released, stiffness: Array) -> GapStates:
        """``stiffness`` is a first estimate of each channel's, with the gaps open."""
        groups, devices = released.mechanisms.contacts, len(released.devices)
        if not groups:
            return cls((), (), np.ones(devices))
        modal = released.channels.modal
        added = np.maximum(stiffness - released.stiffness, 0)[:, None]
        factor = linalg.cho_factor(np.diag(released.omega**2) + modal.T @ (added * modal))
        closing = np.vstack([group.sign[:, None] * modal[group.channels[0]] for group in groups])
        flexibility = closing @ linalg.cho_solve(factor, closing.T)
        own = np.maximum(np.diag(flexibility), np.finfo(float).tiny)
        correlation = flexibility / np.sqrt(own) / np.sqrt(own[:, None])
        together = _same_way(correlation)

        # Gaps that close together share the structure's stiffness between them.
        sharing = (np.maximum(correlation, 0) * (together == together[:, None])).sum(axis=1)
        surroundings = np.ones(devices)
        surroundings[np.concatenate([group.device for group in groups])] = 1 / (own * np.maximum(sharing, 1))

        by_group = np.split(together, np.cumsum([group.device.size for group in groups])[:-1])
        rings = [len(group.channels) > 1 for group in groups]
        one_way = tuple(flags | ring for flags, ring in zip(by_group, rings, strict=True))
        back = tuple(~flags | ring for flags, ring in zip(by_group, rings, strict=True))
        return cls(one_way, back, surroundings)


def _same_way(correlation: Array) -> Array:
    """Whether each gap closes with the first. Each follows the gap that a push on it moves most closely with."""
    tree = minimum_spanning_tree(2 - np.abs(correlation))
    order, parents = breadth_first_order(tree, 0, directed=False)
    together = np.ones(len(correlation), dtype=bool)
    for gap in order[1:]:
        together[gap] = together[parents[gap]] == (correlation[gap, parents[gap]] >= 0)
    return together
