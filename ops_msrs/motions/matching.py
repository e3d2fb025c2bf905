"""Adjusting power spectra until the ensemble's mean response spectrum meets its target.

Records are never matched one by one, which would destroy their coherency. All supports that share a spectrum share
one real gain at each frequency.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs._errors import warn
from ops_msrs._progress import progress
from ops_msrs.ground.field import Field
from ops_msrs.ground.oscillator import Oscillators, integrate
from ops_msrs.ground.spectrum import Spectrum
from ops_msrs.motions.synthesis import Component

PILOT = 200
"""The first samples of a seed, on which the match is made however many are asked for."""
_ROUNDS = (32,) * 6 + (PILOT,) * 4
_LONG = 4.5  # s; beyond this the peak ground displacement matters more than the spectrum


def matched(component: Component, field: Field) -> tuple[Component, list[str]]:
    """The adjusted component, and a warning for each spectrum that could not be met."""
    amplitudes, notes = component.amplitudes.copy(), []
    spectra = [source for source in dict.fromkeys(field.sources) if isinstance(source, Spectrum)]
    for spectrum in progress(spectra, f"Matching spectra in {field.axis}"):
        rows = np.flatnonzero([source is spectrum for source in field.sources])
        gain, misfit, ground = _gain(component, rows[[rows.size // 2]], spectrum.smooth())
        amplitudes[rows] *= gain
        if max(misfit, abs(ground)) > 0.1:
            notes.append(
                warn(
                    f"Random motion of this duration cannot quite meet {spectrum!r}: the mean spectrum is off by up to "
                    f"{misfit:.0%} from 0.1 to 4 s, and the peak ground displacement by {ground:+.0%}."
                )
            )
    return replace(component, amplitudes=amplitudes), notes


def _gain(component: Component, support: Array, spectrum: Spectrum) -> tuple[Array, float, float]:
    """The gain at each frequency, and the relative errors of the spectrum and of the ground displacement."""
    timing = component.timing
    pilot = np.vstack([component.fourier(sample, support) for sample in range(PILOT)])
    periods = np.geomspace(20, 2.5 * timing.dt, 56)
    natural, target = 2 * np.pi / periods, spectrum.sd(periods)
    oscillators = Oscillators.design(natural, spectrum.damping, timing.dt)
    log_gain = np.zeros(periods.size)

    def gain() -> Array:
        return np.asarray(np.exp(np.interp(np.log(timing.omega), np.log(natural), log_gain)))

    for count in _ROUNDS:
        acceleration = timing.shaped(pilot[:count] * gain(), component.envelope[:, support])
        low = np.log(target / oscillators.peaks(acceleration).mean(axis=1))
        ground = np.log(spectrum.pgd / np.abs(integrate(acceleration, timing.dt)[1]).max(axis=1).mean())
        power = np.abs(component.amplitudes[support[0]] * gain() / timing.omega**2) ** 2
        slow = max(power[timing.omega < 2 * np.pi / _LONG].sum() / power.sum(), 0.3)  # their hold on the displacement
        log_gain = np.clip(log_gain + np.where(periods > _LONG, (0.15 * low + ground) / slow, 1.3 * low), -4, 2)
    return gain(), float(np.abs(np.expm1(-low[(periods >= 0.1) & (periods <= 4)])).max()), float(np.expm1(-ground))
