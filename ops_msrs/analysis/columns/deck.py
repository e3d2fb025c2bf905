"""A structure seen as a rigid deck on columns, along one axis."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, ModelError, listed, warn
from ops_msrs.ground.excitation import SupportKey
from ops_msrs.ground.field import AXES
from ops_msrs.problem import layout_of
from ops_msrs.structure.core import core_of
from ops_msrs.structure.modes import CLOSE
from ops_msrs.structure.structure import Structure


@dataclass(frozen=True, eq=False)
class Deck:
    """Every support that holds the structure in ``direction`` is a pier."""

    structure: Structure
    direction: str
    names: tuple[str, ...]
    dofs: Array
    """Each pier's support DOF."""
    position: Array
    """In the model's units: (pier, 3)."""
    plan: Array
    """In metres: (pier, 2)."""
    stiffness: Array
    mode: int
    """The place of the mode with the most mass in this direction."""
    mass_share: float

    @classmethod
    def of(cls, structure: Structure, direction: str, given: Mapping[SupportKey, float] | None) -> Deck:
        """A pier's stiffness, unless given, is its base shear in that mode for a unit spectral displacement."""
        layout = layout_of(structure)
        check.one_of("direction", direction, [axis for axis in AXES if axis != structure.up])
        dofs = np.flatnonzero([axis == direction for _, axis in layout.dofs])
        names = tuple(layout.dofs[k][0] for k in dofs)
        if len(names) < 2:
            raise ModelError(
                f"A pier check needs at least two supports that hold the model in {direction}, but it has "
                f"{len(names)}. Close columns count as one support unless supports= separates them."
            )
        shares = core_of(structure).effective_mass[1][direction].to_numpy()
        if not np.nan_to_num(shares).max() > 1e-6:
            raise ModelError(f"None of the modes moves mass in {direction}. Use more modes.")
        mode = int(shares.argmax())
        alike = np.abs(structure.omega / structure.omega[mode] - 1) < CLOSE  # repeated modes split the sway at random
        participation = structure.participation[dofs][:, alike]
        stiffness = participation @ (participation.sum(axis=0) * structure.omega[alike] ** 2)
        if given is not None and not isinstance(given, Mapping):
            raise InputError("stiffness must be a dict by support name or node tag.")
        for name, value in layout.by_name(given or {}, "stiffnesses").items():
            if name not in names:
                raise InputError(f"stiffness lists support {name}, which does not hold the model in {direction}.")
            stiffness[names.index(name)] = check.positive(f"The stiffness of support {name}", value)
        if stiffness.min() < -1e-6 * stiffness.max():
            raise ModelError(
                f"Support {listed(np.array(names)[stiffness < 0])} pulls against the others in mode {mode + 1}, so "
                f"the deck does not move as a rigid body in {direction}. Use msrs."
            )
        rows = [layout.names.index(name) for name in names]
        position = np.array([structure.supports[row].position for row in rows])
        parts = position, layout.plan[rows], np.maximum(stiffness, 0), mode, float(shares[alike].sum())
        return cls(structure, direction, names, dofs, *parts)

    @property
    def weights(self) -> Array:
        return np.asarray(self.stiffness / self.stiffness.sum())

    def along(self) -> Array:
        """Each pier's distance in metres from the reference point, along the line that fits the piers best."""
        axis = np.linalg.svd(self.plan - self.plan.mean(axis=0))[2][0]
        return np.asarray((self.plan - self.weights @ self.plan) @ axis * np.sign(axis[np.abs(axis).argmax()]))

    def doubts(self, tau: Array) -> list[str]:
        """Warn if the model does not sway in one mode, or does not resist the ground's strain as a rigid deck does."""
        doubts = []
        if self.mass_share < 0.85:
            doubts.append(
                f"Mode {self.mode + 1} holds only {self.mass_share:.0%} of the mass in {self.direction}, but the pier "
                "check counts no other, so its shears may be too low. Use msrs."
            )
        influence = self.structure.influence[:, self.dofs]
        true, rigid = influence.T @ (core_of(self.structure).model.stiffness @ (influence @ tau)), self.stiffness * tau
        if np.abs(true - rigid).max() > 0.15 * np.abs(rigid).max() > 0:
            doubts.append(
                f"Under a uniform ground strain the model's pier shears differ by up to "
                f"{np.abs(true - rigid).max() / np.abs(rigid).max():.0%} from those that the check assumes: the deck "
                "stretches, bends or turns in plan, or the stiffnesses are not the model's. Use msrs."
            )
        return [warn(doubt) for doubt in doubts]
