"""The springs, links, bearings and trusses of a model: the elements that can be devices."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ops_msrs._arrays import Array
from ops_msrs._units import G
from ops_msrs.structure.constrained import Snapshot
from ops_msrs.structure.devices.device import Device
from ops_msrs.structure.devices.laws import Law
from ops_msrs.structure.model import Model
from ops_msrs.structure.responses import Rows
from ops_msrs_opensees.reading import families
from ops_msrs_opensees.reading.mesh import OpenSees

_MADE_OF_MATERIALS = ("ZeroLength", "TwoNodeLink", "Truss", "LinearElasticSpring")
_ALONG_GLOBAL_AXES = ("TFP", "Unknown")  # bearings whose first deformation is not the axial one
_TALLEST_BEARING = 2.0  # m; a longer element that is no link or truss is a member, such as a wall
_LEVER = 10.0  # m; a rotation is tested like the motion that it gives at the top of a pier
_MOST_WEIGHTS = 5.0  # no earthquake gives one spring this many times the model's weight, even by pounding
_ROUND_OFF = 1e-10  # of that force
_VERTICAL = 0.9  # the cosine with the vertical of a direction that carries weight


@dataclass(frozen=True, eq=False)
class Spring:
    """One element. Each of its deformations is a *channel*."""

    tag: int
    kind: str
    nodes: Array
    """Rows of the model's nodes. The second is the one that a test moves."""
    dofs: Array
    """The model's DOFs of the element's end forces."""
    moved: Array
    """Which of ``dofs`` belong to the node that a test moves."""
    components: tuple[str, ...]
    deformation: Array
    """(channel, own DOF)."""
    stiffness: Array
    """(own DOF, own DOF)."""
    first_reading: int
    """Of its end forces."""
    end_forces: Array
    """In the state that was read."""
    length: float
    rises: Array
    """The cosine of each channel with the vertical; zero for rotations."""
    metre: Array
    """For each channel, the deformation that is tested as one metre."""
    most_force: Array
    """For each channel, a force that no earthquake causes."""

    @cached_property
    def motion(self) -> Array:
        """The displacement of the moved node that deforms each channel alone by one: (its DOF, channel)."""
        motion = np.linalg.pinv(self.deformation[:, self.moved])
        return np.where(np.abs(motion) > 1e-14, motion, 0)

    @cached_property
    def tangent(self) -> Array:
        """(channel, channel)."""
        own = self.motion.T @ self.stiffness[np.ix_(self.moved, self.moved)] @ self.motion
        return np.asarray((own + own.T) / 2)

    @cached_property
    def static_force(self) -> Array:
        return np.asarray(self.end_forces[self.moved] @ self.motion)

    @cached_property
    def noise(self) -> Array:
        """For each channel, a force that is only round-off. That of a rigid direction spills into the others."""
        spilt = 1e-14 * np.abs(self.motion.T) @ np.abs(self.stiffness[np.ix_(self.moved, self.moved)])
        others = np.abs(self.motion) * (np.count_nonzero(self.motion, axis=0) > 1)
        return np.asarray(_ROUND_OFF * self.most_force + np.diag(spilt @ others) * self.metre)

    @property
    def translations(self) -> list[int]:
        return [channel for channel, name in enumerate(self.components) if name.startswith("u")]

    @property
    def is_bearing(self) -> bool:
        turns = len(self.translations) < len(self.components)
        return turns and not _is_made_of_materials(self.kind)

    def is_vertical(self, channel: int) -> bool:
        return bool(abs(self.rises[channel]) > _VERTICAL)

    @cached_property
    def axial(self) -> int | None:
        """The channel that carries the weight of a bearing, or of a spring that is used as one."""
        if self.is_bearing and not self.kind.startswith(_ALONG_GLOBAL_AXES):
            return 0
        stiff = [channel for channel in self.translations if self.tangent[channel, channel] > 0]
        vertical = [channel for channel in self.translations if self.is_vertical(channel)]
        return vertical[0] if vertical and (self.is_bearing or (vertical[0] in stiff and len(stiff) > 1)) else None

    @property
    def pressing(self) -> float:
        """The sign of the axial deformation that presses harder. For a zeroLength it depends on the nodes' order."""
        assert self.axial is not None
        return -1.0 if self.is_bearing else float(np.sign(self.static_force[self.axial]))

    @property
    def weight(self) -> float | None:
        """The compression at rest, if there is any."""
        if self.axial is None:
            return None
        weight = self.pressing * float(self.static_force[self.axial])
        return weight if weight > self.noise[self.axial] else None

    def device(self, channels: Sequence[int], laws: tuple[Law, ...], snapshot: Snapshot, added: Array) -> Device:
        """With these laws in place of the tangent of ``channels``, and ``added`` (channel, own DOF) in their rows."""
        readings, size = snapshot.readings.tangent.shape
        own = self.deformation[list(channels)] + added
        compression = None
        if self.weight is not None and self.axial not in channels:
            axial_force = self.motion[:, self.axial] @ self.stiffness[self.moved]
            compression = spread(self.pressing * axial_force[None], self.dofs, size)
        return Device(
            tag=self.tag,
            components=tuple(self.components[channel] for channel in channels),
            laws=laws,
            deformation=spread(own, self.dofs, size),
            tangent=self.tangent[np.ix_(channels, channels)],
            readings=spread(own, self.first_reading + np.arange(self.dofs.size), readings),
            compression=compression,
        )


