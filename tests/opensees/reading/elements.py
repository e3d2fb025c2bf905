"""A small bridge for each class of element, in kN, m and tonnes. Element 1 is the one on trial.

It stands on node 1 and carries node 2, from which an elastic deck runs to an elastic pier on node 4.
"""

from dataclasses import dataclass
from functools import partial

from tests import models
from tests.models import ops

E, G, A, J, IY, IZ = 3e7, 1.2e7, 1.0, 0.1, 0.05, 0.08
AXIAL, SHEAR, TURN, HINGE = 1, 2, 3, 4  # elastic materials
ELASTIC, FIBRES, PLATE = 1, 2, 3  # sections; the first two are also integration rules
TRIAL = 2  # the transformation of element 1
MASS = 100.0


@dataclass(frozen=True)
class Specimen:
    dimensions: int
    add: object
    """Adds element 1, from node 1 to node 2."""
    height: float = 8.0
    lean: float = 0.0
    transformation: tuple = ("Linear",)
    propped: bool = False
    """Whether an elastic column stands beside an element that cannot carry the deck alone."""

    algorithm: tuple = ("Newton",)
    push: float = 0.0
    """A load across the deck at each of its nodes, applied with gravity."""

    @property
    def up(self):
        return "y" if self.dimensions == 2 else "z"

    def point(self, along, across, up):
        return (along, up) if self.dimensions == 2 else (along, across, up)

    def build(self, loaded=True):
        planar = self.dimensions == 2
        models.start(self.dimensions, 3 if planar else 6)
        ops.node(1, *self.point(-self.lean, -0.5 * self.lean, -self.height))
        ops.node(2, *self.point(0.0, 0.0, 0.0))
        ops.node(3, *self.point(20.0, 4.0, 0.0))
        ops.node(4, *self.point(20.0, 4.0, -7.0))
        for tag in (1, 4):
            ops.fix(tag, *[1] * (3 if planar else 6))
        for tag in (2, 3):
            ops.mass(tag, *((MASS, MASS, 40.0) if planar else (MASS, MASS, MASS, 30.0, 40.0, 50.0)))
        properties(planar)
        orientation = () if planar else (0.3, 1.0, 0.0)
        ops.geomTransf("Linear", 1, *orientation)
        ops.geomTransf(self.transformation[0], TRIAL, *orientation, *self.transformation[1:])
        section = (A, E, IZ) if planar else (A, E, G, J, IY, IZ)
        ops.element("elasticBeamColumn", 2, 2, 3, *section, 1)
        ops.element("elasticBeamColumn", 3, 4, 3, *section, 1)
        if self.propped:
            ops.node(5, *self.point(0.0, 0.0, -9.0))
            ops.fix(5, *[1] * (3 if planar else 6))
            ops.element("elasticBeamColumn", 4, 5, 2, *section, 1)
        self.add()
        if loaded:
            ops.timeSeries("Linear", 1)
            ops.pattern("Plain", 1, 1)
            for tag in (2, 3):
                ops.load(tag, *self.point(0.0, self.push, -models.G * MASS), *[0.0] * (1 if planar else 3))
            self.settle()

    def settle(self):
        """A static analysis under the loads that have been added."""
        ops.wipeAnalysis()
        ops.constraints("Transformation")
        ops.numberer("Plain")
        ops.system("FullGeneral")
        ops.test("NormDispIncr", 1e-12, 500)
        ops.algorithm(*self.algorithm)
        ops.integrator("LoadControl", 0.5)
        ops.analysis("Static")
        assert ops.analyze(2) == 0
        ops.loadConst("-time", 0.0)


def properties(planar):
    for tag, stiffness in ((AXIAL, 2e6), (SHEAR, 2e4), (TURN, 5e3), (HINGE, 3e6)):
        ops.uniaxialMaterial("Elastic", tag, stiffness)
    ops.uniaxialMaterial("Elastic", 5, E)
    ops.section("Elastic", ELASTIC, *((E, A, IZ) if planar else (E, A, IZ, IY, G, J)))
    ops.section("Fiber", FIBRES, *(() if planar else ("-GJ", G * J)))
    ops.patch("rect", 5, 4, 4, -0.5, -0.4, 0.5, 0.4)
    for tag in (ELASTIC, FIBRES):
        ops.beamIntegration("Lobatto", tag, tag, 4)
    for tag, friction in ((1, 0.2), (2, 0.25), (3, 0.3)):
        ops.frictionModel("Coulomb", tag, friction)


