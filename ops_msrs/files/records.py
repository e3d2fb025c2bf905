"""Reading ground-motion records."""

from __future__ import annotations

import os
import re
from pathlib import Path

import numpy as np

from ops_msrs._errors import InputError
from ops_msrs.ground.record import Record


def read_record(path: str | os.PathLike[str], *, dt: float | None = None, unit: str | None = None) -> Record:
    """A record from a PEER AT2 file."""
    lines = Path(path).read_text(errors="replace").splitlines()
    header = re.search(r"NPTS=\s*(\d+),?\s*DT=\s*([.\d]+)", lines[3]) if len(lines) > 4 else None
    if header is None or "ACCELERATION" not in lines[2].upper():
        raise InputError(f"{path} is not a PEER AT2 file.")
    values = np.array(" ".join(lines[4:]).split(), dtype=float)
    if values.size != int(header[1]):
        raise InputError(f"{path} holds {values.size} values, but its header says {header[1]}.")
    return Record(values, float(header[2]), Path(path).name)
