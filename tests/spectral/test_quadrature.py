import numpy as np
import pytest

from ops_msrs.spectral.quadrature import POINTS, around, refine


@pytest.mark.parametrize("seed", range(5))
def test_the_first_grid_integrates_any_resonance(seed):
    """∫ |H|² dω = π / (4 ζ ω³), also for an overdamped oscillator."""
    random = np.random.default_rng(seed)
    natural, damping = 10 ** random.uniform(-1, 3, 6), 10 ** random.uniform(-4, 0.5, 6)
    grid = around(natural, damping, np.array([300.0]), 0.0)
    omega = grid.omega[:, None]
    gain = 1 / ((natural**2 - omega**2) ** 2 + (2 * damping * natural * omega) ** 2)
    assert grid.weights @ gain == pytest.approx(np.pi / (4 * damping * natural**3), rel=1e-4)


@pytest.mark.parametrize("delay", [0.0, 0.01, 1.0, 30.0])
def test_a_delay_of_any_length_is_integrated(delay):
    """∫ exp(-ω) exp(iωΔt) dω = 1 / (1 - iΔt)."""

    def probe(panels):
        phases = panels.phases(np.array([0.0, delay]), np.array([0]), np.array([1]))
        return (phases * (panels.weights * np.exp(-panels.omega))[:, None]).reshape(-1, POINTS, 1).sum(axis=1)

    grid = refine(around(np.ones(1), np.ones(1), np.ones(1), delay), probe, np.abs, 1e-8)
    assert grid.error < 1e-8
    assert probe(grid).sum() == pytest.approx(1 / (1 - 1j * delay), rel=1e-7)
