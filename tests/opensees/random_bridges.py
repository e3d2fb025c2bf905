"""Bridges drawn at random from the habits of real scripts.

Each has a *plain* twin: the same bridge, written so that an ordinary OpenSees analysis gets it right. Its rigid parts
are merely very stiff, nothing is left over in it, and its deck is no ``elasticBeamColumn`` with mass, which
``UniformExcitation`` would load twice. Dimensions below are in kN, m and tonnes, and places are (along, across, up).
"""

from dataclasses import dataclass

import numpy as np

from tests.models import G, ops

UNITS = {"m": (1.0, 1.0), "in": (1 / 0.0254, 0.2248), "mm": (1000.0, 1000 / G)}  # in a metre and in a kN
HABITS = {
    "layout": ("2D", "2D", "z up", "y up"),
    "unit": tuple(UNITS),
    "pier": ("elasticBeamColumn", "forceBeamColumn", "dispBeamColumn"),
    "geometry": ("Linear", "PDelta", "Corotational"),
    "offsets": (False, True),
    "mass": ("nodal", "lumped", "consistent"),
    "gravity": ("Plain", "Plain", "UniformExcitation", None),
    "anchor": (None, "gap", "dashpot", "dampMats", "restrainer"),
    "wide": (False, True),
    "leftover": (None, "UniformExcitation", "MultipleSupport", "rayleigh", "modalDamping"),
    "queries_mass": (False, False, True),
}
BASES = ("fixed", "tie", "rigid spring", "soil")
TOPS = ("monolithic", "stub", "rigid link", "chain", "bearing")
MODULUS = 3e7
DECK_MASS = 14.0  # a metre
CAP = 1.5  # from a pier's top up to the deck
HALF_WIDTH = 12.5  # of a wide abutment
GAP = 0.004
PER_SPAN = 2


@dataclass(frozen=True)
class Pier:
    height: float
    base: str
    top: str
    stub_factor: float


