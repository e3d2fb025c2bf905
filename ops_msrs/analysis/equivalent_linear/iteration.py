"""Finding the amplitudes at which the devices' secant properties give those amplitudes back."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs._errors import ModelError
from ops_msrs._progress import progress
from ops_msrs._units import metres_per
from ops_msrs.analysis.equivalent_linear.gap_states import GapStates
from ops_msrs.analysis.equivalent_linear.gauges import DevicePeaks
from ops_msrs.spectral.covariance import Covariance, Parts
from ops_msrs.structure.devices.mechanisms import Mechanisms
from ops_msrs.structure.equivalent.linear_system import LinearSystem, released_of
from ops_msrs.structure.equivalent.secant import Amplitudes, Secant, contact_force
from ops_msrs.structure.structure import Structure

MOST_ITERATIONS = 150
_ROUGH_TOLERANCE = 0.003  # of the amplitudes, while only the modes that deform the devices are used
_TOLERANCE = 0.01  # with all modes; design codes stop at 5 %
_FIRST_DISPLACEMENT, _FIRST_VELOCITY = 0.1, 0.3  # m and m/s: usual in a design earthquake
_LEAST_DISPLACEMENT = 1e-7  # m, for a device that the excitation does not move
_LEAST_VELOCITY = 2e-3  # m/s; a slower damper is as good as locked, and its dashpot would grow without bound
_LONGEST_STEP = 1.0  # in the logarithm of an amplitude
_REMEMBERED = 4  # earlier iterations that Anderson's method mixes
_PATIENCE = 6  # iterations without progress, after which the steps are halved
_BISECTIONS = 50


class Method(Protocol):
    """A spectral analysis under given fields."""

    def covariances(self, system: LinearSystem, *, rough: bool) -> tuple[list[Covariance], float]:
        """Those that ``peak`` needs, and the relative error of their integrals."""

    def peak(self, moments: Sequence[Parts]) -> Array: ...


@dataclass(frozen=True, eq=False)
class Linearised:
    """A linear system that has converged, with what its last iteration found."""

    system: LinearSystem
    covariances: list[Covariance]
    error: float
    peaks: DevicePeaks

    @classmethod
    def of(cls, system: LinearSystem, method: Method, *, rough: bool = False) -> Linearised:
        covariances, error = method.covariances(system, rough=rough)
        peaks = DevicePeaks.of(system, lambda rows: method.peak([each.parts(rows) for each in covariances]))
        return cls(system, covariances, error, peaks)

    @property
    def amplitudes(self) -> Amplitudes:
        coefficients = self.system.secant.damper_coefficients
        metres = metres_per(self.system.read.length_unit)
        velocity = self.peaks.dashpot_force[: coefficients.size] / coefficients
        return Amplitudes(
            np.maximum(self.peaks.displacement, _LEAST_DISPLACEMENT / metres),
            np.maximum(velocity, _LEAST_VELOCITY / metres),
        )


def linearise(structure: Structure, method: Method, like: Sequence[Linearised] = ()) -> list[Linearised]:
    """One system; or, if a gap closes, one for each way of swinging. ``like`` is a solution to start from."""
    released = released_of(structure)
    mechanisms = released.mechanisms
    if mechanisms.is_linear:
        return [Linearised.of(like[0].system if like else LinearSystem.exact(structure), method)]
    metres = metres_per(structure.length_unit)
    dampers = sum(group.device.size for group in mechanisms.dampers)
    start = Amplitudes(
        np.full(len(released.devices), _FIRST_DISPLACEMENT / metres), np.full(dampers, _FIRST_VELOCITY / metres)
    )
    gaps = GapStates.of(structure, start)

    first = _Search(structure, method, gaps.one_way, gaps.surroundings).run(like[0].amplitudes if like else start)
    one_way, back = (Secant.of(mechanisms, first.amplitudes, state).stiffness for state in (gaps.one_way, gaps.back))
    if np.array_equal(one_way, back):
        return [first]
    return [first, _Search(structure, method, gaps.back, gaps.surroundings).run(first.amplitudes)]


@dataclass(frozen=True, eq=False)
class _Search:
    """For one state of the gaps. Its unknowns are the logarithms of the devices' loads and of the dampers' velocities.

    A device's load is its displacement, plus what its gaps' force would move their surroundings by. A stiff gap that
    was given the displacement found would jump between open and rigid for ever; its load changes smoothly.
    """

    structure: Structure
    method: Method
    closing: tuple[Array, ...]
    surroundings: Array

    @property
    def mechanisms(self) -> Mechanisms:
        return released_of(self.structure).mechanisms

    def run(self, start: Amplitudes) -> Linearised:
        unknowns = np.log(np.append(start.displacement, start.velocity))
        mixer, rough = _Mixer(), True
        for _ in progress(range(MOST_ITERATIONS), "Iterating the devices"):
            load, velocity = np.split(np.exp(unknowns), [self.surroundings.size])
            assumed = Amplitudes(self._displacement(load), velocity)
            secant = Secant.of(self.mechanisms, assumed, self.closing)
            solved = Linearised.of(LinearSystem.of(self.structure, secant, rough=rough), self.method, rough=rough)
            found = solved.amplitudes
            change = np.log(np.append(found.displacement / assumed.displacement, found.velocity / assumed.velocity))
            change[: load.size] *= self._follows_displacement
            misfit = np.abs(change) * self._matters(secant, found)
            if not rough and misfit.max() < _TOLERANCE:
                return solved
            # The rough system is only a means: where its own jumps keep it from settling, go on without it.
            if rough and (misfit.max() < _ROUGH_TOLERANCE or mixer.has_stalled):
                mixer, rough = _Mixer(), False
                continue
            unknowns = mixer.next(unknowns, change, misfit.max())
        raise self._failure(misfit)

    @property
    def _follows_displacement(self) -> Array:
        """Whether each device's properties depend on it at all."""
        owners = [group.device for group in (*self.mechanisms.sliders, *self.mechanisms.contacts)]
        return np.isin(np.arange(self.surroundings.size), np.concatenate([np.empty(0), *owners]))

    def _matters(self, secant: Secant, found: Amplitudes) -> Array:
        """Whether each amplitude that was found would change any property. That of an open gap does not, for one."""
        after = Secant.of(self.mechanisms, found, self.closing)
        channels = ~np.isclose(secant.stiffness, after.stiffness, rtol=1e-6, atol=0)
        devices = np.bincount(self.mechanisms.device, channels) > 0
        return np.append(devices, secant.damper_coefficients != after.damper_coefficients)

    def _load(self, displacement: Array) -> Array:
        force = np.zeros(displacement.size)
        for group, closing in zip(self.mechanisms.contacts, self.closing, strict=True):
            np.add.at(force, group.device, contact_force(group, displacement[group.device], closing))
        return np.asarray(displacement + force / self.surroundings)

    def _displacement(self, load: Array) -> Array:
        """The inverse of ``_load``."""
        if not self.mechanisms.contacts:
            return load
        return _bisect(lambda trial: self._load(trial) - load, load)

    def _failure(self, misfit: Array) -> ModelError:
        devices = released_of(self.structure).devices
        owners = np.concatenate([np.arange(len(devices)), *(group.device for group in self.mechanisms.dampers)])
        return ModelError(
            f"The equivalent-linear analysis did not converge in {MOST_ITERATIONS} iterations: the amplitude of device "
            f"{devices[owners[misfit.argmax()]].name} still changes by {np.expm1(misfit.max()):.1%}. Use "
            "time_history, which follows the devices as they are."
        )


