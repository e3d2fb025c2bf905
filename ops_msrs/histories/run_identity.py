"""What a checkpoint must share with the run that resumes it."""

from __future__ import annotations

import os
from typing import Protocol

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.histories.ensemble import Checkpoint
from ops_msrs.histories.modal_engine import Engine
from ops_msrs.motions.motions import Motions, sampler_of
from ops_msrs.structure.core import core_of
from ops_msrs.structure.structure import Structure


class JobFields(Protocol):
    """The fields of a ``time_history.Job``."""

    @property
    def motions(self) -> Motions: ...

    @property
    def placement(self) -> Array: ...

    @property
    def responses(self) -> int: ...

    @property
    def window(self) -> slice: ...

    @property
    def kept(self) -> Array: ...


def open_checkpoint(
    folder: str | os.PathLike[str] | None, structure: Structure, job: JobFields, engine: Engine
) -> tuple[Checkpoint | None, list[str]]:
    """The store of this run, if it has one, and the notes on it, which have been warned of."""
    if folder is None:
        return None, []
    return Checkpoint(folder, _identity(structure, job, engine)), []


def _identity(structure: Structure, job: JobFields, engine: Engine) -> dict[str, object]:
    first = job.placement @ sampler_of(job.motions)(0)
    operator = abs(core_of(structure).responses.operator)
    return {
        "kind of run": type(job).__name__,
        "engine": engine.description,
        "model": core_of(structure).model.topology,
        "modes or damping": [*structure.omega.tolist(), *structure.damping.tolist()],
        "responses": [job.responses, float(np.arange(job.responses) @ np.sqrt(operator.sum(axis=1)))],
        "motions": [job.motions.dt, *np.abs(first).sum(axis=1).tolist(), *(np.abs(first) @ job.motions.time).tolist()],
        "window or histories": [job.window.start, job.window.stop, *job.kept.tolist()],
    } | engine.fingerprint()
