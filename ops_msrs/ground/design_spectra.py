"""Elastic design spectra of Eurocode 8, ASCE 7 and AASHTO."""

from __future__ import annotations

import numpy as np

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError
from ops_msrs._units import G
from ops_msrs.ground.spectrum import Extended, Spectrum, acceleration, checked_pgd, eurocode_correction

_IN_G = "It is in g; if this is m/s², divide by 9.81."

# S, T_B, T_C, T_D by spectrum type and ground type
_EUROCODE = {
    1: {
        "A": (1.00, 0.15, 0.4, 2.0),
        "B": (1.20, 0.15, 0.5, 2.0),
        "C": (1.15, 0.20, 0.6, 2.0),
        "D": (1.35, 0.20, 0.8, 2.0),
        "E": (1.40, 0.15, 0.5, 2.0),
    },
    2: {
        "A": (1.00, 0.05, 0.25, 1.2),
        "B": (1.35, 0.05, 0.25, 1.2),
        "C": (1.50, 0.10, 0.25, 1.2),
        "D": (1.80, 0.10, 0.30, 1.2),
        "E": (1.60, 0.05, 0.25, 1.2),
    },
}
_EUROCODE_TE = {"A": 4.5, "B": 5.0, "C": 6.0, "D": 6.0, "E": 6.0}


class Eurocode8(Spectrum):
    """The elastic spectrum of EN 1998-1:2004, with the long-period end of its Annex A.

    ``ag`` is the design acceleration on rock in g, also for ``vertical=True``, where ``vertical_ratio``
    (a_vg/a_g) scales it. The other arguments override the recommended values, as national annexes do.
    Annex A covers horizontal type 1 spectra; the others borrow its ``te`` and ``tf``.
    """

    def __init__(
        self,
        ag: float,
        ground: str = "A",
        *,
        spectrum_type: int = 1,
        vertical: bool = False,
        soil_factor: float | None = None,
        vertical_ratio: float | None = None,
        plateau: float | None = None,
        tb: float | None = None,
        tc: float | None = None,
        td: float | None = None,
        te: float | None = None,
        tf: float | None = None,
        pgd: float | None = None,
    ) -> None:
        check.one_of("spectrum_type", spectrum_type, _EUROCODE)
        check.one_of("ground", ground, _EUROCODE_TE)
        self.ag = check.positive("ag", ag, most=1.5, hint=_IN_G)
        self.ground, self.spectrum_type, self.horizontal = ground, spectrum_type, not vertical
        if (soil_factor if vertical else vertical_ratio) is not None:
            raise InputError("soil_factor is for horizontal spectra, and vertical_ratio for vertical ones.")
        factor, *corners = _EUROCODE[spectrum_type][ground]
        if vertical:
            factor, corners = (0.90 if spectrum_type == 1 else 0.45), [0.05, 0.15, 1.0]
            self._pga = self.ag * _override("vertical_ratio", vertical_ratio, factor)
        else:
            self._pga = self.ag * _override("soil_factor", soil_factor, factor)
        self._plateau = _override("plateau", plateau, 3.0 if vertical else 2.5)
        given = {"tb": tb, "tc": tc, "td": td, "te": te, "tf": tf}
        usual = [*corners, _EUROCODE_TE[ground], 10.0]
        self.corners = np.array([_override(*pair, each) for pair, each in zip(given.items(), usual, strict=True)])
        if (np.diff(self.corners) <= 0).any():
            raise InputError(f"The periods tb, tc, td, te and tf must increase, but are {self.corners.tolist()}.")
        self._code_pgd = float(0.025 * self._pga * G * self.corners[1] * self.corners[2])
        self.pgd = self._code_pgd if pgd is None else checked_pgd(pgd)
        if self.ag > 0.8:
            self.doubts = (f"ag = {self.ag:g} g is above any European hazard map. Check that it is not in m/s².",)

    def _sa(self, periods: Array, damping: Array) -> Array:
        tb, tc, td, te, tf = self.corners
        top = self._plateau * eurocode_correction(damping)
        falling = tc / np.maximum(periods, tc) * td / np.maximum(periods, td)
        sa = self._pga * np.where(periods < tb, 1 + periods / tb * (top - 1), top * falling)
        far = periods > te
        share = np.minimum((periods[far] - te) / (tf - te), 1)
        sa[far] = acceleration((1 - share) * top[far] * self._code_pgd + share * self.pgd, periods[far])
        return np.asarray(sa)

    def __repr__(self) -> str:
        kind = "" if self.horizontal else ", vertical"
        return f"Eurocode8(ag={self.ag:g} g, ground {self.ground}, type {self.spectrum_type}{kind})"