def _is_made_of_materials(kind: str) -> bool:
    return any(word in kind for word in _MADE_OF_MATERIALS)


def spread(values: Array, columns: Array, width: int) -> sparse.csr_array:
    rows, own = np.nonzero(values)
    return sparse.csr_array((values[rows, own], (rows, columns[own])), shape=(len(values), width))


def two_node_kinds(ops: OpenSees, model: Model) -> dict[int, str]:
    """The type of every element that may be a spring, by tag."""
    has_two = (model.elements[:, 1:] >= 0).sum(axis=1) == 2
    kinds = {tag: ops.eleType(tag) for tag in model.elements[has_two, 0].tolist()}
    return {tag: kind for tag, kind in kinds.items() if not (families.is_beam(kind) or "Catenary" in kind)}


def springs_of(
    ops: OpenSees, snapshot: Snapshot, groups: Sequence[Rows], kinds: dict[int, str], metres: float, up: str
) -> list[Spring]:
    """Those of ``kinds``, with the channels of their deformation rows in ``groups``."""
    model = snapshot.model
    ends = {tag: np.array(nodes) for tag, *nodes in model.elements[:, :3].tolist() if tag in kinds}
    sharing = Counter(node for nodes in ends.values() for node in nodes.tolist())
    starts = model.size + np.cumsum([0, *(size for _, _, size in snapshot.readings.sources)])
    first_reading = {
        tag: int(start)
        for (word, tag, _), start in zip(snapshot.readings.sources, starts, strict=False)
        if word == "force"
    }
    rows = _deformation_rows(groups)
    most_force = _MOST_WEIGHTS * G / metres * _total_mass(model)
    springs = []
    for tag, nodes in ends.items():
        dofs = np.concatenate([np.sort(own[own >= 0]) for own in model.dof_table[nodes]])
        length = float(np.linalg.norm(np.diff(model.coordinates[nodes], axis=0)))
        if tag not in rows or (length * metres > _TALLEST_BEARING and not _is_made_of_materials(kinds[tag])):
            continue
        components = tuple(name for name, _, _ in rows[tag])
        deformation = np.vstack([_block(gauge, row, 1, dofs) for _, gauge, row in rows[tag]])
        # Moving the node that fewer springs share lets more of them be tested at once.
        order = nodes if sharing[nodes[1]] <= sharing[nodes[0]] else nodes[::-1]
        moved = np.flatnonzero(model.dof_node[dofs] == order[1])
        is_translation = np.array([name.startswith("u") for name in components])
        upwards = model.dof_component[dofs[moved]] == "xyz".index(up)
        forces = np.array(ops.eleForce(tag))
        springs.append(
            Spring(
                tag=tag,
                kind=kinds[tag],
                nodes=order,
                dofs=dofs,
                moved=moved,
                components=components,
                deformation=deformation,
                stiffness=_block(snapshot.readings.tangent, first_reading[tag], dofs.size, dofs),
                first_reading=first_reading[tag],
                end_forces=np.nan_to_num(forces) if forces.size == dofs.size else np.zeros(dofs.size),
                length=length,
                rises=deformation[:, moved] @ upwards * is_translation,
                metre=np.where(is_translation, 1 / metres, 1 / _LEVER),
                most_force=np.where(is_translation, most_force, most_force * _LEVER / metres),
            )
        )
    return springs


def _total_mass(model: Model) -> float:
    moves = [model.translation(axis) for axis in range(3)]
    return max(float(move @ (model.mass @ move)) for move in moves)


def _deformation_rows(groups: Sequence[Rows]) -> dict[int, list[tuple[str, sparse.csr_array, int]]]:
    """By tag: each component, with the gauge and the row that hold it."""
    rows = defaultdict(list)
    for group in groups:
        if group.kind == "deformation":
            for row, (tag, name) in enumerate(zip(group.tags.tolist(), group.components, strict=True)):
                rows[tag].append((name, group.gauge, row))
    return rows


def _block(matrix: sparse.csr_array, first: int, count: int, columns: Array) -> Array:
    """``count`` rows that hold nothing outside ``columns``. SciPy's own slicing is far slower for so small a block."""
    bounds = matrix.indptr[first : first + count + 1]
    entries = slice(bounds[0], bounds[-1])
    block = np.zeros((count, columns.size))
    places = (matrix.indices[entries, None] == columns).argmax(axis=1)
    block[np.repeat(np.arange(count), np.diff(bounds)), places] = matrix.data[entries]
    return block
