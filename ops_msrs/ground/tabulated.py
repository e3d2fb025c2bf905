"""A response spectrum given as a table."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError
from ops_msrs.ground.spectrum import Extended, eurocode_correction

_MOST_PGA, _MOST_SA = 2.0, 6.0  # g; above any design spectrum, and below most that are really in m/s²
_RIGID, _AMPLIFIED = 0.02, 0.1  # s; between these the damping correction fades in


class Tabulated(Extended):
    """Pseudo-accelerations ``sa`` (g) at ``periods`` (s), for the ratio ``damping``.

    ``pgd`` is the peak ground displacement in metres; without it one is estimated. ``interpolation`` is
    ``"loglog"`` or ``"linear"``; a segment that starts at zero period is always linear. Below the first period
    the spectrum is flat. Other damping ratios use the η of Eurocode 8, fading out towards the rigid end.
    ``allow_large=True`` accepts values that would otherwise be refused as a mistake of units.
    """

    def __init__(
        self,
        periods: ArrayLike,
        sa: ArrayLike,
        pgd: float | None = None,
        damping: float = 0.05,
        *,
        interpolation: str = "loglog",
        allow_large: bool = False,
    ) -> None:
        self.periods, self.values = check.table("periods", periods, "sa", sa)
        check.one_of("interpolation", interpolation, ("loglog", "linear"))
        if (self.values == 0).any():
            raise InputError(f"sa must be positive, but is zero at {self.periods[self.values == 0][0]:g} s.")
        rigid = self.periods[0] <= 0.05
        if not allow_large and (self.values.max() > _MOST_SA or (rigid and self.values[0] > _MOST_PGA)):
            raise InputError(
                f"This spectrum is implausible: it starts at {self.values[0]:.3g} g and reaches "
                f"{self.values.max():.3g} g. sa is in g; if these are m/s², divide by 9.81. "
                "If they really are g, pass allow_large=True."
            )
        self.damping = check.damping_ratio("damping", damping)
        self.interpolation = interpolation
        self.long_period = float(self.periods[-1])
        self.corners = self.periods[self.periods > 0]
        if not rigid:
            self.doubts += (
                f"A tabulated spectrum starts at {self.periods[0]:g} s; its first value, {self.values[0]:.3g} g, "
                "is used for all shorter periods and as the peak ground acceleration.",
            )
        elif self.values[0] > 1.2 and not allow_large:
            self.doubts += (f"A tabulated spectrum starts at {self.values[0]:.3g} g. Check that it is not in m/s².",)
        self._set_pgd(pgd, "A tabulated spectrum")

    def _given(self, periods: Array, damping: Array) -> Array:
        sa = np.interp(periods, self.periods, self.values)
        if self.interpolation == "loglog":
            inside = periods > self.corners[0]
            logs = np.log(self.values[-self.corners.size :])
            sa[inside] = np.exp(np.interp(np.log(periods[inside]), np.log(self.corners), logs))
        factor = eurocode_correction(damping) / eurocode_correction(np.array(self.damping))
        weight = np.clip((periods - _RIGID) / (_AMPLIFIED - _RIGID), 0, 1)
        return np.asarray(sa * (1 + (factor - 1) * weight))

    def __repr__(self) -> str:
        return f"Tabulated({self.periods.size} periods, PGA {self.pga:.3g} g, PGD {self.pgd:.3g} m)"
