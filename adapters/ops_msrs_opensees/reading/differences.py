"""Derivatives of element responses by central differences, for what the element matrices cannot give.

A transient step of zero length fails, and in reverting updates the elements to the nodes' displacements without
committing anything. That needs a transient analysis in place of the user's.
"""

from __future__ import annotations

import contextlib
import io
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs_opensees.reading.mesh import Block, Mesh, colours

_INCREMENTAL = ("ShellNL", "TripleFrictionPendulum")  # reverting does not put them back


def differentiate(
    ops: Any, mesh: Mesh, wanted: Sequence[tuple[Block, str]], displacement: Array, changes: list[str]
) -> list[Array]:
    """d(response)/du for each block and word: (element, response, DOF). ``changes`` collects lasting effects."""
    if not wanted:
        return []
    touching = defaultdict(list)
    for block, _ in wanted:
        for tag, rows in zip(block.tags, block.nodes.tolist(), strict=True):
            for row in rows:
                touching[row].append(tag)
    node_colour = np.full(mesh.nodes.size, -1)
    node_colour[list(touching)] = colours(touching.values())
    colour, number = node_colour[mesh.dof_node], mesh.dof_number
    steps = np.where(mesh.dof_component < 3, 1e-9 * max(np.ptp(mesh.coordinates, axis=0).max(), 1), 1e-8)

    def responses(dofs: Array, values: Array) -> list[Array]:
        mesh.assign(ops.setNodeDisp, dofs, values)
        ops.analyze(1, 0.0)
        return [np.array([ops.eleResponse(tag, word) for tag in block.tags]) for block, word in wanted]

    touchy = sorted({block.kind for block in mesh.blocks if block.kind.startswith(_INCREMENTAL)})
    if touchy:
        changes.append(f"the internal state of the {' and '.join(touchy)} elements was disturbed")
    with _transient_analysis(ops, changes):
        nothing = np.empty(0, dtype=int)
        results = [
            np.zeros((*values.shape, block.dofs.shape[1]))
            for values, (block, _) in zip(responses(nothing, displacement), wanted, strict=True)
        ]
        for pair in np.unique(np.column_stack([colour, number])[colour >= 0], axis=0):
            moved = (colour == pair[0]) & (number == pair[1])
            dofs = np.flatnonzero(moved)
            try:
                above, below = responses(dofs, displacement + steps), responses(dofs, displacement - steps)
            finally:
                mesh.assign(ops.setNodeDisp, dofs, displacement)
            for result, (block, _), high, low in zip(results, wanted, above, below, strict=True):
                rows, columns = np.nonzero(moved[block.dofs])
                result[rows, :, columns] = (high - low)[rows] / (2 * steps[block.dofs[rows, columns], None])
        responses(nothing, displacement)
    return results


def _succeeds(ops: Any, *arguments: float) -> bool:
    try:
        return bool(ops.analyze(*arguments) == 0)
    except ops.OpenSeesError:
        return False


@contextlib.contextmanager
def _transient_analysis(ops: Any, changes: list[str]) -> Iterator[None]:
    with contextlib.redirect_stderr(io.StringIO()):  # each step complains that it failed
        had_one = _succeeds(ops, 0, 0.0)
        ops.wipeAnalysis()
        ops.constraints("Penalty", 1.0, 1.0)
        ops.numberer("Plain")
        ops.system("Diagonal")
        ops.test("FixedNumIter", 1)
        ops.algorithm("Linear")
        ops.integrator("Newmark", 0.5, 0.25)
        ops.analysis("Transient")
        changes.append(
            "the analysis objects were wiped, so define them again"
            if had_one
            else "any analysis objects defined so far were wiped"
        )
        try:
            yield
        finally:
            ops.wipeAnalysis()
