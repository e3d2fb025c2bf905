"""Every conversion of units. The ground is in metres, seconds and g; responses are in the model's units."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from ops_msrs._checks import one_of
from ops_msrs._errors import InputError

G = 9.80665
"""Standard gravity, m/s²."""

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}


def metres_per(length_unit: str) -> float:
    one_of("length_unit", length_unit, METRES)
    return METRES[length_unit]


class Unit(NamedTuple):
    """Time derivatives of displacement (0, 1 or 2), and the factor to metres and seconds."""

    order: int
    factor: float


QUANTITIES = ("displacement", "velocity", "acceleration")
"""The name of each ``Unit.order``."""

_NAMED = {"g": G, "g's": G, "%g": G / 100, "mg": G / 1000, "gal": 0.01, "gals": 0.01}
_PER_TIME = {"": 0, "/s": 1, "s-1": 1, "/s2": 2, "/s/s": 2, "/ss": 2, "s-2": 2, "s2": 2, "ps2": 2}


def find_unit(text: str) -> Unit | None:
    """The unit of motion that the whole of ``text`` spells, if it spells one."""
    text = unicodedata.normalize("NFKC", text).lower().replace("−", "-")
    text = re.sub(r"[\s^*·.()\[\]{}]", "", text)
    text = re.sub(r"sec(ond)?s?", "s", re.sub(r"inch(es)?", "in", text))
    if text in _NAMED:
        return Unit(2, _NAMED[text])
    match = re.fullmatch(r"(cm|mm|m|in|ft)(.*)", text)
    if match is None or match[2] not in _PER_TIME:
        return None
    return Unit(_PER_TIME[match[2]], METRES[match[1]])


def parse_unit(unit: str) -> Unit:
    found = find_unit(unit) if isinstance(unit, str) else None
    if found is None:
        raise InputError(f"The unit {unit!r} is not known. Use one such as 'g', 'm/s2', 'cm/s2', 'cm/s' or 'cm'.")
    return found
