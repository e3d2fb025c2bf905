"""A deck on two piers whose parts can each be non-linear, in kN, m and tonnes, for the tests of checkpoints."""

from tests.models import gravity, ops, start

# Each is a material with the tag 1, from a factor on one property that leaves its tangent at rest alone.
MATERIALS = {
    "yield force": lambda f: ("Steel01", 1, 200.0 * f, 2e4, 0.02),
    "hardening": lambda f: ("Steel02", 1, 200.0, 2e4, 0.02 * f, 18.0, 0.925, 0.15),
    "gap": lambda f: ("ElasticPPGap", 1, 5e5, -900.0, -0.05 * f),
    "impact": lambda f: ("ImpactMaterial", 1, 5e5, 1e5, -0.002, -0.15 * f),
    "backfill": lambda f: ("HyperbolicGapMaterial", 1, 2e5, 2e5, 0.7, -3000.0 * f, -0.05),
    "dashpot": lambda f: ("Viscous", 1, 300.0 * f, 1.0),
    "damper": lambda f: ("ViscousDamper", 1, 5e4, 300.0, 0.5 * f),
    "pinching": lambda f: ("Hysteretic", 1, 200.0, 0.01, 260.0, 0.1, -200.0, -0.01, -260.0, -0.1, 0.5 * f, 0.3, 0, 0),
    "Bouc-Wen": lambda f: ("BoucWen", 1, 0.05, 2e4, 1.0, 50.0 * f, 50.0, 1.0, 0.0, 0.0, 0.0),
    "soil": lambda f: ("PySimple1", 1, 2, 400.0, 0.01, 0.3 * f, 0.0),
    "fracture": lambda f: ("MinMax", 1, 3, "-max", 0.01 * f**12),
}
OTHERS = ("friction", "pendulum", "lead core", "steel", "concrete", "gravity")
DAMPINGS = ("mass damping", "stiffness damping", "modal damping")


def bridge(changed=None, factor=1.0, jitter=0.0):
    """With the property ``changed`` times ``factor``, and every input off by ``jitter``, as round-off would."""

    def of(name):
        return (factor if name == changed else 1.0) * (1 + jitter)

    start(2, 3)
    ops.geomTransf("Linear", 1)
    for tag, stiffness in ((2, 1e7), (3, 2e4), (4, 1e20)):
        ops.uniaxialMaterial("Elastic", tag, stiffness * (1 + jitter))
    material = changed if changed in MATERIALS else "yield force"
    ops.uniaxialMaterial(*MATERIALS[material](of(material)))
    ops.uniaxialMaterial("Concrete01", 5, -3e4 * of("concrete"), -0.002 * of("concrete"), -6e3, -0.006)
    ops.uniaxialMaterial("Steel01", 6, 4.2e5 * of("steel"), 2e8, 0.01)
    ops.section("Fiber", 1)
    ops.patch("rect", 5, 8, 1, -0.7, -0.9, 0.7, 0.9)
    for y in (-0.6, 0.6):
        ops.layer("straight", 6, 5, 2e-3, y, -0.8, y, 0.8)
    ops.beamIntegration("Lobatto", 1, 1, 4)
    for tag in (1, 2, 3):
        ops.node(tag, 30.0 * (tag - 1) * (1 + jitter), 8.0)
        ops.mass(tag, 200.0, 200.0, 0.0)
    for tag in (1, 2):
        ops.element("elasticBeamColumn", tag, tag, tag + 1, 6.0, 3e7, 4.0, 1)
    for tag, top, y in ((11, 1, 8.0), (12, 2, 0.0), (13, 3, 8.0)):
        ops.node(tag, ops.nodeCoord(top)[0], y)
        ops.fix(tag, 1, 1, 1)
    ops.element("forceBeamColumn", 12, 12, 2, 1, 1)
    ops.element("zeroLength", 11, 11, 1, "-mat", 1, 2, "-dir", 1, 2)
    upright = "-P", 2, "-Mz", 3, "-orient", 0.0, 1.0, 0.0, -1.0, 0.0, 0.0
    ops.frictionModel("Coulomb", 1, 0.05 * of("friction") * of("pendulum"))
    if changed == "friction":
        ops.element("flatSliderBearing", 13, 13, 3, 1, 5e4, *upright)
    elif changed == "pendulum":
        ops.element("singleFPBearing", 13, 13, 3, 1, 2.0, 5e4, *upright)
    else:
        ops.element("elastomericBearingPlasticity", 13, 13, 3, 2e4, 150.0 * of("lead core"), 0.1, 0.0, 2.0, *upright)
    if changed == "gravity":
        ops.timeSeries("Constant", 2)
        ops.pattern("Plain", 2, 2)
        ops.load(1, 0.0, -500.0 * factor, 0.0)
    gravity(1)
    if changed == "modal damping":
        ops.eigen("-fullGenLapack", 2)
        ops.modalDamping(0.03 * of(changed))
    else:
        ops.rayleigh(0.2 * of("mass damping"), 0.0, 0.002 * of("stiffness damping"), 0.0)
