"""The peak drift of a column whose base lags the reference point by τ: Eq. 38 for a record, Eq. 39 for a spectrum."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, warn
from ops_msrs._units import G
from ops_msrs.ground.oscillator import Oscillators
from ops_msrs.ground.record import Record, RecordSpectrum
from ops_msrs.ground.spectrum import Spectrum

LONGEST_TAU = 0.1


@dataclass(frozen=True, eq=False)
class Ground:
    """The motion of the reference point, with ``pgv`` in m/s and ``pga`` in g. ``record`` is None for a spectrum."""

    record: Record | None
    spectrum: Spectrum
    pgv: float
    pga: float
    notes: tuple[str, ...]

    @classmethod
    def of(cls, source: Record | Spectrum, pgv: float | None, pga: float | None) -> Ground:
        if isinstance(source, Record):
            if pgv is not None or pga is not None:
                raise InputError("pgv and pga go with a spectrum. A record has its own.")
            return cls(source, source.response_spectrum(), source.pgv, source.pga, _velocity_doubts(source))
        if not isinstance(source, Spectrum):
            raise InputError(f"source must be a record or a response spectrum, not a {type(source).__name__}.")
        notes = [warn(doubt) for doubt in source.doubts]
        if pgv is None:
            if not isinstance(source, RecordSpectrum):
                raise InputError("A spectrum needs pgv=, the peak ground velocity in m/s: it sets the ground's strain.")
            pgv = source.record.pgv
        pgv = check.positive("pgv", pgv, most=5, hint="It is in m/s.")
        pga = source.pga if pga is None else check.positive("pga", pga, most=4, hint="It is in g.")
        if not 0.5 < pga / source.pga < 2:
            notes.append(warn(f"pga = {pga:g} g is far from the spectrum's own {source.pga:.3g} g. Check its unit."))
        return cls(None, source, pgv, pga, tuple(notes))

    def combined(self, dynamic: Array | float, tau: Array) -> Array:
        """Eqs. 29 and 39, in metres."""
        return np.asarray(np.sqrt(dynamic**2 + (self.pgv * tau) ** 2 + (self.pga * G * tau**2 / 2) ** 2))


def _velocity_doubts(record: Record) -> tuple[str, ...]:
    end = abs(record.velocity[-max(record.velocity.size // 10, 1) :].mean())
    if end <= 0.1 * record.pgv:
        return ()
    return (
        warn(f"The velocity of {record.name} drifts to {end:.3g} m/s, and strain with it. Use record.corrected()."),
    )


def exact_peaks(record: Record, periods: Array, damping: float, delta: Array, tau: Array) -> Array:
    """Eq. 38 as the largest absolute value over the record's samples, in metres: (τ, period)."""
    acceleration, lag = record.acceleration * G, tau[:, None]
    strain = record.velocity * lag - acceleration * lag**2 / 2
    oscillators = Oscillators.design(2 * np.pi / periods, damping, record.dt)
    peaks = [
        np.abs(share * oscillators.respond(i, -acceleration) + strain).max(axis=1) for i, share in enumerate(delta)
    ]
    return np.array(peaks).T


def tau_doubts(tau: Array) -> list[str]:
    longest = np.abs(tau).max()
    if longest <= LONGEST_TAU * (1 + 1e-9):
        return []
    return [
        warn(
            f"τ reaches {longest:.3g} s, but the method's expansion of the ground motion holds only up to about "
            f"{LONGEST_TAU} s. Use msrs or a time history."
        )
    ]


def numbers(name: str, values: ArrayLike, *, positive: bool = False) -> Array:
    """One number or a list of them, as a list."""
    array = np.atleast_1d(check.finite_array(name, values))
    if array.ndim != 1 or not array.size:
        raise InputError(f"{name} must be one number or a list of at least one, not of shape {array.shape}.")
    if positive and array.min() <= 0:
        raise InputError(f"{name} must be positive, but entry {array.argmin()} is {array.min():g}.")
    return array


def checked_damping(damping: float) -> float:
    """A ratio that may be zero, as in the paper's Figure 5."""
    return 0.0 if check.non_negative("damping", damping) == 0 else check.damping_ratio("damping", damping)
