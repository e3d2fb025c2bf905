"""A structure: every response as a combination of support motions and modes."""

from __future__ import annotations

import html
import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from ops_msrs._arrays import Array
from ops_msrs._checks import instance
from ops_msrs._errors import listed
from ops_msrs._result_base import bullets, number
from ops_msrs.structure import storage
from ops_msrs.structure.core import StructureFields
from ops_msrs.structure.model import COMPONENTS


@dataclass(frozen=True, eq=False, repr=False)
class Structure(StructureFields):
    """A linearised model with its supports, modes and responses. Arrays are in the model's own units.

    With support displacements u, modal coordinates η and all nodal DOFs x (see ``dofs``):

        x = influence @ u + residual @ u'' + mode_shapes @ η
        η'' + 2 ζ ω η' + ω² η = participation.T @ u''
    """

    @property
    def periods(self) -> Array:
        return 2 * np.pi / self.omega

    @cached_property
    def support_dofs(self) -> tuple[tuple[str, str], ...]:
        """(support, direction), in the order of the arrays."""
        return tuple((support.name, direction) for support in self.supports for direction in support.directions)

    @cached_property
    def dofs(self) -> pd.MultiIndex:
        """(node, component) for each row of ``influence``, ``residual`` and ``mode_shapes``."""
        model = self._core.model
        labels = [model.nodes[model.dof_node], np.array(COMPONENTS)[model.dof_component]]
        return pd.MultiIndex.from_arrays(labels, names=["node", "component"])

    @property
    def responses(self) -> pd.MultiIndex:
        """(kind, tag, component) for each response."""
        return self._core.responses.index

    @property
    def state(self) -> str:
        """The state whose tangent stiffness was read."""
        return self._core.model.state

    @property
    def influence(self) -> Array:
        """R: (DOF, support DOF)."""
        return self._core.shapes.influence

    @property
    def residual(self) -> Array:
        """The static response of the modes left out to a unit support acceleration: (DOF, support DOF)."""
        return self._core.shapes.residual

    @property
    def mode_shapes(self) -> Array:
        """φ, mass-normalised: (DOF, mode)."""
        return self._core.shapes.modal

    @property
    def stiffness(self) -> sparse.csr_array:
        """K of the free DOFs, which are those left by restraints and constraints."""
        return self._core.stiffness

    @property
    def mass(self) -> sparse.csr_array:
        """M of the free DOFs."""
        return self._core.mass

    @property
    def stiffness_coupling(self) -> sparse.csr_array:
        """K_c: (free DOF, support DOF)."""
        return sparse.csr_array(self._core.free.T @ self._core.model.stiffness @ self._core.ground)

    @property
    def mass_coupling(self) -> sparse.csr_array:
        """M_c: (free DOF, support DOF)."""
        return sparse.csr_array(self._core.free.T @ self._core.model.mass @ self._core.ground)

    def coefficients(self, response: Sequence[object]) -> pd.DataFrame:
        """By support DOF: ``influence`` (a_k), ``residual`` (d_k), and b_ki under each mode's number."""
        own = self._core.coefficients([self._core.responses.position(response)])
        index = pd.MultiIndex.from_tuples(self.support_dofs, names=["support", "direction"])
        columns = ["influence", "residual", *range(1, self.omega.size + 1)]
        return pd.DataFrame(
            np.column_stack([own.influence.T, own.residual.T, self.participation * own.modal]),
            index=index,
            columns=columns,
        )

    def masses(self) -> pd.DataFrame:
        """By direction: the ``total`` mass, that ``on_supports``, and the share of the rest that is ``captured``."""
        return self._core.effective_mass[0].copy()

    def to_frame(self) -> pd.DataFrame:
        """By mode: ``period``, ``hz``, ``damping`` and the share of the movable mass in each direction."""
        frame = pd.DataFrame({"period": self.periods, "hz": 1 / self.periods, "damping": self.damping})
        frame = frame.join(self._core.effective_mass[1].add_prefix("mass_"))
        return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="mode"))

    def support_frame(self) -> pd.DataFrame:
        """By support: its position, the directions in which it moves, and its nodes."""
        rows = [(*each.position, " ".join(each.directions), listed(each.nodes, 6)) for each in self.supports]
        names = pd.Index([each.name for each in self.supports], name="support")
        return pd.DataFrame(rows, index=names, columns=["x", "y", "z", "directions", "nodes"])

    def _title(self) -> str:
        core = self._core
        return (
            f"Structure: {core.model.nodes.size:,} nodes, {core.free.shape[1]:,} free DOFs, {len(self.supports)} "
            f"supports, {self.omega.size} modes, {len(core.responses):,} responses; lengths in {self.length_unit}, "
            f"{self.up} up.\nStiffness: {self.state}."
        )

    def _tables(self) -> list[pd.DataFrame]:
        return [self.support_frame(), self.to_frame().round(6).head(10), self.masses()]

    def summary(self) -> str:
        """The state that was read, the supports, the first modes, the masses and the notes."""
        tables = [table.to_string(float_format=number, na_rep="-", max_rows=40) for table in self._tables()]
        return "\n\n".join([self._title(), *tables, "\n".join(bullets(self.notes))]).rstrip()

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        tables = "".join(table.to_html(float_format=number, na_rep="-", max_rows=40) for table in self._tables())
        notes = "".join(f"<li>{html.escape(note)}</li>" for note in self.notes)
        return f"<p><b>{html.escape(self._title())}</b></p>{tables}<ul>{notes}</ul>"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a versioned NumPy archive, without pickle, that ``load`` opens without OpenSees."""
        storage.save(self, path)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Structure:
        return Structure(**vars(storage.load(path)))


def check_structure(structure: object) -> None:
    instance("structure", structure, Structure, "from_opensees, from_matrices or Structure.load")
