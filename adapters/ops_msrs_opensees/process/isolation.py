"""Running a task on a model in another process, so that neither its changes nor a crash reach the user's."""

from __future__ import annotations

import contextlib
import faulthandler
import os
import pickle
import signal
import stat
import subprocess
import sys
import tempfile
import threading
import traceback
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

from ops_msrs._errors import MsrsError, OpenSeesError
from ops_msrs_opensees.process.library import load_opensees
from ops_msrs_opensees.process.model_source import build

T = TypeVar("T")
_LAUNCH = """
import pathlib, pickle, sys
folder = pathlib.Path(sys.argv[1])
sys.path[:] = pickle.loads((folder / "path").read_bytes())
from ops_msrs_opensees.process.isolation import serve
serve(folder)
"""
_FORKING = threading.Lock()  # catch_warnings is not safe in two threads at once


def can_fork() -> bool:
    """Setting the environment variable OPS_MSRS_NO_FORK switches forking off."""
    return hasattr(os, "fork") and sys.platform != "win32" and not os.environ.get("OPS_MSRS_NO_FORK")


def isolated(task: Callable[[], T], source: bytes | None, log: Callable[[str], object] | None = None) -> T:
    """Run ``task`` on a fork of the live model, or on a model that ``source`` builds in a new interpreter.

    ``log`` receives all that the process printed.
    """
    with tempfile.TemporaryDirectory(prefix="ops-msrs-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        status = _forked(task, folder) if source is None else _spawned(task, source, folder)
        output = (folder / "log").read_text(encoding="utf-8", errors="replace") if (folder / "log").exists() else ""
        if log is not None:
            log(output)
        said = "\n".join(line for line in output.splitlines() if line.strip() and "Terminating" not in line)[-1200:]
        said = f" OpenSees said:\n{said}" if said else ""
        if not (folder / "result").exists():
            how = f"crashed ({signal.strsignal(-status)})" if status < 0 else f"ended its process (status {status})"
            raise OpenSeesError(f"OpenSees {how}.{said}")
        with (folder / "result").open("rb") as file:
            succeeded, value = pickle.load(file)
    if succeeded:
        return value  # type: ignore[no-any-return]
    raise OpenSeesError(f"{value}{said}") if isinstance(value, OpenSeesError) else value


def _report(task: Callable[[], object], folder: Path) -> None:
    try:
        outcome = True, task()
    except MsrsError as error:
        outcome = False, error
    except Exception as error:
        traceback.print_exc(file=sys.stdout)
        outcome = False, OpenSeesError(f"Working on the model failed with {type(error).__name__}: {error}")
    with (folder / "draft").open("wb") as file:
        pickle.dump(outcome, file, protocol=5)
    (folder / "draft").replace(folder / "result")


def _forked(task: Callable[[], object], folder: Path) -> int:
    load_opensees()
    with _FORKING, warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # about BLAS's idle threads
        child = os.fork()
    if child == 0:
        try:
            _detach(folder / "log")
            _report(task, folder)
        finally:
            os._exit(0)
    try:
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    except BaseException:
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
        raise


def _detach(log: Path) -> None:
    """Cut a fork off from the user's files, which it shares: recorders would write into them."""
    faulthandler.disable()
    null = os.open(os.devnull, os.O_RDWR)
    for entry in list(Path("/dev/fd").iterdir()):
        with contextlib.suppress(OSError):
            descriptor = int(entry.name)
            if stat.S_ISREG(os.fstat(descriptor).st_mode) and _is_writable(descriptor):
                os.dup2(null, descriptor)
    with _no_new_files():  # an envelope recorder opens its file only as it is removed
        load_opensees().remove("recorders")
    stream = log.open("a", buffering=1, encoding="utf-8")
    os.dup2(stream.fileno(), 1)
    os.dup2(stream.fileno(), 2)
    sys.stdout = sys.stderr = stream
    load_opensees().logFile(os.devnull)  # undoes a user's -noEcho


def _is_writable(descriptor: int) -> bool:
    import fcntl

    return fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE != os.O_RDONLY


@contextlib.contextmanager
def _no_new_files() -> Iterator[None]:
    import resource

    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    with open(os.devnull, "w") as null, contextlib.redirect_stderr(null):  # noqa: PTH123
        resource.setrlimit(resource.RLIMIT_NOFILE, (0, limits[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_NOFILE, limits)


def _spawned(task: Callable[[], object], source: bytes, folder: Path) -> int:
    # Not multiprocessing: that would run the user's main script again, and few scripts guard against it.
    (folder / "task").write_bytes(pickle.dumps((task, source)))
    (folder / "path").write_bytes(pickle.dumps([str(Path(entry).resolve()) for entry in sys.path]))
    environment = os.environ | {"MPLBACKEND": "Agg", "PYTHONIOENCODING": "utf-8"}
    with (folder / "log").open("ab") as log:
        command = [sys.executable, "-u", "-c", _LAUNCH, str(folder)]
        return subprocess.call(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, env=environment)


def serve(folder: Path) -> None:
    """The spawned process."""

    def work() -> Any:
        ops = load_opensees()
        task, source = pickle.loads((folder / "task").read_bytes())
        build(ops, source, folder)
        return task()

    _report(work, folder)
    os._exit(0)
