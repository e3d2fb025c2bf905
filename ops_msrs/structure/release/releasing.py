"""Working out the released structure: its stiffness, its modes with Ritz vectors, and its damping."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ops_msrs._arrays import Array
from ops_msrs._errors import ModelError, warn
from ops_msrs.structure.constrained import Constrained
from ops_msrs.structure.damping import Rayleigh
from ops_msrs.structure.devices.device import Device
from ops_msrs.structure.devices.mechanisms import Mechanisms
from ops_msrs.structure.devices.released import (
    Released,
    change_from_read,
    deformation_of,
    mechanisms_of,
)
from ops_msrs.structure.factorisation import Flexibility
from ops_msrs.structure.modes import RIGID_HZ, Eigenproblem
from ops_msrs.structure.release.preparing import total_mass
from ops_msrs.structure.release.released_modes import ReleasedModes

# A deck on flat sliders, or between open gaps, would be a mechanism. So each such device keeps a little stiffness. It
# is no part of any answer, as the analyses take it out again with the device's force.
_LEAST_TRAVEL = 1.0  # m; a slider keeps its strength over this
_SLOWEST_OMEGA = 2 * np.pi / 60  # each gap keeps the stiffness that would swing the whole mass at this frequency
_RAISES = (1, 4, 16, 64)  # of those stiffnesses, if P-Δ effects overcome them
_VERTICAL = 0.7  # the direction cosine from which a compressed gap carries weight
_LEAST_RATIO = 1e-5  # the least damping that the frequency integrals accept
_RESISTED = 2  # times the structure's own ratio


@dataclass(frozen=True, eq=False)
class AsRead:
    """What the released structure takes over from the one that was read."""

    system: Constrained
    reach: float
    """The frequency up to which it has every mode, in rad/s."""
    damping: Array
    """The ratio of each of its modes."""
    rayleigh: Rayleigh | None
    up: str
    metres: float


def reach_of(problem: Eigenproblem, omega: Array) -> float:
    """The highest of the modes found, or the rigid limit if no flexible mode was left out."""
    rigid = 2 * np.pi * RIGID_HZ
    complete = omega[-1] < rigid and problem.count_below(rigid) <= omega.size
    return float(rigid if complete else omega[-1] * (1 + 1e-6))


def release(devices: tuple[Device, ...], read: AsRead) -> tuple[Released, list[str]]:
    """The released structure, and any warnings."""
    mechanisms, deformation = mechanisms_of(devices), deformation_of(devices)
    closed = _closed_stiffness(mechanisms, deformation, read)
    stiffness, system, flexibility = _stable(devices, mechanisms.stiffness + closed, read)
    modes = ReleasedModes.of(system, flexibility, deformation, read.reach)
    omega, shapes = modes.omega, modes.shapes

    # Linear springs and pads, and gaps that carry weight, count as members.
    moving = (mechanisms.strength > 0) | (stiffness > mechanisms.stiffness + closed)
    in_devices = (stiffness * moving) @ (deformation @ shapes.modal) ** 2 / omega**2
    damping = _ratios(read, omega, np.clip(1 - in_devices, 0, 1))
    released = Released(
        devices=devices,
        stiffness=stiffness,
        omega=omega,
        damping=damping,
        participation=modes.participation,
        basis=np.hstack([shapes.influence, shapes.residual, shapes.modal]),
        reach=read.reach,
    )
    return released, _sliding_doubts(read, released, in_devices)


def _closed_stiffness(mechanisms: Mechanisms, deformation: sparse.csr_array, read: AsRead) -> Array:
    """Of the gaps that carry weight. One that merely touches, as a deck does its back wall, opens at the first sway."""
    components = read.system.model.dof_component
    sizes = [deformation.multiply(deformation) @ (components == axis).astype(float) for axis in range(3)]
    vertical = sizes["xyz".index(read.up)] > _VERTICAL**2 * sum(sizes)
    return np.asarray(mechanisms.preloaded_stiffness * vertical)


def _stable(devices: tuple[Device, ...], stiffness: Array, read: AsRead) -> tuple[Array, Constrained, Flexibility]:
    """The channels' stiffness with the least that keeps the structure standing, and that structure."""
    mechanisms, model = mechanisms_of(devices), read.system.model
    least = mechanisms.strength * read.metres / _LEAST_TRAVEL
    # What was read with stiffness may be all that holds a node.
    was_stiff = np.concatenate([np.diag(device.tangent) for device in devices]) > 0
    may_lose_all = was_stiff & (stiffness == 0) & (least == 0)
    for factor in (0, *_RAISES):
        loose = may_lose_all * total_mass(model) * _SLOWEST_OMEGA**2 * factor
        trial = np.maximum(stiffness, least * max(factor, 1) + loose)
        system = _with_stiffness(read.system, devices, trial)
        try:
            flexibility = system.flexibility(system.reduced(system.model.stiffness))
        except ModelError as error:
            failure = error
            continue
        if factor or not (may_lose_all.any() and flexibility.loses_digits):
            return trial, system, flexibility
    raise ModelError(
        f"With its devices yielded, sliding or open, the structure cannot stand. {failure} To keep every device at "
        "its tangent, pass devices=False."
    )


def _with_stiffness(system: Constrained, devices: tuple[Device, ...], stiffness: Array) -> Constrained:
    tangent = sparse.csr_array(system.tangent + deformation_of(devices).T @ change_from_read(devices, stiffness))
    model = replace(system.model, stiffness=sparse.csr_array((tangent + tangent.T) / 2))
    return replace(system, model=model, tangent=tangent)


def _ratios(read: AsRead, omega: Array, in_members: Array) -> Array:
    """Each mode's ratio counts only for the share of its strain energy that lies outside the yielding devices."""
    if read.rayleigh is None:
        ratios = read.damping[np.minimum(np.arange(omega.size), read.damping.size - 1)] * in_members
    else:
        ratios = read.rayleigh.alpha / (2 * omega) + read.rayleigh.beta * omega / 2 * in_members
    return np.asarray(np.maximum(ratios, _LEAST_RATIO))


def _sliding_doubts(read: AsRead, released: Released, in_devices: Array) -> list[str]:
    """Rayleigh's α acts on the mass, wherever it moves, and so does resist sliding."""
    sliding = int(in_devices.argmax())
    if read.rayleigh is None or in_devices[sliding] < 0.5:
        return []
    ratio = read.rayleigh.alpha / (2 * released.omega[sliding])
    if ratio < _RESISTED * read.damping.min():
        return []
    message = (
        f"Rayleigh's alpha = {read.rayleigh.alpha:.3g} acts on the whole mass, so it resists the devices' sliding, "
        f"with {ratio:.0%} damping at {2 * np.pi / released.omega[sliding]:.3g} s. That makes their displacements too "
        "small. Give damping as a ratio, or Rayleigh(0, beta)."
    )
    return [warn(message)]
