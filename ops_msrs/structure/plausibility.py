"""Warnings where the model contradicts the ``length_unit`` or the ``up`` that it was given."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ops_msrs._units import METRES, G
from ops_msrs.structure.model import Model


def doubts(model: Model, length_unit: str, up: str) -> list[str]:
    translations = np.array([model.translation(axis) for axis in range(3)])
    mass = float((translations * (model.mass @ translations.T).T).sum(axis=1).max())
    weight = translations @ model.static_reaction
    gross = np.abs(model.static_reaction[model.dof_component < 3]).sum()
    # Loads are taken for gravity when they are of its order in some unit, and do not cancel as prestress does.
    loaded = mass > 0 and np.abs(weight).max() > max(0.05 * gross, 0.2 * G * mass)
    found = []
    size = np.ptp(model.coordinates, axis=0).max() * METRES[length_unit]
    if size > 20_000 or 0 < size < 1.5:
        found.append(f"With length_unit={length_unit!r} the model is {size:,.4g} m long. Check length_unit.")
    if not loaded:
        return found + _shape_doubts(model, up, METRES[length_unit])
    axis = int(np.abs(weight).argmax())
    if "xyz"[axis] != up:
        found.append(f"The model's loads act mainly along {'xyz'[axis]}, but up={up!r}. Check up.")
    gravity = abs(weight[axis]) / mass
    misfit = {unit: abs(np.log(gravity * metres / G)) for unit, metres in METRES.items()}
    if misfit[length_unit] > np.log(2):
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
    beside = offset[other]
    if beside > max(3 * abs(offset["xyz".index(up)]), 0.25 * np.ptp(model.coordinates[:, other]), 0.5 / metres):
        return [f"The model's mass stands off its supports along {'xyz'[other]}, but up={up!r}. Check up."]
    return []


def state_doubts(model: Model, up: str, free: sparse.csc_array) -> list[str]:
    """The static values stand for gravity in design checks, so say where they are something else."""
    along = model.dof_component < 3
    largest = np.abs(model.static_reaction[along]).max(initial=0)
    if largest <= 1e-15 * model.stiffness.max():
        return []
    unbalanced = free @ (free.T @ model.static_reaction) * along
    if np.abs(unbalanced).max() > 0.01 * largest:
        return [
            f"The model is not in equilibrium, most of all at {model.moves_most(unbalanced)}: loads were added or "
            "displacements set after its last analysis. Its static values are not those of gravity."
        ]
    net = np.abs([model.translation(axis) @ model.static_reaction for axis in range(3)])
    sideways = np.delete(net, "xyz".index(up)).max()
    if sideways > max(0.02 * net["xyz".index(up)], 1e-3 * largest):
        return [
            f"The model carries a net horizontal load of {sideways:.4g}, as after a pushover. Its stiffness and static "
            "values include that."
        ]
    return []
