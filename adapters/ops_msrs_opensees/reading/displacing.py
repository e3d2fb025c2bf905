"""Displacing the live model slightly, and reading its elements there, without committing their state.

A transient step of zero length fails. In reverting, OpenSees puts every element back to its committed state and then
updates it to the displacements of its nodes. So each shape is reached in one step from the state that was read, and
leaves no history. That needs a transient analysis in place of the user's.
"""

from __future__ import annotations

import contextlib
import io
from collections.abc import Iterator

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs_opensees.reading import families
from ops_msrs_opensees.reading.mesh import Block, Mesh, OpenSees

# Far below any yield displacement or gap, and some seven digits above the round-off of the coordinates.
_SHIFT_OF_MODEL_SIZE = 1e-9
_TURN = 1e-8  # radians
_LATER = 1e-3
"""Seconds by which the clock is put forward for isolators: LeadRubberX divides by the time since its last step."""
_NUDGE = 1e-6
"""Of a step. Some isolators skip an update that leaves their shear as committed, and so keep their last force."""


def irregular(size: int) -> Array:
    """Always the same numbers, of either sign and between 0.5 and 1 in size, which no element annihilates by chance."""
    generator = np.random.default_rng(0)
    return np.asarray(generator.uniform(0.5, 1, size) * generator.choice([-1, 1], size))


def responses(ops: OpenSees, tags: list[int], word: str, size: int) -> Array:
    """``eleResponse`` of each element: (element, size). NaN for an element that gives another number of values."""
    answers = [ops.eleForce(tag) for tag in tags] if word == "force" else [ops.eleResponse(tag, word) for tag in tags]
    unknown = [np.nan] * size
    return np.array([answer if len(answer) == size else unknown for answer in answers]).reshape(len(tags), size)


def end_forces(ops: OpenSees, block: Block) -> Array:
    """The resisting forces in global axes: (element, DOF)."""
    return responses(ops, block.tags, "force", block.dofs.shape[1])


class Displacer:
    """Moves the model by shapes, which hold a displacement for every DOF, measured from the state that was read.

    Get one from ``displacing``. Nothing in the model is touched before the first move.
    """

    def __init__(self, ops: OpenSees, mesh: Mesh, displacement: Array, changes: list[str]) -> None:
        self.ops, self.mesh = ops, mesh
        shift = _SHIFT_OF_MODEL_SIZE * max(np.ptp(mesh.coordinates, axis=0).max(), 1)
        self.steps = np.where(mesh.is_translation, shift, _TURN)
        """A slight displacement of each DOF."""
        self.has_moved = False
        self._rest, self._changes = displacement, changes
        self._shape = np.zeros(mesh.size)
        self._time = ops.getTime()
        self._of_isolators = np.zeros(mesh.size, dtype=bool)
        for block in mesh.blocks:
            self._of_isolators[block.dofs] |= families.is_isolator(block.kind)

    def move(self, shape: Array) -> None:
        """Update every element to this shape. ``responses`` and ``end_forces`` then read them there."""
        moved = np.flatnonzero(shape != self._shape)
        if not self.has_moved:
            self._start()
        elif not moved.size:
            return
        self._shape = shape.copy()
        self.mesh.assign(self.ops.setNodeDisp, moved, self._rest + shape)
        self._update()

    def move_back(self) -> None:
        """Return to the state that was read."""
        if self._of_isolators.any() and self._shape.any():
            self.move(_NUDGE * self.steps * irregular(self.mesh.size) * self._of_isolators)
        self.move(np.zeros(self.mesh.size))

    def finish(self) -> None:
        """Put back the displacements, the time and its loads, and remove the analysis."""
        if not self.has_moved:
            return
        self.move_back()
        if self._of_isolators.any():
            self.ops.setTime(self._time)
            self._update()
        self.ops.wipeAnalysis()

    def _update(self) -> None:
        with contextlib.redirect_stderr(io.StringIO()):  # each step complains that it failed
            self.ops.analyze(1, 0.0)

    def _start(self) -> None:
        ops = self.ops
        self._changes.append(
            "the analysis objects were wiped, so define them again"
            if _has_analysis(ops)
            else "any analysis objects defined so far were wiped"
        )
        # No equation is ever solved, so these are the objects that cost least to set up.
        ops.wipeAnalysis()
        ops.constraints("Penalty", 1.0, 1.0)
        ops.numberer("Plain")
        ops.system("Diagonal")
        ops.test("FixedNumIter", 1)
        ops.algorithm("Linear")
        ops.integrator("Newmark", 0.5, 0.25)
        ops.analysis("Transient")
        if self._of_isolators.any():
            ops.setTime(self._time + _LATER)
        self.has_moved = True


@contextlib.contextmanager
def displacing(ops: OpenSees, mesh: Mesh, displacement: Array, changes: list[str]) -> Iterator[Displacer]:
    """A ``Displacer`` about ``displacement``, to which the model returns. ``changes`` collects lasting effects."""
    displacer = Displacer(ops, mesh, displacement, changes)
    try:
        yield displacer
    finally:
        displacer.finish()


def _has_analysis(ops: OpenSees) -> bool:
    try:
        with contextlib.redirect_stderr(io.StringIO()):
            return bool(ops.analyze(0, 0.0) == 0)
    except ops.OpenSeesError:
        return False
