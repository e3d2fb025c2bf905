"""The tangent of a very stiff element, taken apart into its ways of deforming: k = Σ d b bᵀ + rest.

Each row b measures one deformation b·u, which has the stiffness d and carries the force d b·u. The parts come from a
Cholesky factorisation with pivoting. Unlike eigenvalues, it leaves a soft spring beside a stiff one exactly as it was.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from ops_msrs._arrays import Array
from ops_msrs.structure.model import Model
from ops_msrs.structure.responses import Readings

EPSILON = float(np.finfo(float).eps)
_ROUNDINGS = 16  # in forming an element's tangent, turning it to global axes and eliminating; empirical
_CLEAR_OF_NOISE = 1e3  # a pivot this far above its round-off is known to 0.1 %


@dataclass(frozen=True, eq=False)
class StiffElement:
    tag: int
    readings: Array
    """Which readings are its end forces."""
    dofs: Array
    """On which DOFs they act."""
    shapes: Array
    """b: (deformation, own DOF)."""
    stiffnesses: Array
    """d."""
    pivots: Array
    """The own DOF at which each b is 1. The later ones, and ``rest``, are zero there."""
    rest: Array
    noise: Array
    """The round-off in each diagonal term of ``rest``."""

    def tangent_without(self, rigid: Array) -> Array:
        """k, less the deformations that are flagged."""
        shapes = self.shapes[~rigid]
        return np.asarray(self.rest + shapes.T @ (self.stiffnesses[~rigid, None] * shapes))

    def forces_of_deformations(self) -> Array:
        """The force that each deformation carries, from the end forces: (deformation, own DOF)."""
        weights = np.zeros_like(self.shapes)
        weights[:, self.pivots] = linalg.inv(self.shapes[:, self.pivots].T)
        return weights


def stiff_elements(model: Model, readings: Readings, arms: Array, least: float) -> list[StiffElement]:
    """The elements with a stiffness over ``least``. ``arms`` is the length by which each DOF becomes a translation."""
    if (model.stiffness.diagonal() / arms**2).max() <= least:
        return []
    acts_on = readings.nodal_forces.tocsc()
    # A shell's resultants come from its displacements alone, so it has to keep deforming.
    with_stresses = {tag for word, tag, _ in readings.sources if word != "force"}
    sizes = np.array([size for _, _, size in readings.sources], dtype=int)
    starts = model.size + np.cumsum(sizes) - sizes
    tangent = readings.tangent.tocoo()
    large = (tangent.row >= model.size) & (np.abs(tangent.data) > least * arms.min() ** 2)
    found = []
    for place in np.unique(np.searchsorted(starts, tangent.row[large], side="right") - 1).tolist():
        if place < 0 or readings.sources[place][1] in with_stresses:
            continue
        rows = starts[place] + np.arange(sizes[place])
        dofs = acts_on.indices[acts_on.indptr[rows]]
        own = readings.tangent[rows][:, dofs].toarray()
        if (own.diagonal() / arms[dofs] ** 2).max() > least:
            found.append(_taken_apart(readings.sources[place][1], rows, dofs, own, arms[dofs], least))
    return found


def _taken_apart(tag: int, rows: Array, dofs: Array, tangent: Array, arms: Array, least: float) -> StiffElement:
    # Turning to global axes leaves dust where two large terms should cancel.
    roots = np.sqrt(np.abs(tangent.diagonal()))
    dust = _ROUNDINGS * EPSILON * np.outer(roots, roots)
    rest, noise = np.where(np.abs(tangent) > dust, tangent, 0), np.zeros_like(tangent)
    shapes, stiffnesses, pivots = [], [], []
    for _ in dofs:
        diagonal = rest.diagonal()
        # Softer deformations are taken too where round-off has reached them, so that none of it resists rigid motion.
        reached = (noise.diagonal() > 0) & (diagonal > _CLEAR_OF_NOISE * noise.diagonal())
        sizes = np.where(reached | ((diagonal > least * arms**2) & (noise.diagonal() == 0)), diagonal / arms**2, 0)
        pivot = int(sizes.argmax())
        if sizes[pivot] <= 0:
            break
        stiffness = diagonal[pivot]
        shape = (rest[pivot] + rest[:, pivot]) / (2 * stiffness)
        part = stiffness * np.outer(shape, shape)
        # Errors in the pivot's row are carried into the rest, and the subtraction adds its own.
        carried = np.outer(np.abs(shape), noise[pivot])
        noise = noise + carried + carried.T + (noise[pivot, pivot] / stiffness + _ROUNDINGS * EPSILON) * np.abs(part)
        rest = rest - part
        rest[np.abs(rest) <= np.maximum(noise, dust)] = 0
        shapes.append(shape)
        stiffnesses.append(stiffness)
        pivots.append(pivot)
    return StiffElement(
        tag, rows, dofs, np.array(shapes), np.array(stiffnesses), np.array(pivots), rest, noise.diagonal()
    )
