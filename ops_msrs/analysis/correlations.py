"""The three correlation tables of the rule as it is printed, for small problems."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ops_msrs._errors import InputError
from ops_msrs.ground.field import Field
from ops_msrs.spectral.cross_spectrum import transfer
from ops_msrs.spectral.integration import Integration

_MOST_ROWS = 4000  # supports times modes: the largest table then takes 128 MB


@dataclass(frozen=True, eq=False)
class Correlations:
    """The correlation coefficients in Eq. 4.2 of Der Kiureghian and Neuenhofer (1991), for one component.

    u_k is the displacement of support k. s_ki is that of an oscillator on it, with the frequency and damping of mode
    i, which obeys s'' + 2ζω s' + ω² s = +u''. Oscillators are labelled (support, mode), with modes counted from 1.

    Attributes
    ----------
    ground : pandas.DataFrame
        ρ(u_k, u_l), by support and support.
    ground_oscillator : pandas.DataFrame
        ρ(u_k, s_lj), by support and oscillator. Its sign is opposite to that in the report's Table 5.5.
    oscillators : pandas.DataFrame
        ρ(s_ki, s_lj), by oscillator and oscillator.

    Examples
    --------
    With the names of ``help(ms)``:

    >>> tables = ms.msrs(bridge, shaking).correlations()
    >>> print(f"{tables.ground.iloc[0, 1]:.2f}")
    0.98
    """

    ground: pd.DataFrame
    ground_oscillator: pd.DataFrame
    oscillators: pd.DataFrame


def correlations(integration: Integration, field: Field) -> Correlations:
    """Integrates every pair of modes, without the partial fractions that the rule itself uses."""
    structure = integration.structure
    support_count, mode_count = len(field.names), structure.omega.size
    size = support_count * mode_count
    if size > _MOST_ROWS:
        raise InputError(
            f"The correlation tables would have {size:,} rows; the limit is {_MOST_ROWS:,}. Use fewer modes."
        )
    spectrum = integration.spectrum(field, orders=[0])
    omega = spectrum.grid.omega
    # From the ground's acceleration, the transfer function of u is -1/ω² and that of s is H.
    modal = transfer(omega, structure.omega, structure.damping)
    (uu,) = spectrum.integrate(omega[None] ** -4.0)
    us = spectrum.integrate(-modal.conj() / omega**2)
    ss = np.array([spectrum.integrate(of_mode * modal.conj()) for of_mode in modal])
    us = np.einsum("jkl->klj", us).reshape(support_count, size)
    ss = np.einsum("ijkl->kilj", ss).reshape(size, size)

    sigma_u, sigma_s = np.sqrt(np.diag(uu)), np.sqrt(np.diag(ss))
    supports = pd.Index(field.names, name="support")
    oscillators = pd.MultiIndex.from_product([supports, range(1, mode_count + 1)], names=["support", "mode"])
    return Correlations(
        ground=pd.DataFrame(uu / np.outer(sigma_u, sigma_u), supports, supports),
        ground_oscillator=pd.DataFrame(us / np.outer(sigma_u, sigma_s), supports, oscillators),
        oscillators=pd.DataFrame(ss / np.outer(sigma_s, sigma_s), oscillators, oscillators),
    )
