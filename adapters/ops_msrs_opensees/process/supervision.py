"""Waiting for a worker, and telling one that is slow from one that hangs.

A worker makes progress while any file in its folder changes: its recorders grow with every step. How long it takes
in all never counts against it.
"""

from __future__ import annotations

import contextlib
import os
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from ops_msrs import _checks as check
from ops_msrs._errors import InputError, warn
from ops_msrs.histories import pulse
from ops_msrs_opensees.process.lifeline import guarded

# These limits are matters of judgement: generous, since ending a healthy run is worse than waiting for a dead one.
_PATIENCE = 60.0  # s without progress before anything is said
_SLOWER_STEP = 20  # a step that needs remedies may take this many times the longest so far, unremarked
_HOPELESS = 30  # times the limit for a warning, at which a sample that is still computing is ended
_OUTSIDE_SAMPLES = 10  # times the patience, for work that has no steps, such as an eigenvalue analysis
_LOOKS = 20  # at the worker's folder, within the patience
_SHORTEST_NAP, _LONGEST_NAP = 0.001, 0.05  # s between asking whether the worker has ended
_NAP_SHARE = 0.02  # of the time waited so far, which is then the most that napping adds


class Worker(Protocol):
    pid: int

    def poll(self) -> int | None: ...
    def wait(self) -> int: ...
    def kill(self) -> None: ...


@dataclass
class Silence:
    """The time since a worker last made progress, in s."""

    busy: float = 0.0
    """That it has spent computing; all of it where the system does not tell."""
    idle: float = 0.0
    """For which it has not computed at all, up to now."""
    is_reported: bool = False


class Supervisor:
    def __init__(self, folder: Path) -> None:
        self.verdict = ""
        """Why the worker was ended, if it was."""
        self._folder, self._patience = folder, _patience()
        self._silence, self._longest = Silence(), 0.0
        self._files: dict[str, tuple[int, int]] = {}
        self._processor_time, self._relayed = 0.0, 0

    def wait(self, worker: Worker, *, is_tied: bool) -> int:
        """Return the worker's exit status. ``is_tied`` says that it needs no guard to end with this process."""
        try:
            with contextlib.nullcontext() if is_tied else guarded(worker.pid):
                self._watch(worker)
        finally:
            worker.kill()
            status = worker.wait()
        self._relay()
        return status

    def _watch(self, worker: Worker) -> None:
        start = looked = time.monotonic()
        interval, own = self._patience / _LOOKS, pulse.Pulse()
        while worker.poll() is None and not self.verdict:
            now = time.monotonic()
            if now - looked >= interval:
                looked = now
                own.beat()  # if this is itself a worker, then waiting is its work
                self._relay()
                # The interval, not the clock's time: this process may have been suspended with its worker.
                self._measure(worker.pid, interval)
                self._judge(worker.pid)
            time.sleep(min(_SHORTEST_NAP + _NAP_SHARE * (now - start), _LONGEST_NAP, interval))

    def _measure(self, pid: int, interval: float) -> None:
        files, used = _files_in(self._folder), _processor_time(pid)
        busy = interval if used is None else used - self._processor_time
        if files != self._files:
            self._longest = max(self._longest, self._silence.busy)
            self._silence = Silence()
        else:
            self._silence.busy += busy
            self._silence.idle = 0.0 if busy else self._silence.idle + interval
        self._files, self._processor_time = files, used or self._processor_time

    def _judge(self, pid: int) -> None:
        silence, sample = self._silence, self._text(pulse.SAMPLE)
        limit = max(self._patience, _SLOWER_STEP * self._longest)
        is_idle = silence.idle >= self._patience
        if sample and (is_idle or silence.busy >= _HOPELESS * limit):
            how = f"did nothing for {silence.idle:.3g} s" if is_idle else f"took no step in {silence.busy:.3g} s"
            self.verdict = f"The worker hung in {sample}: it {how}, and was ended."
        elif not silence.is_reported and (is_idle or silence.busy >= (limit if sample else _OUTSIDE_SAMPLES * limit)):
            silence.is_reported = True
            work = sample or pulse.batch_in_hand() or "the model"
            _tell(
                f"The worker on {work} (process {pid}) has made no progress for {silence.busy + silence.idle:.3g} s, "
                f"and may hang. It is {'idle' if is_idle else 'still computing'}, and is left to go on."
            )

    def _relay(self) -> None:
        """Pass on the warnings about the worker's own workers."""
        notices = self._text(pulse.NOTICES).split("\n")[:-1]
        for notice in notices[self._relayed :]:
            _tell(notice)
        self._relayed = len(notices)

    def _text(self, name: str) -> str:
        try:
            return (self._folder / name).read_text(encoding="utf-8")
        except OSError:
            return ""


def _patience() -> float:
    given = os.environ.get("OPS_MSRS_PATIENCE") or _PATIENCE
    try:
        seconds = float(given)
    except ValueError:
        raise InputError(f"OPS_MSRS_PATIENCE must be a number of seconds, not {given!r}.") from None
    return check.positive("OPS_MSRS_PATIENCE", seconds)


def _tell(message: str) -> None:
    if not pulse.write(pulse.NOTICES, message + "\n", "a"):
        warn(message)


def _files_in(folder: Path) -> dict[str, tuple[int, int]]:
    """The size and time of each, but for the log: an endless loop may print."""
    found = {}
    for parent, _, names in os.walk(folder):
        for name in set(names) - {"log"}:
            with contextlib.suppress(OSError):
                status = Path(parent, name).stat()
                found[str(Path(parent, name))] = status.st_size, status.st_mtime_ns
    return found


def _processor_time(pid: int) -> float | None:
    """In s, where the system tells. None is given for a process that waits for a disk, which is not idle."""
    try:
        state, *fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    except OSError:
        return None
    user_ticks, system_ticks = fields[10:12]  # fields 14 and 15 of proc(5)
    return None if state == "D" else (int(user_ticks) + int(system_ticks)) / os.sysconf("SC_CLK_TCK")
