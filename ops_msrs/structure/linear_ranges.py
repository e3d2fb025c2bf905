"""Whether a linear result takes springs that are no devices beyond their linear range."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ops_msrs._arrays import Array
from ops_msrs._errors import listed, warn
from ops_msrs.structure.core import core_of
from ops_msrs.structure.structure import Structure


def range_doubts(structure: Structure, peaks: Array) -> list[str]:
    """From the peak of every response. A range ends where the force is a quarter off the tangent's."""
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
