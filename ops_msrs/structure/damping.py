"""Modal damping ratios."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError


@dataclass(frozen=True)
class Rayleigh:
    """C = ``alpha`` M + ``beta`` K, with the tangent stiffness, acting on the dynamic part of the motion."""

    alpha: float
    beta: float

    def __post_init__(self) -> None:
        if check.non_negative("alpha", self.alpha) + check.non_negative("beta", self.beta) == 0:
            raise InputError("Rayleigh damping needs a positive alpha or beta.")

    @classmethod
    def from_periods(cls, first: float, second: float, damping: float = 0.05) -> Rayleigh:
        """The factors that give the ratio ``damping`` at two periods."""
        low, high = (2 * np.pi / check.positive("A period", period) for period in (first, second))
        beta = 2 * check.damping_ratio("damping", damping) / (low + high)
        return cls(beta * low * high, beta)

    def ratios(self, omega: Array) -> Array:
        return np.asarray(self.alpha / (2 * omega) + self.beta * omega / 2)


Damping: TypeAlias = float | Sequence[float] | Array | Rayleigh


def checked(damping: Damping) -> Rayleigh | Array:
    if isinstance(damping, Rayleigh):
        return damping
    ratios = check.finite_array("damping", damping)
    if ratios.ndim > 1 or not ratios.size:
        raise InputError("damping must be one ratio, a list with a ratio for each mode, or Rayleigh(alpha, beta).")
    for ratio in ratios.flat:
        check.damping_ratio("damping", ratio)
    return ratios


def modal_ratios(damping: Rayleigh | Array, omega: Array, asked: int | None) -> Array:
    """One ratio a mode. Modes that were added to complete a cluster take the last ratio given."""
    if isinstance(damping, Rayleigh):
        return damping.ratios(omega)
    if damping.ndim and damping.size < min(asked or omega.size, omega.size):
        raise InputError(f"damping has {damping.size} ratios, but there are {omega.size} modes.")
    return np.atleast_1d(damping)[np.minimum(np.arange(omega.size), damping.size - 1)]
