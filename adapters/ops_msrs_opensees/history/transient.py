"""Direct integration of the live model under imposed support motions. It changes the model for good."""

from __future__ import annotations

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.integrate import cumulative_trapezoid

from ops_msrs._arrays import Array
from ops_msrs._errors import OpenSeesError
from ops_msrs.histories.modal_engine import Histories, row_blocks
from ops_msrs.structure.core import core_of
from ops_msrs.structure.structure import Structure
from ops_msrs_opensees.history.damping import apply_damping, own_handler
from ops_msrs_opensees.history.recording import Recording
from ops_msrs_opensees.history.solver import Handler, advance, define_analysis
from ops_msrs_opensees.reading.mesh import Mesh, fixed_dofs, read_mesh
from ops_msrs_opensees.reading.printout import read_printout

_TAG = 2_000_000_000  # patterns and series count up from here, clear of the user's


@dataclass(frozen=True, eq=False)
class Transient:
    """The live model, at rest under its static loads and with its damping set."""

    ops: Any
    mesh: Mesh
    structure: Structure
    handler: Handler
    corrections: Array | None
    dt: float
    substeps: int

    @classmethod
    def prepare(cls, ops: Any, structure: Structure, own_damping: bool, dt: float, substeps: int) -> Transient:
        mesh, printout, model = read_mesh(ops), read_printout(ops), core_of(structure).model
        ops.reactions()  # brings the load factors up to the current time
        for tag in set(ops.getPatterns()) - set(printout.plain_patterns):
            ops.remove("loadPattern", tag)
        ops.loadConst("-time", 0.0)
        ops.timeSeries("Constant", _TAG)
        ops.pattern("Plain", _TAG, _TAG)
        for tag, number in mesh.address(np.flatnonzero(model.fixed & ~fixed_dofs(ops, mesh))):
            ops.sp(tag, number, ops.nodeDisp(tag, number))  # held only by a pattern that has just gone
        for getter, setter in ((ops.nodeVel, ops.setNodeVel), (ops.nodeAccel, ops.setNodeAccel)):
            mesh.assign(setter, np.flatnonzero(mesh.gather(getter)), np.zeros(mesh.size))
        if own_damping:
            return cls(ops, mesh, structure, own_handler(ops, mesh, structure, printout), None, dt, substeps)
        handler, corrections = apply_damping(ops, mesh, structure, printout)
        return cls(ops, mesh, structure, handler, corrections, dt, substeps)

    def solve(self, acceleration: Array) -> Histories:
        ops, structure, steps, step = self.ops, self.structure, acceleration.shape[1], self.dt / self.substeps
        moving = np.flatnonzero(acceleration.any(axis=1))
        points = np.arange((steps - 1) * self.substeps + 1) / self.substeps
        fine = np.array([np.interp(points, np.arange(steps), row) for row in acceleration])
        # Newmark's own integrals: any other displacement would imply another acceleration.
        velocity = cumulative_trapezoid(fine, dx=step, initial=0)
        displacement = cumulative_trapezoid(velocity, dx=step, initial=0)
        self._impose(moving, displacement, velocity, fine, step)
        define_analysis(ops, self.handler, self.mesh.size)
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            recording = Recording.start(ops, self.mesh, structure, Path(folder), self.dt)
            tolerance = 1e-9 * max(np.abs(displacement).max(), 1e-6) * np.sqrt(self.mesh.size)
            advance(ops, points.size - 1, step, float(tolerance))
            readings, values = recording.finish(ops, self.dt, steps)
        gauge, ground = core_of(structure).responses.gauge[:, readings], displacement[:, :: self.substeps]
        for k in moving.tolist():
            lag = np.abs(values[np.isin(readings, core_of(structure).driven(k))] - ground[k]).max()
            if lag > 1e-4 * np.abs(ground[k]).max():
                raise OpenSeesError(f"Support {structure.support_dofs[k]} did not follow the motion imposed on it.")
        influence = np.ascontiguousarray(structure.influence)
        for rows in row_blocks(gauge.shape[0], steps):
            total = gauge[rows] @ values
            yield rows, total, total - (core_of(structure).responses.operator[rows] @ influence) @ ground

    def _impose(self, moving: Array, displacement: Array, velocity: Array, acceleration: Array, step: float) -> None:
        ops, mesh, last = self.ops, self.mesh, [_TAG]

        def series(values: Array) -> int:
            last[0] += 1
            # A Path series is zero from its last point on, so it gets two more.
            ops.timeSeries("Path", last[0], "-dt", step, "-values", *np.pad(values, (0, 2), mode="edge").tolist())
            return last[0]

        # A pattern's sp cannot be removed. Transformation obeys the last pattern that holds a DOF, and Auto the first.
        ops.pattern("MultipleSupport", -_TAG if self.handler[0] == "Auto" else _TAG + 1)
        for k in moving:
            motions: dict[float, int] = {}
            for tag, number in mesh.address(core_of(self.structure).driven(k)):
                settled = ops.nodeDisp(tag, number)  # imposed displacements are absolute
                if settled not in motions:
                    tags = series(displacement[k] + settled), series(velocity[k]), series(acceleration[k])
                    ops.groundMotion(tags[0], "Plain", "-disp", tags[0], "-vel", tags[1], "-accel", tags[2])
                    motions[settled] = tags[0]
                ops.remove("sp", tag, number)
                ops.imposedMotion(tag, number, motions[settled])
        for k in moving if self.corrections is not None else ():
            loads = np.where(core_of(self.structure).model.fixed, 0, np.asarray(self.corrections)[:, k])
            tag = series(velocity[k])
            ops.pattern("Plain", tag, tag)
            for row in np.unique(mesh.dof_node[np.abs(loads) > 1e-12 * np.abs(loads).max()]):
                ops.load(int(mesh.nodes[row]), *loads[mesh.first_dof[row] : mesh.first_dof[row + 1]].tolist())
