"""What OpenSees' printout says that the springs are made of."""

from __future__ import annotations

import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

from ops_msrs.structure.model import COMPONENTS
from ops_msrs_opensees.reading.mesh import OpenSees

_DIRECTIONS = dict(zip(("P", "Vy", "Vz", "T", "My", "Mz"), COMPONENTS, strict=False))
_ELASTIC = re.compile(
    r'"name": "?(\d+)"?, "type": "Elastic(?:Material)?", "Epos": (\S+), "Eneg": (\S+), "eta": ([^\s,}]+)'
)
_SOIL = re.compile(r"(?:Py|Tz|Qz)(?:Simple|Liq)\d, tag: (\d+)")
_ELEMENT = re.compile(r'"name": (\d+), "type": "\w+", "nodes": [^\n]*?"materials?": (\[[^\]]*\]|"\d+")([^\n]*)')


@dataclass(frozen=True)
class Makeup:
    """Of one spring, link or truss."""

    is_elastic: bool = False
    """Whether all its materials are linear springs without a dashpot."""
    components: tuple[str, ...] = ()
    """Those that have a material."""
    soil: tuple[str, ...] = ()
    """Those whose material is a p-y, t-z or q-z curve."""


def makeups(ops: OpenSees) -> dict[int, Makeup]:
    """By tag. The printout is not valid JSON, since many materials write plain text into it."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.json")
        ops.printModel("-JSON", "-file", str(path))
        text = path.read_text(errors="replace")
    elastic = {tag for tag, pulled, pushed, eta in _ELASTIC.findall(text) if pulled == pushed and not float(eta)}
    soil = set(_SOIL.findall(text))
    found = {}
    for tag, listed, rest in _ELEMENT.findall(text.partition('"elements"')[2]):
        materials = re.findall(r"\d+", listed)
        directions = re.search(r'"dof": \[([^\]]*)\]', rest)
        names = re.findall(r"\w+", directions[1]) if directions else []
        components = tuple(_DIRECTIONS.get(name, name) for name in names)
        found[int(tag)] = Makeup(
            is_elastic=elastic.issuperset(materials),
            components=components,
            soil=tuple(name for name, material in zip(components, materials, strict=False) if material in soil),
        )
    return found
