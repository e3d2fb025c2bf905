"""The package's exceptions and its warning."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Iterable
from types import FrameType


class MsrsError(Exception):
    """Base of every error that this package raises on purpose. Catch it to catch them all."""


class InputError(MsrsError, ValueError):
    """An argument or a file cannot be used."""


class ModelError(MsrsError, ValueError):
    """The structural model cannot be analysed as it stands."""


class OpenSeesError(MsrsError, RuntimeError):
    """OpenSees failed, crashed or ended its process."""


class MsrsWarning(UserWarning):
    """A doubtful assumption. Structures and results repeat these in their ``notes``."""


def warn(message: str) -> str:
    """Warn at the user's own line, and return the message so that it can be kept as a note."""
    frame: FrameType | None = inspect.currentframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("ops_msrs"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, MsrsWarning, stacklevel=level)
    return message


def listed(items: Iterable[object], most: int = 8) -> str:
    """The first few items, for a message."""
    names = [str(item) for item in items]
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
