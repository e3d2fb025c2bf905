"""Devices that no law describes exactly: what each is found as, and the modal engine against OpenSees on them."""

import numpy as np
import pandas as pd

import ops_msrs as ms
from tests.devices.bridges import DECK_MASS, FREE, RIGID, SPAN, Layout
from tests.models import G, ops, start
from tests.opensees.reading.elements import SPECIMENS

INTENSITIES = (0.15, 0.35)
_BEARING_WORDS = ("Bearing", "ElastomericX", "LeadRubberX", "HDR", "Pendulum", "TFP")
PERIOD = 2.3  # s, after yield
HEIGHT = 0.3  # m, of a bearing
UPRIGHT = (0.0, 0.0, 1.0, 1.0, 0.0, 0.0)
OTHERS = ("-P", RIGID, "-T", FREE, "-My", FREE, "-Mz", FREE, "-orient", *UPRIGHT)


def after_yield(weight):
    return weight / G * (2 * np.pi / PERIOD) ** 2


def _link(tag, nodes, *material):
    ops.uniaxialMaterial(material[0], tag, *material[1:])
    ops.element("twoNodeLink", tag, *nodes, "-mat", RIGID, tag, tag, "-dir", 1, 2, 3, "-orient", *UPRIGHT)


def steel02(tag, nodes, weight):
    _link(tag, nodes, "Steel02", 0.055 * weight, 10 * after_yield(weight), 0.1, 18.0, 0.925, 0.15)


def bouc_wen(tag, nodes, weight):
    stiffness = 10 * after_yield(weight)
    half = stiffness / (0.055 * weight) / 2  # β and γ, whose sum is one over the yield displacement
    _link(tag, nodes, "BoucWen", 0.1, stiffness, 1.0, half, half, 1.0, 0.0, 0.0, 0.0)


def bouc_wen_bearing(tag, nodes, weight):
    numbers = (10 * after_yield(weight), 0.05 * weight, 0.1, 0.0, 2.0, 1.0, 0.5, 0.5)
    ops.element("elastomericBearingBoucWen", tag, *nodes, *numbers, *OTHERS)


def _rubber(weight):
    """G, the bulk modulus, and the sizes of 20 layers of 10 mm that have the stiffness after yield."""
    modulus, core = 700.0, 0.12
    diameter = float(np.sqrt(4 / np.pi * after_yield(weight) * 0.2 / modulus + core**2))
    return modulus, 2e6, core, diameter, 0.004, 0.01, 20


def lead_rubber_x(tag, nodes, weight):
    ops.element("LeadRubberX", tag, *nodes, 0.055 * weight, 0.1, *_rubber(weight), *UPRIGHT)


def high_damping(tag, nodes, weight):
    grant = (after_yield(weight), 0.0, 0.0, 0.04 * weight, 0.0, 100.0, 0.0, 0.0, 0.0, 0.0)
    ops.element("HDR", tag, *nodes, *_rubber(weight), *grant, *UPRIGHT)


def triple_pendulum(tag, nodes, weight):
    for number, friction in enumerate((0.02, 0.05, 0.08)):
        ops.frictionModel("Coulomb", tag + number, friction)
    surfaces = (0.3, 1.1, 1.1, 0.1, 0.4, 0.4, weight, 5e-4, 1e4, 0.1, 1e-5)
    ops.element("TripleFrictionPendulum", tag, *nodes, tag, tag + 1, tag + 2, RIGID, FREE, FREE, FREE, *surfaces)


def velocity_slider(tag, nodes, weight):
    """With a rubber spring beside it, to bring the deck back."""
    ops.frictionModel("VelDependent", tag, 0.03, 0.06, 25.0)
    ops.element("flatSliderBearing", tag, *nodes, tag, 0.06 * weight / 0.001, *OTHERS)
    ops.uniaxialMaterial("Elastic", tag, after_yield(weight))
    ops.element("twoNodeLink", tag + 500, *nodes, "-mat", tag, tag, "-dir", 2, 3, "-orient", *UPRIGHT)


def single_pendulum(tag, nodes, weight):
    ops.frictionModel("Coulomb", tag, 0.05)
    ops.element("singleFPBearing", tag, *nodes, tag, 2.2, 0.05 * weight / 0.0005, *OTHERS)