def element(kind, *arguments):
    def add():
        ops.element(kind, 1, 1, 2, *arguments)

    add.arguments = arguments
    return add


def spring_of(*material):
    """A spring along the deck."""

    def add():
        ops.uniaxialMaterial(material[0], 9, *material[1:])
        ops.element("zeroLength", 1, 1, 2, "-mat", 9, "-dir", 1)

    return add


def _between_plain_nodes(kind, *arguments):
    """An element that needs nodes without rotations: one is fixed, and one is tied to the deck."""

    def add():
        ops.model("basic", "-ndm", 3, "-ndf", 3)
        for tag in (11, 12):
            ops.node(tag, 0.0, 0.0, 0.0)
        ops.fix(11, 1, 1, 1)
        ops.equalDOF(2, 12, 1, 2, 3)
        ops.element(kind, 1, 11, 12, *arguments)
        ops.model("basic", "-ndm", 3, "-ndf", 6)

    return add


def _beams(dimensions):
    planar = dimensions == 2
    section = (A, E, IZ) if planar else (A, E, G, J, IY, IZ)
    shear_section = (E, G, A, IZ, 0.8) if planar else (E, G, A, J, IY, IZ, 0.8, 0.7)
    offsets = ("-jntOffset", *((0.1, 0.5, -0.2, -1.0) if planar else (0.1, 0.0, 0.5, -0.2, 0.1, -1.0)))
    releases = ("-release", 2) if planar else ("-releasez", 2, "-releasey", 1)
    hinges = (HINGE,) * (2 if planar else 4)
    modifiers = (4.2, 4.2, 2.1) if planar else (4.2, 4.2, 2.1, 4.2, 4.2, 2.1)
    kinds = {
        "elasticBeamColumn": (*section, TRIAL),
        "elasticBeamColumn released": (*section, TRIAL, *releases),
        "ElasticTimoshenkoBeam": (*shear_section, TRIAL),
        f"ModElasticBeam{dimensions}d": (*section, *modifiers, TRIAL),
        "forceBeamColumn": (TRIAL, FIBRES),
        "dispBeamColumn": (TRIAL, FIBRES),
        "dispBeamColumnNL": (TRIAL, ELASTIC),
        "elasticForceBeamColumn": (TRIAL, ELASTIC),
        "forceBeamColumnCBDI": (TRIAL, ELASTIC),
        "mixedBeamColumn": (TRIAL, FIBRES),
        "gradientInelasticBeamColumn": (TRIAL, ELASTIC, 0.5),
        "componentElement": (*section, TRIAL, *hinges),
    }
    transformations = {name: (name,) for name in ("Linear", "PDelta", "Corotational")}
    transformations |= {f"{name} offsets": (name, *offsets) for name in transformations}
    for name, arguments in kinds.items():
        for label in _transformations_tried(name, planar):
            add = element(name.split()[0], *arguments)
            yield f"{name} {label}", Specimen(dimensions, add, lean=1.0, transformation=transformations[label])


def _transformations_tried(name, planar):
    """OpenSees has no corotational offsets in space. Beams that fail with offsets are in the force check's tests."""
    labels = ["Corotational", "PDelta offsets"]
    if name in ("elasticBeamColumn", "forceBeamColumn"):
        labels += ["Linear", "PDelta", "Linear offsets"]
    if planar and name in ("elasticBeamColumn", "forceBeamColumn", "dispBeamColumn", "mixedBeamColumn"):
        labels += ["Corotational offsets"]
    return ["Linear", "PDelta"] if name == "ElasticTimoshenkoBeam" else labels


