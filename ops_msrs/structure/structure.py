"""A structure: every response as a combination of support motions and modes."""

from __future__ import annotations

import html
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from ops_msrs._arrays import Array
from ops_msrs._checks import instance
from ops_msrs._errors import listed
from ops_msrs._result_base import bullets, number
from ops_msrs._units import metres_per
from ops_msrs.structure.damping import Rayleigh
from ops_msrs.structure.factorisation import modes_below
from ops_msrs.structure.masses import effective_mass
from ops_msrs.structure.model import COMPONENTS, Model
from ops_msrs.structure.modes import RIGID_HZ
from ops_msrs.structure.responses import Responses
from ops_msrs.structure.supports import Support

_BLOCK = 250_000  # coefficients expanded at a time


@dataclass(frozen=True, eq=False, repr=False)
class Structure:
    """A linearised model with its supports, modes and responses. Arrays are in the model's own units.

    With support displacements u, modal coordinates η and all nodal DOFs x (see ``dofs``):

        x = influence @ u + residual @ u'' + mode_shapes @ η
        η'' + 2 ζ ω η' + ω² η = participation.T @ u''
    """

    length_unit: str
    up: str
    supports: tuple[Support, ...]
    omega: Array
    """Natural frequencies, rad/s."""
    damping: Array
    """The ratio of each mode."""
    rayleigh: Rayleigh | None
    participation: Array
    """β: (support DOF, mode)."""
    notes: tuple[str, ...]
    _model: Model
    _responses: Responses
    _free: sparse.csc_array
    """All DOFs from the free ones."""
    _ground: sparse.csc_array
    """All DOFs from the support DOFs, while the free ones are held."""
    _basis: Array
    """[influence | residual | mode_shapes]."""
    _source: bytes | None = None
    """How the adapter can build the model again. It is never saved."""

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
        model = self._model
        labels = [model.nodes[model.dof_node], np.array(COMPONENTS)[model.dof_component]]
        return pd.MultiIndex.from_arrays(labels, names=["node", "component"])

    @property
    def responses(self) -> pd.MultiIndex:
        """(kind, tag, component) for each response."""
        return self._responses.index

    @property
    def state(self) -> str:
        """The state whose tangent stiffness was read."""
        return self._model.state

    @property
    def influence(self) -> Array:
        """R: (DOF, support DOF)."""
        return self._basis[:, : len(self.support_dofs)]

    @property
    def residual(self) -> Array:
        """The static response of the modes left out to a unit support acceleration: (DOF, support DOF)."""
        return self._basis[:, len(self.support_dofs) : 2 * len(self.support_dofs)]

    @property
    def mode_shapes(self) -> Array:
        """φ, mass-normalised: (DOF, mode)."""
        return self._basis[:, 2 * len(self.support_dofs) :]

    @property
    def stiffness(self) -> sparse.csr_array:
        """K of the free DOFs, which are those left by restraints and constraints."""
        return sparse.csr_array(self._free.T @ self._model.stiffness @ self._free)

    @property
    def mass(self) -> sparse.csr_array:
        """M of the free DOFs."""
        return sparse.csr_array(self._free.T @ self._model.mass @ self._free)

    @property
    def stiffness_coupling(self) -> sparse.csr_array:
        """K_c: (free DOF, support DOF)."""
        return sparse.csr_array(self._free.T @ self._model.stiffness @ self._ground)

    @property
    def mass_coupling(self) -> sparse.csr_array:
        """M_c: (free DOF, support DOF)."""
        return sparse.csr_array(self._free.T @ self._model.mass @ self._ground)

    @property
    def _metres(self) -> float:
        return metres_per(self.length_unit)

    def _driven(self, support_dof: int) -> Array:
        """The fixed DOFs that move with a support DOF."""
        rows = self._ground[:, [support_dof]].indices
        return np.sort(rows[self._model.fixed[rows]])

    def _expanded(self, rows: Sequence[int] | Array) -> Array:
        """(a, d, q·φ) of some responses: (response, 2 support DOFs + modes)."""
        return np.asarray(self._responses.operator[np.asarray(rows)] @ self._basis)

    def _blocks(self, operator: sparse.csr_array) -> Iterator[tuple[slice, Array]]:
        """The same for all rows of an operator, a few at a time."""
        step = max(_BLOCK // self._basis.shape[1], 256)
        for start in range(0, operator.shape[0], step):
            rows = slice(start, start + step)
            yield rows, operator[rows] @ self._basis

    def coefficients(self, response: Sequence[object]) -> pd.DataFrame:
        """By support DOF: ``influence`` (a_k), ``residual`` (d_k), and b_ki under each mode's number."""
        count = len(self.support_dofs)
        a, d, modal = np.split(self._expanded([self._responses.position(response)])[0], [count, 2 * count])
        index = pd.MultiIndex.from_tuples(self.support_dofs, names=["support", "direction"])
        columns = ["influence", "residual", *range(1, self.omega.size + 1)]
        return pd.DataFrame(np.column_stack([a, d, self.participation * modal]), index=index, columns=columns)

    @cached_property
    def _effective_mass(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        return effective_mass(self._model, self._free, self.mode_shapes, sorted({d for _, d in self.support_dofs}))

    @cached_property
    def _rest_is_rigid(self) -> bool:
        """Whether the modes left out are all too stiff for an earthquake to amplify."""
        rigid = 2 * np.pi * RIGID_HZ
        return bool(self.omega[-1] > rigid or modes_below(self.stiffness, self.mass, rigid) <= self.omega.size)

    def masses(self) -> pd.DataFrame:
        """By direction: the ``total`` mass, that ``on_supports``, and the share of the rest that is ``captured``."""
        return self._effective_mass[0].copy()

    def to_frame(self) -> pd.DataFrame:
        """By mode: ``period``, ``hz``, ``damping`` and the share of the movable mass in each direction."""
        frame = pd.DataFrame({"period": self.periods, "hz": 1 / self.periods, "damping": self.damping})
        frame = frame.join(self._effective_mass[1].add_prefix("mass_"))
        return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="mode"))

    def support_frame(self) -> pd.DataFrame:
        """By support: its position, the directions in which it moves, and its nodes."""
        rows = [(*each.position, " ".join(each.directions), listed(each.nodes, 6)) for each in self.supports]
        names = pd.Index([each.name for each in self.supports], name="support")
        return pd.DataFrame(rows, index=names, columns=["x", "y", "z", "directions", "nodes"])

    def _title(self) -> str:
        return (
            f"Structure: {self._model.nodes.size:,} nodes, {self._free.shape[1]:,} free DOFs, {len(self.supports)} "
            f"supports, {self.omega.size} modes, {len(self._responses):,} responses; lengths in {self.length_unit}, "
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
        from ops_msrs.structure.storage import save

        save(self, path)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Structure:
        from ops_msrs.structure.storage import load

        return load(path)


def check_structure(structure: object) -> None:
    instance("structure", structure, Structure, "from_opensees, from_matrices or Structure.load")
