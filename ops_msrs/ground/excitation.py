"""How the ground moves: spectra, coherency, wave passage and site response."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import TypeAlias

import numpy as np

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError
from ops_msrs.ground.coherency import Coherency
from ops_msrs.ground.power_spectra import PowerSpectrum
from ops_msrs.ground.spectrum import Spectrum

Source: TypeAlias = Spectrum | PowerSpectrum
SupportKey: TypeAlias = str | int


@dataclass(frozen=True)
class WavePassage:
    """A plane wave of apparent ``velocity`` (m/s).

    ``azimuth`` is its direction of travel in degrees, anticlockwise from +x seen from above: 90 is +y when z is
    up, and -z when y is up.
    """

    velocity: float
    azimuth: float = 0.0

    def __post_init__(self) -> None:
        check.finite("azimuth", self.azimuth)
        if self.velocity != np.inf and check.positive("velocity", self.velocity) < 10:
            raise InputError(f"velocity = {self.velocity:g} is implausible. It is in m/s, not km/s.")

    def arrival_time(self, plan: Array) -> Array:
        """Seconds after the first arrival, for plan positions in metres: (support, 2)."""
        angle = np.radians(self.azimuth)
        along = plan @ np.round([np.cos(angle), np.sin(angle)], 15)
        return np.asarray((along - along.min()) / self.velocity)


@dataclass(frozen=True)
class SoilColumn:
    """A soil deposit taken as one oscillator. Only its phase is used: the spectrum holds its amplification."""

    omega: float
    damping: float

    def __post_init__(self) -> None:
        check.positive("omega", self.omega)
        check.positive("damping", self.damping, most=2, hint="Give a ratio, not a percentage.")

    def phase(self, omega: Array) -> Array:
        """θ, in radians; negative is a lag."""
        spring = self.omega**2 + 2j * self.damping * self.omega * omega
        return np.asarray(np.angle(spring / (spring - omega**2)))


@dataclass(frozen=True, eq=False)
class Excitation:
    """Up to three independent components of ground motion.

    ``components`` maps ``"x"``, ``"y"`` and ``"z"`` to a spectrum or a power spectrum, or to a dict of them by
    support (its name, or the tag of one of its nodes). ``coherency`` is a model, a function
    ``(omega, distance)``, or a dict of them by component. ``duration`` is that of the strong phase, in seconds.
    ``site`` gives supports a ``SoilColumn`` for the horizontal components; the others stand on rock. ``angle``
    turns the two horizontal components in plan, in degrees anticlockwise seen from above; it does not turn the wave.
    """

    components: Mapping[str, Source | Mapping[SupportKey, Source]]
    _: KW_ONLY
    coherency: Coherency | Mapping[str, Coherency]
    wave: WavePassage | None = None
    duration: float
    site: Mapping[SupportKey, SoilColumn] | None = None
    angle: float = 0.0

    def __post_init__(self) -> None:
        if not isinstance(self.components, Mapping) or not self.components:
            raise InputError('components must be a dict with at least one axis, such as {"x": spectrum}.')
        for axis, given in self.components.items():
            check.one_of("A key of components", axis, ("x", "y", "z"))
            for source in given.values() if isinstance(given, Mapping) else [given]:
                if not isinstance(source, Source):
                    raise InputError(
                        f"Component {axis!r} needs a spectrum or a power spectrum, not a {type(source).__name__}. "
                        "For a record, pass record.response_spectrum()."
                    )
            model = self.coherency_of(axis)
            if isinstance(model, type) or not callable(model):
                raise InputError(
                    f"The coherency of component {axis!r} must be a model such as coherency.Coherent(), with its "
                    f"brackets, or a function (omega, distance); it is {model!r}."
                )
        copies = {axis: dict(each) if isinstance(each, Mapping) else each for axis, each in self.components.items()}
        object.__setattr__(self, "components", copies)
        if check.positive("duration", self.duration, most=1e5) < 0.5:
            raise InputError(f"duration = {self.duration:g} s is implausible. It is that of the strong phase.")
        check.finite("angle", self.angle)
        if self.wave is not None:
            check.instance("wave", self.wave, WavePassage, "WavePassage")
        for column in (self.site or {}).values():
            check.instance("Each site", column, SoilColumn, "SoilColumn")

    def coherency_of(self, axis: str) -> Coherency:
        if not isinstance(self.coherency, Mapping):
            return self.coherency
        if axis not in self.coherency:
            raise InputError(f"coherency has no model for component {axis!r}.")
        return self.coherency[axis]
