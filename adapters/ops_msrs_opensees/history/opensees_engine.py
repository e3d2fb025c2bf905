"""The OpenSees time-history engine: each sample runs in a process of its own, from the same state."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ops_msrs._errors import InputError, ModelError, OpenSeesError
from ops_msrs.histories.modal_engine import Outcome, Solver
from ops_msrs.structure.core import core_of
from ops_msrs.structure.model import Model
from ops_msrs.structure.structure import Structure
from ops_msrs_opensees.history.fingerprint import model_fingerprint
from ops_msrs_opensees.history.transient import Transient
from ops_msrs_opensees.process.isolation import can_fork, isolated
from ops_msrs_opensees.process.library import load_opensees
from ops_msrs_opensees.reading import reader


@dataclass(frozen=True, eq=False)
class OpenSeesEngine:
    structure: Structure
    source: bytes | None
    dt: float
    substeps: int
    own_damping: bool
    forks: bool = field(default_factory=can_fork)
    home: int = field(default_factory=os.getpid)

    @classmethod
    def checked(
        cls, structure: Structure, source: bytes | None, dt: float, substeps: int | None, own_damping: bool
    ) -> OpenSeesEngine:
        if not core_of(structure).responses.sources:
            raise InputError('This structure came from matrices, so there is no OpenSees model. Use engine="modal".')
        if source is None and not can_fork():
            raise InputError(
                "This system has no fork, so a time history would destroy the live model. Pass builder= or script=, "
                'or use engine="modal".'
            )
        engine = cls(structure, source, dt, substeps or default_substeps(structure, dt), own_damping)
        engine._verify()
        return engine

    @property
    def description(self) -> str:
        damping = "the model's own damping" if self.own_damping else "the structure's damping"
        return f"OpenSees, steps of {self.dt / self.substeps:.3g} s, {damping}"

    @property
    def batch(self) -> int:
        """A batch shares the building of the model and its eigenvalue analysis."""
        return 4 if self.forks else 1

    def fingerprint(self) -> dict[str, object]:
        return model_fingerprint(self.structure, self.source)

    def _verify(self) -> None:
        difference = isolated(partial(_difference, core_of(self.structure).model), self.source)
        if difference:
            raise ModelError(
                f"The OpenSees model is no longer the one that was read: {difference}. Read it again, or pass the "
                "builder= or script= that makes it, as workers in other processes also need."
            )

    def run(self, job: Callable[[Solver, int], Outcome], samples: Sequence[int]) -> list[Outcome]:
        if self.source is None and os.getpid() != self.home:
            self._verify()
        try:
            return isolated(partial(self._run_here, job, samples), self.source)
        except OpenSeesError as error:
            return [str(error)] * len(samples)

    def _run_here(self, job: Callable[[Solver, int], Outcome], samples: Sequence[int]) -> list[Outcome]:
        transient = Transient.prepare(load_opensees(), self.structure, self.own_damping, self.dt, self.substeps)
        if len(samples) == 1:
            return [job(transient.solve, samples[0])]
        outcomes: list[Outcome] = []
        for sample in samples:
            try:
                outcomes.append(isolated(partial(job, transient.solve, sample), None))
            except OpenSeesError as error:
                outcomes.append(str(error))
        return outcomes


def default_substeps(structure: Structure, dt: float) -> int:
    """Forty steps a period for the modes that hold 90 % of the participation, within 2.5 ms and the records' step."""
    held = np.cumsum((structure.participation**2).sum(axis=0))
    period = structure.periods[np.searchsorted(held, 0.9 * held[-1])]
    return int(np.ceil(dt / max(period / 40, 0.0025) - 1e-9))


def _difference(read: Model) -> str:
    """How the live model differs from the one that was read; empty if it does not."""
    if not load_opensees().getNodeTags():
        return "it is empty"
    live = reader.read(["node"]).model
    if live.topology != read.topology or not np.allclose(live.coordinates, read.coordinates, rtol=1e-12, atol=0):
        return "its nodes, elements or restraints have changed"
    if live.constraints.shape != read.constraints.shape or abs(live.constraints - read.constraints).sum() > 1e-9:
        return "its constraints have changed"
    for name in ("stiffness", "mass"):
        now, then = getattr(live, name), getattr(read, name)
        if (abs((now + now.T) / 2 - then).sum(axis=1) > 1e-7 * abs(then).sum(axis=1)).any():
            return f"its {name} has changed"
    noise = 1e-6 * np.abs(read.static_reaction).max() + 1e-14 * read.stiffness.max()
    return "its loads have changed" if np.abs(live.static_reaction - read.static_reaction).max() > noise else ""
