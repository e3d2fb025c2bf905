"""Direct integration of the live model under imposed support motions. It changes the model for good."""

from __future__ import annotations

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.integrate import cumulative_trapezoid

from ops_msrs._checks import Array
from ops_msrs._errors import OpenSeesError
from ops_msrs.structure.structure import Structure
from ops_msrs.validation.engine import Histories, row_blocks
from ops_msrs_opensees.damping import apply_damping
from ops_msrs_opensees.mesh import Mesh, fixed_dofs, read_mesh
from ops_msrs_opensees.printout import read_printout
from ops_msrs_opensees.recording import Recording

_TAG = 2_000_000_000  # patterns and series count up from here, clear of the user's


@dataclass(frozen=True, eq=False)
class Transient:
    """The live model, at rest under its static loads and with its damping set."""

    ops: Any
    mesh: Mesh
    structure: Structure
    handler: tuple[Any, ...]
    patterns: list[int]
    corrections: Array | None
    dt: float
    substeps: int

    @classmethod
    def prepare(cls, ops: Any, structure: Structure, own_damping: bool, dt: float, substeps: int) -> Transient:
        mesh, printout, model = read_mesh(ops), read_printout(ops), structure._model
        ops.reactions()  # brings the load factors up to the current time
        for tag in set(ops.getPatterns()) - set(printout.plain_patterns):
            ops.remove("loadPattern", tag)
        ops.loadConst("-time", 0.0)
        ops.timeSeries("Constant", _TAG)
        ops.pattern("Plain", _TAG, _TAG)
        for tag, number in mesh.address(np.flatnonzero(model.fixed & ~fixed_dofs(ops, mesh))):
            ops.sp(tag, number, ops.nodeDisp(tag, number))  # held only by a pattern that has just gone
        for getter, setter in ((ops.nodeVel, ops.setNodeVel), (ops.nodeAccel, ops.setNodeAccel)):
            for tag, number in mesh.address(np.flatnonzero(mesh.gather(getter))):
                setter(tag, number, 0.0, "-commit")
        # Transformation loses mass in chains, and makes a node that is tied to a moving support lag by a step.
        constrained, retained = [tie.constrained for tie in printout.ties], {tie.retained for tie in printout.ties}
        held = set(model.nodes[model.dof_node[model.fixed]].tolist())
        simple = (
            len(set(constrained)) == len(constrained)
            and not (retained | held) & set(constrained)
            and not retained & held
        )
        handler = ("Transformation",) if simple else ("Auto", "-autoPenalty", 6)
        _analysis(ops, handler, mesh.size)
        corrections = None if own_damping else apply_damping(ops, mesh, structure)
        return cls(ops, mesh, structure, handler, [*printout.plain_patterns, _TAG], corrections, dt, substeps)

    def solve(self, acceleration: Array) -> Histories:
        ops, structure, steps, step = self.ops, self.structure, acceleration.shape[1], self.dt / self.substeps
        moving = np.flatnonzero(acceleration.any(axis=1))
        points = np.arange((steps - 1) * self.substeps + 1) / self.substeps
        fine = np.array([np.interp(points, np.arange(steps), row) for row in acceleration])
        # Newmark's own integrals: any other displacement would imply another acceleration.
        velocity = cumulative_trapezoid(fine, dx=step, initial=0)
        displacement = cumulative_trapezoid(velocity, dx=step, initial=0)
        self._impose(moving, displacement, velocity, fine, step)
        _analysis(ops, self.handler, self.mesh.size)
        with tempfile.TemporaryDirectory() as folder:
            recording = Recording.start(ops, self.mesh, structure._responses, Path(folder), self.dt)
            tolerance = 1e-9 * max(np.abs(displacement).max(), 1e-6) * np.sqrt(self.mesh.size)
            _advance(ops, points.size - 1, step, float(tolerance))
            readings, values = recording.finish(ops, self.dt, steps)
        gauge, ground = structure._responses.gauge[:, readings], displacement[:, :: self.substeps]
        influence = np.ascontiguousarray(structure.influence)
        for rows in row_blocks(gauge.shape[0], steps):
            total = gauge[rows] @ values
            yield rows, total, total - (structure._responses.operator[rows] @ influence) @ ground

    def _impose(self, moving: Array, displacement: Array, velocity: Array, acceleration: Array, step: float) -> None:
        ops, mesh, last = self.ops, self.mesh, [_TAG]

        def series(values: Array) -> int:
            last[0] += 1
            # A Path series is zero from its last point on, so it gets two more.
            ops.timeSeries("Path", last[0], "-dt", step, "-values", *np.pad(values, (0, 2), mode="edge").tolist())
            return last[0]

        ops.pattern("MultipleSupport", _TAG + 1)
        for k in moving:
            motions: dict[float, int] = {}
            for tag, number in mesh.address(self.structure._driven(k)):
                settled = ops.nodeDisp(tag, number)  # imposed displacements are absolute
                if settled not in motions:
                    tags = series(displacement[k] + settled), series(velocity[k]), series(acceleration[k])
                    ops.groundMotion(tags[0], "Plain", "-disp", tags[0], "-vel", tags[1], "-accel", tags[2])
                    motions[settled] = tags[0]
                self._release(tag, number)
                ops.imposedMotion(tag, number, motions[settled])
        for k in moving if self.corrections is not None else ():
            loads = np.where(self.structure._model.fixed, 0, np.asarray(self.corrections)[:, k])
            tag = series(velocity[k])
            ops.pattern("Plain", tag, tag)
            for row in np.unique(mesh.dof_node[np.abs(loads) > 1e-12 * np.abs(loads).max()]):
                ops.load(int(mesh.nodes[row]), *loads[mesh.first_dof[row] : mesh.first_dof[row + 1]].tolist())

    def _release(self, tag: int, number: int) -> None:
        """A restraint left in place would silently win over the imposed motion."""
        for owner in ([], *([pattern] for pattern in self.patterns)):
            if number in self.ops.getFixedDOFs(tag):
                self.ops.remove("sp", tag, number, *owner)
        if number in self.ops.getFixedDOFs(tag):
            raise OpenSeesError(f"DOF {number} of node {tag} could not be released for its support motion.")


def _analysis(ops: Any, handler: tuple[Any, ...], size: int) -> None:
    ops.wipeAnalysis()
    ops.constraints(*handler)
    ops.numberer("RCM")
    ops.system("BandGeneral" if size < 3000 else "SparseGeneral")
    ops.test("NormDispIncr", 1e-8, 10)
    # Never Linear: with modal damping it returns 0 and wrong answers.
    ops.algorithm("ModifiedNewton", "-factoronce")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")


def _advance(ops: Any, count: int, step: float, tolerance: float) -> None:
    """One factorisation for as long as it converges, then Newton, and shorter steps through any hard spot."""
    ops.test("NormDispIncr", tolerance, 12)
    while ops.analyze(count - round(ops.getTime() / step), step) != 0:
        end = (round(ops.getTime() / step) + 1) * step
        ops.test("NormDispIncr", tolerance, 50)
        for algorithm, parts in (("Newton", 1), ("KrylovNewton", 2), ("NewtonLineSearch", 8), ("KrylovNewton", 32)):
            ops.algorithm(algorithm)
            if ops.analyze(parts, (end - ops.getTime()) / parts) == 0:
                break
        else:
            raise OpenSeesError(f"The analysis did not converge at {ops.getTime():.4g} s.")
        ops.algorithm("Newton")
