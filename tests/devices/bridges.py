"""Ordinary bridges on devices, in kN, m and tonnes, after gravity. Each builder returns what to look at."""

from dataclasses import dataclass, field

import numpy as np

import ops_msrs as ms
from tests.models import G, gravity, ops, start

SPAN, DECK_MASS = 40.0, 15.0
HEIGHTS = (9.0, 16.0, 20.0, 12.0)
RIGID, PAD, FREE = 1, 2, 3  # materials


@dataclass
class Layout:
    """Responses by kind."""

    up: str = "y"
    axes: str = "x"
    displacements: list = field(default_factory=list)
    moments: list = field(default_factory=list)
    deck: list = field(default_factory=list)
    device_forces: list = field(default_factory=list)
    pounding: list = field(default_factory=list)

    def read(self, **options):
        return ms.from_opensees(length_unit="m", up=self.up, **options)

    def shaking(self, ag, duration=12):
        site = ms.spectra.Eurocode8(ag, "C")
        return ms.Excitation(
            dict.fromkeys(self.axes, site),
            coherency=ms.coherency.LucoWong(2.5e-4),
            wave=ms.WavePassage(800),
            duration=duration,
        )


def plane(bearing, per_span=2, per_pier=1, heights=HEIGHTS):
    """A continuous deck. ``bearing(tag, below, above, weight, is_abutment)`` puts an element on each seat.

    Support k has the fixed node 1000 k, and its bearing has the tag 1000 k + 99. The deck's nodes count from 1.
    """
    start(2, 3)
    ops.geomTransf("Linear", 1)
    for tag, stiffness in ((RIGID, 5e6), (PAD, 2.5e3), (FREE, 1.0)):
        ops.uniaxialMaterial("Elastic", tag, stiffness)
    layout, spans = Layout(), len(heights) + 1
    last = spans * per_span + 1
    for node in range(1, last + 1):
        mass = DECK_MASS * SPAN / per_span / (2 if node in (1, last) else 1)
        ops.node(node, (node - 1) * SPAN / per_span, 0.0, "-mass", mass, mass, 0.0)
        if node > 1:
            ops.element("elasticBeamColumn", node - 1, node - 1, node, 6.0, 3.3e7, 4.5, 1)
    for k, height in enumerate((0.0, *heights, 0.0), start=1):
        base, x, parts = 1000 * k, (k - 1) * SPAN, per_pier if height else 0
        ops.node(base, x, -height)
        ops.fix(base, 1, 1, 1)
        for j in range(1, parts + 1):
            mass = 10 * height / parts / (2 if j == parts else 1) + 30 * (j == parts)
            ops.node(base + j, x, -height * (1 - j / parts), "-mass", mass, mass, 0.0)
            ops.element("elasticBeamColumn", base + j, base + j - 1, base + j, 4.0, 3e7, 2.0, 1)
        weight = DECK_MASS * SPAN * G * (1 if height else 0.4)
        bearing(base + 99, base + parts, (k - 1) * per_span + 1, weight, not height)
        layout.moments += [("element", base + 1, "Mz_i")] * bool(height)
    layout.deck = [("element", element, "N_i") for element in (1, per_span + 1, last // 2, last - 1)]
    return layout


def _bearings(layout, component, force):
    tags = [1000 * k + 99 for k in range(1, len(layout.moments) + 3)]
    layout.displacements = [("deformation", tag, component) for tag in tags]
    layout.device_forces = [("element", tag, force) for tag in tags]
    gravity(1)
    return layout


UPRIGHT = "-P", RIGID, "-Mz", FREE, "-orient", 0.0, 1.0, 0.0, -1.0, 0.0, 0.0


def lead_rubber(**mesh):
    def bearing(tag, below, above, weight, _):
        after_yield = weight / G * (2 * np.pi / 2.3) ** 2
        ops.element(
            "elastomericBearingPlasticity", tag, below, above, 10 * after_yield, 0.05 * weight, 0.1, 0.0, 2.0, *UPRIGHT
        )

    return _bearings(plane(bearing, **mesh), "uy", "Vy_i")


def pendulums(**mesh):
    def bearing(tag, below, above, weight, _):
        ops.frictionModel("Coulomb", tag, 0.04)
        ops.element("singleFPBearing", tag, below, above, tag, 2.2, 0.04 * weight / 0.0005, *UPRIGHT)

    return _bearings(plane(bearing, **mesh), "uy", "Vy_i")


def _pad(tag, below, above, weight, is_abutment):
    ops.element("zeroLength", tag, below, above, "-mat", PAD if is_abutment else 4, RIGID, "-dir", 1, 2)


def _on_pads_with(first, second, force="device_forces"):
    """Elements 501 and 502 join the deck's ends to the abutments, with these materials."""

    def pad(tag, *rest):
        if tag == 1099:
            ops.uniaxialMaterial("Elastic", 4, 7e3)
        _pad(tag, *rest)

    layout = plane(pad)
    ops.uniaxialMaterial(first[0], 11, *first[1:])
    ops.uniaxialMaterial(second[0], 12, *second[1:])
    ops.element("zeroLength", 501, 1000, 1, "-mat", 11, "-dir", 1)
    ops.element("zeroLength", 502, 11, 6000, "-mat", 12, "-dir", 1)
    _bearings(layout, "ux", "N_i")
    layout.device_forces = []
    setattr(layout, force, [("element", tag, "N_i") for tag in (501, 502)])
    return layout


def abutment_dampers():
    return _on_pads_with(*[("Viscous", 1800.0, 1.0)] * 2)


def nonlinear_dampers():
    return _on_pads_with(*[("ViscousDamper", 2e5, 900.0, 0.3)] * 2)


def gaps():
    return _on_pads_with(*[("HyperbolicGapMaterial", 1.5e5, 1.5e5, 0.7, -5000.0, -0.04)] * 2, force="pounding")


def curved(piers=4, per_span=2, per_pier=1, across=2, radius=250.0):
    """A curved deck with ``across`` lead-rubber bearings on each of its piers and its two abutments; z is up."""
    start(3, 6)
    ops.geomTransf("Linear", 1, 0.0, 0.0, 1.0)
    ops.geomTransf("Linear", 2, 1.0, 0.0, 0.0)
    for tag, stiffness in ((RIGID, 3e6), (FREE, 1.0)):
        ops.uniaxialMaterial("Elastic", tag, stiffness)
    layout, last = Layout("z", "xy"), (piers + 1) * per_span + 1
    for node in range(1, last + 1):
        angle = (node - 1) * SPAN / per_span / radius
        x, y, c, s = map(float, (radius * np.sin(angle), radius * (1 - np.cos(angle)), np.cos(angle), np.sin(angle)))
        mass = DECK_MASS * SPAN / per_span / (2 if node in (1, last) else 1)
        ops.node(node, x, y, 1.5, "-mass", mass, mass, mass, 0.0, 0.0, 0.0)
        if node > 1:
            ops.element("elasticBeamColumn", node - 1, node - 1, node, 6.0, 3.3e7, 1.4e7, 9.0, 4.5, 45.0, 1)
        if (node - 1) % per_span:
            continue
        k = (node - 1) // per_span + 1
        base, height = 1000 * k, 0.0 if node in (1, last) else HEIGHTS[k % len(HEIGHTS)]
        parts = per_pier if height else 0
        ops.node(base, x, y, -height)
        ops.fix(base, *[1] * 6)
        for j in range(1, parts + 1):
            mass = 10 * height / parts / (2 if j == parts else 1) + 30 * (j == parts)
            ops.node(base + j, x, y, -height * (1 - j / parts), "-mass", mass, mass, mass, 0.0, 0.0, 0.0)
            ops.element("elasticBeamColumn", base + j, base + j - 1, base + j, 4.0, 3e7, 1.25e7, 4.0, 2.0, 3.0, 2)
        weight = DECK_MASS * SPAN * G * (1 if height else 0.4) / across
        after_yield = weight / G * (2 * np.pi / 2.3) ** 2
        for i, side in enumerate(np.linspace(-2.5, 2.5, across).tolist()):
            low, high = base + 50 + i, base + 70 + i
            for tag, held_by in ((low, base + parts), (high, node)):
                ops.node(tag, x - side * s, y + side * c, 0.0)
                if held_by == base:
                    ops.fix(tag, *[1] * 6)
                else:
                    ops.rigidLink("beam", held_by, tag)
            others = "-P", RIGID, "-T", FREE, "-My", FREE, "-Mz", FREE, "-orient", 0.0, 0.0, 1.0, c, s, 0.0
            ops.element(
                "elastomericBearingPlasticity", low, low, high, 10 * after_yield, 0.05 * weight, 0.1, 0.0, 2.0, *others
            )
        layout.displacements += [("deformation", base + 50, name) for name in ("uy", "uz")]
        layout.device_forces += [("element", base + 50, name) for name in ("Vy_i", "Vz_i")]
        layout.moments += [("element", base + 1, name) for name in ("My_i", "Mz_i") if height]
    layout.deck = [("element", element, name) for element in (per_span + 1, last // 2) for name in ("N_i", "Mz_i")]
    gravity(2)
    return layout


def dampers_on_piers():
    """Flexible pads, with a non-linear damper beside each one on a pier."""

    def bearing(tag, below, above, weight, is_abutment):
        ops.element("zeroLength", tag, below, above, "-mat", PAD, RIGID, "-dir", 1, 2)
        if not is_abutment:
            ops.uniaxialMaterial("ViscousDamper", tag, 1e5, 450.0, 0.3)
            ops.element("zeroLength", tag + 1, below, above, "-mat", tag, "-dir", 1)

    layout = _bearings(plane(bearing), "ux", "N_i")
    layout.device_forces = [("element", 1000 * k + 100, "N_i") for k in range(2, 6)]
    return layout


def flat_sliders():
    """Sliders on the piers, whose friction rises with speed, and pads at the abutments to bring the deck back."""

    def bearing(tag, below, above, weight, is_abutment):
        if is_abutment:
            ops.uniaxialMaterial("Elastic", tag, 8e3)
            ops.element("zeroLength", tag, below, above, "-mat", RIGID, tag, "-dir", 1, 2, *UPRIGHT[4:])
        else:
            ops.frictionModel("VelDependent", tag, 0.03, 0.06, 25.0)
            ops.element("flatSliderBearing", tag, below, above, tag, 0.06 * weight / 0.001, *UPRIGHT)

    return _bearings(plane(bearing), "uy", "Vy_i")


def stiff_stops():
    """The deck pounds concrete back walls."""
    return _on_pads_with(*[("ElasticPPGap", 1e6, -1e9, -0.08)] * 2, force="pounding")


_ALL = (
    lead_rubber,
    pendulums,
    flat_sliders,
    abutment_dampers,
    nonlinear_dampers,
    dampers_on_piers,
    gaps,
    stiff_stops,
    curved,
)
BRIDGES = {each.__name__: each for each in _ALL}
