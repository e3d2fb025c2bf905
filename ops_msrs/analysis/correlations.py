"""The three correlation tables of the rule as it is printed, for small problems."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ops_msrs._errors import InputError
from ops_msrs.ground.field import Field
from ops_msrs.spectral.cross_spectrum import transfer
from ops_msrs.spectral.integration import Integration

_MOST = 4000  # supports times modes


@dataclass(frozen=True, eq=False)
class Correlations:
    """Oscillators are labelled (support, mode), and obey s'' + 2ζω s' + ω² s = +u''."""

    ground: pd.DataFrame
    """ρ(u_k, u_l)."""
    ground_oscillator: pd.DataFrame
    """ρ(u_k, s_lj)."""
    oscillators: pd.DataFrame
    """ρ(s_ki, s_lj)."""


def correlations(integration: Integration, field: Field) -> Correlations:
    """Integrates every pair of modes, without the partial fractions that the rule itself uses."""
    structure, count = integration.structure, len(field.names)
    size = count * structure.omega.size
    if size > _MOST:
        raise InputError(f"The correlation tables would have {size:,} rows; the limit is {_MOST:,}. Use fewer modes.")
    spectrum = integration.spectrum(field, [0])
    omega = spectrum.grid.omega
    modal = transfer(omega, structure.omega, structure.damping)
    uu = spectrum.integrate(omega[None] ** -4.0)[0]
    us = spectrum.integrate(-modal.conj() / omega**2).transpose(1, 2, 0).reshape(count, size)
    ss = np.array([spectrum.integrate(row * modal.conj()) for row in modal]).transpose(2, 0, 3, 1).reshape(size, size)
    sigma_u, sigma_s = np.sqrt(np.diag(uu)), np.sqrt(np.diag(ss))
    supports = pd.Index(field.names, name="support")
    oscillators = pd.MultiIndex.from_product([supports, range(1, len(modal) + 1)], names=["support", "mode"])
    return Correlations(
        pd.DataFrame(uu / np.outer(sigma_u, sigma_u), supports, supports),
        pd.DataFrame(us / np.outer(sigma_u, sigma_s), supports, oscillators),
        pd.DataFrame(ss / np.outer(sigma_s, sigma_s), oscillators, oscillators),
    )
