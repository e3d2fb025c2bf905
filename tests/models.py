"""OpenSees models for the tests and benchmarks, in kN, m and tonnes unless a function says otherwise."""

import numpy as np

import ops_msrs as ms

ops = ms.load_opensees()
G = 9.80665


def start(ndm, ndf):
    ops.wipe()
    ops.model("basic", "-ndm", ndm, "-ndf", ndf)


def static_analysis(handler="Transformation", steps=1):
    ops.wipeAnalysis()
    ops.constraints(handler)
    ops.numberer("RCM")
    ops.system("UmfPack")
    ops.test("NormDispIncr", 1e-11 if handler != "Lagrange" else 1e-6, 60)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 1 / steps)
    ops.analysis("Static")
    assert ops.analyze(steps) == 0
    ops.loadConst("-time", 0.0)


def gravity(axis, handler="Transformation", steps=2):
    """The weight of the nodal masses."""
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for tag in ops.getNodeTags():
        masses = ops.nodeMass(tag)
        ops.load(tag, *[-G * mass * (i == axis) for i, mass in enumerate(masses)])
    static_analysis(handler, steps)


def beam(spans=(50.0, 50.0), elements=20, stiffness=2.53e6, consistent=False):
    """A continuous beam of unit mass per length, with EI = stiffness: by default that of the 1991 report."""
    start(2, 3)
    ops.geomTransf("Linear", 1)
    lengths = np.repeat(spans, elements) / elements
    for tag, x in enumerate(np.append(0, np.cumsum(lengths)).tolist(), start=1):
        ops.node(tag, x, 0.0)
        ops.fix(tag, 1, int((tag - 1) % elements == 0), 0)
    for tag in range(1, lengths.size + 1):
        kind = ["-cMass"] if consistent else []
        ops.element("elasticBeamColumn", tag, tag, tag + 1, 1.0, stiffness, 1.0, 1, "-mass", 1.0, *kind)


def frame(spans=(30.0, 45.0, 38.0), heights=(7.0, 12.0), length=1.0, force=1.0, consistent=True, springs=False):
    """A lopsided 2D frame bridge. ``length`` and ``force`` are its units in a metre and in a kN."""
    start(2, 3)
    ops.geomTransf("Linear", 1)
    modulus, density = 3e7 * force / length**2, force / length**2
    stations = np.append(0, np.cumsum(np.repeat(spans, 3) / 3)) * length
    kind = ["-cMass"] if consistent else []
    for tag, x in enumerate(stations.tolist(), start=1):
        ops.node(tag, x, 0.0)
    for tag in range(1, stations.size):
        section = 5.0 * length**2, modulus, 2.5 * length**4
        ops.element("elasticBeamColumn", tag, tag, tag + 1, *section, 1, "-mass", 13 * density, *kind)
    ops.fix(1, 0, 1, 0)
    ops.fix(stations.size, 0, 1, 0)
    for i, height in enumerate(heights, start=1):
        where = float(stations[3 * i]), -height * length
        ops.node(100 + i, *where)
        section = 2.5 * length**2, modulus, 0.5 * length**4
        ops.element("elasticBeamColumn", 100 + i, 100 + i, 3 * i + 1, *section, 1, "-mass", 6 * density, *kind)
        if springs:
            ops.node(200 + i, *where)
            ops.uniaxialMaterial("Elastic", i, 4e5)
            ops.uniaxialMaterial("Elastic", 50 + i, 6e6)
            ops.element("zeroLength", 200 + i, 200 + i, 100 + i, "-mat", i, 50 + i, "-dir", 1, 6)
            ops.equalDOF(200 + i, 100 + i, 2)
        ops.fix((200 if springs else 100) + i, 1, 1, 1)


