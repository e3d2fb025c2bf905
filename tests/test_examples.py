"""Every example runs in an empty folder, as a user would run it."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"
EXPECTED = {
    "two_span_beam": r"uniform +60\.[67] .*both +44\.4 ",
    "design_3d": r"6 supports.*MSRS peaks.*largest contributions",
    "yielding_piers": r"gives [2-4]\.\d times the base moment, but only 0\.[0-6]\d of",
    "peak_factors": r"whole record.*fourier_rms.*strong phase.*Stationary theory",
    "curved_viaduct": r"\A\Z",
    "column_spectra": r"Pier check in x.*uniform_shear",
    "equipment": r"Modes with equipment.*exact_omega",
}


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_example(path, tmp_path):
    done = subprocess.run([sys.executable, path], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert re.search(EXPECTED[path.stem], done.stdout, re.DOTALL), done.stdout
