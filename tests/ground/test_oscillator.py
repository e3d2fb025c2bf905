"""The block solver against SciPy's, which takes one step at a time."""

import numpy as np
import pytest
from scipy import signal

from ops_msrs.ground import oscillator

DT = 0.01
OMEGA = np.array([0.3, 6.0, 40.0, 40.0, 900.0])
DAMPING = np.array([0.05, 0.0, 1.0, 2.5, 0.02])


def step_by_step(force):
    """(oscillator, time)."""
    time = DT * np.arange(force.size)
    systems = [([1], [1, 2 * zeta * omega, omega**2]) for omega, zeta in zip(OMEGA, DAMPING, strict=True)]
    return np.array([signal.lsim(system, force, time)[1] for system in systems])


@pytest.mark.parametrize("steps", [2, 15, 16, 17, 100])
@pytest.mark.parametrize("at_once", [1, 200, 45_000])
def test_blocks_and_groups_of_any_size_give_the_same_response(steps, at_once, monkeypatch):
    monkeypatch.setattr(oscillator, "_AT_ONCE", at_once)
    rng = np.random.default_rng(steps)
    forces, weights = rng.standard_normal((3, steps)), rng.standard_normal((OMEGA.size, 3))
    expected = np.stack([step_by_step(force) for force in forces], axis=1)
    peaks = np.abs(expected).max(axis=2)
    oscillators = oscillator.Oscillators.design(OMEGA, DAMPING, DT)

    assert oscillators.peaks(forces) == pytest.approx(peaks, rel=1e-9, abs=0)
    driven = np.empty((OMEGA.size, steps))
    oscillators.drive(weights, forces, driven)
    for i, size in enumerate(peaks.max(axis=1)):
        assert oscillators.respond(i, forces) == pytest.approx(expected[i], abs=1e-9 * size)
        assert driven[i] == pytest.approx(weights[i] @ expected[i], abs=1e-9 * size)
