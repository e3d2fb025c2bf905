"""Derivatives of element responses by central differences, for what the element matrices cannot give."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs_opensees.reading.displacing import Displacer
from ops_msrs_opensees.reading.mesh import Block, Mesh, colours


def differentiate(displacer: Displacer, blocks: Sequence[Block], words: Sequence[str]) -> list[dict[str, Array]]:
    """For each block, d(response)/du by OpenSees' word for the response: (element, response, DOF)."""
    if not blocks:
        return []
    mesh, steps = displacer.mesh, displacer.steps

    def read() -> list[dict[str, Array]]:
        ask = displacer.ops.eleResponse
        return [{word: np.array([ask(tag, word) for tag in block.tags]) for word in words} for block in blocks]

    slopes = [
        {word: np.zeros((*values.shape, block.dofs.shape[1])) for word, values in answers.items()}
        for block, answers in zip(blocks, read(), strict=True)
    ]
    for moved in _independent_dofs(mesh, blocks):
        displacer.move(steps * moved)
        above = read()
        displacer.move(-steps * moved)
        below = read()
        for block, slope, high, low in zip(blocks, slopes, above, below, strict=True):
            rows, columns = np.nonzero(moved[block.dofs])
            distance = 2 * steps[block.dofs[rows, columns], None]
            for word in words:
                slope[word][rows, :, columns] = (high[word] - low[word])[rows] / distance
    return slopes


def _independent_dofs(mesh: Mesh, blocks: Sequence[Block]) -> list[Array]:
    """Masks that cover the DOFs of these elements, each with at most one DOF of any element."""
    elements_at = defaultdict(list)
    for block in blocks:
        for tag, nodes in zip(block.tags, block.nodes.tolist(), strict=True):
            for node in nodes:
                elements_at[node].append(tag)
    node_colour = np.full(mesh.nodes.size, -1)
    node_colour[list(elements_at)] = colours(elements_at.values())
    dof_colour = node_colour[mesh.dof_node]
    pairs = np.unique(np.column_stack([dof_colour, mesh.dof_number])[dof_colour >= 0], axis=0)
    return [(dof_colour == colour) & (mesh.dof_number == number) for colour, number in pairs]
