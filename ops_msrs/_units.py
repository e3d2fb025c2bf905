"""Every conversion of units. The ground is in metres, seconds and g; responses are in the model's units."""

from __future__ import annotations

import re

from ops_msrs._checks import one_of
from ops_msrs._errors import InputError

G = 9.80665
"""Standard gravity, m/s²."""

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}


def metres_per(length_unit: str) -> float:
    one_of("length_unit", length_unit, METRES)
    return METRES[length_unit]


def parse_unit(unit: str) -> tuple[int, float]:
    """Time derivatives of displacement (0, 1 or 2), and the factor to metres and seconds."""
    text = re.sub(r"[\s^*()\[\]]", "", str(unit).lower()).replace("²", "2").replace("sec", "s")
    text = text.replace("/s/s", "/s2").replace("inch", "in")
    named = {"g": G, "%g": G / 100, "gal": 0.01}
    if text in named:
        return 2, named[text]
    match = re.fullmatch(r"(m|cm|mm|in|ft)(/s2?)?", text)
    if match is None:
        raise InputError(
            f"The unit {unit!r} is not known. Use one such as 'g', 'm/s2', 'cm/s2', 'cm/s' or 'cm'."
        )
    return {None: 0, "/s": 1, "/s2": 2}[match[2]], METRES[match[1]]