def _override(name: str, value: float | None, usual: float) -> float:
    return usual if value is None else check.positive(name, value)


class _TwoPeriod(Extended):
    """A ramp, a plateau, 1/T, and 1/T² beyond ``tl``."""

    horizontal = True

    def __init__(self, start: float, sds: float, sd1: float, tl: float, end: float, pgd: float | None) -> None:
        self.sds = check.positive("sds", sds, most=4.0, hint=_IN_G)
        self.sd1 = check.positive("sd1", sd1, most=3.0, hint=_IN_G)
        self._start, self._tl, self._ts = start, tl, self.sd1 / self.sds
        self.long_period = check.positive("long_period", end)
        if min(tl, end) <= self._ts:
            raise InputError(f"tl and long_period must lie beyond the plateau, which ends at {self._ts:.3g} s.")
        self.corners = np.unique([0.2 * self._ts, self._ts, min(tl, end), end])
        self._set_pgd(pgd, f"The {type(self).__name__} spectrum")

    def _correction(self, damping: Array) -> Array:
        raise NotImplementedError

    def _given(self, periods: Array, damping: Array) -> Array:
        top, t0 = self.sds * self._correction(damping), 0.2 * self._ts
        falling = self._ts / np.maximum(periods, self._ts) / np.maximum(periods / self._tl, 1)
        return np.where(periods < t0, self._start + (top - self._start) * periods / t0, top * falling)

    def __repr__(self) -> str:
        return f"{type(self).__name__}(sds={self.sds:g} g, sd1={self.sd1:g} g, PGD {self.pgd:.3g} m)"


class ASCE7(_TwoPeriod):
    """The two-period spectrum of ASCE 7: ``sds`` and ``sd1`` in g, ``tl`` in seconds.

    The code's shape holds up to ``long_period`` (by default 2 ``tl``, and at least 10 s); then the displacement
    tends to ``pgd``. Other damping ratios scale it by (5.6 - ln(100 ζ))/4, normalised to 1 at 5 %.
    """

    def __init__(
        self, sds: float, sd1: float, tl: float, *, pgd: float | None = None, long_period: float | None = None
    ) -> None:
        tl = check.positive("tl", tl)
        end = max(2 * tl, 10.0) if long_period is None else long_period
        super().__init__(0.4 * check.positive("sds", sds), sds, sd1, tl, end, pgd)

    def _correction(self, damping: Array) -> Array:
        return np.asarray((5.6 - np.log(100 * np.clip(damping, 0.005, 0.3))) / (5.6 - np.log(5)))


class AASHTO(_TwoPeriod):
    """The three-point spectrum of AASHTO: ``a_s`` (at zero period), ``sds`` and ``sd1``, in g.

    The code's displacement grows without bound, so it holds only up to ``long_period``; then it tends to
    ``pgd``. Other damping ratios scale it by (0.05/ζ)^0.3, with ζ held between 0.5 and 30 %.
    """

    def __init__(
        self, a_s: float, sds: float, sd1: float, *, pgd: float | None = None, long_period: float = 10.0
    ) -> None:
        super().__init__(check.positive("a_s", a_s, most=2.0, hint=_IN_G), sds, sd1, np.inf, long_period, pgd)

    def _correction(self, damping: Array) -> Array:
        return np.asarray((0.05 / np.clip(damping, 0.005, 0.3)) ** 0.3)