def viaduct(piers=4, per_span=4, per_pier=2, radius=None, span=40.0, up="z", seed=0):
    """A 3D deck on monolithic piers of uneven height. The end piers stand for the abutments."""
    start(3, 6)

    def place(x, y, z):
        return (x, y, z) if up == "z" else (x, z, -y)

    def plan(s):
        return (s, 0.0) if radius is None else (radius * np.sin(s / radius), radius * (1 - np.cos(s / radius)))

    ops.geomTransf("Linear", 1, *place(0.0, 0.0, 1.0))
    ops.geomTransf("Linear", 2, 1.0, 0.0, 0.0)
    count = (piers - 1) * per_span
    for i in range(count + 1):
        ops.node(i + 1, *place(*map(float, plan(i * span / per_span)), 0.0))
        ops.mass(i + 1, *[15 * span / per_span] * 3, 0.0, 0.0, 0.0)
    for i in range(1, count + 1):
        ops.element("elasticBeamColumn", i, i, i + 1, 6.0, 3.3e7, 1.4e7, 9.0, 4.5, 45.0, 1)
    for pier, height in enumerate(np.random.default_rng(seed).uniform(9, 20, piers).tolist()):
        base = 100_000 + 100 * pier
        for j in range(per_pier):
            ops.node(base + j, *place(*map(float, plan(pier * span)), -height * (1 - j / per_pier)))
            ops.mass(base + j, *[10 * height / per_pier] * 3, 0.0, 0.0, 0.0)
        ops.fix(base, *[1] * 6)
        for j in range(per_pier):
            top = base + j + 1 if j < per_pier - 1 else pier * per_span + 1
            ops.element("elasticBeamColumn", base + j, base + j, top, 4.0, 3.0e7, 1.25e7, 2.0, 0.9, 2.0, 2)


