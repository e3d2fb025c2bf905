"""The repair of a coherency matrix that no real motion could have."""

from __future__ import annotations

import numpy as np

from ops_msrs._arrays import Array

_ROUND_OFF = 1e-10  # a negative eigenvalue this small is that of a valid, singular matrix
_PASSES = 12  # fixed rather than run to a tolerance, so that the repair is a smooth function of frequency


def nearest_valid(matrices: Array) -> Array:
    """The nearest correlation matrix to each of a stack, by the alternating projections of Higham (2002)."""
    lowest_eigenvalue = np.linalg.eigvalsh(matrices)[:, 0]
    invalid = lowest_eigenvalue < -_ROUND_OFF
    if not invalid.any():
        return matrices
    diagonal = np.arange(matrices.shape[1])
    unit_diagonal = matrices[invalid]
    correction = np.zeros_like(unit_diagonal)  # Dykstra's; without it the limit is valid, but not the nearest
    for _ in range(_PASSES):
        shifted = unit_diagonal - correction
        semidefinite = _without_negative_eigenvalues(shifted)
        correction = semidefinite - shifted
        unit_diagonal = semidefinite.copy()
        unit_diagonal[:, diagonal, diagonal] = 1
    # Scaling gives the unit diagonal and keeps the matrix semi-definite, however far the passes have come.
    scale = np.sqrt(semidefinite[:, diagonal, diagonal])
    repaired = matrices.copy()
    repaired[invalid] = semidefinite / (scale[:, :, None] * scale[:, None, :])
    return repaired


def _without_negative_eigenvalues(matrices: Array) -> Array:
    values, vectors = np.linalg.eigh(matrices)
    kept = np.maximum(values, 0)
    return np.asarray((vectors * kept[:, None, :]) @ vectors.transpose(0, 2, 1))
