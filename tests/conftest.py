import os
from pathlib import Path

# Workers already fill the cores; more threads in each would only fight over them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MPLBACKEND", "Agg")

import pytest


@pytest.fixture(scope="session")
def real_records():
    folder = os.environ.get("OPS_MSRS_RECORDS")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set OPS_MSRS_RECORDS to a folder of real records, which cannot be redistributed")
    return Path(folder)


@pytest.fixture
def no_fork(monkeypatch):
    monkeypatch.delattr(os, "fork")


@pytest.fixture
def ax():
    from matplotlib.figure import Figure

    return Figure().subplots()
