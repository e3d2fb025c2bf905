"""The column of periods or frequencies in a table of spectra."""

from __future__ import annotations

import math
import re
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.files.text.labels import folded, label

AxisKind: TypeAlias = Literal["period", "frequency", "omega"]

_ZERO_FREQUENCY = 1e-100  # dividing by less could overflow
_NAMES = {
    "period": r"t|tn|t0|per|periods?|periodes?|period[oi]s?|perioada|okres|periyot|период|περιοδοσ|周期",
    "frequency": r"f|fn|fre[qck]\w*|частота",
    "omega": r"omega|ω",
}
_UNITS = {
    r"s|secs?|seconds?|seg|sek|с": ("period", 1.0),
    r"ms|msec": ("period", 0.001),
    r"hz|hertz|cps|1/s": ("frequency", 1.0),
    r"rad/s(?:ec)?|rad s": ("omega", 1.0),
}
KINDS = tuple(_NAMES)


class Axis(NamedTuple):
    kind: str
    """One of ``KINDS``, or ``"unclear"`` if a header's name and unit disagree."""
    factor: float = 1.0
    certain: bool = True
    """False for a lone letter, which may as well name a support."""

    def periods(self, values: Array) -> Array:
        """Seconds; infinite at zero frequency."""
        if self.kind == "period":
            return values * self.factor
        cycle = 2 * math.pi if self.kind == "omega" else 1.0
        return np.asarray(np.divide(cycle, values, out=np.full(values.shape, np.inf), where=values > _ZERO_FREQUENCY))


def axis_named(header: str) -> Axis | None:
    """The axis that a header such as ``T (s)``, ``period`` or ``freq_hz`` names."""
    text = folded(header).replace("_", " ")
    column = label(header)
    words = re.findall(r"\w+", re.sub(r"[(\[].*", "", text))
    if column.unit or column.order is not None or "return" in words or re.search(r"=|^[-+.,]?\d", text):
        return None
    named = [
        kind
        for kind, names in _NAMES.items()
        if any(re.fullmatch(names, word) and (len(word) > 3 or word == words[0]) for word in words)
    ]
    if {"angular", "circular"} & set(words):
        named = ["omega"]
    unit = _unit(text, bare=bool(named))
    if unit is None:
        unknown_unit = any(len(word) > 1 for word in re.findall(r"[(\[]([^)\]]*)", text))
        if not named or (len(words) > 1 and len(words[0]) == 1):
            return None
        return Axis("unclear" if unknown_unit or len(named) > 1 else named[0], certain=len(text) > 1)
    agree = not named or unit.kind in named or (named, unit.kind) == (["frequency"], "omega")
    return unit if agree else Axis("unclear")


def _unit(text: str, *, bare: bool) -> Axis | None:
    """Without brackets "s" counts only after the name of an axis: "Abutment S" is a support."""
    for pattern, (kind, factor) in reversed(_UNITS.items()):
        last = rf"(?:^|[ ,/])(?:{pattern})$" if bare or kind != "period" else "(?!)"
        if re.search(rf"[(\[] ?(?:{pattern})\.? ?[)\]]|{last}", text):
            return Axis(kind, factor, certain=bare or kind != "period")
    return None
