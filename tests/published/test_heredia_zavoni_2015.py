"""The two-span beam of Heredia-Zavoni, Santa-Cruz and Silva-González (2015), built in OpenSees.

Each midspan mass is 232.78 kg in all, the tables are for a one-sided density of 2 G_o, and their waves travel from
support 3 to support 1. Table I's shear factors, and so all moments of shear, are printed 500 times too large.
"""

import numpy as np
import pytest

import ops_msrs as ms
from tests import models
from tests.models import ops

DISPLACEMENT, MOMENT, SHEAR = ("node", 2, "uy"), ("element", 2, "Mz_j"), ("element", 2, "Vy_j")
POWERS = {
    "white": ms.psd.WhiteNoise(2.0),
    "firm": ms.psd.CloughPenzien(g0=2, soil_omega=15, soil_damping=0.6, filter_omega=1.5, filter_damping=0.6),
    "soft": ms.psd.CloughPenzien(g0=2, soil_omega=np.pi, soil_damping=0.2, filter_omega=0.5, filter_damping=0.6),
}


@pytest.fixture(scope="module")
def beam():
    models.start(2, 3)
    ops.geomTransf("Linear", 1)
    for tag in range(1, 6):
        ops.node(tag, 250.0 * (tag - 1), 0.0)
        ops.fix(tag, 1, tag % 2, 0)
        ops.mass(tag, 0.0, 232.78 * (1 - tag % 2), 0.0)
    for tag in range(1, 5):
        ops.element("elasticBeamColumn", tag, tag, tag + 1, 1.0, 5.82e10, 1.0, 1)
    return ms.from_opensees(length_unit="m")


@pytest.fixture(scope="module")
def results(beam):
    options = {"coherency": ms.coherency.LucoWong(4e-4), "wave": ms.WavePassage(5000, 180), "duration": 20}
    return {name: ms.random_vibration(beam, ms.Excitation({"y": power}, **options)) for name, power in POWERS.items()}


def test_table_i(beam):
    assert beam.omega == pytest.approx([9.79, 14.81], rel=0.01)
    printed = {
        DISPLACEMENT: [[0.4062, 0.25, 0.1563], [0.6875, 0, 0.6875], [0.0937, 0.25, 0.1563]],
        MOMENT: [[3.4919e5, 0, 7.4830e5], [6.9838e5, 0, 3.2922e6], [3.4919e5, 0, 7.4830e5]],
        # 1.207e7 is printed as 1.2196e7
        SHEAR: np.array([[698.38, 1.3968e6, 2.7444e6], [1396.8, 0, 1.207e7], [698.38, 1.3968e6, 2.7444e6]])
        / [1, 500, 500],
    }
    for key, values in printed.items():
        assert beam.coefficients(key)[["influence", 1, 2]].abs().to_numpy() == pytest.approx(
            np.array(values), rel=0.01, abs=1e-6
        )


def test_table_ii(results):
    """Its eight columns are (k, l) up to (3, 2), to three decimals."""
    printed = {
        "alpha": [
            [0.121, 0.129, -0.063, 0.129, 0, -0.129, -0.063, -0.129],
            [-0.103, -0.173, 0.024, -0.173, 0.473, 0.388, 0.024, 0.388],
        ],
        "beta": [[-0.057, -0.126, 0, -0.126, 0, 0.126, 0, 0.126], [0.131, 0.289, 0, 0.289, 0, -0.289, 0, -0.289]],
        "alpha_prime": [
            [0, 0.012, 0.005, -0.012, 0, 0.012, -0.005, -0.012],
            [0, -0.113, -0.052, 0.113, 0, -0.113, 0.052, 0.113],
        ],
        "beta_prime": [
            [0, -0.025, -0.011, 0.025, 0, -0.025, 0.011, 0.025],
            [0, 0.085, 0.039, -0.085, 0, 0.085, -0.039, -0.085],
        ],
    }
    table = results["white"].uncoupled(DISPLACEMENT).to_frame()
    for name, values in printed.items():
        assert table[name].to_numpy().reshape(2, 9)[:, :8] == pytest.approx(np.array(values), rel=0.01, abs=5e-4)


