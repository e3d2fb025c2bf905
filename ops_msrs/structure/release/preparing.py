"""The devices of a snapshot, made ready to be released."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from ops_msrs.structure.constrained import Snapshot
from ops_msrs.structure.devices.device import Device
from ops_msrs.structure.devices.released import mechanisms_of
from ops_msrs.structure.model import Model
from ops_msrs.structure.modes import RIGID_HZ

_STIFFEST = 10  # times the stiffness that would hold the whole mass at 33 Hz
_NO_FRICTION = 1e-6  # a coefficient that is only round-off
_END_FORCES = {"ux": "N_j", "uy": "Vy_j", "uz": "Vz_j", "rx": "T_j", "ry": "My_j", "rz": "Mz_j"}  # of each deformation


def with_locked_in_forces(snapshot: Snapshot) -> tuple[Device, ...]:
    """Its devices, each with the force that gravity left in its sliders.

    A deck that sags spreads its bearings, and a hinge carries a moment. They then yield earlier one way than the other.
    """
    static: dict[tuple[int | str, str], float] = {}
    tags = [device.tag for device in snapshot.devices]
    for group in snapshot.groups:
        own = np.isin(group.tags, tags) & (group.kind == "element")
        static.update(
            zip(
                zip(group.tags[own].tolist(), group.components[own].tolist(), strict=True),
                group.static[own],
                strict=True,
            )
        )
    devices = []
    for device in snapshot.devices:
        mechanisms = mechanisms_of((device,))
        forces = np.array([static.get((device.tag, _END_FORCES[name]), np.nan) for name in device.components])
        if mechanisms.sliders and not mechanisms.contacts and np.isfinite(forces).all():
            in_sliders = forces * (1 - mechanisms.stiffness / mechanisms.initial_stiffness)
            device = replace(device, locked_in=tuple(in_sliders.tolist()))
        devices.append(device)
    return tuple(devices)


def with_plain_devices(snapshot: Snapshot) -> Snapshot:
    """The snapshot with nothing in its devices' tangents that releasing them could not take out again."""
    return _without_rigid_devices(_without_sliding_friction(snapshot))


def _without_sliding_friction(snapshot: Snapshot) -> Snapshot:
    """Gravity can make a bearing slip. Its tangent then holds μ times its axial stiffness, which is its law's part."""
    readings = snapshot.readings
    if not snapshot.devices:
        return snapshot
    is_force = readings.nodal_forces.T @ (snapshot.model.dof_component < 3) != 0
    changes = []
    for device in snapshot.devices:
        if device.compression is None:
            continue
        ends = sparse.csr_array(device.readings.multiply(is_force))
        shear = np.linalg.solve((ends @ ends.T).toarray(), (ends @ readings.tangent @ device.compression.T).toarray())
        friction = shear / device.compression.multiply(device.compression).sum()
        if np.abs(friction).max() > _NO_FRICTION:
            changes.append(device.readings.T @ sparse.csr_array(friction) @ device.compression)
    return snapshot.with_tangent(sum((-each for each in changes), readings.tangent)) if changes else snapshot


def _without_rigid_devices(snapshot: Snapshot) -> Snapshot:
    """The snapshot with any device that is stuck or closed "rigidly" made merely very stiff.

    A rigid part becomes a constraint, and could then never slide or open. Other snapshots come back as they are.
    """
    model, readings = snapshot.model, snapshot.readings
    stiffest = _STIFFEST * total_mass(model) * (2 * np.pi * RIGID_HZ) ** 2
    if all(np.abs(device.tangent).max() <= stiffest for device in snapshot.devices):
        return snapshot
    devices, tangent = [], readings.tangent
    for device in snapshot.devices:
        softer = device.tangent * min(stiffest / (np.abs(device.tangent).max() or stiffest), 1)
        # In two steps, as the difference between the two stiffnesses cannot hold the softer one's digits
        for channels in (-device.tangent, softer):
            tangent = tangent + device.readings.T @ sparse.csr_array(channels) @ device.deformation
        devices.append(replace(device, tangent=softer))
    return replace(snapshot.with_tangent(tangent), devices=tuple(devices))


def total_mass(model: Model) -> float:
    """The largest along any axis."""
    return max(float(model.mass.diagonal() @ model.translation(axis)) for axis in range(3))
