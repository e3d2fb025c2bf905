"""Identical elements give identical forces, and need the slow steps only once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.structure.devices.laws import Law
from ops_msrs.structure.devices.states import forces_along
from ops_msrs_opensees.devices import fitting, smoothing
from ops_msrs_opensees.devices.bench import Curve
from ops_msrs_opensees.devices.fitting import Loops, SlowFit


@dataclass(frozen=True, eq=False)
class Memory:
    """The slow work already done for elements that behaved alike."""

    fits: dict[bytes, SlowFit] = field(default_factory=dict)
    forces: dict[tuple[tuple[Law, ...], bytes], Array] = field(default_factory=dict)

    def refit(self, loops: Loops, motions: Sequence[Curve]) -> SlowFit:
        key = _key(loops, motions)
        if key not in self.fits:
            self.fits[key] = smoothing.refit(self.fit(loops), loops, motions)
        return self.fits[key]

    def fit(self, loops: Loops) -> SlowFit:
        key = _key(loops)
        if key not in self.fits:
            self.fits[key] = fitting.fit(loops)
        return self.fits[key]

    def forces_along(self, laws: tuple[Law, ...], path: Array, step: float, compression: Array) -> Array:
        key = laws, _digest(path, np.array([step]), compression)
        if key not in self.forces:
            self.forces[key] = forces_along(laws, path, step, compression)
        return self.forces[key]


def _key(loops: Loops, motions: Sequence[Curve] = ()) -> bytes:
    curves = (*loops.pushes, loops.cycles, *motions)
    return _digest(*(each for curve in curves for each in (curve.deformation, curve.force))) + bytes([loops.is_round])


def _digest(*arrays: Array) -> bytes:
    """Equal for arrays that agree to about five digits of their largest values."""
    sizes = [float(np.abs(each).max()) or 1.0 for each in arrays]
    shapes = [np.rint(1e5 * each / size).astype(np.int32).tobytes() for each, size in zip(arrays, sizes, strict=True)]
    return b"".join(shapes) + " ".join(f"{size:.5e}" for size in sizes).encode()
