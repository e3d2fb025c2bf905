"""Running samples on any executor, with checkpoints, and averaging them in constant memory."""

from __future__ import annotations

import json
import os
import zipfile
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._atomic import replacing
from ops_msrs._errors import InputError
from ops_msrs._progress import progress
from ops_msrs.histories.modal_engine import Engine, Outcome, Solver

_FORMAT, _VERSION = "ops-msrs checkpoint", 1


class AnyExecutor(Protocol):
    """A ``concurrent.futures`` executor or a Dask client."""

    @property
    def submit(self) -> Callable[..., Any]: ...


@dataclass(frozen=True)
class Resources:
    """``executor`` is any ``concurrent.futures`` executor, or a Dask client."""

    workers: int | None = None
    executor: Any = None
    checkpoint: str | os.PathLike[str] | None = None

    def __post_init__(self) -> None:
        if self.workers is not None:
            check.whole("workers", self.workers)
        if self.executor is not None and not hasattr(self.executor, "submit"):
            raise InputError("executor must be a concurrent.futures executor or a Dask client.")

    @property
    def width(self) -> int:
        """How many batches run at once."""
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        if hasattr(self.executor, "nthreads"):
            cores = max(sum(self.executor.nthreads().values()), 1)
        return int(self.workers or getattr(self.executor, "_max_workers", cores))


@dataclass
class Tally:
    """Running means and variances (Welford's). Arrays named ``history`` are kept, not averaged."""

    count: int = 0
    means: dict[str, Array] = field(default_factory=dict)
    squares: dict[str, Array] = field(default_factory=dict)
    histories: dict[int, Array] = field(default_factory=dict)
    failures: dict[int, str] = field(default_factory=dict)

    def add(self, sample: int, outcome: Outcome) -> None:
        if isinstance(outcome, str):
            self.failures[sample] = outcome
            return
        self.count += 1
        for name, values in outcome.items():
            if name == "history":
                self.histories[sample] = values
                continue
            step = values - self.means.get(name, 0.0)
            self.means[name] = self.means.get(name, 0.0) + step / self.count
            self.squares[name] = self.squares.get(name, 0.0) + step * (values - self.means[name])

    def deviation(self, name: str) -> Array:
        """Of the samples; NaN if there is only one."""
        return np.asarray(np.sqrt(np.maximum(self.squares[name], 0) / (self.count - 1 or np.nan)))


class Checkpoint:
    """A folder with one file for each finished sample. Failed samples are not kept, so they are tried again."""

    def __init__(self, folder: str | os.PathLike[str], identity: dict[str, Any]) -> None:
        self.folder = Path(folder)
        path, wanted = self.folder / "checkpoint.json", {"format": _FORMAT, "version": _VERSION} | identity
        if not path.exists():
            if any(self.folder.glob("sample-*.npz")):
                raise InputError(f"{self.folder} holds samples, but no checkpoint.json to say of what.")
            with replacing(path) as draft:
                draft.write_text(json.dumps(wanted), encoding="utf-8")
        try:
            found = dict(json.loads(path.read_text(encoding="utf-8")))
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"{path} is damaged: {error}") from error
        different = [key for key, value in json.loads(json.dumps(wanted)).items() if not _same(found.get(key), value)]
        if different:
            raise InputError(
                f"The checkpoint in {self.folder} belongs to another run: it differs in its {different[0]}. "
                "Use another folder."
            )

    def _path(self, sample: int) -> Path:
        return self.folder / f"sample-{sample:07d}.npz"

    def has(self, sample: int) -> bool:
        return self._path(sample).exists()

    def load(self, sample: int) -> Outcome:
        try:
            with self._path(sample).open("rb") as file, np.lib.npyio.NpzFile(file) as archive:
                return dict(archive)
        except (OSError, ValueError, EOFError, zipfile.BadZipFile) as error:
            raise InputError(f"{self._path(sample)} is damaged. Delete it to run that sample again.") from error

    def save(self, sample: int, outcome: Outcome) -> None:
        if not isinstance(outcome, str):
            arrays: dict[str, Any] = outcome
            with replacing(self._path(sample)) as draft:
                np.savez(draft, **arrays)


def _same(found: object, wanted: object) -> bool:
    """Numbers may differ by the round-off of another machine."""
    if isinstance(found, list) and isinstance(wanted, list):
        return len(found) == len(wanted) and bool(np.allclose(found, wanted, rtol=1e-7, atol=0))
    return found == wanted


def run(
    engine: Engine, job: Callable[[Solver, int], Outcome], samples: int, resources: Resources, store: Checkpoint | None
) -> Tally:
    """Samples are added in their own order, so the result does not depend on who ran them."""
    stored = {sample for sample in range(samples) if store.has(sample)} if store else set()
    tally = Tally()
    with ExitStack() as stack:
        executor = resources.executor
        todo = [sample for sample in range(samples) if sample not in stored]
        if executor is None and len(todo) > 1:
            executor = stack.enter_context(ThreadPoolExecutor(resources.width))
        elif hasattr(executor, "get_executor"):
            executor = executor.get_executor(pure=False)
        fresh = _outcomes(engine, job, todo, executor, resources.width, stack)
        for sample in progress(range(samples), "Time histories"):
            outcome = store.load(sample) if store and sample in stored else next(fresh)
            if store and sample not in stored:
                store.save(sample, outcome)
            tally.add(sample, outcome)
    return tally


def _outcomes(
    engine: Engine,
    job: Callable[[Solver, int], Outcome],
    samples: Sequence[int],
    executor: Executor | None,
    width: int,
    stack: ExitStack,
) -> Iterator[Outcome]:
    if executor is None:
        yield from engine.run(job, samples)
        return
    rounds = -(-len(samples) // (width * engine.batch))
    batches = [part.tolist() for part in np.array_split(samples, min(rounds * width, len(samples)))]
    waiting: deque[Future[list[Outcome]]] = deque()
    stack.callback(lambda: [future.cancel() for future in waiting])
    for batch in batches:
        waiting.append(executor.submit(engine.run, job, batch))
        if len(waiting) > width + 1:
            yield from waiting.popleft().result()
    while waiting:
        yield from waiting.popleft().result()