def _bisect(excess: Callable[[Array], Array], highest: Array) -> Array:
    """The roots of functions that rise, between zero and ``highest``."""
    low, high = np.zeros_like(highest), highest
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        above = excess(middle) > 0
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return high


@dataclass
class _Mixer:
    """Anderson's (1965) acceleration: it mixes the last few iterations so that their changes cancel best.

    If that makes no progress, as around a kink, it falls back on plain steps that get ever shorter.
    """

    points: list[Array] = field(default_factory=list)
    changes: list[Array] = field(default_factory=list)
    best: float = np.inf
    idle: int = 0
    relaxation: float = 1.0

    @property
    def has_stalled(self) -> bool:
        return self.relaxation < 0.2

    def next(self, assumed: Array, change: Array, misfit: float) -> Array:
        self.idle = 0 if misfit < self.best else self.idle + 1
        self.best = min(self.best, misfit)
        if self.idle >= _PATIENCE:
            self.relaxation /= 2
            self.points, self.changes, self.best, self.idle = [], [], misfit, 0
        self.points = [*self.points[-_REMEMBERED:], assumed]
        self.changes = [*self.changes[-_REMEMBERED:], change]
        step = self.relaxation * change
        if len(self.points) > 1 and not self.has_stalled:
            moved, changed = np.diff(self.points, axis=0).T, np.diff(self.changes, axis=0).T
            weights, *_ = np.linalg.lstsq(changed, change, rcond=1e-3)
            mixed = step - (moved + self.relaxation * changed) @ weights
            step = mixed if mixed @ change > 0 else step  # never go against what was found
        return np.asarray(assumed + np.clip(step, -_LONGEST_STEP, _LONGEST_STEP))
