"""Building a model from a user's function or unmodified script, in a process that exists for that purpose."""

from __future__ import annotations

import contextlib
import inspect
import os
import pickle
import runpy
import sys
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cloudpickle

from ops_msrs._errors import InputError, ModelError, OpenSeesError
from ops_msrs_opensees.process.recorder_diversion import Diversion

# The building process keeps these two facts in its own environment.
_BUILDING, _TAKEN = "OPS_MSRS_BUILDING", "OPS_MSRS_TAKEN"
_HARMLESS = (
    "get",
    "version",
    "pyversion",
    "logFile",
    "start",
    "stop",
    "wipe",
    "print",
    "remove",
    "setPrecision",
)


@dataclass(frozen=True)
class Source:
    """A ``builder``, or a ``script`` with the name of a ``function`` in it; both run in ``directory``."""

    builder: Callable[[], object] | None = None
    script: str | None = None
    function: str | None = None
    directory: str | None = None

    def pickled(self) -> bytes:
        """Sources travel as bytes, since unpickling a builder may import OpenSeesPy before it can be imported."""
        if self.script is not None and not Path(self.script).is_file():
            raise InputError(f"The script {self.script} does not exist.")
        try:
            return bytes(cloudpickle.dumps(self))
        except (pickle.PicklingError, TypeError) as error:
            raise InputError(f"The builder cannot be sent to another process: {error}") from error


def source_of(builder: Callable[[], object] | None, script: str | os.PathLike[str] | None) -> bytes | None:
    if builder is not None and script is not None:
        raise InputError("Give builder= or script=, not both.")
    if builder is not None and not callable(builder):
        raise InputError("builder must be a function that builds the model; pass it without calling it.")
    if builder is None and script is None:
        return None
    return Source(builder, None if script is None else str(Path(script).resolve())).pickled()


class _Taken(BaseException):
    """Ends the user's code where the model is to be taken. It passes through ``except Exception``."""


def stop_if_building() -> None:
    """A script that calls this package itself has its model taken at that call."""
    if os.environ.get(_BUILDING) == str(os.getpid()):
        raise _Taken


def taken_at() -> str:
    """Where in the user's code the model was taken, to follow a description of its state."""
    return os.environ.get(_TAKEN, "")


def build(ops: Any, pickled: bytes, scratch: Path) -> None:
    """Leave the model as it is before its first transient step, before its final ``wipe()``, or at its end."""
    source: Source = pickle.loads(pickled)
    if source.directory is not None:
        os.chdir(source.directory)
    os.environ[_BUILDING], os.environ[_TAKEN] = str(os.getpid()), ""
    files = Diversion(scratch, may_create=source.script is not None)
    try:
        with _intercepted(ops, source, files), files.reading():
            _run(pickle.loads(pickled))  # again, so that a builder's own names for commands are intercepted
    except _Taken:
        pass
    except SystemExit as error:
        if error.code:
            raise ModelError(f"{_name(source)} exited with {error.code!r}.") from None
    except (InputError, ModelError):
        raise
    except Exception as error:
        traceback.print_exc()
        frames = [f for f in traceback.extract_tb(error.__traceback__) if "ops_msrs" not in f.filename]
        own = [frame for frame in frames if frame.filename == source.script] or frames
        where = f" at line {own[-1].lineno} of {Path(own[-1].filename).name}" if own else ""
        where = "" if isinstance(error, SyntaxError) else where
        kind = OpenSeesError if isinstance(error, ops.OpenSeesError) else ModelError
        raise kind(f"{_name(source)} failed{where} with {type(error).__name__}: {error}.") from None
    finally:
        del os.environ[_BUILDING]
    ops.remove("recorders")
    ops.logFile(os.devnull)


def _name(source: Source) -> str:
    return "The builder" if source.script is None else f"The script {Path(source.script).name}"


def _run(source: Source) -> None:
    if source.builder is not None:
        source.builder()
        return
    script = str(source.script)
    sys.argv = [script]
    sys.path.insert(0, str(Path(script).parent))
    names = runpy.run_path(script, run_name="__main__" if source.function is None else Path(script).stem)
    if source.function is not None:
        if not callable(names.get(source.function)):
            raise InputError(f"{Path(script).name} has no function {source.function!r}.")
        names[source.function]()


def _where(source: Source, moment: str) -> str:
    lines = [frame.lineno for frame in traceback.extract_stack() if frame.filename == source.script]
    return f", taken {moment}" + (f" on line {lines[-1]} of {Path(str(source.script)).name}" if lines else "")


@contextlib.contextmanager
def _intercepted(ops: Any, source: Source, files: Diversion) -> Iterator[None]:
    """Put off each ``wipe()`` until a new model needs it, and stop at the first dynamic analysis."""
    real = {name: value for name, value in vars(ops).items() if inspect.isbuiltin(value)}
    state = {"wipe": False, "transient": False, "taken": False}

    def call(name: str, *arguments: Any) -> Any:
        if state["taken"]:  # a bare except or a finally block is still running
            raise _Taken
        if name == "wipe":
            if not state["wipe"]:
                os.environ[_TAKEN] = _where(source, "before the wipe")
            state["wipe"], state["transient"] = True, False
            return real["remove"]("recorders")
        if state["wipe"] and not name.startswith(_HARMLESS):
            state["wipe"], os.environ[_TAKEN] = False, ""
            real["wipe"]()
        if name in ("analysis", "wipeAnalysis"):
            state["transient"] = bool(arguments) and "Transient" in str(arguments[0])
        if (name == "analyze" and state["transient"]) or name == "responseSpectrumAnalysis":
            state["taken"], os.environ[_TAKEN] = True, _where(source, "before the dynamic analysis")
            raise _Taken
        if name == "logFile":
            return None
        return real[name](*(files.recorder(arguments) if name == "recorder" else arguments))

    # Pickle finds commands in the binary module, so patch that too.
    modules = {ops, sys.modules.get(real["wipe"].__module__, ops)}
    for module in modules:
        for name in real:
            setattr(module, name, lambda *arguments, _name=name: call(_name, *arguments))
    try:
        yield
    finally:
        for module in modules:
            vars(module).update(real)
