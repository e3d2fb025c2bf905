"""Running samples on any executor, and averaging them in constant memory."""

from __future__ import annotations

import math
import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, listed
from ops_msrs._progress import progress
from ops_msrs.histories import pulse
from ops_msrs.histories.checkpoint import Checkpoint as Checkpoint
from ops_msrs.histories.engine_protocol import Drawn, Engine, Outcome, SampleJob, Solution, Solver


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
        if self.workers is not None:
            return int(self.workers)
        if hasattr(self.executor, "nthreads"):  # a Dask client
            return int(max(sum(self.executor.nthreads().values()), 1))
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        return int(getattr(self.executor, "_max_workers", cores))  # the standard pools tell their size in no other way


@dataclass
class Tally:
    """Running means and variances, by Welford's (1962) update. Arrays named ``history`` are kept, not averaged.

    An older checkpoint's samples may lack an array, or have entries masked. A mean of no samples at all is NaN.
    """

    count: int = 0
    means: dict[str, Array] = field(default_factory=dict)
    squares: dict[str, Array] = field(default_factory=dict)
    """The sums of squared differences from the means."""
    histories: dict[int, Array] = field(default_factory=dict)
    failures: dict[int, str] = field(default_factory=dict)
    _counts: dict[str, Array] = field(default_factory=dict)

    def add(self, sample: int, outcome: Outcome) -> None:
        if isinstance(outcome, str):
            self.failures[sample] = outcome
            return
        self.count += 1
        for name, values in outcome.items():
            if name == "history":
                self.histories[sample] = values
            else:
                self._average(name, values)

    def _average(self, name: str, values: Array) -> None:
        earlier = self._counts.get(name, 0)
        counts = earlier + ~np.ma.getmaskarray(values)
        before = np.where(earlier > 0, self.means.get(name, 0.0), 0.0)
        values = np.where(counts > earlier, np.ma.getdata(values), before)
        step = values - before
        mean = before + step / np.maximum(counts, 1)
        self.squares[name] = self.squares.get(name, 0.0) + step * (values - mean)
        self.means[name] = np.where(counts > 0, mean, np.nan)
        self._counts[name] = counts

    def deviation(self, name: str) -> Array:
        """The samples' standard deviation; NaN if there is only one."""
        degrees_of_freedom = np.where(self._counts[name] > 1, self._counts[name] - 1, np.nan)
        return np.asarray(np.sqrt(np.maximum(self.squares[name], 0) / degrees_of_freedom))


def run(engine: Engine, job: SampleJob, samples: int, resources: Resources, store: Checkpoint | None) -> Tally:
    """Samples are added in their own order, so the result does not depend on who ran them."""
    stored = set(store.samples()) if store else set()
    todo = [sample for sample in range(samples) if sample not in stored]
    tally = Tally()
    with ExitStack() as stack:
        executor = resources.executor
        if executor is None and len(todo) > 1 and engine.shares_batches:
            executor = stack.enter_context(ThreadPoolExecutor(resources.width))
        elif hasattr(executor, "get_executor"):  # a Dask client
            executor = executor.get_executor(pure=False)
        fresh = _outcomes(engine, job, todo, executor, resources.width, stack)
        for sample in progress(range(samples), "Time histories"):
            outcome = store.load(sample) if store and sample in stored else next(fresh)
            if store and sample not in stored:
                store.save(sample, outcome)
            tally.add(sample, outcome)
    return tally


def _outcomes(
    engine: Engine, job: SampleJob, samples: Sequence[int], executor: Executor | None, width: int, stack: ExitStack
) -> Iterator[Outcome]:
    if executor is None:
        yield from _run_batch(engine, job, samples)
        return
    # Batches of equal size, in whole rounds, so that all workers finish together.
    rounds = math.ceil(len(samples) / (width * engine.batch))
    batches = np.array_split(samples, min(rounds * width, len(samples)))
    waiting: deque[Future[list[Outcome]]] = deque()
    stack.callback(_cancel, waiting)
    for batch in batches:
        waiting.append(executor.submit(_run_batch, engine, job, batch.tolist()))
        if len(waiting) > width + 1:  # enough to keep the workers busy; more would only fill the memory
            yield from waiting.popleft().result()
    while waiting:
        yield from waiting.popleft().result()


def _cancel(waiting: Sequence[Future[list[Outcome]]]) -> None:
    for future in waiting:
        future.cancel()


def _run_batch(engine: Engine, job: SampleJob, samples: Sequence[int]) -> list[Outcome]:
    with pulse.working_on(f"{'sample' if len(samples) == 1 else 'samples'} {listed(samples)}"):
        return engine.run(_Named(job), samples)


@dataclass(frozen=True, eq=False)
class _Named:
    """A job that says which sample it is on, so that a worker that hangs can be named."""

    job: SampleJob

    def draw(self, sample: int) -> Drawn:
        return self.job.draw(sample)

    def measure(self, drawn: Drawn, solution: Solution) -> dict[str, Array]:
        return self.job.measure(drawn, solution)

    def __call__(self, solve: Solver, sample: int) -> Outcome:
        pulse.write(pulse.SAMPLE, f"sample {sample}")
        return self.job(solve, sample)
