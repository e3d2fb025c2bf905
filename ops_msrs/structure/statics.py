"""The shapes that every response is combined from, each in equilibrium under the true tangent."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse

from ops_msrs._arrays import Array
from ops_msrs._errors import ModelError, warn
from ops_msrs._progress import progress
from ops_msrs.structure.factorisation import Flexibility
from ops_msrs.structure.model import Model

_COLUMNS = 32  # solved at a time
_SYMMETRIC, _CLEARLY_UNSYMMETRIC = 1e-9, 0.02  # asymmetry, relative to the diagonal
_MOST_ITERATIONS = 30
# The last correction of a shape, relative to its largest term, is the accuracy reached.
_CONVERGED, _WORTH_A_WARNING, _USELESS = 1e-7, 1e-4, 0.1


@dataclass(frozen=True)
class _Worst:
    """The largest relative size of something, and the DOF at which it occurs."""

    size: float
    dof: int


@dataclass(frozen=True, eq=False)
class Statics:
    """``model`` and ``flexibility`` have the symmetric part of ``tangent``.

    The rest can be small and still matter: it holds half of the P-Δ moment that a bearing puts on its pier.
    """

    model: Model
    tangent: sparse.csr_array
    free: sparse.csc_array
    flexibility: Flexibility
    _shortfalls: list[_Worst] = field(default_factory=list, init=False)

    @cached_property
    def _skew(self) -> _Worst:
        """The asymmetry, at a free DOF."""
        reduced = self.free.T @ self.tangent @ self.free
        skew, size = sparse.coo_array(reduced - reduced.T), np.sqrt(reduced.diagonal())
        relative = np.append(np.abs(skew.data) / (size[skew.row] * size[skew.col]), 0)
        return _Worst(float(relative.max()), int(np.append(skew.row, 0)[relative.argmax()]))

    @property
    def _is_symmetric(self) -> bool:
        return self._skew.size <= _SYMMETRIC

    def doubts(self, dofs: Array) -> list[str]:
        """Warnings of asymmetry, and of the accuracy that ``basis`` reached. ``dofs`` are the free ones."""
        doubts = []
        if self._skew.size >= _CLEARLY_UNSYMMETRIC:
            doubts.append(
                f"The stiffness is unsymmetric by {self._skew.size:.0%} at "
                f"{self.model.describe(dofs[self._skew.dof])}. The frequencies use its symmetric part."
            )
        if self._shortfalls:
            worst = max(self._shortfalls, key=lambda each: each.size)
            doubts.append(
                f"The stiffness is so ill-conditioned or unsymmetric that displacements are accurate only to about "
                f"{worst.size:.2%}, around {self.model.describe(worst.dof)}. Look for very stiff members there."
            )
        return [warn(doubt) for doubt in doubts]

    def _settled(self, shapes: Array, loads: Array | float) -> Array:
        """Iterate until the free DOFs balance ``loads``. That also recovers the digits that very stiff members cost."""
        for _ in range(_MOST_ITERATIONS):
            change = self.free @ self.flexibility.solve(loads - self.free.T @ (self.tangent @ shapes))
            shapes = shapes + change
            if self._is_symmetric and not self.flexibility.loses_digits:
                return shapes
            relative = (np.abs(change) / np.maximum(np.abs(shapes).max(axis=0), np.finfo(float).tiny)).max(axis=1)
            if relative.max() < _CONVERGED:
                break
        if not relative.max() <= _USELESS:
            raise ModelError(
                "The stiffness is too unsymmetric or too ill-conditioned for a static solution, around "
                f"{self.model.moves_most(relative)}."
            )
        if relative.max() > _WORTH_A_WARNING:
            self._shortfalls.append(_Worst(float(relative.max()), int(relative.argmax())))
        return shapes

    def _adapted(self, shapes: Array) -> Array:
        """From shapes of the free DOFs under the symmetric stiffness, those under the same loads and the tangent."""
        whole = np.asarray(self.free @ shapes)
        return whole if self._is_symmetric else self._settled(whole, self.free.T @ (self.model.stiffness @ whole))

    def influence(self, ground: sparse.csc_array) -> Array:
        """Over all DOFs, for some support DOFs."""
        return self._settled(ground.toarray(), 0.0)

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
                influence[:, block] = self.influence(ground[:, block])
                inertia = self.free.T @ (self.model.mass @ influence[:, block])
                participation[block] = -inertia.T @ shapes
                # The part of the inertia load that the modes do not carry acts statically.
                left_out = -inertia - mass @ (shapes @ participation[block].T)
                residual[:, block] = self._adapted(self.flexibility.solve(left_out))
        return basis, participation