class Bridge:
    """Deck nodes count from 1, the nodes of pier n from 100 n, and those of the abutments from 800 and 900."""

    def __init__(self, seed, plain=False):
        random = np.random.default_rng(seed)

        def one_of(choices):
            return choices[random.integers(len(choices))]

        self.seed, self.plain = seed, plain
        self.habits = {name: one_of(choices) for name, choices in HABITS.items()}
        self.piers = [
            Pier(random.uniform(7, 13), one_of(BASES), one_of(TOPS), one_of((1e3, 1e6, 1e8)))
            for _ in range(random.integers(1, 4))
        ]
        self.spans = random.uniform(35, 55, len(self.piers) + 1)
        self.unit = self.habits["unit"]
        self.metre, self.kn = UNITS[self.unit]
        self.ndm, self.ndf = (2, 3) if self.habits["layout"] == "2D" else (3, 6)
        self.up = "z" if self.habits["layout"] == "z up" else "y"
        self.vertical = "xyz".index(self.up) + 1
        self.translations = list(range(1, self.ndm + 1))
        self.rotations = list(range(self.ndm + 1, self.ndf + 1))
        self.horizontal = [dof for dof in self.translations if dof != self.vertical]
        self.deck = list(range(1, PER_SPAN * self.spans.size + 2))
        self.columns = [100 * n for n in range(1, len(self.piers) + 1)]

    def __repr__(self):
        return f"Bridge({self.seed}): {self.habits}, {self.piers}"

    def build(self):
        """Sets ``foundations``: the fixed nodes of each."""
        ops.wipe()
        ops.model("basic", "-ndm", self.ndm, "-ndf", self.ndf)
        self.foundations, self._places, self._weights, self._materials = [], {}, {}, 0
        self._build_deck()
        for n, pier in enumerate(self.piers, start=1):
            self._build_pier(100 * n, pier, self.deck[PER_SPAN * n])
        self._build_abutment(800, self.deck[0])
        self._build_abutment(900, self.deck[-1])
        if self.habits["anchor"]:
            self._build_anchor(950, self.deck[-1])
        if self.habits["queries_mass"] and not self.plain:
            self._query_mass()
        if self.habits["gravity"]:
            self._apply_gravity()
        if not self.plain:
            self._leave_behind(self.habits["leftover"])

    def define_analysis(self, *integrator):
        """A fixed number of iterations, as no one tolerance suits all units and rigid parts."""
        ops.wipeAnalysis()
        if any(pier.top == "chain" for pier in self.piers) and not self.plain:
            ops.constraints("Penalty", *[1e13 * self.kn] * 2)
        else:
            ops.constraints("Transformation")
        ops.numberer("RCM")
        ops.system("BandGeneral")
        is_static = integrator[0] == "LoadControl"
        ops.test("FixedNumIter", 12 if is_static else 3)
        ops.algorithm("Newton")
        ops.integrator(*integrator)
        ops.analysis("Static" if is_static else "Transient")

    def settle(self):
        self.define_analysis("LoadControl", 1.0)
        assert ops.analyze(1) == 0
        ops.loadConst("-time", 0.0)

    def _vector(self, along, across, up):
        turned = {"2D": (along, up), "z up": (along, across, up), "y up": (along, up, -across)}
        return [float(each) for each in turned[self.habits["layout"]]]

    def _node(self, tag, place, tonnes=0.0):
        self._places[tag] = np.array(place, dtype=float)
        ops.node(tag, *self._vector(*self.metre * self._places[tag]))
        if tonnes:
            ops.mass(tag, *[tonnes * self.kn / self.metre] * self.ndm, *[0.0] * len(self.rotations))
            self._weights[tag] = tonnes * G * self.kn

    def _fixed_node(self, tag, place):
        self._node(tag, place)
        ops.fix(tag, *[1] * len(ops.nodeDisp(tag)))
        self.foundations[-1].append(tag)

    def _material(self, kind, *values):
        self._materials += 1
        ops.uniaxialMaterial(kind, self._materials, *values)
        return self._materials

    def _spring(self, tag, first, second, stiffnesses):
        """By DOF. One of None is rigid."""
        materials = []
        for dof, stiffness in stiffnesses.items():
            scale = self.kn / self.metre if dof in self.translations else self.kn * self.metre
            rigid = 1e12 * scale if self.plain else 1e20
            materials.append(self._material("Elastic", rigid if stiffness is None else stiffness * scale))
        ops.element("zeroLength", tag, first, second, "-mat", *materials, "-dir", *stiffnesses)

    def _member(self, kind, tag, ends, area, inertia, geometry="Linear", offset=0.0, mass=()):
        chord = self._places[ends[1]] - self._places[ends[0]]
        plane = [] if self.ndm == 2 else self._vector(*((1, 0, 0) if chord[2] else (0, 0, 1)))
        offsets = ["-jntOffset", *self._vector(0, 0, 0), *self._vector(0, 0, -offset * self.metre)] if offset else []
        ops.geomTransf(geometry, tag, *plane, *offsets)
        e, a, i = MODULUS * self.kn / self.metre**2, area * self.metre**2, inertia * self.metre**4
        if kind == "elasticBeamColumn":
            section = (a, e, i) if self.ndm == 2 else (a, e, 0.4 * e, 2 * i, i, 3 * i)
            ops.element(kind, tag, *ends, *section, tag, *mass)
        else:
            ops.section("Elastic", tag, *((e, a, i) if self.ndm == 2 else (e, a, 3 * i, i, 0.4 * e, 2 * i)))
            ops.beamIntegration("Legendre", tag, tag, 3)
            ops.element(kind, tag, *ends, tag, tag, *mass)

    def _build_deck(self):
        lengths = np.repeat(self.spans, PER_SPAN) / PER_SPAN
        tonnes = DECK_MASS * (np.append(lengths, 0) + np.append(0, lengths)) / 2
        is_nodal = self.habits["mass"] == "nodal"
        for tag, along, own in zip(self.deck, np.append(0, np.cumsum(lengths)), tonnes.tolist(), strict=True):
            self._node(tag, (along, 0, 0), own if is_nodal else 0.0)
            self._weights[tag] = own * G * self.kn
        mass = [] if is_nodal else ["-mass", DECK_MASS * self.kn / self.metre**2]
        if self.habits["mass"] == "consistent" and self.ndm == 2:  # in 3D the two classes differ in torsion
            mass.append("-cMass")
        kind = "dispBeamColumn" if mass and self.plain else "elasticBeamColumn"
        for tag in self.deck[:-1]:
            self._member(kind, tag, (tag, tag + 1), 6.0, 5.0, mass=mass)

    def _build_pier(self, n, pier, deck):
        along, every = self._places[deck][0], self.translations + self.rotations
        self.foundations.append([])
        self._fixed_node(n, (along, 0, -pier.height))
        foot = n if pier.base == "fixed" else n + 1
        if foot != n:
            self._node(foot, self._places[n], 40.0)
        if pier.base == "tie":
            ops.equalDOF(n, foot, *every)
        elif pier.base == "rigid spring":
            self._spring(n + 1, n, foot, dict.fromkeys(every))
        elif pier.base == "soil":
            self._spring(n + 1, n, foot, dict.fromkeys(self.horizontal, 6e5) | dict.fromkeys(self.rotations, 2e7))
            ops.equalDOF(n, foot, self.vertical)

        top = deck if pier.top == "monolithic" else n + 2
        if top != deck:
            self._node(top, (along, 0, 0 if pier.top == "bearing" else -CAP), 30.0)
        geometry = self.habits["geometry"]
        # OpenSees' 3D Corotational takes no offsets.
        offset = 0.8 if self.habits["offsets"] and (geometry, self.ndm) != ("Corotational", 3) else 0.0
        self._member(self.habits["pier"], n, (foot, top), 3.0, 0.7, geometry, offset)
        if pier.top == "stub":
            factor = min(pier.stub_factor, 1e4) if self.plain else pier.stub_factor
            self._member("elasticBeamColumn", n + 2, (top, deck), 3.0 * factor, 0.7 * factor)
        elif pier.top == "rigid link":
            ops.rigidLink("beam", deck, top)
        elif pier.top == "chain":
            self._node(n + 3, self._places[top])
            ops.rigidLink("beam", deck, n + 3)
            if self.plain:
                self._spring(n + 3, n + 3, top, dict.fromkeys(self.translations))
            else:
                ops.equalDOF(n + 3, top, *self.translations)
        elif pier.top == "bearing":
            self._spring(n + 2, top, deck, dict.fromkeys(self.horizontal, 2e4) | {self.vertical: None})

    def _build_abutment(self, n, deck):
        """A roller, or two pads at the ends of a wide cross-beam."""
        self.foundations.append([])
        if self.habits["wide"] and self.ndm == 3:
            for tag, across in ((n, -HALF_WIDTH), (n + 10, HALF_WIDTH)):
                place = self._places[deck] + (0, across, 0)
                self._fixed_node(tag, place)
                self._node(tag + 1, place, 10.0)
                self._member("elasticBeamColumn", tag + 1, (deck, tag + 1), 4.0, 3.0)
                self._spring(tag, tag, tag + 1, dict.fromkeys(self.horizontal, 3e3) | {self.vertical: 2e6})
        else:
            ops.fix(deck, 0, *([1, 0] if self.ndm == 2 else [1, 1, 1, 0, 0]))
            self.foundations[-1].append(deck)

    def _build_anchor(self, n, deck):
        """Something between the deck's end and a fixed node of its own."""
        anchor, place, per_metre = self.habits["anchor"], self._places[deck], self.kn / self.metre
        if anchor == "restrainer":  # on nodes without rotations
            ops.model("basic", "-ndm", self.ndm, "-ndf", self.ndm)
            self._fixed_node(n, np.add(place, (3, 0, 0)))
            self._node(n + 1, place)
            ops.fix(n + 1, 0, *[1] * (self.ndm - 1))
            self.foundations[-1].append(n + 1)
            ops.equalDOF(deck, n + 1, 1)
            ops.element("Truss", n, n + 1, n, self.metre, self._material("Elastic", 3e4 * per_metre))
            return
        self._fixed_node(n, place)
        more = []
        if anchor == "gap":
            material = self._material("ElasticPPGap", 4e4 * per_metre, -1e5 * self.kn, -GAP * self.metre)
        elif anchor == "dashpot":
            material = self._material("Viscous", 2e3 * per_metre, 1.0)
        else:
            material = self._material("Elastic", 1e3 * per_metre)
            more = ["-dampMats", self._material("Elastic", 2e3 * per_metre)]
        ops.element("zeroLength", n, deck, n, "-mat", material, "-dir", 1, *more)

    def _query_mass(self):
        self.define_analysis("GimmeMCK", 1.0, 0.0, 0.0)
        ops.system("FullGeneral")
        ops.algorithm("Linear")
        ops.analyze(1, 0.0)
        ops.printA("-ret")

    def _apply_gravity(self):
        ops.timeSeries("Constant", 1)
        if self.habits["gravity"] == "UniformExcitation":
            ops.pattern("UniformExcitation", 1, self.vertical, "-accel", 1, "-fact", G * self.metre)
        else:
            ops.pattern("Plain", 1, 1)
            for tag, weight in self._weights.items():
                ops.load(tag, *self._vector(0, 0, -weight), *[0.0] * len(self.rotations))
        self.settle()

    def _leave_behind(self, leftover):
        """What a script sets up for its own earthquake."""
        ops.timeSeries("Trig", 2, 0.0, 20.0, 0.6, "-factor", 2 * self.metre)
        if leftover == "UniformExcitation":
            ops.pattern("UniformExcitation", 2, 1, "-accel", 2)
        elif leftover == "MultipleSupport":
            ops.pattern("MultipleSupport", 2)
            ops.groundMotion(1, "Plain", "-disp", 2)
            ops.imposedMotion(100, 1, 1)
        elif leftover == "rayleigh":
            ops.rayleigh(2.0, 0.0, 0.01, 0.01)
        elif leftover == "modalDamping":
            ops.wipeAnalysis()
            ops.constraints("Transformation")
            ops.eigen("-fullGenLapack", 2)
            ops.modalDamping(0.2)
