"""Ending a worker when its parent ends, even if the parent is killed.

A thread in the worker cannot do it, because OpenSees holds Python's global lock for as long as it analyses. On Linux
the kernel ends a fork. Any other worker gets a guard: a small process that waits for a pipe from the parent to close.
"""

from __future__ import annotations

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
from collections.abc import Iterator

KERNEL_TIES = sys.platform == "linux"
_PR_SET_PDEATHSIG = 1  # from linux/prctl.h
# Windows has no SIGKILL, but there os.kill ends a process whatever the signal.
_GUARD = """
import os, signal, sys
os.read(0, 1)
os.kill(int(sys.argv[1]), getattr(signal, "SIGKILL", signal.SIGTERM))
"""


def tie_to(parent: int) -> None:
    """In a new fork: have the kernel end it with the thread that made it, which waits for it."""
    if KERNEL_TIES:
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    if os.getppid() != parent:  # it has ended already
        os._exit(1)


@contextlib.contextmanager
def guarded(worker: int) -> Iterator[None]:
    """In the parent: should this process end inside the block, the worker is killed."""
    command = [sys.executable, "-I", "-S", "-c", _GUARD, str(worker)]
    null = subprocess.DEVNULL
    # A session of its own keeps the guard from a Ctrl-C that is meant for the parent.
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=null, stderr=null, start_new_session=True) as guard:
        try:
            yield
        finally:
            guard.kill()
            guard.wait()  # before the pipe closes, when the worker's number may be another process's
