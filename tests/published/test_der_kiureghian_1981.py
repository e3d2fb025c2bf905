"""The ten-storey building of Der Kiureghian, Sackman and Nour-Omid (1981), report UCB/EERC-81/05."""

import numpy as np
import pytest

import ops_msrs as ms
from tests.analysis.equipment.test_floor import SITE, building, mass_for, uniform

# Tables 2 to 4 by (tuned mode, γ1, floor), for modes 0 to 10: the exact frequency (rad/s), then the errors of the
# closed-form frequency and shape (%).
TABLES = {
    (1, 0.001, 5): (
        [6.579, 6.790, 19.905, 32.678, 44.722, 55.767, 65.567, 73.901, 80.586, 85.469, 88.444],
        [0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00],
        [0.23, 0.23, 0.02, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00],
    ),
    (1, 0.001, 10): (
        [6.580, 6.790, 19.904, 32.678, 44.722, 55.767, 65.566, 73.901, 80.585, 85.469, 88.444],
        [0.00, 0.01, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00],
        [0.16, 0.16, 0.02, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00],
    ),
    (1, 0.01, 5): (
        [6.354, 7.021, 19.920, 32.682, 44.730, 55.768, 65.573, 73.902, 80.591, 85.469, 88.449],
        [-0.09, 0.08, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00],
        [0.72, 0.74, 0.19, 0.10, 0.09, 0.05, 0.08, 0.04, 0.09, 0.03, 0.08],
    ),
    (1, 0.01, 10): (
        [6.355, 7.023, 19.915, 32.683, 44.725, 55.769, 65.568, 73.902, 80.586, 85.469, 88.444],
        [-0.06, 0.05, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00],
        [0.49, 0.50, 0.16, 0.09, 0.06, 0.04, 0.03, 0.02, 0.02, 0.01, 0.00],
    ),
    (1, 0.05, 5): (
        [5.959, 7.443, 19.986, 32.702, 44.763, 55.775, 65.598, 73.904, 80.614, 85.470, 88.471],
        [-0.59, 0.40, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00],
        [1.65, 1.73, 0.93, 0.48, 0.45, 0.27, 0.38, 0.20, 0.46, 0.17, 0.42],
    ),
    (1, 0.05, 10): (
        [5.966, 7.453, 19.963, 32.708, 44.741, 55.779, 65.574, 73.906, 80.588, 85.470, 88.444],
        [-0.40, 0.27, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00],
        [1.15, 1.22, 0.79, 0.44, 0.30, 0.22, 0.16, 0.12, 0.08, 0.05, 0.03],
    ),
    (2, 0.001, 5): (
        [19.544, 6.680, 20.267, 32.684, 44.730, 55.768, 65.572, 73.902, 80.590, 85.469, 88.449],
        [-0.01, 0.00, 0.01, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00],
        [0.11, 0.02, 0.19, 0.13, 0.10, 0.05, 0.07, 0.04, 0.09, 0.03, 0.08],
    ),
    (2, 0.001, 10): (
        [19.599, 6.680, 20.214, 32.685, 44.726, 55.769, 65.568, 73.902, 80.586, 85.469, 88.444],
        [0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00],
        [0.25, 0.01, 0.17, 0.12, 0.06, 0.04, 0.03, 0.02, 0.02, 0.00, 0.00],
    ),
    (2, 0.01, 5): (
        [18.792, 6.647, 21.059, 32.743, 44.811, 55.783, 65.628, 73.906, 80.639, 85.470, 88.495],
        [-0.11, 0.00, 0.10, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00],
        [0.66, 0.18, 1.12, 1.28, 0.98, 0.53, 0.74, 0.37, 0.87, 0.31, 0.79],
    ),
    (2, 0.01, 10): (
        [18.972, 6.647, 20.904, 32.761, 44.763, 55.792, 65.582, 73.910, 80.590, 85.471, 88.444],
        [0.04, 0.00, -0.02, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00],
        [1.19, 0.15, 0.78, 1.20, 0.65, 0.43, 0.31, 0.22, 0.16, 0.10, 0.05],
    ),
    (2, 0.05, 5): (
        [17.585, 6.503, 22.475, 32.999, 45.164, 55.849, 65.877, 73.928, 80.855, 85.475, 88.713],
        [-1.00, 0.02, 0.67, 0.01, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, -0.02],
        [4.49, 1.67, 1.64, 6.17, 4.77, 2.66, 3.70, 1.86, 4.41, 1.56, 4.03],
    ),
    (2, 0.05, 10): (
        [17.964, 6.503, 22.168, 33.100, 44.934, 55.895, 65.646, 73.948, 80.611, 85.480, 88.446],
        [0.15, 0.03, 0.13, -0.04, 0.01, -0.01, 0.00, 0.00, 0.00, 0.00, 0.00],
        [4.17, 0.73, 4.05, 5.92, 3.28, 2.20, 1.57, 1.13, 0.79, 0.51, 0.25],
    ),
    (3, 0.001, 5): (
        [32.251, 6.681, 19.882, 33.103, 44.763, 55.773, 65.586, 73.903, 80.601, 85.469, 88.459],
        [-0.01, 0.00, 0.00, 0.01, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00],
        [0.24, 0.02, 0.23, 0.54, 0.45, 0.19, 0.24, 0.12, 0.26, 0.09, 0.23],
    ),
    (3, 0.001, 10): (
        [32.208, 6.681, 19.888, 33.171, 44.741, 55.776, 65.571, 73.904, 80.586, 85.470, 88.444],
        [0.02, 0.00, 0.00, -0.02, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00],
        [1.05, 0.01, 0.01, 0.82, 0.30, 0.15, 0.10, 0.07, 0.05, 0.03, 0.01],
    ),
    (3, 0.01, 5): (
        [31.370, 6.650, 19.699, 33.981, 45.126, 55.826, 65.769, 73.918, 80.748, 85.473, 88.600],
        [-0.21, 0.00, 0.00, 0.23, 0.01, 0.00, 0.00, 0.00, 0.00, 0.00, -0.01],
        [1.70, 0.16, 2.28, 3.39, 4.35, 1.91, 2.41, 1.16, 2.65, 0.93, 2.37],
    ),
    (3, 0.01, 10): (
        [31.296, 6.650, 19.755, 34.296, 44.917, 55.858, 65.617, 73.930, 80.600, 85.476, 88.445],
        [0.26, 0.00, 0.00, -0.17, -0.01, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00],
        [4.25, 0.14, 1.94, 2.66, 3.01, 1.57, 1.03, 0.70, 0.48, 0.30, 0.15],
    ),
    (3, 0.05, 5): (
        [30.075, 6.514, 18.978, 35.231, 46.521, 56.056, 66.557, 73.985, 81.395, 85.486, 89.344],
        [-1.32, 0.04, 0.01, 1.70, 0.14, 0.01, 0.01, 0.00, 0.00, 0.00, -0.17],
        [7.60, 0.82, 10.19, 12.88, 18.58, 9.29, 11.80, 5.74, 13.69, 4.64, 12.46],
    ),
    (3, 0.05, 10): (
        [30.038, 6.515, 19.229, 36.310, 45.734, 56.252, 65.839, 74.056, 80.666, 85.504, 88.452],
        [1.32, 0.02, -0.08, -0.12, -0.21, -0.08, -0.03, -0.02, -0.01, 0.00, 0.00],
        [12.21, 0.68, 8.76, 11.25, 15.03, 8.26, 5.40, 3.72, 2.54, 1.60, 0.79],
    ),
}
# (row above, mode). We have 6.579 for the first, and 0.20 for the last: a tenth of the 1.94 printed for ten times the
# mass. In the second the exact solution is wrong, and the errors with it: see the test of that column.
MISPRINTS = {(1, 0.001, 10): [(0, 0)], (2, 0.05, 5): [np.s_[:, :4]], (3, 0.001, 10): [(2, 2)]}


