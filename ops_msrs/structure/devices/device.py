"""Where a device sits in a model, and the other springs that are known to be non-linear."""

from __future__ import annotations

from dataclasses import dataclass, replace

from scipy import sparse

from ops_msrs._arrays import Array
from ops_msrs._errors import InputError
from ops_msrs.structure.devices.laws import Friction, Gap, Law, Viscous

FURTHEST = 0.5
"""In metres: as far as any spring is pushed in its test."""
_USUAL_SLIP = 0.0005  # m; what a sliding bearing gives before it slips


@dataclass(frozen=True, eq=False)
class Device:
    """Laws that act in parallel on one deformation of an element, or on two that yield together on a circle.

    Each deformation is a *channel*. Deformations and forces count from the state that was read. The laws replace
    ``tangent``; the rest of the element's stiffness, such as a bearing's P-Δ moments, stays linear.
    """

    tag: int | str
    components: tuple[str, ...]
    """The name of each channel, as in the element's ``deformation`` rows."""
    laws: tuple[Law, ...]
    deformation: sparse.csr_array
    """From the displacements: (channel, DOF). A force f in the channels resists with ``deformation.T @ f``."""
    tangent: Array
    """The stiffness of the channels that the model's stiffness matrix holds: (channel, channel)."""
    readings: sparse.csr_array
    """What a unit force in each channel adds to the readings of the element's end forces: (channel, reading)."""
    compression: sparse.csr_array | None = None
    """The change of the axial force that friction follows, from the displacements: (1, DOF). None keeps it constant."""
    misfit: float = float("nan")
    """The RMS of the laws' force less the element's, over the RMS of the element's, in its test. NaN without a test."""
    locked_in: tuple[float, ...] = ()
    """The force that gravity left in each channel's sliders, and that yielding releases; empty if there is none."""

    @property
    def name(self) -> str:
        return f"{self.tag} ({' '.join(self.components)})"


@dataclass(frozen=True)
class LinearRange:
    """A spring that is kept at its tangent, although it is non-linear, such as one of the soil or a hinge."""

    tag: int
    component: str
    """Of its ``deformation`` rows."""
    limit: float
    """The deformation from the state that was read at which its force is a quarter off the tangent's."""


def completed(device: Device, weight: float | None, metres: float) -> Device:
    """With what a ``Friction`` leaves open filled in. ``weight`` is the element's compression at rest, if any."""
    laws: list[Law] = []
    for law in device.laws:
        one_sided = isinstance(law, Gap) and law.side != "both"
        if len(device.components) > 1 and (one_sided or isinstance(law, Viscous)):
            raise InputError(f"A {type(law).__name__} acts in one direction, but device {device.name} has two.")
        if isinstance(law, Friction):
            carried = law.weight or weight
            if carried is None or carried <= 0:
                raise InputError(f"Device {device.name} carries no weight, so its Friction needs weight=.")
            stiffness = law.stiffness or law.coefficient * carried / (_USUAL_SLIP / metres)
            law = replace(law, weight=float(carried), stiffness=float(stiffness))
        laws.append(law)
    return replace(device, laws=tuple(laws))
