"""How the responses differ from those of a version-1 checkpoint, and its samples with room made for new ones."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.structure.core import core_of
from ops_msrs.structure.structure import Structure


def rows_of_version_1(structure: Structure) -> Array:
    """Whether release 0.1 offered each response. It had no deformations for an element without local axes."""
    index = core_of(structure).responses.index
    kinds, tags, components = (index.get_level_values(level) for level in range(index.nlevels))
    without_axes = tags[(kinds == "element") & components.str.startswith("global_")]
    return np.asarray(~((kinds == "deformation") & tags.isin(without_axes)))


def has_default_rows(structure: Structure) -> bool:
    """Whether ``responses=`` has neither left out nor added any, so that the model's layout alone fixes the rows."""
    core = core_of(structure)
    kinds, tags = (core.responses.index.get_level_values(level) for level in ("kind", "tag"))
    return bool(
        kinds.isin(("node", "element", "reaction", "deformation")).all()
        and (kinds == "node").sum() == core.model.size
        and (kinds == "reaction").sum() == core.model.fixed.sum()
        and tags[kinds == "element"].nunique() == len(core.model.elements)
    )


def widened(
    stored: Mapping[str, Array], had: Array, kept: Array, steps: int, fresh: Mapping[str, Array] | None
) -> dict[str, Array]:
    """A sample of the rows that it ``had``, with the others taken from ``fresh``, or else marked as missing.

    ``kept`` are the rows that have histories. Every array has its responses along its second axis.
    """
    outcome = dict(stored)
    for name, is_stored in (("peak", had), ("square", had), ("history", had[kept])):
        if not is_stored.size:
            continue
        if fresh is not None:
            whole = fresh[name].copy()
        elif name == "history":
            whole = np.full((len(stored["peak"]), kept.size, steps), np.nan)
        else:
            whole = np.ma.MaskedArray(np.zeros((len(stored[name]), had.size)), mask=True)
        if is_stored.any():
            whole[:, is_stored] = stored[name]
        outcome[name] = whole
    return outcome