def on_bearings(piers=4, radius=150.0, shear=6e3, loaded=True):
    """A curved deck on rigid links and pairs of turned bearings, of three kinds, over piers."""
    start(3, 6)
    ops.geomTransf("Linear", 1, 0.0, 0.0, 1.0)
    ops.geomTransf("Linear", 2, 1.0, 0.0, 0.0, "-jntOffset", 0.0, 0.0, 0.5, 0.1, 0.0, -0.8)
    for tag, stiffness in enumerate((2e6, shear, 1.4 * shear, 300.0), start=1):
        ops.uniaxialMaterial("Elastic", tag, stiffness)
    count = 4 * (piers - 1)
    for i in range(count + 1):
        angle = 9.0 * i / radius
        x, y, c, s = map(float, (radius * np.sin(angle), radius * (1 - np.cos(angle)), np.cos(angle), np.sin(angle)))
        ops.node(i + 1, x, y, 11.0)
        ops.mass(i + 1, 120.0, 120.0, 120.0, 0.0, 0.0, 0.0)
        if i:
            ops.element("elasticBeamColumn", i, i, i + 1, 6.0, 3.3e7, 1.4e7, 9.0, 4.0, 40.0, 1)
        if i % 4:
            continue
        base, kind = 100 + 10 * (i // 4), (i // 4) % 3
        ops.node(base, x, y, -1.0 * kind)
        ops.node(base + 1, x, y, 9.5)
        ops.fix(base, *[1] * 6)
        ops.mass(base + 1, 60.0, 60.0, 60.0, 0.0, 0.0, 0.0)
        ops.element("elasticBeamColumn", base, base, base + 1, 4.0, 3e7, 1.25e7, 2.0, 1.2, 1.6, 2)
        for side, low in ((-2.3456789, base + 2), (2.3456789, base + 4)):
            ops.node(low, x - side * s, y + side * c, 9.8)
            ops.node(low + 1, x - side * s, y + side * c, 9.8 if kind == 0 else 10.1)
            ops.rigidLink("beam", base + 1, low)
            ops.rigidLink("beam", i + 1, low + 1)
            springs = "-mat", 1, 2, 3, 4, 4, 4, "-dir", 1, 2, 3, 4, 5, 6
            if kind == 0:
                ops.element("zeroLength", low, low, low + 1, *springs, "-orient", 0.0, 0.0, 1.0, c, s, 0.0)
            elif kind == 1:
                ops.element(
                    "twoNodeLink",
                    low,
                    low,
                    low + 1,
                    *springs,
                    "-orient",
                    0.0,
                    0.0,
                    1.0,
                    c,
                    s,
                    0.0,
                    "-shearDist",
                    0.3,
                    0.8,
                )
            else:
                others = "-P", 1, "-T", 4, "-My", 4, "-Mz", 4, "-orient", 0.0, 0.0, 1.0, c, s, 0.0
                ops.element("elastomericBearingPlasticity", low, low, low + 1, shear, 1e5, 0.1, 0.0, 2.0, *others)
    if loaded:
        gravity(2)


def fibre_piers(element="forceBeamColumn", transformation="PDelta", concrete=True, mass=70.0):
    """Three spans with y up, on reinforced piers, after gravity."""
    start(3, 6)
    ops.geomTransf("Linear", 1, 0.0, 0.0, 1.0)
    ops.geomTransf(transformation, 2, 0.0, 0.0, 1.0)
    ops.uniaxialMaterial(*(("Concrete01", 1, -3e4, -0.002, -6e3, -0.006) if concrete else ("Elastic", 1, 3e7)))
    ops.uniaxialMaterial("Steel01", 2, 4.2e5, 2e8, 0.01)
    ops.section("Fiber", 1, "-GJ", 5e6)
    ops.patch("rect", 1, 6, 6, -0.7, -0.9, 0.7, 0.9)
    for y in (-0.6, 0.6):
        ops.layer("straight", 2, 5, 2e-3, y, -0.8, y, 0.8)
    ops.beamIntegration("Lobatto", 1, 1, 4)
    for i in range(10):
        ops.node(i + 1, 10.0 * i, 9.0, 0.0)
        ops.mass(i + 1, mass, mass, mass, 0.0, 0.0, 0.0)
        if i:
            ops.element("elasticBeamColumn", i, i, i + 1, 6.0, 3.3e7, 1.4e7, 9.0, 40.0, 4.0, 1)
    for end in (1, 10):
        ops.fix(end, 0, 1, 1, 1, 0, 0)
    for base, top, y in ((101, 4, 0.0), (102, 7, -2.0)):
        ops.node(base, 10.0 * (top - 1), y, 0.0)
        ops.fix(base, *[1] * 6)
        ops.element(element, base, base, top, 2, 1)
    gravity(1)


def cable_stayed(half=120.0, transformation="Corotational"):
    """Two pylons with fans of prestressed cables, in 2D, after gravity."""
    start(2, 3)
    ops.geomTransf(transformation, 1)
    step = half / 6
    for i in range(25):
        ops.node(i + 1, i * step, 0.0)
        ops.mass(i + 1, 10 * step, 10 * step, 0.0)
        if i:
            ops.element("elasticBeamColumn", i, i, i + 1, 0.9, 2e8, 1.6, 1)
    ops.fix(1, 0, 1, 0)
    ops.fix(25, 0, 1, 0)
    ops.uniaxialMaterial("Elastic", 1, 1.9e8)
    ops.uniaxialMaterial("Elastic", 2, 2e4)
    for base, centre in ((100, 7), (200, 19)):
        for j, y in enumerate((-25.0, 0.0, 0.2 * half, 0.4 * half)):
            ops.node(base + j, (centre - 1) * step, y)
            ops.mass(base + j, 400.0, 400.0, 0.0)
            if j:
                ops.element("elasticBeamColumn", base + j, base + j - 1, base + j, 14.0, 3.4e7, 45.0, 1)
        ops.fix(base, 1, 1, 1)
        ops.equalDOF(base + 1, centre, 2)
        ops.element("zeroLength", base + 9, base + 1, centre, "-mat", 2, "-dir", 1)
        for n, offset in enumerate((-5, -4, -3, -2, -1, 1, 2, 3, 4, 5)):
            tension = 10 * step * G * float(np.hypot(offset * step, 0.4 * half)) / (0.4 * half)
            ops.uniaxialMaterial("InitStrainMaterial", base + 10 + n, 1, tension / 0.012 / 1.9e8)
            ops.element("corotTruss", base + 10 + n, base + 3, centre + offset, 0.012, base + 10 + n, "-rho", 0.1)
    gravity(1, steps=1)


def skew_slab(piles=7, depth=12):
    """A skew shell deck on three rows of piles, each in a bed of springs: hundreds of fixed nodes."""
    start(3, 6)
    ops.section("ElasticMembranePlateSection", 1, 3e7, 0.2, 0.7, 2.5)
    ops.geomTransf("Linear", 1, 1.0, 0.0, 0.0)
    ops.uniaxialMaterial("Elastic", 1, 4e4)
    for i in range(13):
        for j in range(piles):
            x, y, tag = 3.0 * i + 0.9 * j, 1.8 * j, 100 * i + j + 1
            ops.node(tag, x, y, 0.0)
            if i and j:
                ops.element("ShellMITC4", tag, tag - 101, tag - 1, tag, tag - 100, 1)
            for k in range(depth if i % 6 == 0 else 0):
                node = 10_000 * (k + 1) + tag
                for each in (node, node + 5000):
                    ops.node(each, x, y, -3.0 - k)
                ops.fix(node + 5000, *[1] * 6)
                pile = 0.3, 3e7, 1.25e7, 0.012, 0.006, 0.006, 1, "-mass", 0.75
                ops.element("elasticBeamColumn", node, node, node - 10_000, *pile)
                ops.element("zeroLength", node + 5000, node + 5000, node, "-mat", 1, 1, 1, "-dir", 1, 2, 3)


def brick_piers():
    """Three-DOF brick piers tied to a six-DOF deck, with a truss brace and mass on a support."""
    start(3, 3)
    ops.nDMaterial("ElasticIsotropic", 1, 3e7, 0.2, 2.5)
    for base, x in ((100, 0.0), (200, 25.0)):
        for level in range(3):
            for n, (dx, dy) in enumerate(((0, 0), (2, 0), (2, 3), (0, 3))):
                ops.node(base + 4 * level + n, x + dx, float(dy), 3.0 * level)
            if level:
                ops.element("stdBrick", base + level, *range(base + 4 * level - 4, base + 4 * level + 4), 1)
        for n in range(4):
            ops.fix(base + n, 1, 1, 1)
    ops.mass(100, 7.0, 7.0, 7.0)
    ops.uniaxialMaterial("Elastic", 1, 2e8)
    ops.element("Truss", 9, 101, 208, 0.01, 1)
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.geomTransf("Linear", 1, 0.0, 0.0, 1.0)
    for tag, x in enumerate((2.0, 12.0, 25.0), start=1):
        ops.node(tag, x, 0.0, 6.0)
        ops.mass(tag, 90.0, 90.0, 90.0, 0.0, 0.0, 0.0)
    for tag in (1, 2):
        ops.element("ElasticTimoshenkoBeam", tag, tag, tag + 1, 3e7, 1.25e7, 3.0, 2.0, 1.0, 5.0, 2.0, 2.0, 1)
    ops.fix(2, 0, 0, 0, 1, 1, 1)
    ops.equalDOF(109, 1, 1, 2, 3)
    ops.equalDOF(208, 3, 1, 2, 3)


def chained(reverse=False):
    """A deck carried through a chain of links and ties, in either numbering, with a link that holds a support."""
    start(2, 3)
    ops.geomTransf("Linear", 1)

    def n(tag):
        return 50 - tag if reverse else tag

    points = [(0, -0.7), (0, 0), (0, 8), (0.4, 8.6), (0.4, 8.6), (1.1, 9.5), (20, 9.5), (40, 9.5), (40, 0), (40, -1)]
    for tag, (x, y) in enumerate(points, start=1):
        ops.node(n(tag), float(x), float(y))
        ops.mass(n(tag), 20.0 + tag, 20.0 + tag, 3.0)
    for tag, (i, j) in enumerate(((2, 3), (6, 7), (7, 8), (9, 8)), start=1):
        ops.element("elasticBeamColumn", tag, n(i), n(j), 2.0, 3e7, 0.4, 1)
    ops.fix(n(1), 1, 1, 1)
    ops.fix(n(10), 1, 1, 1)
    ops.rigidLink("beam", n(1), n(2))
    ops.rigidLink("beam", n(9), n(10))  # the fixed node is the constrained one
    links = [("beam", 3, 4), ("equal", 4, 5), ("beam", 5, 6)]
    for kind, i, j in links[::-1] if reverse else links:
        ops.equalDOF(n(i), n(j), 1, 2, 3) if kind == "equal" else ops.rigidLink(kind, n(i), n(j))


def diaphragm():
    """A rigid deck on four columns, whose retained node is fixed out of its plane."""
    start(3, 6)
    ops.geomTransf("Linear", 1, 1.0, 0.0, 0.0)
    ops.node(99, 13.0, 5.0, 7.0)
    ops.fix(99, 0, 0, 1, 1, 1, 0)
    ops.mass(99, 400.0, 400.0, 0.0, 0.0, 0.0, 3e4)
    for tag, (x, y) in enumerate(((0.0, 0.0), (0.0, 9.0), (30.0, 0.0), (30.0, 9.0)), start=1):
        ops.node(tag, x, y, 0.0)
        ops.node(10 + tag, x, y, 7.0)
        ops.mass(10 + tag, 5.0, 5.0, 50.0 + tag, 0.0, 0.0, 0.0)
        ops.fix(tag, *[1] * 6)
        ops.element("elasticBeamColumn", tag, tag, 10 + tag, 1.0, 3e7, 1.25e7, 0.1, 0.08 * tag, 0.11, 1)
    ops.rigidDiaphragm(3, 99, 11, 12, 13, 14)