def _links(dimensions):
    planar = dimensions == 2
    materials = (AXIAL, SHEAR, TURN) if planar else (AXIAL, SHEAR, SHEAR, TURN, TURN, TURN)
    directions = range(1, len(materials) + 1)
    orient = ("-orient", *((0.0, 1.0, 0.0, -1.0, 0.0, 0.0) if planar else (0.0, 0.0, 1.0, 0.8, 0.6, 0.0)))
    springs = ("-mat", *materials, "-dir", *directions, *orient)
    others = ("-P", AXIAL, *(() if planar else ("-T", TURN, "-My", TURN)), "-Mz", TURN, *orient)
    ratios = (0.5, 0.5) if planar else (0.5, 0.5, 0.5, 0.5)
    flat = partial(Specimen, dimensions, height=0.0)
    tall = partial(Specimen, dimensions, height=0.3)
    yield "zeroLength", flat(element("zeroLength", *springs))
    yield "zeroLengthSection", flat(element("zeroLengthSection", FIBRES, *orient), propped=True)
    yield "CoupledZeroLength", flat(element("CoupledZeroLength", 1, 2, SHEAR), propped=True)
    yield "twoNodeLink", tall(element("twoNodeLink", *springs))
    yield "twoNodeLink pDelta", tall(element("twoNodeLink", *springs, "-pDelta", *ratios))
    pendulum = (0.3, 0.3, 2.2, 2.2, 0.3, 0.3, 0.8, 0.8, 0.2, 0.2, 0.35, 0.35, 0.05, 0.05, 0.1, 0.1, *[0.05] * 4, 0.3)
    yield "TFP", tall(element("TFP", *pendulum, 981.0), propped=True)
    bearings = {
        "elastomericBearingPlasticity": (2e4, 300.0, 0.1, 0.0, 2.0, *others),
        "elastomericBearingBoucWen": (2e4, 300.0, 0.1, 0.0, 2.0, 1.0, 0.5, 0.5, *others),
        "flatSliderBearing": (1, 2e4, *others),
        "singleFPBearing": (1, 2.5, 2e4, *others),
        "RJWatsonEqsBearing": (1, 2e4, "-P", AXIAL, "-Vy", TURN, *(() if planar else ("-Vz", TURN)), *others[2:]),
    }
    if not planar:
        rubber = (0.15, 0.8, 0.004, 0.01, 20)
        axes = orient[1:]
        friction = (0.2, 0, 5e4, 0, 4.4e-6, 18.0, 0, 100.0)
        pendulum = (0.36, 1.25, 1.25, 0.1, 0.2, 0.2, 981.0, 0.001, 1e4, 0.1, 1e-10)
        bearings |= {
            "ElastomericX": (100.0, 0.1, 800.0, 2e6, *rubber, *axes),
            "LeadRubberX": (100.0, 0.1, 800.0, 2e6, *rubber, *axes),
            "HDR": (800.0, 2e6, *rubber, 2e3, 0.0, 0.0, 60.0, 0.0, 100.0, 0.0, 0.0, 0.0, 0.0, *axes),
            "TripleFrictionPendulum": (1, 2, 3, AXIAL, TURN, TURN, TURN, *pendulum),
            "FPBearingPTV": (*friction, 2.5, 0.2, 2e4, AXIAL, TURN, TURN, TURN, *axes, 0.0, 0, 0.0, 100, 1e-10, 2),
        }
        kikuchi = ("-shape", "round", "-size", 0.8, 0.2, "-nMSS", 8, "-matMSS", SHEAR, "-nMNS", 4, "-matMNS", 5)
        yield "KikuchiBearing", tall(element("KikuchiBearing", *kikuchi, *orient))
        normal = (4, "-mat", 5, "-shape", "round", "-size", 0.8)
        yield "multipleNormalSpring", tall(element("multipleNormalSpring", *normal, *orient), propped=True)
        impact = (1, 0.02, 0.3, 1e5, 1e5, 1e4, 0.002, 0.0)
        yield "zeroLengthImpact3D", Specimen(3, _between_plain_nodes("zeroLengthImpact3D", *impact), propped=True)
        yield "multipleShearSpring", flat(element("multipleShearSpring", 8, "-mat", SHEAR, *orient), propped=True)
    for name, arguments in bearings.items():
        # Newton's method fails on the tangents of these, whose cross terms divide one increment by another.
        wild = not planar and name in ("elastomericBearingBoucWen", "ElastomericX", "LeadRubberX", "HDR")
        algorithm = ("KrylovNewton", "-iterate", "initial", "-increment", "initial") if wild else ("Newton",)
        yield name, tall(element(name, *arguments), algorithm=algorithm)
        if name in ("elastomericBearingPlasticity", "flatSliderBearing", "singleFPBearing"):
            yield f"{name} of no height", flat(element(name, *arguments))


def _trusses(dimensions):
    brace = partial(Specimen, dimensions, lean=5.0, propped=True)
    for name in ("Truss", "corotTruss"):
        yield name, brace(element(name, 0.05, 5))
        yield f"{name}Section", brace(element(f"{name}Section", ELASTIC))


def _shell(kind, corners, *options):
    """A wall under the end of the deck, beside the column."""

    def add():
        ops.section("ElasticMembranePlateSection", PLATE, E, 0.2, 0.3, 0.0)
        ops.node(6, 0.0, 3.0, 0.0)
        ops.node(7, 0.0, 3.0, -8.0)
        ops.fix(7, *[1] * 6)
        ops.element("elasticBeamColumn", 5, 6, 3, A, E, G, J, IY, IZ, 1)
        ops.element("elasticBeamColumn", 6, 7, 6, A, E, G, J, IY, IZ, 1)
        ops.element(kind, 1, *(1, 2, 6, 7)[:corners], PLATE, *options)

    return Specimen(3, add, propped=True)


