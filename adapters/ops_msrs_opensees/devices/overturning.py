"""Making the overturning moment of a TripleFrictionPendulum follow its law.

Its shear F puts the moment h F / 2 on each of its nodes, but its deformation is their relative translation alone.
Other bearings have the rotations in their deformation, so that a force in a channel brings its moments with it. Left
as it is, the moment would keep the stiffness before sliding however far the bearing slid.

So its device is given the deformation of the other bearings. That differs from the element's own by half its height
times the rotations of its nodes, which is about a millimetre.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs_opensees.devices.springs import Spring
from ops_msrs_opensees.reading.axes import FORCE_J, MOMENT_I, MOMENT_J
from ops_msrs_opensees.reading.families import TRIPLE_PENDULUM


def turning(spring: Spring, channels: Sequence[int], coordinates: Array) -> Array:
    """What the rotations of its nodes add to the deformation of a device on ``channels``: (channel, own DOF)."""
    own = spring.deformation[list(channels)]
    added = np.zeros_like(own)
    if spring.kind != TRIPLE_PENDULUM or not spring.stiffness[MOMENT_J, FORCE_J].any():
        return added  # the second, if its nodes turn too freely to be given the moment
    moved_over_held = np.diff(coordinates[spring.nodes, 2]).item()
    height = moved_over_held if spring.moved[0] else -moved_over_held
    added[:, MOMENT_I] = added[:, MOMENT_J] = np.cross(own[:, FORCE_J], [0.0, 0.0, height / 2])
    return added
