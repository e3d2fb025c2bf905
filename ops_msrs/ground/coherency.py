"""Models of the modulus of coherency, as functions of ω (rad/s) and distance (m)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError

Coherency: TypeAlias = Callable[[Array, Array], ArrayLike]


@dataclass(frozen=True)
class Coherent:
    """No loss of coherency: supports differ only by their spectra, delays and site phases."""

    def __call__(self, omega: ArrayLike, distance: ArrayLike) -> Array:
        return np.ones(np.broadcast(omega, distance).shape)


@dataclass(frozen=True)
class Independent:
    """No correlation between any two supports, however close."""

    def __call__(self, omega: ArrayLike, distance: ArrayLike) -> Array:
        return np.where(np.asarray(distance) == 0, np.ones(np.broadcast(omega, distance).shape), 0.0)


@dataclass(frozen=True)
class LucoWong:
    """exp(-(α ω d / v_s)²), after Luco and Wong (1986). ``alpha_over_vs`` is in s/m, often 2e-4 to 3e-4."""

    alpha_over_vs: float

    def __post_init__(self) -> None:
        if check.non_negative("alpha_over_vs", self.alpha_over_vs) > 0.05:
            raise InputError(
                f"alpha_over_vs = {self.alpha_over_vs:g} s/m is implausible. It is α divided by the shear-wave "
                "velocity in m/s, such as 2.5e-4."
            )

    def __call__(self, omega: ArrayLike, distance: ArrayLike) -> Array:
        exponent = (self.alpha_over_vs * np.asarray(omega) * np.asarray(distance)) ** 2
        return _decay(exponent)


def _decay(exponent: Array) -> Array:
    """exp(-x), flushed to zero before it reaches the subnormal numbers, which are slow."""
    return np.asarray(np.exp(-np.minimum(exponent, 70)) * (exponent < 70))


@dataclass(frozen=True)
class HarichandranVanmarcke:
    """Harichandran and Vanmarcke (1986), by default with their SMART-1 values; ``k`` is in metres.

    It is below 1 even at zero frequency, so it gives far more differential displacement than ``LucoWong``.
    """

    a: float = 0.736
    alpha: float = 0.147
    k: float = 5210.0
    f0_hz: float = 1.09
    b: float = 2.78

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            check.positive(name, value, most=1 if name == "a" else np.inf)

    def __call__(self, omega: ArrayLike, distance: ArrayLike) -> Array:
        scale = self.k / np.sqrt(1 + (np.abs(omega) / (2 * np.pi * self.f0_hz)) ** self.b)
        exponent = 2 * (1 - self.a + self.alpha * self.a) * np.asarray(distance) / scale
        return self.a * _decay(exponent / self.alpha) + (1 - self.a) * _decay(exponent)


@dataclass(frozen=True)
class Abrahamson:
    """Plane-wave coherency of Abrahamson (2007) on ``"soil"`` or hard ``"rock"``.

    It was fitted up to 150 m. Longer distances take the value at 150 m, and an analysis warns of it.
    """

    site: str = "soil"
    vertical: bool = False
    max_distance = 150.0

    def __post_init__(self) -> None:
        check.one_of("site", self.site, ("soil", "rock"))

    def __call__(self, omega: ArrayLike, distance: ArrayLike) -> Array:
        d = np.minimum(distance, self.max_distance)
        log = np.log(d + 1)
        bend = (log - 3.6) ** 2
        f2: Array | float
        if self.site == "rock" and self.vertical:
            f1, n1, f2, n2 = 29.2 - 5.2 * log + 1.45 * bend, 2.03 + 0.41 * log - 0.078 * bend, 200.0, 10.0
        elif self.site == "rock":
            f1, n1, f2, n2 = 27.9 - 4.82 * log + 1.24 * bend, 3.8 - 0.04 * log + 0.0105 * bend, 40.0, 16.4
        elif self.vertical:
            f1, n1, f2, n2 = np.exp(2.25 - 0.021 * d), 1.3, 100.0, 3.0
        else:
            f1, n1, f2, n2 = 14.3 - 2.35 * log, 3.0, 15.8 - 0.044 * d, 15.0
        x = np.abs(omega) / (2 * np.pi) * np.tanh(0.4 * d)
        return np.asarray(((1 + (x / f1) ** n1) * (1 + (x / f2) ** n2)) ** -0.5)


def modulus(model: Coherency, omega: Array, distance: Array) -> Array:
    """|γ| between different supports, checked: (frequency, distance)."""
    shape = (omega.size, distance.size)
    if isinstance(model, Independent) or not distance.size:
        return np.zeros(shape)
    if isinstance(model, Coherent | LucoWong | HarichandranVanmarcke | Abrahamson):
        return model(omega[:, None], distance)
    with np.errstate(all="ignore"):
        try:
            values = np.broadcast_to(np.asarray(model(omega[:, None], distance[None, :])), shape)
        except (TypeError, ValueError):  # written for single numbers
            values = np.vectorize(model)(omega[:, None], distance[None, :])
    if np.iscomplexobj(values):
        raise InputError("The coherency function must return the modulus. Give delays with wave= and site=.")
    bad = np.argwhere(~((values >= 0) & (values <= 1 + 1e-9)))
    if bad.size:
        i, j = bad[0]
        raise InputError(
            f"The coherency must lie between 0 and 1, but is {values[i, j]:g} at {omega[i]:.4g} rad/s "
            f"and {distance[j]:.4g} m."
        )
    return np.where(values < 1e-30, 0.0, values)


def always_valid(model: Coherency) -> bool:
    """Whether the model's matrix is positive semi-definite for any layout of supports."""
    return isinstance(model, Coherent | Independent | LucoWong | HarichandranVanmarcke)


def nearest_valid(matrices: Array) -> Array:
    """The nearest correlation matrix to each of a stack, by the alternating projections of Higham (2002)."""
    invalid = np.linalg.eigvalsh(matrices)[:, 0] < -1e-10
    if not invalid.any():
        return matrices
    current = matrices[invalid]
    correction, diagonal = np.zeros_like(current), np.arange(matrices.shape[1])
    # The count is fixed, so that the repair is a smooth function of frequency.
    for _ in range(12):
        shifted = current - correction
        values, vectors = np.linalg.eigh(shifted)
        valid = (vectors * np.maximum(values, 0)[:, None, :]) @ vectors.transpose(0, 2, 1)
        correction, current = valid - shifted, valid.copy()
        current[:, diagonal, diagonal] = 1
    scale = np.sqrt(valid[:, diagonal, diagonal])
    repaired = matrices.copy()
    repaired[invalid] = valid / (scale[:, :, None] * scale[:, None, :])
    return repaired
