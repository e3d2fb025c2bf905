"""Recording the readings that a structure's responses need."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, OpenSeesError
from ops_msrs.structure.core import core_of
from ops_msrs.structure.structure import Structure
from ops_msrs_opensees.reading.mesh import Mesh


@dataclass(frozen=True, eq=False)
class Recording:
    files: list[tuple[Path, Array]]
    """Each binary file, with the readings that its columns hold."""

    @classmethod
    def start(cls, ops: Any, mesh: Mesh, structure: Structure, folder: Path, dt: float) -> Recording:
        responses = core_of(structure).responses
        needed = np.zeros(responses.gauge.shape[1], dtype=bool)
        needed[responses.gauge.indices] = True
        needed[core_of(structure).ground.indices] = True  # to check that the supports did move
        recorders = []
        nodes, counts = np.unique(mesh.dof_node[needed[: mesh.size]]), np.diff(mesh.first_dof)
        for count in np.unique(counts[nodes]).tolist():
            rows = nodes[counts[nodes] == count]
            what = ["-node", *mesh.nodes[rows].tolist(), "-dof", *range(1, count + 1), "disp"]
            recorders.append(("Node", what, (mesh.first_dof[rows, None] + np.arange(count)).ravel()))
        starts = mesh.size + np.cumsum([0, *(size for _, _, size in responses.sources)])
        for word in ("force", "stresses"):
            chosen = {
                tag: np.arange(start, start + size)
                for (kind, tag, size), start in zip(responses.sources, starts, strict=False)
                if kind == word and needed[start : start + size].any()
            }
            for tag in chosen:
                if len(ops.eleResponse(tag, word)) != chosen[tag].size:
                    raise InputError(
                        f"OpenSees cannot record the {word} of element {tag}, a {ops.eleType(tag)}. Leave its forces "
                        'and reactions out with responses=, or use engine="modal".'
                    )
            if chosen:
                recorders.append(("Element", ["-ele", *chosen, word], np.concatenate(list(chosen.values()))))
        files = []
        for i, (kind, what, readings) in enumerate(recorders):
            files.append((folder / f"{i}.bin", readings))
            ops.recorder(kind, "-binary", str(files[-1][0]), "-time", "-dT", dt * (1 - 1e-6), *what)
        ops.record()
        return cls(files)

    def finish(self, ops: Any, dt: float, steps: int) -> tuple[Array, Array]:
        """Which readings were recorded, and their change since the start: (reading, time)."""
        ops.remove("recorders")
        parts = []
        for path, readings in self.files:
            # A row is its doubles and a line feed.
            row = np.dtype([("time", float), ("values", float, (readings.size,)), ("end", "u1")])
            table = np.fromfile(path, row)
            if table.size != steps or not np.allclose(table["time"], np.arange(steps) * dt, rtol=0, atol=0.01 * dt):
                raise OpenSeesError("OpenSees did not record the expected times or the expected number of values.")
            parts.append((table["values"] - table["values"][0]).T)
        values = np.vstack(parts)
        if not np.isfinite(values).all():
            raise OpenSeesError("The response is not finite.")
        return np.concatenate([readings for _, readings in self.files]), values
