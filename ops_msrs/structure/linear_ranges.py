"""Whether a linear result takes springs beyond their linear range, or devices beyond the range of their test."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ops_msrs._arrays import Array
from ops_msrs._errors import listed, warn
from ops_msrs._units import metres_per
from ops_msrs.structure.core import core_of
from ops_msrs.structure.devices.device import FURTHEST
from ops_msrs.structure.devices.laws import Bilinear, Friction, Gap
from ops_msrs.structure.structure import Structure


def range_doubts(structure: Structure, peaks: Array) -> list[str]:
    """From the peak of every response."""
    return _spring_doubts(structure, peaks) + _device_doubts(structure, peaks)


def _device_doubts(structure: Structure, peaks: Array) -> list[str]:
    """Rubber and multiple pendulums stiffen at large displacements, which a law that was fitted below cannot know."""
    released = core_of(structure).released
    fitted = [
        ("deformation", device.tag, component)
        for device in (released.devices if released else ())
        if np.isfinite(device.misfit) and any(isinstance(law, Bilinear | Friction | Gap) for law in device.laws)
        for component in device.components
        if component.startswith("u")
    ]
    if not fitted:
        return []
    rows = structure.responses.get_indexer(pd.MultiIndex.from_tuples(fitted))
    is_beyond = (rows >= 0) & (peaks[rows] * metres_per(structure.length_unit) > FURTHEST)
    if not is_beyond.any():
        return []
    tags = listed(dict.fromkeys(fitted[i][1] for i in np.flatnonzero(is_beyond)))
    return [
        warn(
            f"Device {tags} moves further than the {FURTHEST:g} m to which it was tested. If it stiffens or stops "
            'beyond that, its force is too low. Check with engine="opensees".'
        )
    ]


def _spring_doubts(structure: Structure, peaks: Array) -> list[str]:
    """A range ends where the force is a quarter off the tangent's."""
    ranges = core_of(structure).ranges
    if not ranges:
        return []
    keys = pd.MultiIndex.from_tuples([("deformation", each.tag, each.component) for each in ranges])
    rows = structure.responses.get_indexer(keys)
    ratios = np.where(rows >= 0, np.nan_to_num(peaks[rows]), 0) / [each.limit for each in ranges]
    notes = []
    beyond = [i for i in np.argsort(-ratios) if ratios[i] > 1]
    if beyond:
        names = listed(f"{ranges[i].tag} ({ranges[i].component}, {ratios[i]:.2g} times)" for i in beyond)
        notes.append(
            warn(
                f"Spring {names} goes well beyond its linear range, but is kept at its tangent. Model its secant "
                f'stiffness, make it a device with devices={{{ranges[beyond[0]].tag}: True}}, or use engine="opensees".'
            )
        )
    if (rows < 0).any():
        unseen = listed(dict.fromkeys(each.tag for each, row in zip(ranges, rows, strict=True) if row < 0))
        notes.append(
            f"Spring {unseen} is non-linear and is kept at its tangent. responses= leaves out its deformation, so it "
            "was not checked against its linear range."
        )
    return notes