BEARINGS = {
    "Steel02": steel02,
    "BoucWen": bouc_wen,
    "elastomericBearingBoucWen": bouc_wen_bearing,
    "LeadRubberX": lead_rubber_x,
    "HDR": high_damping,
    "TripleFrictionPendulum": triple_pendulum,
    "flatSliderBearing, VelDependent": velocity_slider,
    "singleFPBearing": single_pendulum,
}


def two_spans(bearing):
    """One bearing on each abutment and one on the pier, with z up. The abutments hold the deck against twisting."""
    start(3, 6)
    ops.geomTransf("Linear", 1, 0.0, 1.0, 0.0)
    for tag, stiffness in ((RIGID, 5e6), (FREE, 1.0)):
        ops.uniaxialMaterial("Elastic", tag, stiffness)
    layout, masses = Layout("z", "xy"), DECK_MASS * SPAN * np.array([0.5, 1.0, 0.5])
    for node, mass in enumerate(masses.tolist(), start=1):
        x, seat = (node - 1) * SPAN, 100 * node
        ops.node(node, x, 0.0, HEIGHT, "-mass", mass, mass, mass, 0.0, 0.0, 0.0)
        ops.node(seat, x, 0.0, 0.0)
        if node > 1:
            ops.element("elasticBeamColumn", node, node - 1, node, 6.0, 3.3e7, 1.4e7, 9.0, 45.0, 4.5, 1)
        if node != 2:
            ops.fix(seat, *[1] * 6)
            ops.fix(node, 0, 0, 0, 1, 0, 0)
        bearing(seat, (seat, node), mass * G)
    ops.node(10, SPAN, 0.0, -10.0)
    ops.fix(10, *[1] * 6)
    ops.mass(200, 80.0, 80.0, 80.0, 0.0, 0.0, 0.0)
    ops.element("elasticBeamColumn", 10, 10, 200, 4.0, 3e7, 1.25e7, 4.0, 2.0, 3.0, 1)
    _gravity(masses)
    layout.displacements = [("deformation", tag, name) for tag in (100, 200, 300) for name in ("uy", "uz")]
    layout.moments = [("element", 10, name) for name in ("My_i", "Mz_i")]
    layout.deck = [("element", 2, name) for name in ("N_i", "My_j")]
    return layout


def _gravity(masses):
    """With the initial stiffness, as Newton's method fails on the tangents of some rubber bearings."""
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for node, mass in enumerate(masses.tolist(), start=1):
        ops.load(node, 0.0, 0.0, -G * mass, 0.0, 0.0, 0.0)
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-10, 200)
    ops.algorithm("KrylovNewton", "-iterate", "initial", "-increment", "initial")
    ops.integrator("LoadControl", 0.1)
    ops.analysis("Static")
    assert ops.analyze(10) == 0
    ops.loadConst("-time", 0.0)


def smooth_device_engines(samples=2):
    """The range of the modal engine's mean peaks over the OpenSees engine's, under the same motions."""
    rows = {}
    for name, bearing in BEARINGS.items():
        layout = two_spans(bearing)
        bridge = layout.read()
        for ag in INTENSITIES:
            motions = ms.simulate(bridge, layout.shaking(ag, duration=6), samples=samples, seed=1)
            modal, real = (ms.time_history(bridge, motions, engine=engine) for engine in ("modal", "opensees"))
            ratio = modal.to_frame()["peak"] / real.to_frame()["peak"]
            row = {"misfit": f"{bridge.device_frame()['misfit'].max():.1%}", "failed": len(real.failures)}
            for kind in ("displacements", "moments", "deck"):
                own = ratio[getattr(layout, kind)]
                row[kind] = f"{own.min():.3f} to {own.max():.3f}"
            rows[name, ag] = row
    return pd.DataFrame(rows).T.to_string()


def device_laws():
    """What each material and bearing of the tests of element classes is found as."""
    rows = {}
    for name, specimen in SPECIMENS.items():
        is_bearing = name.startswith("3D") and any(word in name for word in _BEARING_WORDS) and "height" not in name
        if is_bearing or "spring of" in name:
            specimen.build()
            found = ms.from_opensees(length_unit="m", up=specimen.up, modes=3).device_frame()
            laws = [type(law).__name__ for own in found["laws"] for law in own]
            rows[name] = {"laws": " + ".join(laws), "misfit": f"{found['misfit'].max():.1%}" if laws else ""}
    return pd.DataFrame(rows).T.to_string()


BENCHMARKS = [device_laws, smooth_device_engines]
