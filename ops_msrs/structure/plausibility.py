"""Warnings where the model contradicts the ``length_unit`` or the ``up`` that it was given."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ops_msrs._units import METRES, G
from ops_msrs.structure.model import Model

# These limits are judgements of what a bridge model looks like. They decide only whether to warn.
_SHORTEST, _LONGEST = 1.5, 20_000  # the size of a model, m
_NET_SHARE = 0.05  # loads whose sum is less than this share of their sizes cancel, as prestress does
_LEAST_GRAVITY = 0.2 * G  # weight over mass: g is no smaller than G in any of the units
_GRAVITY_FACTOR = 2  # weight over mass may differ from g by this factor
_BESIDE_OVER_ABOVE = 3  # mass this much further beside the foundations than above them suggests the wrong axis,
_BESIDE_OVER_WIDTH = 0.25  # if it is also off by this share of the model's width
_LEAST_BESIDE = 0.5  # and by this many metres
_ROUND_OFF = 1e-15  # of the largest stiffness: smaller reactions mean an unloaded model
_UNBALANCED = 0.01  # of the largest reaction
_SIDEWAYS_OVER_WEIGHT = 0.02
_SIDEWAYS_OVER_REACTION = 1e-3


def doubts(model: Model, length_unit: str, up: str) -> list[str]:
    """From the model's size, and from the direction and size of its weight."""
    translations = np.array([model.translation(axis) for axis in range(3)])
    mass = float((translations * (model.mass @ translations.T).T).sum(axis=1).max())
    weight = translations @ model.static_reaction
    gross = np.abs(model.static_reaction[model.dof_component < 3]).sum()
    # Loads are taken for gravity when they are of its order in some unit, and do not cancel as prestress does.
    loaded = mass > 0 and np.abs(weight).max() > max(_NET_SHARE * gross, _LEAST_GRAVITY * mass)
    found = []
    size = np.ptp(model.coordinates, axis=0).max() * METRES[length_unit]
    if size > _LONGEST or 0 < size < _SHORTEST:
        found.append(f"With length_unit={length_unit!r} the model is {size:,.4g} m long. Check length_unit.")
    if not loaded:
        return found + _shape_doubts(model, up, METRES[length_unit])
    axis = int(np.abs(weight).argmax())
    if "xyz"[axis] != up:
        found.append(f"The model's loads act mainly along {'xyz'[axis]}, but up={up!r}. Check up.")
    gravity = abs(weight[axis]) / mass
    misfit = {unit: abs(np.log(gravity * metres / G)) for unit, metres in METRES.items()}
    if misfit[length_unit] > np.log(_GRAVITY_FACTOR):
        found.append(
            f"The model's weight over its mass is {gravity:.4g}, where g is {G / METRES[length_unit]:.4g} for "
            f"length_unit={length_unit!r}; it is nearest to g in {min(misfit, key=misfit.__getitem__)!r}. "
            "Check length_unit, the masses and the gravity loads."
        )
    return found


def _shape_doubts(model: Model, up: str, metres: float) -> list[str]:
    """Without gravity: the mass should lie above the foundations, not beside them."""
    other = 1 if up == "z" else 2
    along = model.dof_component < 3
    masses = np.bincount(model.dof_node, model.mass.diagonal() * along, model.nodes.size)
    held = np.bincount(model.dof_node, model.fixed & along, model.nodes.size)
    if not masses.any() or not held.any():
        return []
    offset = np.average(model.coordinates, axis=0, weights=masses) - model.coordinates[held == held.max()].mean(axis=0)
    above, beside = abs(offset["xyz".index(up)]), offset[other]
    width = np.ptp(model.coordinates[:, other])
    if beside > max(_BESIDE_OVER_ABOVE * above, _BESIDE_OVER_WIDTH * width, _LEAST_BESIDE / metres):
        return [f"The model's mass stands off its supports along {'xyz'[other]}, but up={up!r}. Check up."]
    return []


def state_doubts(model: Model, up: str, free: sparse.csc_array) -> list[str]:
    """The static values stand for gravity in design checks, so say where they are something else."""
    along = model.dof_component < 3
    largest = np.abs(model.static_reaction[along]).max(initial=0)
    if largest <= _ROUND_OFF * model.stiffness.max():
        return []
    # A coordinate that turns something has a moment for its force, whose round-off must not pass for a load.
    only_translates = abs(free).T @ ~along == 0
    unbalanced = free @ (free.T @ model.static_reaction * only_translates)
    if np.abs(unbalanced).max() > _UNBALANCED * largest:
        return [
            f"The model is not in equilibrium, most of all at {model.moves_most(unbalanced)}: loads were added or "
            "displacements set after its last analysis. Its static values are not those of gravity."
        ]
    net = np.abs([model.translation(axis) @ model.static_reaction for axis in range(3)])
    sideways = np.delete(net, "xyz".index(up)).max()
    if sideways > max(_SIDEWAYS_OVER_WEIGHT * net["xyz".index(up)], _SIDEWAYS_OVER_REACTION * largest):
        return [
            f"The model carries a net horizontal load of {sideways:.4g}, as after a pushover. Its stiffness and static "
            "values include that."
        ]
    return []