def _solid(dimensions, kind, corners, *arguments):
    """A block of nodes without rotations, fixed at its foot, with one corner tied to the deck."""

    def add():
        ops.model("basic", "-ndm", dimensions, "-ndf", dimensions)
        ops.nDMaterial("ElasticIsotropic", 1, 1e5, 0.2)
        if dimensions == 2:
            points = [(-2.0, -3.0), (0.0, -3.0), (0.0, 0.0), (-2.0, 0.0)]
        else:
            points = [(x, y, z) for z in (-3.0, 0.0) for x, y in ((0.0, 0.0), (2.0, 0.0), (2.0, 2.0), (0.0, 2.0))]
        tags = [11 + corner for corner in corners]
        for tag, corner in zip(tags, corners, strict=True):
            ops.node(tag, *points[corner])
            if points[corner][-1]:
                ops.fix(tag, *[1] * dimensions)
        ops.element(kind, 1, *tags, *arguments)
        ops.equalDOF(2, 13 if dimensions == 2 else 15, *range(1, dimensions + 1))
        ops.model("basic", "-ndm", dimensions, "-ndf", 3 * dimensions - 3)

    return Specimen(dimensions, add, propped=True)


def _continua():
    for kind in ("ShellMITC4", "ShellDKGQ", "ShellNLDKGQ", "ASDShellQ4"):
        yield f"3D {kind}", _shell(kind, 4)
    for kind in ("ShellDKGT", "ShellNLDKGT", "ASDShellT3"):
        yield f"3D {kind}", _shell(kind, 3)
    yield "3D ASDShellQ4 corotational", _shell("ASDShellQ4", 4, "-corotational")
    for kind in ("stdBrick", "bbarBrick", "SSPbrick"):
        yield f"3D {kind}", _solid(3, kind, range(8), 1)
    yield "3D FourNodeTetrahedron", _solid(3, "FourNodeTetrahedron", (0, 1, 3, 4), 1)
    yield "2D quad", _solid(2, "quad", range(4), 1.0, "PlaneStrain", 1)
    yield "2D enhancedQuad", _solid(2, "enhancedQuad", range(4), 1.0, "PlaneStrain", 1)
    yield "2D bbarQuad", _solid(2, "bbarQuad", range(4), 1.0, 1)
    yield "2D SSPquad", _solid(2, "SSPquad", range(4), 1, "PlaneStrain", 1.0)
    yield "2D tri31", _solid(2, "tri31", range(3), 1.0, "PlaneStrain", 1)


MATERIALS = {
    "Steel01": (400.0, 2e4, 0.02),
    "Steel02": (400.0, 2e4, 0.02, 18.0, 0.925, 0.15),
    "ElasticPP": (2e4, 0.02),
    "Hysteretic": (400.0, 0.02, 500.0, 0.2, -400.0, -0.02, -500.0, -0.2, 1.0, 1.0, 0.0, 0.0),
    "BoucWen": (0.1, 2e4, 1.0, 25.0, 25.0, 1.0, 0.0, 0.0, 0.0),
    "ElasticPPGap": (2e5, -1e3, -0.025),
    "HyperbolicGapMaterial": (2e5, 2e5, 0.7, -2000.0, -0.025),
    "ImpactMaterial": (2e5, 2e4, -0.002, -0.025),
    "PySimple1": (1, 500.0, 0.02, 0.3),
    "TzSimple1": (1, 500.0, 0.01),
    "QzSimple1": (1, 500.0, 0.01, 0.1, 0.0),
    "Viscous": (500.0, 0.5),
    "Maxwell": (2e4, 500.0, 1.0, 1.0),
    "ViscousDamper": (2e4, 500.0, 0.5),
    "BilinearOilDamper": (2e4, 500.0, 200.0, 0.1),
}

SPECIMENS = {
    **{
        f"{dimensions}D {name}": specimen
        for dimensions in (2, 3)
        for family in (_beams, _links, _trusses)
        for name, specimen in family(dimensions)
    },
    **dict(_continua()),
    **{
        f"2D spring of {name}": Specimen(2, spring_of(name, *arguments), height=0.0, propped=True)
        for name, arguments in MATERIALS.items()
    },
}
