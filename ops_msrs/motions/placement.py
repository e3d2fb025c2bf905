"""Which motion drives which support DOF of a structure."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, listed, warn
from ops_msrs.ground.excitation import SupportKey
from ops_msrs.ground.placement import Layout

Dof: TypeAlias = tuple[SupportKey, str]
"""(support name or node tag, direction)."""


def driven_by(dofs: Sequence[Dof], layout: Layout) -> Array:
    """True where a motion drives a support DOF: (support DOF, motion)."""
    named = [(layout.name_of(key), axis) for key, axis in dofs]
    for name, axis in named:
        if named.count((name, axis)) > 1:
            raise InputError(f"Support {name} is given two motions in {axis}.")
    shaken_axes = {axis for _, axis in named}
    still = [(name, axis) for name, axis in layout.dofs if axis in shaken_axes and (name, axis) not in named]
    if still:
        raise InputError(f"The motions leave {listed(still)} still, while other supports move in that direction.")
    unused = [dof for dof in named if dof not in layout.dofs]
    if len(unused) == len(named):
        raise InputError(f"No support holds the model in the directions of these motions: {listed(unused)}.")
    if unused:
        warn(f"The motions {listed(unused)} are not used: those supports do not hold the model that way.")
    return np.array([[held == moved for moved in named] for held in layout.dofs])
