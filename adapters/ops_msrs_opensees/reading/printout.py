"""What only OpenSees' own printout of a model tells: constraint matrices, kinds of pattern, and dashpots."""

from __future__ import annotations

import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs._errors import ModelError

_CONSTRAINT = re.compile(
    r"Node Constrained: (-?\d+) node Retained: (-?\d+)\s+constrained dof:([\d\s]*)retained dof:([\d\s]*)"
    r"constraint matrix:([-+.\de\s]*)"
)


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
    shear_distances: dict[int, list[float]]
    """Of each twoNodeLink."""
    has_modes: bool
    """Whether eigen has run, so that the model may have modal damping."""


def _text(ops: Any, *flags: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.txt")
        ops.printModel(*flags, "-file", str(path))
        return path.read_text(errors="replace")


def read_printout(ops: Any) -> Printout:
    text = _text(ops)
    equations = re.search(r"EQ_Constraints: numConstraints: (\d+)", text)
    if equations and int(equations[1]):
        raise ModelError(
            "The model uses equationConstraint, whose coefficients OpenSees does not reveal. "
            "Use equalDOF, rigidLink or a stiff element instead, in a new process: wipe() does not remove it."
        )
    block = text.rpartition("\nMP_Constraints: numConstraints:")[2].partition("EQ_Constraints")[0]
    ties = []
    for match in _CONSTRAINT.finditer(block):
        dofs, retained = (np.array(match[i].split(), dtype=int) - 1 for i in (3, 4))
        matrix = np.array(match[5].split(), dtype=float).reshape(dofs.size, retained.size)
        ties.append(Tie(int(match[1]), int(match[2]), dofs, retained, matrix))
    if len(ties) != int(block.split(maxsplit=1)[0]):
        raise ModelError("The model has a kind of multi-point constraint that cannot be read, such as a joint's.")
    links = re.findall(r"Element: (\d+)\s+type: TwoNodeLink.*?shearDistI:([-+.\de ]*)", text, flags=re.DOTALL)
    return Printout(
        ties,
        [int(tag) for tag in re.findall(r"^Load Pattern: (-?\d+)", text, flags=re.MULTILINE)],
        [int(tag) for tag in re.findall(r"MultiSupportPattern\s+tag: (-?\d+)", text)],
        {int(tag): [float(value) for value in values.split()] for tag, values in links},
        "Eigenvectors" in text,
    )


def viscous_materials(ops: Any) -> list[str]:
    """Tags of the uniaxial materials whose force depends on velocity."""
    block = _text(ops, "-JSON").partition('"uniaxialMaterials"')[2].partition('"ndMaterials"')[0]
    kinds = r"(?:Viscous|Maxwell|\w*Damper|Kelvin)\w*"
    found = re.findall(rf'"name": "?(\d+)"?, "type": "{kinds}"', block) + re.findall(rf"{kinds} tag: (\d+)", block)
    etas = re.findall(r'"name": "?(\d+)"?, "type": "Elastic\w*"[^{}]*"eta": ([-+.\de]+)', block)
    return sorted({*found, *(tag for tag, eta in etas if float(eta))}, key=int)
