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
_WRAPPER = re.compile(
    r'"name": "(\d+)", "type": "(?:InitStrain|InitStress|Parallel|Series)Material", "[Mm]aterials?": (\[[^\]]*\]|"?\d+)'
)
_ELASTIC_SECTION = re.compile(r'"name": "(\d+)", "type": "Elastic\w*Section[23]d"')
_AGGREGATOR = re.compile(r'"name": "(\d+)", "type": "SectionAggregator",([^\n]*)')
_ELEMENT = re.compile(
    r'"name": (\d+), "type": "(\w+)", "nodes": [^\n]*?"(?:materials?|section)": (\[[^\]]*\]|"\d+")([^\n]*)'
)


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
    elastic = _elastic_materials(text)
    elastic_sections = _elastic_sections(text, elastic)
    soil = set(_SOIL.findall(text))
    found = {}
    for tag, kind, listed, rest in _ELEMENT.findall(text.partition('"elements"')[2]):
        materials = re.findall(r"\d+", listed)
        directions = re.search(r'"dof": \[([^\]]*)\]', rest)
        names = re.findall(r"\w+", directions[1]) if directions else []
        components = tuple(_DIRECTIONS.get(name, name) for name in names)
        found[int(tag)] = Makeup(
            is_elastic=(elastic_sections if "Section" in kind else elastic).issuperset(materials),
            components=components,
            soil=tuple(name for name, material in zip(components, materials, strict=False) if material in soil),
        )
    return found


def _elastic_materials(text: str) -> set[str]:
    """The linear springs, also those that are prestressed or put together from others."""
    elastic = {tag for tag, pulled, pushed, eta in _ELASTIC.findall(text) if pulled == pushed and not float(eta)}
    wrappers = {tag: re.findall(r"\d+", parts) for tag, parts in _WRAPPER.findall(text)}
    while more := {tag for tag, parts in wrappers.items() if elastic.issuperset(parts)} - elastic:
        elastic |= more
    return elastic


def _elastic_sections(text: str, elastic_materials: set[str]) -> set[str]:
    elastic = set(_ELASTIC_SECTION.findall(text))
    for tag, rest in _AGGREGATOR.findall(text):
        base = re.findall(r'"section": "(\d+)"', rest)
        materials = re.findall(r"\d+", "".join(re.findall(r'"materials": \[([^\]]*)\]', rest)))
        if elastic.issuperset(base) and elastic_materials.issuperset(materials):
            elastic.add(tag)
    return elastic
