"""Importing OpenSeesPy, also where it does not find its own libraries."""

from __future__ import annotations

import ctypes
import importlib
import importlib.util
import sys
from pathlib import Path
from typing import Any

from ops_msrs._errors import OpenSeesError

MODULE = "openseespy.opensees"


def load_opensees() -> Any:
    """The module ``openseespy.opensees``.

    On a Linux without a system BLAS, version 3.7.1.2 cannot find the copy in its own wheel, so that is loaded first.
    """
    try:
        return importlib.import_module(MODULE)
    except (ImportError, RuntimeError):
        pass
    try:
        _preload()
        return importlib.import_module(MODULE)
    except (ImportError, RuntimeError, OSError) as error:
        raise OpenSeesError(f"OpenSeesPy cannot be imported: {error.__context__ or error}") from error


def _preload() -> None:
    package = importlib.util.find_spec("openseespylinux") if sys.platform == "linux" else None
    for folder in (package and package.submodule_search_locations) or []:
        for name in ("libquadmath", "libgfortran", "libblas"):
            for path in Path(folder, "lib").glob(f"{name}*.so*"):
                ctypes.CDLL(str(path))
