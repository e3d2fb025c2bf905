"""The example of Trifunac and Todorovska (1997): Northridge 1994 at USC station 53, in a later processing."""

import numpy as np
import pytest

import ops_msrs as ms
from tests.analysis.columns.test_piers import against_time_history


@pytest.fixture(scope="module")
def record(real_records):
    return ms.read_record(real_records / "northridge-1994" / "RSN959_NORTHR_CNP196.AT2")


@pytest.mark.parametrize(
    ("period", "delta", "tau", "centimetres", "ratios", "printed"),
    [
        (0.1, 1, 0.05, (0.1554, 3.346, 3.390), (21.5, 20.6), 20),
        (0.1, 1, 0.1, (0.1554, 7.120, 7.212), (45.8, 42.6), 50),
        (1.0, "period", 0.05, (12.254, 3.708, 3.102), (2.02, 2.01), 2),
    ],
)
def test_the_worked_values(record, period, delta, tau, centimetres, ratios, printed):
    """The first figures were computed independently. The paper's own are read off its plots, to about 10 %."""
    row = ms.column_spectrum(record, period, tau=tau, delta=delta).to_frame().iloc[0]
    np.testing.assert_allclose(100 * row[["sd", "sdc_plus", "sdc_minus"]], centimetres, rtol=0.005)
    np.testing.assert_allclose(row[["sdc_plus", "sdc_approximate"]] / (row["delta"] * row["sd"]), ratios, rtol=0.005)
    assert row["ratio"] == pytest.approx(printed, rel=0.1)


@pytest.mark.parametrize("period", [0.1, 0.3, 1.0])
@pytest.mark.parametrize("tau", [0.01, 0.05])
def test_the_governing_pier_is_within_10_percent_of_the_time_history(record, period, tau):
    check, exact = against_time_history(record, period, tau)
    assert check["shear"].max() == pytest.approx(exact.max(), rel=0.1)
    assert check["shear"].iloc[exact.argmax()] == pytest.approx(exact.max(), rel=0.1)