# By order: mode 1 at 0, 500 and 1000 m, then mode 2
MODAL = {
    "white": [
        [3.34e-2, 1.64e-3 - 1.02e-3j, 4.81e-4 - 1.50e-4j, 9.67e-3, 1.96e-4 - 6.87e-5j, 8.87e-5 - 2.64e-5j],
        [3.17e-1, 7.94e-3 - 7.61e-3j, 6.79e-4 - 3.53e-4j, 1.39e-1, 5.96e-4 - 3.67e-4j, 1.20e-4 - 5.89e-5j],
        [3.21, 5.59e-2 - 6.39e-2j, 1.50e-3 - 1.06e-3j, 2.12, 2.87e-3 - 2.58e-3j, 2.55e-4 - 1.68e-4j],
        [np.nan, 4.54e-1 - 5.68e-1j, 4.21e-3 - 3.76e-3j, np.nan, 1.79e-2 - 2.20e-2j, 6.88e-4 - 5.63e-4j],
        [np.nan, 3.94 - 5.21j, 1.39e-2 - 1.52e-2j, np.nan, 1.32e-1 - 2.16e-1j, 2.18e-3 - 2.14e-3j],
        [np.nan, 35.6 - 48.8j, 5.13e-2 - 6.85e-2j, np.nan, 1.12 - 2.35j, 7.74e-3 - 8.96e-3j],
    ],
    "firm": [
        [5.58e-2, 1.86e-3 - 1.53e-3j, 2.47e-4 - 1.32e-4j, 1.61e-2, 1.74e-4 - 8.73e-5j, 4.39e-5 - 2.25e-5j],
        [5.38e-1, 1.16e-2 - 1.22e-2j, 5.74e-4 - 3.73e-4j, 2.29e-1, 7.31e-4 - 5.27e-4j, 9.91e-5 - 6.11e-5j],
        [5.36, 8.79e-2 - 1.05e-1j, 1.55e-3 - 1.22e-3j, 3.37, 3.97e-3 - 3.99e-3j, 2.59e-4 - 1.90e-4j],
        [None, 7.38e-1 - 9.48e-1j, 4.75e-3 - 4.56e-3j, None, 2.65e-2 - 3.58e-2j, 7.67e-4 - 6.70e-4j],
        [None, 6.53 - 8.79j, 1.64e-2 - 1.90e-2j, None, 2.07e-1 - 3.64e-1j, 2.55e-3 - 2.62e-3j],
        [None, 59.6 - 82.9j, 6.24e-2 - 8.81e-2j, None, 1.83 - 4.04j, 9.34e-3 - 1.12e-2j],
    ],
    "soft": [
        [4.86e-3, 2.46e-3 - 7.26e-4j, 9.55e-4 - 4.60e-4j, 7.39e-4, 4.19e-4 - 1.17e-4j, 1.71e-4 - 8.02e-5j],
        [2.20e-2, 6.93e-3 - 2.46e-3j, 2.06e-3 - 1.19e-3j, 3.37e-3, 1.13e-3 - 3.63e-4j, 3.62e-4 - 2.05e-4j],
        [1.41e-1, 2.29e-2 - 9.95e-3j, 5.25e-3 - 3.41e-3j, 2.75e-2, 3.46e-3 - 1.25e-3j, 9.06e-4 - 5.76e-4j],
        [None, 8.86e-2 - 4.98e-2j, 1.47e-2 - 1.04e-2j, None, 1.18e-2 - 4.87e-3j, 2.50e-3 - 1.73e-3j],
        [None, 4.17e-1 - 3.11e-1j, 4.41e-2 - 3.35e-2j, None, 4.44e-2 - 2.22e-2j, 7.40e-3 - 5.49e-3j],
        [None, 2.43 - 2.31j, 1.39e-1 - 1.14e-1j, None, 1.90e-1 - 1.24e-1j, 2.31e-2 - 1.83e-2j],
    ],
}


@pytest.mark.parametrize("name", MODAL)
def test_tables_iii_and_vii(results, name):
    form = results[name].uncoupled(DISPLACEMENT)
    for order, row in enumerate(MODAL[name]):
        ours = form.modal_moments(order).xs("S1", level="k")
        for found, printed in zip(ours, row, strict=True):
            if printed is not None:
                assert [found.real, found.imag] == pytest.approx([printed.real, printed.imag], rel=0.01, nan_ok=True)


@pytest.mark.parametrize(
    ("name", "omega_o", "printed"),
    [
        ("white", 10, [[3.006, 1.920], [30.342, 29.515], [324.733, 480.714]]),
        ("white", 100, [[3.186, 2.100], [34.947, 34.120], [504.733, 660.714]]),
        ("white", 1000, [[3.204, 2.118], [39.552, 38.725], [2304.733, 2460.714]]),
        ("firm", 1e-3, [[3.45, 1.47], [46.6, 42.3], [509, 699]]),
        ("soft", 1e-3, [[-7.49, -7.60], [-10.7, -11.5], [-17.9, -23.6]]),
    ],
)
def test_tables_v_and_viii(results, name, omega_o, printed):
    form = results[name].uncoupled(DISPLACEMENT, omega_o=omega_o)
    ours = [form.modal_moments(order, modified=True).loc[:, "S1", "S1"].to_numpy().real for order in (2, 3, 4)]
    assert np.array(ours) == pytest.approx(np.array(printed), rel=0.01)


DYNAMIC = {
    "white": [[9.212e-3, 1.119e-1, 1.505], [1.176e11, 1.665e12, 2.539e13], [1.736e12, 2.402e13, 3.600e14]],
    "firm": [[1.534e-2, 1.866e-1, 2.424], [1.937e11, 2.749e12, 4.035e13], [2.865e12, 3.970e13, 5.731e14]],
    "soft": [[1.058e-3, 4.734e-3, 3.266e-2], [1.316e10, 5.182e10, 3.636e11], [1.945e11, 7.842e11, 5.491e12]],
}
MOMENTS = [f"lambda{order}" for order in range(3)]


@pytest.mark.parametrize("name", DYNAMIC)
def test_tables_iv_and_ix(results, name):
    for key, printed in zip((DISPLACEMENT, MOMENT), DYNAMIC[name], strict=False):
        direct = results[name].to_frame().loc[key, [f"{each}_dynamic" for each in MOMENTS]]
        assert direct.tolist() == pytest.approx(printed, rel=0.01)
        assert results[name].uncoupled(key).to_frame()[MOMENTS].sum().tolist() == pytest.approx(printed, rel=0.01)


@pytest.mark.parametrize("name", DYNAMIC)
def test_the_shear_of_tables_iv_and_ix_follows_from_table_i_s_misprint(results, name):
    from dataclasses import replace

    form = results[name].uncoupled(SHEAR)
    misprinted = 500 * form._form.factors
    misprinted[1, 1] = np.copysign(1.2196e7, misprinted[1, 1])
    assert replace(form, _form=replace(form._form, factors=misprinted)).to_frame()[
        MOMENTS
    ].sum().tolist() == pytest.approx(DYNAMIC[name][2], rel=0.01)
