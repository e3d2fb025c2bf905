"""One-sided power spectra of ground acceleration, per rad/s, in m²/s³."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError
from ops_msrs._plotting import curves

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class PowerSpectrum(ABC):
    """A density G(ω). Call it, or its ``density``, with frequencies in rad/s."""

    @abstractmethod
    def _density(self, omega: Array) -> Array: ...

    @property
    def low_exponent(self) -> float:
        """G is of order ω to this power near zero. The ground displacement exists if it exceeds 3."""
        return 0.0

    @property
    def corners(self) -> Array:
        """Frequencies at which G has a kink or a peak."""
        return np.empty(0)

    def density(self, omega: ArrayLike) -> Array:
        checked = check.non_negative_array("omega", omega)
        return self._density(checked.ravel()).reshape(checked.shape)[()]

    __call__ = density

    def to_frame(self, omega: ArrayLike | None = None) -> pd.DataFrame:
        at = np.geomspace(0.05, 300, 300) if omega is None else np.atleast_1d(omega)
        return pd.DataFrame({"density": self.density(at)}, index=pd.Index(at, name="omega"))

    def plot(self, ax: Axes | None = None) -> Axes:
        frame = self.to_frame()
        lines = {type(self).__name__: frame["density"]}
        return curves(ax, frame.index, lines, "Frequency (rad/s)", "Density (m²/s³)", log="xy")


def has_finite_displacement(power: PowerSpectrum) -> bool:
    """Whether the ground displacement exists. Its variance is ∫ G/ω⁴ dω, so G must vanish faster than ω³ at zero."""
    return power.low_exponent > 3


def _resonance(omega: Array, natural: float, damping: float) -> Array:
    ratio = (omega / natural) ** 2
    return (1 - ratio) ** 2 + 4 * damping**2 * ratio


@dataclass(frozen=True)
class WhiteNoise(PowerSpectrum):
    """G = ``g0``. Its ground displacement is infinite."""

    g0: float

    def __post_init__(self) -> None:
        check.positive("g0", self.g0)

    def _density(self, omega: Array) -> Array:
        return np.full(omega.shape, float(self.g0))


@dataclass(frozen=True, kw_only=True)
class KanaiTajimi(PowerSpectrum):
    """White noise ``g0`` at the rock, through a soil layer. Its ground displacement is infinite."""

    g0: float
    soil_omega: float
    soil_damping: float

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            check.positive(name, value, most=2 if name.endswith("damping") else np.inf, hint="Give a ratio.")

    @property
    def corners(self) -> Array:
        return np.array([self.soil_omega])

    def _density(self, omega: Array) -> Array:
        top = 1 + (2 * self.soil_damping * omega / self.soil_omega) ** 2
        return self.g0 * top / _resonance(omega, self.soil_omega, self.soil_damping)


@dataclass(frozen=True, kw_only=True)
class CloughPenzien(KanaiTajimi):
    """Kanai-Tajimi with a second filter that removes low frequencies, so that the displacement is finite."""

    filter_omega: float
    filter_damping: float

    @property
    def low_exponent(self) -> float:
        return 4.0

    @property
    def corners(self) -> Array:
        return np.array([self.filter_omega, self.soil_omega])

    def _density(self, omega: Array) -> Array:
        high_pass = (omega / self.filter_omega) ** 4 / _resonance(omega, self.filter_omega, self.filter_damping)
        return np.asarray(super()._density(omega) * high_pass)


class Tabulated(PowerSpectrum):
    """``density`` at the frequencies ``omega``: linear between them, and zero outside.

    A table that starts from zero density at zero frequency rises as ω⁴ to its second point, since a straight
    line there would make the ground displacement infinite.
    """

    def __init__(self, omega: ArrayLike, density: ArrayLike) -> None:
        self.omega, self.values = check.table("omega", omega, "density", density)
        if not self.values.any():
            raise InputError("density is zero at every frequency.")

    @property
    def low_exponent(self) -> float:
        if self.omega[0] > 0:
            return np.inf
        return 0.0 if self.values[0] > 0 else 4.0

    @property
    def corners(self) -> Array:
        return np.asarray(self.omega[self.omega > 0])

    def _density(self, omega: Array) -> Array:
        density = np.interp(omega, self.omega, self.values, left=0, right=0)
        if self.low_exponent == 4:
            density = density * np.minimum(omega / self.omega[1], 1) ** 3
        return np.asarray(density)

    def __repr__(self) -> str:
        return f"Tabulated power spectrum ({self.omega[0]:g} to {self.omega[-1]:g} rad/s)"


class PowerEnvelope(PowerSpectrum):
    """The largest of several densities at every frequency."""

    def __init__(self, members: Sequence[PowerSpectrum]) -> None:
        self.members = tuple(members)

    @property
    def low_exponent(self) -> float:
        return min(each.low_exponent for each in self.members)

    @property
    def corners(self) -> Array:
        return np.unique(np.concatenate([each.corners for each in self.members]))

    def _density(self, omega: Array) -> Array:
        return np.asarray(np.max([each.density(omega) for each in self.members], axis=0))
