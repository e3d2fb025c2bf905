"""The uncoupled, mode-by-mode form of Heredia-Zavoni, Santa-Cruz and Silva-González (2015).

The factors of their Eqs. 8 and 12 are taken from ``pair_factors``, which gives the same numbers, but stays finite for
repeated frequencies and is right for unequal damping.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ops_msrs import _checks as check
from ops_msrs._arrays import Array, quotient
from ops_msrs.ground.field import Field
from ops_msrs.spectral.covariance import pair_factors
from ops_msrs.spectral.cross_spectrum import CrossSpectrum
from ops_msrs.spectral.integration import Integration


@dataclass(frozen=True, eq=False, repr=False)
class ModalForm:
    """The arithmetic of one response under one component. Arrays are (mode i, support k, support l)."""

    omega_o: float
    integration: Integration
    field: Field
    factors: Array
    """c_ki, in the model's units for each metre: (support, mode)."""

    @cached_property
    def spectrum(self) -> CrossSpectrum:
        return self.integration.spectrum(self.field, [0, 1, 2], [self.omega_o])

    def series(self, values: Array, name: str) -> pd.Series:
        names = self.field.names
        index = pd.MultiIndex.from_product([range(1, len(values) + 1), names, names], names=["mode", "k", "l"])
        return pd.Series(values.ravel(), index, name=name)

    @cached_property
    def coefficients(self) -> list[Array]:
        """α, β, α' and β': (mode, k, l) each."""
        natural, damping = self.integration.structure.omega[:, None], self.integration.structure.damping[:, None]
        a, b = pair_factors(natural[:, 0], damping[:, 0])
        k, c, own = natural**2, 2 * damping * natural, self.factors.T
        found = []
        for factor, sign in ((a * k, 1), (k * (b * c - a), 1), (natural * (b * k - a * c), -1), (-b * natural**3, -1)):
            half = own[:, :, None] * (factor @ own)[:, None, :]
            found.append(half + sign * half.transpose(0, 2, 1))
        return found

    def moments(self, order: int, modified: bool) -> Array:
        natural, damping = self.integration.structure.omega[:, None], self.integration.structure.damping[:, None]
        omega = self.spectrum.grid.omega
        gain = 1 / ((natural**2 - omega**2) ** 2 + (2 * damping * natural * omega) ** 2)
        if modified:  # |H|² - 1/ω⁴, without the cancellation
            gain *= np.where(
                omega < self.omega_o, 1, natural**2 * ((2 - 4 * damping**2) * omega**2 - natural**2) / omega**4
            )
        kernel = gain * omega**order
        return np.asarray(self.spectrum.integrate(kernel) + 1j * self.spectrum.integrate(-1j * kernel))

    def converges(self, order: int, modified: bool) -> Array:
        """Whether each pair's integral exists, from how its integrand behaves far above the modes: (k, l)."""
        field, far = self.field, np.array([1e6, 1e7])
        size = np.abs(field.cross_spectrum(far))
        slope = np.where(
            size[1] > 0, np.log10(np.maximum(size[1], 1e-300) / np.maximum(size[0], 1e-300)).round(), -np.inf
        )
        delayed = field.arrival_time[:, None] != field.arrival_time
        return np.asarray(order - 4 - 2 * modified + slope < np.where(delayed, 0, -1))

    def terms(self, order: int) -> Array:
        """Eq. 30, with modified moments between supports too, as a coherency that does not decay needs."""
        natural = self.integration.structure.omega[:, None, None]
        alpha, beta, alpha_prime, beta_prime = self.coefficients
        terms = alpha * self.moments(order, False).real + beta * self.moments(order + 2, True).real / natural**2
        terms -= beta_prime * self.moments(order + 3, True).imag / natural**3
        return np.asarray(terms - alpha_prime * self.moments(order + 1, False).imag / natural)


@dataclass(frozen=True, eq=False, repr=False)
class Uncoupled:
    """One response under one component. Rows are (mode i, support k, support l).

    ``omega_o`` is where the modified moments of Eq. 23 start to leave out the ground's own 1/ω⁴. It shifts the modes'
    terms against each other, but never their sum.
    """

    omega_o: float
    _form: ModalForm

    def modal_moments(self, order: int, *, modified: bool = False) -> pd.Series:
        """The complex λ_q,ikl of Eq. 18, or the modified ones of Eq. 24. NaN where the integral does not exist."""
        values = self._form.moments(check.whole("order", order, 0), modified)
        return self._form.series(np.where(self._form.converges(order, modified), values, np.nan), f"lambda{order}")

    def to_frame(self) -> pd.DataFrame:
        """``alpha``, ``beta``, ``alpha_prime``, ``beta_prime``; ``gamma`` (k = l) and ``theta`` (k ≠ l) of Eq. 34; and
        the terms ``lambda0`` to ``lambda2``, whose sums are the moments of the modes' part of the response."""
        terms = [self._form.terms(order) for order in range(3)]
        sigma = np.sqrt(np.einsum("ikk->ik", self._form.moments(0, False).real))
        scaled, same = quotient(terms[0], sigma[:, :, None] * sigma[:, None, :]), np.eye(sigma.shape[1], dtype=bool)
        columns = dict(zip(("alpha", "beta", "alpha_prime", "beta_prime"), self._form.coefficients, strict=True))
        columns |= {"gamma": np.where(same, scaled, np.nan), "theta": np.where(same, np.nan, scaled)}
        columns |= {f"lambda{order}": values for order, values in enumerate(terms)}
        return pd.concat([self._form.series(values, name) for name, values in columns.items()], axis=1)

    def __repr__(self) -> str:
        return f"Uncoupled form in {self._form.field.axis}, with omega_o = {self.omega_o:g} rad/s\n{self.to_frame()}"
