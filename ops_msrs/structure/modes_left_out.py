"""Whether the modes that a structure leaves out can matter."""

from __future__ import annotations

from collections.abc import Sequence

from ops_msrs._errors import warn
from ops_msrs.structure.core import rest_is_rigid
from ops_msrs.structure.structure import Structure

_ENOUGH_MASS = 0.9  # the share that design codes ask the modes to capture


def left_out_doubts(structure: Structure, axes: Sequence[str], missing_mass: bool) -> list[str]:
    """A warning for each excited axis along which modes that are not rigid were left out."""
    captured = structure.masses()["captured"]
    last_hz = 1 / structure.periods[-1]
    return [
        warn(
            f"The modes capture only {captured[axis]:.0%} of the mass in {axis}, and end at {last_hz:.3g} "
            "Hz. Responses that depend on higher modes may be too low: use more modes."
        )
        for axis in axes
        if captured[axis] < _ENOUGH_MASS and not (missing_mass and rest_is_rigid(structure))
    ]
