"""The table of a structure's devices, and the doubts about them that every analysis shares."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ops_msrs._arrays import Array
from ops_msrs._errors import listed
from ops_msrs.structure.devices.device import Device
from ops_msrs.structure.devices.laws import Bilinear, Friction, Gap, Law, Linear, Viscous, describe
from ops_msrs.structure.devices.released import Released, mechanisms_of

_KINDS = {Linear: "a dashpot", Viscous: "a damper", Bilinear: "yielding", Friction: "friction", Gap: "a gap"}
_COLUMNS = ["component", "law", "misfit", "initial_stiffness", "strength", "released_stiffness", "parameters", "laws"]


def device_index(devices: Sequence[Device]) -> pd.Index:
    return pd.Index([each.tag for each in devices], name="element")


def device_table(devices: Sequence[Device]) -> pd.DataFrame:
    """The columns of ``Structure.device_frame``."""
    rows = []
    for device in devices:
        own = mechanisms_of((device,))
        kinds = " + ".join(dict.fromkeys(type(law).__name__ for law in device.laws))
        numbers = (float(values[0]) for values in (own.initial_stiffness, own.strength, own.stiffness))
        rows.append((" ".join(device.components), kinds, device.misfit, *numbers, describe(device.laws), device.laws))
    return pd.DataFrame(rows, index=device_index(devices), columns=_COLUMNS)


def device_note(devices: Sequence[Device]) -> str:
    """How many there are of each kind."""
    counts = Counter(name for device in devices for name in {_KINDS[type(law)] for law in device.laws if _acts(law)})
    kinds = ", ".join(f"{counts[name]} with {name}" for name in _KINDS.values() if counts[name])
    return (
        f"Devices: {kinds or 'linear springs only'}; device_frame() has their laws. The structure's periods are "
        "those of the state that was read, and results have the effective ones."
    )


def _acts(law: Law) -> bool:
    return not isinstance(law, Linear) or law.damping > 0


def uplift_doubts(released: Released, relief: Array) -> list[str]:
    """``relief`` is the mean peak by which each device's axial force falls."""
    lifting = np.flatnonzero(relief > released.mechanisms.weight)
    if not lifting.size:
        return []
    return [
        f"Bearing {listed(released.devices[i].tag for i in lifting)} lifts off: its axial force changes by more than "
        'the weight on it. It is taken to hold in tension. Check it with engine="opensees".'
    ]
