"""Checks, during a time history, that OpenSees is solving the problem that it was set. Its return code does not say."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ops_msrs._arrays import Array
from ops_msrs._errors import OpenSeesError
from ops_msrs.structure.core import Core
from ops_msrs_opensees.history.moving_frame import GroundMotion, MovingFrame
from ops_msrs_opensees.reading.mesh import Mesh

# Shares of the largest displacement
_MOST_LAG = 1e-3  # a step that is taken in parts integrates the ground a little differently
_MOST_SLIP = 1e-4  # a penalty gives this way only under hundreds of times a support's share of the weight


@dataclass(frozen=True, eq=False)
class Watch:
    ops: Any
    mesh: Mesh
    core: Core
    frame: MovingFrame
    ties: sparse.csr_array
    """Rows c with c·u = 0."""
    motion: GroundMotion
    first_displacement: Array
    scale: float
    """The largest displacement of the ground, or under the static loads."""

    @classmethod
    def start(
        cls, ops: Any, mesh: Mesh, core: Core, frame: MovingFrame, ties: sparse.csr_array, motion: GroundMotion
    ) -> Watch:
        first = mesh.gather(ops.nodeDisp)
        scale = max(np.abs(motion.displacement).max(), np.abs(first).max())
        return cls(ops, mesh, core, frame, ties, motion, first, float(scale))

    def check(self, step: int) -> None:
        """The supports must be where the ground is, and the ties must hold."""
        model, ground = self.core.model, self.motion.displacement[step]
        within_frame = self.mesh.gather(self.ops.nodeDisp) - self.first_displacement
        total = within_frame + self.frame.translations @ (self.frame.mean @ ground)
        largest = max(self.scale, np.abs(total).max())

        lag = np.where(model.fixed, np.abs(total - self.core.ground @ ground), 0)
        if lag.max() > _MOST_LAG * largest:
            raise OpenSeesError(f"The support at {model.describe(int(lag.argmax()))} did not follow the ground.")
        slip = np.abs(self.ties @ within_frame)
        if slip.max(initial=0) > _MOST_SLIP * largest:
            where = model.describe(int(self.ties[[int(slip.argmax())]].indices[0]))
            raise OpenSeesError(f"The constraint at {where} did not hold: it slipped by {slip.max():.3g}.")
