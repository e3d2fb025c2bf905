"""The peaks of the devices in a linear system."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.structure.coefficients import Coefficients
from ops_msrs.structure.equivalent.linear_system import LinearSystem, released_of

_SECOND_AXIS = 0.45
"""The resultant of two independent motions with peaks a ≥ b peaks at about √(a² + 0.45 b²): 1.2 a if they are equal."""


@dataclass(frozen=True, eq=False)
class DevicePeaks:
    """Mean peaks; in two directions, of the resultant."""

    displacement: Array
    """Of each device."""
    force: Array
    """Of each device."""
    dashpot_force: Array
    """Of each dashpot of the system."""
    compression: Array
    """The change of each device's axial force, if its friction follows that."""

    @classmethod
    def of(cls, system: LinearSystem, peak_of: Callable[[Coefficients], Array]) -> DevicePeaks:
        """``peak_of`` gives the mean peaks of rows on the system's coordinates."""
        released = released_of(system.read)
        deformation = _stacked(system.combined(released.channels))
        dashpots = system.stand_ins.channels.size
        dashpot_force = np.eye(dashpots, deformation.shape[1], k=deformation.shape[1] - dashpots)
        force = system.secant.stiffness[:, None] * deformation
        np.add.at(force, system.stand_ins.channels, system.stand_ins.reported[:, None] * dashpot_force)

        device = released.mechanisms.device
        groups = [
            _three_ways(deformation, device),
            _three_ways(force, device),
            dashpot_force,
            _stacked(system.combined(released.compression)),
        ]
        peaks = peak_of(Coefficients.split(np.vstack(groups), len(released.participation)))
        moves, forces, of_dashpots, compression = np.split(peaks, np.cumsum([len(each) for each in groups[:-1]]))
        return cls(_resultant(moves), _resultant(forces), of_dashpots, compression)


def _stacked(rows: Coefficients) -> Array:
    return np.hstack([rows.influence, rows.residual, rows.modal])


def _three_ways(rows: Array, device: Array) -> Array:
    """Each device's rows along its first channel, along its second (zero if it has none), and half-way between."""
    first = np.flatnonzero(np.diff(device, prepend=-1))
    last = np.flatnonzero(np.diff(device, append=-1))
    second = rows[last] * (last > first)[:, None]
    return np.vstack([rows[first], second, (rows[first] + second) / np.sqrt(2)])


def _resultant(peaks: Array) -> Array:
    """Squared peaks in three directions give the principal ones, by Mohr's circle."""
    first, second, between = peaks.reshape(3, -1) ** 2
    centre = (first + second) / 2
    radius = np.minimum(np.hypot((first - second) / 2, between - centre), centre)
    return np.asarray(np.sqrt(centre + radius + _SECOND_AXIS * (centre - radius)))
