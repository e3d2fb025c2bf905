"""Recording the readings that a structure's responses need."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, OpenSeesError
from ops_msrs.structure.core import core_of
from ops_msrs.structure.responses import Responses
from ops_msrs.structure.structure import Structure
from ops_msrs_opensees.reading.mesh import Mesh

_EARLY = 1 - 1e-6  # a recorder would skip a step whose summed time falls short of its interval by round-off
_TIME_TOLERANCE = 0.01  # of a step


@dataclass(frozen=True, eq=False)
class Recorded:
    readings: Array
    """Which columns of the responses' gauge."""
    changes: Array
    """Since the start: (reading, time)."""


@dataclass(frozen=True, eq=False)
class _Recorder:
    kind: str
    arguments: list[str | int]
    readings: Array
    """What the columns of its file hold."""


@dataclass(frozen=True, eq=False)
class _Polled:
    """A spring whose recorded force would lack its dashpots. No recorder has ``eleDynamicalForce``, which has them."""

    tag: int
    readings: Array
    forces: list[list[float]]
    """At each time so far."""


@dataclass(frozen=True, eq=False)
class Recording:
    files: dict[Path, _Recorder]
    polled: list[_Polled]

    @classmethod
    def start(cls, ops: Any, mesh: Mesh, structure: Structure, folder: Path, dt: float) -> Recording:
        responses = core_of(structure).responses
        needed = np.zeros(responses.gauge.shape[1], dtype=bool)
        needed[responses.gauge.indices] = True
        needed[0] = True  # so that there is always a file whose times can be checked
        by_word = _element_readings(ops, mesh, responses, needed)
        # At rest the dashpots have no force.
        polled = [
            _Polled(tag, by_word["force"].pop(tag), [ops.eleForce(tag)])
            for tag in _with_separate_dashpots(ops, mesh)
            if tag in by_word["force"]
        ]
        recorders = [*_of_nodes(mesh, needed), *_of_elements(by_word)]
        files = {folder / f"{number}.bin": recorder for number, recorder in enumerate(recorders)}
        for path, recorder in files.items():
            ops.recorder(recorder.kind, "-binary", str(path), "-time", "-dT", _EARLY * dt, *recorder.arguments)
        ops.record()
        return cls(files, polled)

    def poll(self, ops: Any) -> None:
        """Call it at each time of the motions after the first."""
        for each in self.polled:
            each.forces.append(ops.eleDynamicalForce(each.tag))

    def finish(self, ops: Any, dt: float, steps: int) -> Recorded:
        ops.remove("recorders")
        times = np.arange(steps) * dt
        parts = []
        for path, recorder in self.files.items():
            row = np.dtype([("time", float), ("values", float, (recorder.readings.size,)), ("line feed", "u1")])
            table = np.fromfile(path, row)
            if table.size != steps or not np.allclose(table["time"], times, rtol=0, atol=_TIME_TOLERANCE * dt):
                raise OpenSeesError("OpenSees did not record the expected times or the expected number of values.")
            parts.append((table["values"] - table["values"][0]).T)
        parts += [np.subtract(each.forces, each.forces[0]).T for each in self.polled]
        changes = np.vstack(parts)
        if not np.isfinite(changes).all():
            raise OpenSeesError("The response is not finite.")
        readings = [recorder.readings for recorder in self.files.values()] + [each.readings for each in self.polled]
        return Recorded(np.concatenate(readings), changes)


def _of_nodes(mesh: Mesh, needed: Array) -> Iterator[_Recorder]:
    """One recorder for each number of DOFs that nodes have."""
    rows = np.unique(mesh.dof_node[needed[: mesh.size]])
    counts = np.diff(mesh.first_dof)[rows]
    for count in np.unique(counts).tolist():
        alike = rows[counts == count]
        readings = mesh.first_dof[alike, None] + np.arange(count)
        arguments = ["-node", *mesh.nodes[alike].tolist(), "-dof", *range(1, count + 1), "disp"]
        yield _Recorder("Node", arguments, readings.ravel())


def _with_separate_dashpots(ops: Any, mesh: Mesh) -> Iterator[int]:
    """The elements that have ``-dampMats``, or may have the ``-damp`` of a ``linearElasticSpring``."""
    for block in mesh.blocks:
        if block.kind == "LinearElasticSpring":
            yield from block.tags
        elif block.kind == "ZeroLength":
            for tag in block.tags:
                # The materials of -dampMats answer after those of -mat.
                beyond = len(ops.eleResponse(tag, "basicForce")) + 1
                if ops.eleResponse(tag, "material", str(beyond), "stress"):
                    yield tag


def _element_readings(ops: Any, mesh: Mesh, responses: Responses, needed: Array) -> defaultdict[str, dict[int, Array]]:
    """Those that are needed, by OpenSees' word for them, such as ``force``, and by element."""
    by_word: defaultdict[str, dict[int, Array]] = defaultdict(dict)
    start = mesh.size
    for word, tag, size in responses.sources:
        readings = np.arange(start, start + size)
        start += size
        if not needed[readings].any():
            continue
        if len(ops.eleResponse(tag, word)) != size:
            raise InputError(
                f"OpenSees cannot record the {word} of element {tag}, a {ops.eleType(tag)}. Leave its forces "
                'and reactions out with responses=, or use engine="modal".'
            )
        by_word[word][tag] = readings
    return by_word


def _of_elements(by_word: dict[str, dict[int, Array]]) -> Iterator[_Recorder]:
    """One recorder for each word."""
    for word, by_tag in by_word.items():
        if by_tag:
            yield _Recorder("Element", ["-ele", *by_tag, word], np.concatenate(list(by_tag.values())))
