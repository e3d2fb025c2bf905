"""Samples of one component: a stationary field of displacement, switched on and off by an envelope."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from ops_msrs._arrays import Array
from ops_msrs.ground.baseline import brought_to_rest
from ops_msrs.ground.field import Field


@dataclass(frozen=True, eq=False)
class Timing:
    """The time axis and the envelope, which rises, holds for ``duration`` and decays."""

    dt: float
    steps: int
    start: float
    rise: float
    duration: float
    decay: float

    @cached_property
    def size(self) -> int:
        """Points of the periodic stationary motion: enough to resolve the slow part of the displacement."""
        return int(fft.next_fast_len(max(self.steps, min(int(80 / self.dt), 4 * self.steps)), real=True))

    @cached_property
    def omega(self) -> Array:
        """Without zero."""
        return np.asarray(2 * np.pi * fft.rfftfreq(self.size, self.dt)[1:])

    def envelope(self, arrival: Array) -> Array:
        """The envelope and its two derivatives at each support: (3, support, time)."""
        time = np.arange(self.steps) * self.dt - self.start - arrival[:, None]
        up = _ramp(time / self.rise) / self.rise ** np.arange(3)[:, None, None]
        down = _ramp((time - self.rise - self.duration) / self.decay) / self.decay ** np.arange(3)[:, None, None]
        return np.asarray(up - down)

    def shaped(self, fourier: Array, envelope: Array) -> Array:
        """The acceleration of envelope × displacement, from Fourier amplitudes of the acceleration: (..., time)."""
        padded = np.zeros((*fourier.shape[:-1], self.omega.size + 1), dtype=complex)
        total = np.zeros((*fourier.shape[:-1], self.steps))
        for order, weight in enumerate((1, 2, 1)):
            padded[..., 1:] = fourier / (1j * self.omega) ** order
            total += weight * envelope[order] * fft.irfft(padded, self.size, norm="forward")[..., : self.steps]
        return brought_to_rest(total)


def _ramp(x: Array) -> Array:
    """From 0 to 1, with two derivatives that vanish at both ends, so that the acceleration starts from zero."""
    x = np.clip(x, 0, 1)
    return np.array([x**3 * (10 - 15 * x + 6 * x**2), 30 * (x * (1 - x)) ** 2, 60 * x * (1 - x) * (1 - 2 * x)])


@dataclass(frozen=True, eq=False)
class Component:
    """Everything needed to draw samples of a field."""

    timing: Timing
    seed: tuple[int, ...]
    root: Array
    """The symmetric square root of |γ|, which exists for singular matrices too: (frequency or 1, support, support)."""
    amplitudes: Array
    """(support, frequency), with site phases and delays."""
    envelope: Array

    @classmethod
    def of(cls, field: Field, timing: Timing, seed: tuple[int, ...], cutoff: float) -> Component:
        omega = timing.omega
        modulus = field.modulus(omega)
        values, vectors = np.linalg.eigh(modulus[:1] if (modulus == modulus[0]).all() else modulus)
        roots = np.sqrt(np.where(values > 1e-13 * len(field.names), values, 0))
        # Straight lines between the points would lose sinc² of the amplitude; make that up below half of Nyquist.
        loss = np.sinc(np.minimum(omega * timing.dt / (2 * np.pi), 0.25)) ** 2
        scale = np.sqrt(omega[0]) / 2 / loss * (omega <= cutoff)
        amplitudes = field.amplitudes(omega) * np.exp(-1j * omega[:, None] * field.arrival_time) * scale[:, None]
        root = (vectors * roots[:, None, :]) @ vectors.transpose(0, 2, 1)
        return cls(timing, seed, root, amplitudes.T, timing.envelope(field.arrival_time))

    def fourier(self, sample: int, supports: Array | slice = slice(None)) -> Array:
        """Fourier amplitudes of the stationary acceleration: (support, frequency)."""
        noise = np.random.default_rng([*self.seed, sample]).standard_normal((*self.amplitudes.shape[::-1], 2))
        mixed = self.root[:, supports] @ noise
        return np.asarray((mixed[..., 0] + 1j * mixed[..., 1]).T * self.amplitudes[supports])

    def __call__(self, sample: int) -> Array:
        """m/s²: (support, time)."""
        return self.timing.shaped(self.fourier(sample), self.envelope)
