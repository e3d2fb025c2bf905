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
"""In each unit of length that a model can have."""


def metres_per(length_unit: str) -> float:
    """The metres in one of a model's units of length."""
    one_of("length_unit", length_unit, METRES)
    return METRES[length_unit]


class Unit(NamedTuple):
    """Time derivatives of displacement (0, 1 or 2), and the factor to metres and seconds."""

    order: int
    factor: float


QUANTITIES = ("displacement", "velocity", "acceleration")
"""The name of each ``Unit.order``."""

_ACCELERATION = QUANTITIES.index("acceleration")
# Units of acceleration that have a name, in m/s²
_NAMED = {"g": G, "g's": G, "%g": G / 100, "mg": G / 1000, "gal": 0.01, "gals": 0.01}
# What can follow a length once ``find_unit`` has tidied the text, and the order that it means
_PER_TIME = {"": 0, "/s": 1, "s-1": 1, "/s2": 2, "/s/s": 2, "/ss": 2, "s-2": 2, "s2": 2, "ps2": 2}


def find_unit(text: str) -> Unit | None:
    """The unit of motion that the whole of ``text`` spells, if it spells one."""
    text = unicodedata.normalize("NFKC", text).lower().replace("−", "-")  # superscripts become plain digits
    text = re.sub(r"[\s^*·.()\[\]{}]", "", text)
    text = re.sub(r"inch(es)?", "in", text)
    text = re.sub(r"sec(ond)?s?", "s", text)
    if text in _NAMED:
        return Unit(_ACCELERATION, _NAMED[text])
    match = re.fullmatch(r"(?P<length>cm|mm|m|in|ft)(?P<time>.*)", text)
    if match is None or match["time"] not in _PER_TIME:
        return None
    return Unit(_PER_TIME[match["time"]], METRES[match["length"]])


def parse_unit(unit: str) -> Unit:
    """As ``find_unit``, for a unit that the user gave, and that must be known."""
    found = find_unit(unit) if isinstance(unit, str) else None
    if found is None:
        raise InputError(f"The unit {unit!r} is not known. Use one such as 'g', 'm/s2', 'cm/s2', 'cm/s' or 'cm'.")
    return found
