"""What only OpenSees' own printout of a model tells: constraint matrices, kinds of pattern, and dashpots."""

from __future__ import annotations

import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs._errors import ModelError

OpenSees: TypeAlias = Any
"""The module ``openseespy.opensees``, which has no types."""

_CONSTRAINT = re.compile(
    r"Node Constrained: (?P<constrained>-?\d+) node Retained: (?P<retained>-?\d+)\s+"
    r"constrained dof:(?P<dofs>[\d\s]*)retained dof:(?P<retained_dofs>[\d\s]*)"
    r"constraint matrix:(?P<matrix>[-+.\de\s]*)"
)
_LINK = re.compile(r"Element: (\d+)\s+type: TwoNodeLink.*?shearDistI:([-+.\de ]*)", flags=re.DOTALL)
_VISCOUS = r"(?:Viscous|Maxwell|\w*Damper|Kelvin)\w*"
_CONTACT = re.compile(r"Gap|ENTMaterial|Impact|Ratchet|ElasticMultiLinear|ElasticBilin|QzSimple")
_MODULI = re.compile(r'"Epos": ([-+.\de]+), "Eneg": ([-+.\de]+)')
_COROTATIONAL_OFFSET = re.compile(r'"CorotCrdTransf2d"[^{}]*Offset')


@dataclass(frozen=True, eq=False)
class Tie:
    """u[constrained, dofs] = matrix @ u[retained, retained_dofs]. DOFs count from 0; the matrix has six digits."""

    constrained: int
    retained: int
    dofs: Array
    retained_dofs: Array
    matrix: Array


@dataclass(frozen=True, eq=False)
class Printout:
    ties: list[Tie]
    plain_patterns: list[int]
    support_patterns: list[int]
    """The tags of the MultipleSupport patterns."""
    shear_distances: dict[int, list[float]]
    """Of each twoNodeLink."""
    has_modes: bool
    """Whether eigen has run, so that the model may have modal damping."""


def _text(ops: OpenSees, *flags: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.txt")
        ops.printModel(*flags, "-file", str(path))
        return path.read_text(errors="replace")


def read_printout(ops: OpenSees) -> Printout:
    text = _text(ops)
    equations = re.search(r"EQ_Constraints: numConstraints: (\d+)", text)
    if equations and int(equations[1]):
        raise ModelError(
            "The model uses equationConstraint, whose coefficients OpenSees does not reveal. "
            "Use equalDOF, rigidLink or a stiff element instead, in a new process: wipe() does not remove it."
        )
    return Printout(
        ties=_ties(text),
        plain_patterns=[int(tag) for tag in re.findall(r"^Load Pattern: (-?\d+)", text, flags=re.MULTILINE)],
        support_patterns=[int(tag) for tag in re.findall(r"MultiSupportPattern\s+tag: (-?\d+)", text)],
        shear_distances={int(tag): [float(each) for each in shares.split()] for tag, shares in _LINK.findall(text)},
        has_modes="Eigenvectors" in text,
    )


def _ties(text: str) -> list[Tie]:
    _, _, listing = text.rpartition("\nMP_Constraints: numConstraints:")
    listing, _, _ = listing.partition("EQ_Constraints")
    ties = []
    for match in _CONSTRAINT.finditer(listing):
        dofs = np.array(match["dofs"].split(), dtype=int) - 1
        retained_dofs = np.array(match["retained_dofs"].split(), dtype=int) - 1
        matrix = np.array(match["matrix"].split(), dtype=float).reshape(dofs.size, retained_dofs.size)
        ties.append(Tie(int(match["constrained"]), int(match["retained"]), dofs, retained_dofs, matrix))
    announced = int(listing.split(maxsplit=1)[0])
    if len(ties) != announced:
        raise ModelError("The model has a kind of multi-point constraint that cannot be read, such as a joint's.")
    return ties


def _uniaxial_materials(json: str) -> str:
    """Their part of the JSON printout. It cannot be parsed, as many materials print plain text into it."""
    _, _, rest = json.partition('"uniaxialMaterials"')
    materials, _, _ = rest.partition('"ndMaterials"')
    return materials


def viscous_materials(ops: OpenSees) -> list[str]:
    """Tags of the uniaxial materials whose force depends on velocity."""
    materials = _uniaxial_materials(_text(ops, "-JSON"))
    in_json = re.findall(rf'"name": "?(\d+)"?, "type": "{_VISCOUS}"', materials)
    in_plain_text = re.findall(rf"{_VISCOUS} tag: (\d+)", materials)
    elastic = re.findall(r'"name": "?(\d+)"?, "type": "Elastic\w*"[^{}]*"eta": ([-+.\de]+)', materials)
    damped = [tag for tag, eta in elastic if float(eta)]
    return sorted({*in_json, *in_plain_text, *damped}, key=int)


def may_misreport(ops: OpenSees) -> bool:
    """Whether the model defines a material that can open and close, or a 2D corotational beam with joint offsets."""
    json = _text(ops, "-JSON")
    materials = _uniaxial_materials(json)
    one_sided = any(tension != compression for tension, compression in _MODULI.findall(materials))
    return one_sided or bool(_CONTACT.search(materials) or _COROTATIONAL_OFFSET.search(json))
