"""The shapes that every response is combined from, each in equilibrium under the true tangent."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ops_msrs._arrays import Array
from ops_msrs._errors import ModelError, warn
from ops_msrs._progress import progress
from ops_msrs.structure.factorisation import Flexibility
from ops_msrs.structure.model import Model

_COLUMNS = 32  # solved at a time


@dataclass(frozen=True, eq=False)
class Statics:
    """``model`` and ``flexibility`` have the symmetric part of ``tangent``.

    The rest can be small and still matter: it holds half of the P-Δ moment that a bearing puts on its pier.
    """

    model: Model
    tangent: sparse.csr_array
    free: sparse.csc_array
    flexibility: Flexibility

    @cached_property
    def _skew(self) -> tuple[float, int]:
        """The largest relative asymmetry, and its free DOF."""
        reduced = self.free.T @ self.tangent @ self.free
        skew, size = sparse.coo_array(reduced - reduced.T), np.sqrt(reduced.diagonal())
        relative = np.append(np.abs(skew.data) / (size[skew.row] * size[skew.col]), 0)
        return float(relative.max()), int(np.append(skew.row, 0)[relative.argmax()])

    def doubts(self, dofs: Array) -> list[str]:
        size, where = self._skew[0], self.model.describe(dofs[self._skew[1]])
        message = f"The stiffness is unsymmetric by {size:.0%} at {where}. The frequencies use its symmetric part."
        return [warn(message)] if size >= 0.02 else []

    def _settled(self, shapes: Array, loads: Array | float) -> Array:
        """Iterate until the free DOFs balance ``loads``. That also recovers the digits that very stiff members cost."""
        for _ in range(30):
            change = self.free @ self.flexibility.solve(loads - self.free.T @ (self.tangent @ shapes))
            shapes = shapes + change
            if self._skew[0] <= 1e-9 and not self.flexibility.loses_digits:
                return shapes
            relative = np.abs(change) / np.maximum(np.abs(shapes).max(axis=0), 1e-300)
            if relative.max() < 1e-7:
                break
        if relative.max() > 1e-4:
            raise ModelError(
                "The stiffness is too unsymmetric or too ill-conditioned for a static solution, around "
                f"{self.model.moves_most(relative.max(axis=1))}."
            )
        return shapes

    def _adapted(self, shapes: Array) -> Array:
        """From shapes of the free DOFs under the symmetric stiffness, those under the same loads and the tangent."""
        whole = np.asarray(self.free @ shapes)
        return self._settled(whole, self.free.T @ (self.model.stiffness @ whole)) if self._skew[0] > 1e-9 else whole

    def basis(self, ground: sparse.csc_array, mass: sparse.csr_array, shapes: Array) -> tuple[Array, Array]:
        """[influence | residual | mode shapes] over all DOFs, and the participation."""
        count, modes = ground.shape[1], shapes.shape[1]
        basis, participation = np.empty((self.model.size, 2 * count + modes)), np.empty((count, modes))
        influence, residual, modal = np.split(basis, [count, 2 * count], axis=1)
        for start in progress(range(0, max(count, modes), _COLUMNS), "Influence vectors"):
            block = slice(start, start + _COLUMNS)
            if start < modes:
                modal[:, block] = self._adapted(shapes[:, block])
            if start < count:
                influence[:, block] = self._settled(ground[:, block].toarray(), 0.0)
                inertia = self.free.T @ (self.model.mass @ influence[:, block])
                participation[block] = -inertia.T @ shapes
                left_out = -inertia - mass @ (shapes @ participation[block].T)
                residual[:, block] = self._adapted(self.flexibility.solve(left_out))
        return basis, participation
