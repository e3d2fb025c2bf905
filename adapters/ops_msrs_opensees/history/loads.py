"""The nodal loads of each step: the frame's inertia, the drive of the supports, and the damping.

OpenSees cannot take a full damping matrix, so the damping force at the end of a step is a load, from the velocity
predicted for that moment:

    v[n+1] ≈ v[n] + h a[n] + h (a[n] - a[n-1]) / 2

Take a motion that turns by θ = ω h in a step of Newmark's average acceleration. This prediction multiplies a mode's
damping c = 2ζω by 1 + 8 sin⁴(θ/2): by 1.0003 at 40 steps a period, 1.005 at 20 and 1.07 at 10. It multiplies the
mode's mass by 1 + 2 c h sin²(θ/2) cos θ. Both stay positive at every θ if c h < 1/2, so the scheme is then stable
whatever the stiffness is or becomes.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from ops_msrs._arrays import Array
from ops_msrs.structure.core import Core
from ops_msrs_opensees.history.damping import ConstantDamping
from ops_msrs_opensees.history.large_masses import LargeMasses
from ops_msrs_opensees.history.moving_frame import GroundMotion, MovingFrame
from ops_msrs_opensees.history.node_set import NodeSet

MOST_DAMPING_PER_STEP = 0.4
"""The limit on c h, with a margin below the 1/2 at which stability ends."""


class GroundLoads:
    """What the ground's motion puts on the DOFs of ``nodes``."""

    def __init__(
        self,
        core: Core,
        frame: MovingFrame,
        motion: GroundMotion,
        nodes: NodeSet,
        masses: LargeMasses,
        dashpots: Array,
        penalty: float,
    ) -> None:
        self._motion = motion
        self._frame_acceleration = motion.acceleration @ frame.mean.T
        self._inertia = -(core.model.mass @ frame.translations)[nodes.dofs]
        self._driven = np.searchsorted(nodes.dofs, masses.dofs)
        drive = frame.relative(core.ground[masses.dofs].toarray(), masses.dofs)
        self._mass_drive = masses.mass * drive
        self._dashpot_drive = dashpots[:, None] * drive
        # A restraint that could not be removed acts as a penalty spring, whose force is balanced.
        self._spring_drive = penalty * masses.restraints_left[:, None] * drive

    def at(self, step: int) -> Array:
        loads = self._inertia @ self._frame_acceleration[step]
        if self._driven.size:
            loads[self._driven] = self._mass_drive @ self._motion.acceleration[step]
            loads[self._driven] += self._dashpot_drive @ self._motion.velocity[step]
            loads[self._driven] += self._spring_drive @ self._motion.displacement[step]
        return np.asarray(loads)


class DampingLoads:
    """What a ``ConstantDamping`` puts on the DOFs of ``nodes``, beyond the part that OpenSees' ``rayleigh`` gives."""

    def __init__(
        self,
        core: Core,
        frame: MovingFrame,
        motion: GroundMotion,
        nodes: NodeSet,
        damping: ConstantDamping,
        opensees_alpha: float,
        step_length: float,
    ) -> None:
        self._motion, self._nodes, self._step_length = motion, nodes, step_length
        self._mass = sparse.csr_array(core.model.mass[nodes.dofs][:, nodes.dofs])
        self._influence = frame.relative(damping.influence[nodes.dofs], nodes.dofs)
        self._modal_inertia = np.asarray(self._mass @ damping.shapes[nodes.dofs])
        most_rate = MOST_DAMPING_PER_STEP / step_length
        self._alpha = min(damping.alpha - opensees_alpha, most_rate)
        self._rates = np.minimum(damping.rates, most_rate - self._alpha)
        # OpenSees damps all motion within the frame. This load takes the pseudo-static part out again.
        self._correction = opensees_alpha * (self._mass @ self._influence)
        self._last_acceleration: Array | None = None

    def at(self, ops: Any, step: int) -> Array:
        """At the end of ``step``, which must be the next one to be taken."""
        loads = self._correction @ self._motion.velocity[step]
        if self._alpha or self._rates.size:
            velocity = self._predicted_velocity(ops, step - 1)
            loads -= self._modal_inertia @ (self._rates * (velocity @ self._modal_inertia))
            if self._alpha:
                loads -= self._alpha * (self._mass @ velocity)
        return np.asarray(loads)

    def _predicted_velocity(self, ops: Any, now: int) -> Array:
        """Of the dynamic part of the motion, one step from now."""
        velocity = self._nodes.read(ops.nodeVel) - self._influence @ self._motion.velocity[now]
        acceleration = self._nodes.read(ops.nodeAccel) - self._influence @ self._motion.acceleration[now]
        before = acceleration if self._last_acceleration is None else self._last_acceleration
        self._last_acceleration = acceleration
        return np.asarray(velocity + self._step_length * (1.5 * acceleration - 0.5 * before))
