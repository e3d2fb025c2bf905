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
from ops_msrs.ground.power_spectra import MOST_SOIL_DAMPING, PowerSpectrum
from ops_msrs.ground.spectrum import Spectrum

Source: TypeAlias = Spectrum | PowerSpectrum
SupportKey: TypeAlias = str | int

DIRECTION_DECIMALS = 15
"""A direction's cosines are rounded to this many, so that those of a right angle are exactly zero."""

_LEAST_VELOCITY = 10  # m/s; a smaller value is taken for one in km/s
_LEAST_DURATION, _MOST_DURATION = 0.5, 1e5  # s; wide bounds, which only catch a value that is no duration


@dataclass(frozen=True)
class WavePassage:
    """A plane wave that reaches the supports one after another.

    A support's delay is its distance in plan along the wave's direction, over the velocity.

    Parameters
    ----------
    velocity : float
        The apparent velocity along the surface, m/s. Infinity gives no delays.
    azimuth : float, default 0.0
        The direction of travel in degrees, anticlockwise from +x seen from above: 90 is +y when z is up, and -z when y
        is up.

    Examples
    --------
    A wave that travels towards -x reaches the support at x = 200 m first:

    >>> ms.WavePassage(800, azimuth=180).arrival_time(np.array([[0, 0], [200, 0]]))
    array([0.25, 0.  ])
    """

    velocity: float
    azimuth: float = 0.0

    def __post_init__(self) -> None:
        check.finite("azimuth", self.azimuth)
        if self.velocity != np.inf and check.positive("velocity", self.velocity) < _LEAST_VELOCITY:
            raise InputError(f"velocity = {self.velocity:g} is implausible. It is in m/s, not km/s.")

    def arrival_time(self, plan: Array) -> Array:
        """When the wave reaches each of some points.

        Parameters
        ----------
        plan : ndarray
            A row for each point: its position along the azimuths 0 and 90, m.

        Returns
        -------
        ndarray
            The time after the first arrival, s.
        """
        angle = np.radians(self.azimuth)
        direction = np.round([np.cos(angle), np.sin(angle)], DIRECTION_DECIMALS)
        along = plan @ direction
        return np.asarray((along - along.min()) / self.velocity)


@dataclass(frozen=True)
class SoilColumn:
    """A soil deposit taken as one oscillator. Only its phase is used: the spectrum holds its amplification.

    The transfer function from the rock to the surface is::

        H = (ω_s² + 2iζ ω_s ω) / (ω_s² - ω² + 2iζ ω_s ω)

    The difference of two supports' phases enters their coherency (Heredia-Zavoni and others 2015, Eq. 39).

    Parameters
    ----------
    omega : float
        The deposit's natural frequency ω_s, rad/s.
    damping : float
        Its damping ratio ζ.

    Examples
    --------
    At resonance, the surface lags by arctan(1/2ζ):

    >>> print(f"{np.degrees(ms.SoilColumn(omega=9, damping=0.5).phase(9.0)):.0f}°")
    -45°
    """

    omega: float
    damping: float

    def __post_init__(self) -> None:
        check.positive("omega", self.omega)
        check.positive("damping", self.damping, most=MOST_SOIL_DAMPING, hint="Give a ratio, not a percentage.")

    def phase(self, omega: Array) -> Array:
        """The phase θ of the surface's motion, relative to the rock's.

        Parameters
        ----------
        omega : ndarray
            Frequencies, rad/s.

        Returns
        -------
        ndarray
            θ in radians; negative is a lag.
        """
        spring_and_dashpot = self.omega**2 + 2j * self.damping * self.omega * omega
        transfer = spring_and_dashpot / (spring_and_dashpot - omega**2)
        return np.asarray(np.angle(transfer))


@dataclass(frozen=True, eq=False)
class Excitation:
    """Up to three independent components of ground motion, and how they vary from support to support.

    For each component, the cross-spectrum of the accelerations at supports k and l is::

        S_kl = |γ_kl| sqrt(G_k G_l) exp(iω(t_l - t_k) + i(θ_k - θ_l))

    G comes from ``components``, |γ| from ``coherency``, the arrival time t from ``wave`` and the phase θ from ``site``.
    A support is given by its name, or by the tag of one of its nodes.

    Parameters
    ----------
    components : dict
        For each of ``"x"``, ``"y"`` and ``"z"`` that is shaken, a spectrum or a power spectrum, or a dict of them with
        every support that moves that way.
    coherency : callable or dict
        A model from ``ms.coherency``, a function ``(omega, distance)`` of rad/s and metres that returns |γ|, or a dict
        of them by component.
    wave : WavePassage, optional
        The wave that delays the supports. By default there are no delays.
    duration : float
        The length of the strong phase, s.
    site : dict, optional
        A ``SoilColumn`` by support, for the horizontal components. The other supports stand on rock.
    angle : float, default 0.0
        Turns the two horizontal components in plan, in degrees anticlockwise seen from above. It does not turn the
        wave.

    Examples
    --------
    With the names of ``help(ms)``, and softer soil under the second pier:

    >>> soft = ms.spectra.Eurocode8(ag=0.3, ground="D")
    >>> mixed = ms.Excitation(
    ...     {"x": {101: site, 102: soft}},
    ...     coherency=ms.coherency.LucoWong(2.5e-4),
    ...     wave=ms.WavePassage(800),
    ...     duration=10,
    ...     site={102: ms.SoilColumn(omega=9, damping=0.3)},
    ... )
    >>> print(f"{ms.msrs(bridge, mixed).to_frame().loc[moment, 'peak']:,.0f} kN m")
    39,263 kN m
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
            self._check_component(axis, given)
        # Copies, so that a later change to the caller's dicts does not reach a result.
        copies = {axis: dict(each) if isinstance(each, Mapping) else each for axis, each in self.components.items()}
        object.__setattr__(self, "components", copies)
        if check.positive("duration", self.duration, most=_MOST_DURATION) < _LEAST_DURATION:
            raise InputError(f"duration = {self.duration:g} s is implausible. It is that of the strong phase.")
        check.finite("angle", self.angle)
        if self.wave is not None:
            check.instance("wave", self.wave, WavePassage, "WavePassage")
        for column in (self.site or {}).values():
            check.instance("Each site", column, SoilColumn, "SoilColumn")

    def _check_component(self, axis: str, given: Source | Mapping[SupportKey, Source]) -> None:
        check.one_of("A key of components", axis, ("x", "y", "z"))
        sources = given.values() if isinstance(given, Mapping) else [given]
        for source in sources:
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

    def coherency_of(self, axis: str) -> Coherency:
        """The coherency model of one component.

        Parameters
        ----------
        axis : str
            A key of ``components``.

        Returns
        -------
        callable
            The model or function ``(omega, distance)``.
        """
        if not isinstance(self.coherency, Mapping):
            return self.coherency
        if axis not in self.coherency:
            raise InputError(f"coherency has no model for component {axis!r}.")
        return self.coherency[axis]
