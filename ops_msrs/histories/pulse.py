"""How a worker process tells the one that waits for it what it is doing, and that it is getting on.

It does so through files in its own folder, which any system has. Outside a worker these calls do nothing.
"""

from __future__ import annotations

import contextlib
import os
import time
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path

BEAT, SAMPLE, NOTICES = "beat", "sample", "notices"
"""The files: the time of the last sign of progress, the sample in hand, and warnings for the user."""
_FOLDER = "OPS_MSRS_WORKER_FOLDER"
_LEAST_INTERVAL = 0.05  # s between beats, so that a tight loop may call for one at every turn
_BATCH: ContextVar[str] = ContextVar("batch", default="")


def report_to(folder: Path) -> None:
    """Make this process a worker."""
    os.environ[_FOLDER] = str(folder)


def write(name: str, text: str, mode: str = "w") -> bool:
    """Write one of the worker's files, and return whether this is a worker."""
    folder = os.environ.get(_FOLDER)
    if folder is not None:
        with contextlib.suppress(OSError), Path(folder, name).open(mode, encoding="utf-8") as file:
            file.write(text)
    return folder is not None


class Pulse:
    """Signs of progress, for work that writes no temporary file as it goes."""

    def __init__(self) -> None:
        self._last = time.monotonic()

    def beat(self) -> None:
        now = time.monotonic()
        if now - self._last > _LEAST_INTERVAL:
            self._last = now
            write(BEAT, repr(now))


@contextlib.contextmanager
def working_on(batch: str) -> Iterator[None]:
    """Name the work of any worker that this thread starts meanwhile."""
    token = _BATCH.set(batch)
    try:
        yield
    finally:
        _BATCH.reset(token)


def batch_in_hand() -> str:
    return _BATCH.get()
