"""Moving the supports by the large-mass method.

A restraint is replaced by a mass so large that the structure cannot move it, and is loaded by that mass times the
wanted acceleration. The support is then an unknown like any other: it moves in the same Newton iteration as the
structure, its ties follow it, and its dashpots feel its velocity. OpenSees' ``imposedMotion`` instead moves a support
first and updates the elements at once, which throws a short fibre element or a slider into another state.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs_opensees.reading.mesh import Mesh

# Times the model's mass. The model's whole weight then moves a support by 1e-9 m in two minutes.
_MASS_RATIO = 1e14


@dataclass(frozen=True, eq=False)
class LargeMasses:
    dofs: Array
    mass: float
    restraints_left: Array
    """At each DOF, how many ``sp`` commands of load patterns still hold it. OpenSees cannot remove those."""

    @classmethod
    def release(cls, ops: Any, mesh: Mesh, dofs: Array, model_mass: float) -> LargeMasses:
        """Take the restraints off ``dofs``."""
        left = []
        for tag, number in mesh.address(dofs):
            for _ in range(ops.getFixedDOFs(tag).count(number)):
                ops.remove("sp", tag, number)
            left.append(ops.getFixedDOFs(tag).count(number))
        return cls(dofs, _MASS_RATIO * model_mass, np.array(left, dtype=int))

    def attach(self, ops: Any, mesh: Mesh) -> Array:
        """Put the masses on the nodes. Returns the dashpot that mass-proportional damping gives each of them.

        That damping cannot be switched off for one DOF, and the node's free DOFs must keep it, as at a roller.
        """
        if not self.dofs.size:
            return np.empty(0)
        before = self._damping_forces(ops, mesh)
        masses = mesh.gather(ops.nodeMass)
        masses[self.dofs] = self.mass
        for row in np.unique(mesh.dof_node[self.dofs]):
            own = masses[mesh.first_dof[row] : mesh.first_dof[row + 1]]
            ops.model("basic", "-ndm", mesh.dimensions, "-ndf", own.size)  # ops.mass counts its values by this
            ops.mass(int(mesh.nodes[row]), *own.tolist())
        return np.asarray(self._damping_forces(ops, mesh) - before)

    def _damping_forces(self, ops: Any, mesh: Mesh) -> Array:
        """Rayleigh's, at ``dofs``, for a unit velocity of them all. OpenSees has no getter for its factors."""
        mesh.assign(ops.setNodeVel, self.dofs, np.ones(mesh.size))
        ops.reactions("-rayleigh")
        forces = mesh.gather(ops.nodeReaction)[self.dofs]
        mesh.assign(ops.setNodeVel, self.dofs, np.zeros(mesh.size))
        return np.asarray(forces)
