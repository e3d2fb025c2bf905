"""The peak drift of a column whose base lags the reference point by τ: Eq. 38 for a record, Eq. 39 for a spectrum.

Equation numbers are those of Trifunac and Todorovska (1997).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, warn
from ops_msrs._units import G
from ops_msrs.ground.oscillator import Oscillators
from ops_msrs.ground.record import Record, RecordSpectrum
from ops_msrs.ground.spectrum import Spectrum

LONGEST_TAU = 0.1
"""The paper's limit, s: about a quarter of the prevailing period, beyond which the parabola of Eq. 16 fails."""
_ROUND_OFF = 1e-9  # relative; a τ at the limit itself is allowed

# Beyond these a value is probably in the wrong unit.
_LARGEST_PGV = 5  # m/s
_LARGEST_PGA = 4  # g
_PGA_FACTOR = 2  # between a given pga and the spectrum's own

# A record's velocity drifts if its mean over the last tenth exceeds this share of its peak. Both are judgements.
_END_PARTS = 10
_VELOCITY_DRIFT = 0.1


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
        pgv = check.positive("pgv", pgv, most=_LARGEST_PGV, hint="It is in m/s.")
        pga = source.pga if pga is None else check.positive("pga", pga, most=_LARGEST_PGA, hint="It is in g.")
        if not 1 / _PGA_FACTOR < pga / source.pga < _PGA_FACTOR:
            notes.append(warn(f"pga = {pga:g} g is far from the spectrum's own {source.pga:.3g} g. Check its unit."))
        return cls(None, source, pgv, pga, tuple(notes))

    def combined(self, dynamic: Array | float, tau: Array) -> Array:
        """Eqs. 29 and 39: the peak drift from the ``dynamic`` one and the two terms of Eq. 16, all in metres."""
        from_strain = self.pgv * tau
        from_curvature = self.pga * G * tau**2 / 2
        return np.asarray(np.sqrt(dynamic**2 + from_strain**2 + from_curvature**2))


def _velocity_doubts(record: Record) -> tuple[str, ...]:
    last_points = max(record.velocity.size // _END_PARTS, 1)
    end = abs(record.velocity[-last_points:].mean())
    if end <= _VELOCITY_DRIFT * record.pgv:
        return ()
    return (
        warn(f"The velocity of {record.name} drifts to {end:.3g} m/s, and strain with it. Use record.corrected()."),
    )


def exact_peaks(record: Record, periods: Array, damping: float, delta: Array, tau: Array) -> Array:
    """Eq. 38 as the largest absolute value over the record's samples, in metres: (τ, period)."""
    acceleration = record.acceleration * G
    lag = tau[:, None]
    reference_from_base = record.velocity * lag - acceleration * lag**2 / 2  # Eq. 16, negated: (τ, time)
    oscillators = Oscillators.design(2 * np.pi / periods, damping, record.dt)
    peaks = np.empty((tau.size, periods.size))
    for i in range(periods.size):
        floor_from_reference = delta[i] * oscillators.respond(i, -acceleration)  # Eq. 9
        peaks[:, i] = np.abs(floor_from_reference + reference_from_base).max(axis=1)
    return peaks


def tau_doubts(tau: Array) -> list[str]:
    longest = np.abs(tau).max()
    if longest <= LONGEST_TAU * (1 + _ROUND_OFF):
        return []
    return [
        warn(
            f"τ reaches {longest:.3g} s, but the method's expansion of the ground motion holds only up to about "
            f"{LONGEST_TAU} s. Use msrs or a time history."
        )
    ]
