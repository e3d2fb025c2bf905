"""Whether the modes that a structure leaves out can matter."""

from __future__ import annotations

from collections.abc import Sequence

from ops_msrs._errors import warn
from ops_msrs.structure.core import core_of, rest_is_rigid
from ops_msrs.structure.mode_choice import ENOUGH_MASS, SETTLED
from ops_msrs.structure.structure import Structure

_MOST_FLEXIBLE = 0.05  # share of the horizontal mass that is left out although an earthquake amplifies it; a judgement


def left_out_doubts(structure: Structure, axes: Sequence[str], missing_mass: bool) -> list[str]:
    """A warning for each excited axis along which the modes leave out mass that the static term does not cover."""
    captured = structure.masses()["captured"]
    last_hz = 1 / structure.periods[-1]
    return [
        warn(
            f"The modes capture only {captured[axis]:.0%} of the mass in {axis}, and end at {last_hz:.3g} "
            "Hz. Responses that depend on higher modes may be too low: use more modes."
        )
        for axis in axes
        if captured[axis] < ENOUGH_MASS and not (missing_mass and _static_term_serves(structure, axis))
    ]


def _static_term_serves(structure: Structure, axis: str) -> bool:
    core = core_of(structure)
    if axis == structure.up:
        # Stricter, because a small share of the whole mass can be all that loads one pier axially.
        return core.mass_left_out[axis].flexible(vertical=True) <= SETTLED
    return rest_is_rigid(structure) or core.mass_left_out[axis].flexible(vertical=False) <= _MOST_FLEXIBLE
