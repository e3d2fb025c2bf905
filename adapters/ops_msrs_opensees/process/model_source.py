"""Building a model from a user's function or unmodified script, in a process that exists for that purpose."""

from __future__ import annotations

import os
import pickle
import runpy
import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import cloudpickle

from ops_msrs._errors import InputError, ModelError, OpenSeesError
from ops_msrs_opensees.process.library import MODULE
from ops_msrs_opensees.process.model_choice import choose
from ops_msrs_opensees.process.recorder_diversion import Diversion
from ops_msrs_opensees.process.script_watch import HOOK, Stopped, Watch

T = TypeVar("T")
# The building process keeps these two facts in its own environment, for the task that follows the building.
_TAKEN, _DOUBTS = "OPS_MSRS_TAKEN", "OPS_MSRS_DOUBTS"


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


def stop_if_building() -> None:
    """A script that calls this package itself has its model taken at that call."""
    take = getattr(sys.modules.get(MODULE), HOOK, None)
    if take is not None:
        take()


def taken_at() -> str:
    """Where in the user's code the model was taken, and which of its models it is, to follow its state."""
    return os.environ.get(_TAKEN, "")


def with_doubts(task: Callable[[], T]) -> tuple[T, list[str]]:
    """The result of a task on the built model, and the reasons to doubt that the right model was taken."""
    return task(), os.environ.get(_DOUBTS, "").splitlines()


def build(ops: Any, pickled: bytes, scratch: Path) -> None:
    """Leave the bridge as it is under gravity: before its earthquake, before its ``wipe()``, or at the end."""
    source: Source = pickle.loads(pickled)
    if source.directory is not None:
        os.chdir(source.directory)
    files = Diversion(scratch, may_create=source.script is not None)
    watch = Watch(ops, source.script, files)
    try:
        with watch.intercepting(), files.reading():
            _run(pickle.loads(pickled))  # again, so that a builder's own names for commands are intercepted
    except Stopped:
        pass
    except SystemExit as error:
        if error.code:
            raise ModelError(f"{_name(source)} exited with {error.code!r}.") from None
    except (InputError, ModelError):
        raise
    except Exception as error:
        traceback.print_exc()
        kind = OpenSeesError if isinstance(error, ops.OpenSeesError) else ModelError
        raise kind(f"{_name(source)} failed{_line_of(error, source)} with {type(error).__name__}: {error}.") from None
    watch.finish()
    ops.remove("recorders")
    choice = choose(watch.models, watch.prospects, "builder" if source.script is None else "script")
    if choice is not None:
        watch.restore(choice)
        os.environ[_TAKEN] = choice.description
        os.environ[_DOUBTS] = "\n".join(choice.doubts)
    ops.logFile(os.devnull)


def _line_of(error: Exception, source: Source) -> str:
    """Where the user's code failed: in the script itself, if it is on the way. A syntax error names its own line."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if "ops_msrs" not in frame.filename]
    own = [frame for frame in frames if frame.filename == source.script] or frames
    if not own or isinstance(error, SyntaxError):
        return ""
    return f" at line {own[-1].lineno} of {Path(own[-1].filename).name}"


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