def test_table_1():
    """The shapes are for floors of unit mass, and the report's signs are arbitrary."""
    omega = [6.684, 19.903, 32.677, 44.721, 55.767, 65.566, 73.901, 80.585, 85.469, 88.444]
    fifth = [0.297, -0.341, 0.246, -0.378, -0.189, -0.406, 0.128, 0.425, -0.065, -0.435]
    tenth = [0.435, 0.425, -0.406, -0.378, -0.341, 0.297, -0.246, 0.189, -0.129, 0.065]
    shapes = building().mode_shapes[[5, 10]] * np.sqrt(12_000)
    np.testing.assert_allclose(building().omega, omega, atol=5e-4)
    np.testing.assert_allclose(
        np.abs(shapes), np.abs([fifth, tenth]), atol=7e-4
    )  # 0.1286 is printed as both 0.128 and 0.129


def test_the_masses_in_the_text_are_those_of_the_roof():
    assert mass_for(building(), 10, "x", 0.001) == pytest.approx(63.4, abs=0.05)


@pytest.mark.parametrize(("mode", "ratio", "floor"), TABLES)
def test_tables_2_to_4(mode, ratio, floor):
    printed = np.array(TABLES[mode, ratio, floor])
    for place in MISPRINTS.get((mode, ratio, floor), ()):
        printed[place] = np.nan
    place = {"node": floor, "direction": "x", "period": building().periods[mode - 1]}
    frame = ms.equipment_modes(building(), mass=mass_for(building(), floor, "x", ratio), **place).to_frame()
    found = [frame["exact_omega"], 100 * frame["omega_error"], 100 * frame["shape_error"]]
    for ours, theirs, tolerance in zip(found, printed, (1e-3, 0.04, 0.04), strict=True):
        np.testing.assert_allclose(ours[np.isfinite(theirs)], theirs[np.isfinite(theirs)], atol=tolerance)


def test_one_column_of_table_3_cannot_be_right():
    """det K / det M makes the product of the frequencies that of the building's times the equipment's."""
    expected = building().omega.prod() * building().omega[1]
    assert np.prod(TABLES[2, 0.05, 10][0]) == pytest.approx(expected, rel=2e-4)
    assert np.prod(TABLES[2, 0.05, 5][0]) > 1.002 * expected
    place = {"node": 5, "direction": "x", "period": building().periods[1], "mass": mass_for(building(), 5, "x", 0.05)}
    exact, error, _ = np.array(TABLES[2, 0.05, 5])
    frame = ms.equipment_modes(building(), **place).to_frame()
    assert frame["exact_omega"].prod() == pytest.approx(expected)
    np.testing.assert_allclose(frame["omega"], exact * (1 + error / 100), rtol=2e-4)


def test_what_the_text_says_of_tuning_to_the_first_mode():
    """The report's spectrum survives only as a figure, so this uses another, and its two figures are approximate."""

    def peak(ratio, method):
        place = {"node": 10, "direction": "x", "period": building().periods[0], "damping": 0.02}
        mass = mass_for(building(), 10, "x", ratio)
        result = ms.equipment_response(building(), uniform(SITE), mass=mass, method=method, **place)
        return result.to_frame().loc["acceleration", "peak"]

    assert peak(0.01, "modal") / peak(0.001, "modal") == pytest.approx(0.7, abs=0.1)
    assert peak(0.001, "modal") / peak(0.001, "simplified") == pytest.approx(0.7, abs=0.1)
