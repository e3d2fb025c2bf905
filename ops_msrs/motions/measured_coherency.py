"""The coherency that pairs of series actually have."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ops_msrs._arrays import Array

_LEAST_POWER = 1e-300  # a band without motion gets a coherency of zero, not 0/0


def measured_coherency(pairs: Iterable[Array], steps: int, dt: float, band_omega: float) -> pd.Series:
    """Σ U conj(V) / √(Σ|U|² Σ|V|²), summed over all pairs and over the frequencies in each band.

    A single frequency of a single pair always has a modulus of 1, so the sums are what make it an estimate.
    """
    omega = 2 * np.pi * np.fft.rfftfreq(steps, dt)
    sums = np.zeros((3, omega.size), dtype=complex)
    for pair in pairs:
        first, second = np.fft.rfft(pair)
        sums += [first * second.conj(), first * first.conj(), second * second.conj()]
    bands, starts = np.unique((omega // band_omega).astype(int), return_index=True)
    cross, first_power, second_power = np.add.reduceat(sums, starts, axis=1)
    power = np.maximum(np.sqrt(first_power.real * second_power.real), _LEAST_POWER)
    centres = (bands + 0.5) * band_omega
    return pd.Series(cross / power, pd.Index(centres, name="omega"), name="coherency")
