"""The warning of the quick methods, which take a structure as it was read."""

from __future__ import annotations

from ops_msrs._errors import listed, warn
from ops_msrs.structure.core import core_of
from ops_msrs.structure.structure import Structure


def device_doubts(structure: Structure, method: str, instead: str) -> list[str]:
    released = core_of(structure).released
    if released is None:
        return []
    tags = listed(dict.fromkeys(device.tag for device in released.devices))
    return [warn(f"{method} keeps device {tags} at its tangent, stuck or open, and without damping. Use {instead}.")]
