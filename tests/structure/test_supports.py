"""The default grouping, on the layouts of real bridges. Each builder returns the foundations that an engineer sees."""

import itertools
import warnings
from functools import partial

import numpy as np
import pytest

import ops_msrs as ms
from tests import models
from tests.models import ops


class Site:
    """A 3D model with z up, from points alone. ``turn`` swings it in plan, and ``unit`` is its unit in a metre."""

    def __init__(self, turn=0.0, unit=1.0):
        models.start(3, 6)
        ops.geomTransf("Linear", 1, 0.31, 0.47, 0.83)
        ops.uniaxialMaterial("Elastic", 1, 1e5)
        ops.uniaxialMaterial("Viscous", 2, 400.0, 1.0)
        ops.uniaxialMaterial("ElasticPPGap", 3, 1e5, 1e9, 0.03)
        ops.section("ElasticMembranePlateSection", 1, 3e7, 0.2, 2.0 * unit, 0.0)
        self.turn, self.unit, self.tags, self.elements = np.radians(turn), unit, {}, itertools.count(1)

    def node(self, point, twin=False):
        key = (*np.round(point, 6).tolist(), twin)
        if key not in self.tags:
            self.tags[key] = len(self.tags) + 1
            (x, y, z), c, s = point, np.cos(self.turn), np.sin(self.turn)
            ops.node(self.tags[key], *(self.unit * np.array([c * x - s * y, s * x + c * y, z])).tolist())
            ops.mass(self.tags[key], 10.0, 10.0, 10.0, 0.0, 0.0, 0.0)
        return self.tags[key]

    def fix(self, point, twin=False):
        ops.fix(self.node(point, twin), *[1] * 6)
        return self.node(point, twin)

    def beam(self, *points):
        section = 4.0 * self.unit**2, 3e7, 1.2e7, *[2.0 * self.unit**4] * 3
        for ends in itertools.pairwise(points):
            ops.element("elasticBeamColumn", next(self.elements), *map(self.node, ends), *section, 1)

    def column(self, x, y, top=10.0, base=0.0):
        self.beam((x, y, base), (x, y, top))
        return self.fix((x, y, base))

    def deck(self, stations, y=0.0):
        self.beam(*[(x, y, 10.0) for x in stations])


def spine(site, stations, offsets, skew=0.0):
    """A column under each offset of a cross-beam, at each station."""
    site.deck(stations)
    slope = np.tan(np.radians(skew))
    for x in stations:
        site.beam(*[(x + slope * y, y, 10.0) for y in sorted({0.0, *offsets})])
    return [[site.column(x + slope * y, y) for y in offsets] for x in stations]


def ladder(site, stations, width, end_beams=True):
    """Two girders, with cross-beams at mid-span and perhaps over the supports."""
    middles = [(a + b) / 2 for a, b in itertools.pairwise(stations)]
    for y in (0.0, width):
        site.deck(sorted([*stations, *middles]), y)
    for x in [*middles, *stations] if end_beams else middles:
        site.beam((x, 0.0, 10.0), (x, width, 10.0))
    return [[site.column(x, y) for y in (0.0, width)] for x in stations]


def piled(site, along, across, cap="beams", springs=False):
    """Two spans of 120 m. The middle pier stands on a cap over a grid of piles."""
    site.deck([-120, -60, 0, 60, 120])
    site.beam((0, 0, 0), (0, 0, 10))
    heads = list(itertools.product(along, across))
    xs, ys = sorted({0, *along}), sorted({0, *across})
    if cap == "beams":
        site.beam(*[(0, y, 0) for y in ys])
        for y in across:
            site.beam(*[(x, y, 0) for x in xs])
    elif cap == "links":
        for x, y in set(heads) - {(0, 0)}:
            ops.rigidLink("beam", site.node((0, 0, 0)), site.node((x, y, 0)))
    else:
        for (a, b), (c, d) in itertools.product(itertools.pairwise(xs), itertools.pairwise(ys)):
            corners = [site.node((x, y, 0)) for x, y in ((a, c), (b, c), (b, d), (a, d))]
            ops.element("ShellMITC4", next(site.elements), *corners, 1)
    feet = []
    for x, y in heads:
        if not springs:
            site.beam((1.1 * x, y, -15), (x, y, 0))  # raked
            feet.append(site.fix((1.1 * x, y, -15)))
            continue
        feet.append(site.fix((x, y, 0), twin=True))
        ops.element("zeroLength", next(site.elements), feet[-1], site.node((x, y, 0)), "-mat", 1, 1, 1, "-dir", 1, 2, 3)
    return [[site.column(-120, 0)], feet, [site.column(120, 0)]]


def brick_footing(site):
    site.deck([-120, 0, 120])
    site.beam((0, 0, 2), (0, 0, 10))
    ends = [[site.column(x, 0)] for x in (-120, 120)]
    ops.nDMaterial("ElasticIsotropic", 1, 3e7, 0.2)
    ops.model("basic", "-ndm", 3, "-ndf", 3)
    tags = {}
    for tag, (x, y, z) in enumerate(itertools.product(range(-18, 19, 9), (-4, 0, 4), (0, 2)), start=1000):
        ops.node(tag, *(site.unit * np.array([x, y, z], dtype=float)).tolist())
        tags[x, y, z] = tag
        if z == 0:
            ops.fix(tag, 1, 1, 1)
    for x, y in itertools.product(range(-18, 18, 9), (-4, 0)):
        corners = [tags[x + dx, y + dy, z] for z in (0, 2) for dx, dy in ((0, 0), (9, 0), (9, 4), (0, 4))]
        ops.element("stdBrick", next(site.elements), *corners, 1)
    ops.equalDOF(tags[0, 0, 2], site.node((0, 0, 2)), 1, 2, 3)
    return [ends[0], [tag for (_, _, z), tag in tags.items() if z == 0], ends[1]]


def curved(site, radius, span, count):
    angles = np.arange(4 * count + 1) * span / 4 / radius
    points = [(radius * np.sin(a), radius * (1 - np.cos(a)), 10.0) for a in angles]
    site.beam(*points)
    return [[site.column(x, y)] for x, y, _ in points[::4]]


def fork(site):
    site.deck([0, 30, 60, 90, 120])
    site.beam((60, 0, 10), (60, 30, 10), (60, 60, 10))
    return [[site.column(x, y)] for x, y in ((0, 0), (30, 0), (60, 0), (90, 0), (120, 0), (60, 30), (60, 60))]


def twins(site, apart):
    for y in (0.0, apart):
        site.deck([0, 40, 80, 120], y)
    rows = [[site.column(x, y) for y in (0.0, apart)] for x in (0, 40, 80, 120)]
    return rows if apart <= 20 else [[tag] for row in rows for tag in row]


def deck_arch(site):
    """The arch carries a longer deck, as a cap would, but its springings are two foundations."""
    site.deck([-50, -25, -10, 10, 25, 50])
    site.beam((-25, 0, -6), (-10, 0, 4), (10, 0, 4), (25, 0, -6))
    for x in (-10, 10):
        site.beam((x, 0, 4), (x, 0, 10))
    return [[site.column(x, 0, base=-6)] for x in (-50, -25, 25, 50)]


def on_a_grade(site):
    stations = [0, 18, 63, 108]
    site.beam(*[(x, 0, 10 + 0.08 * x) for x in stations])
    return [[site.column(x, 0, top=10 + 0.08 * x)] for x in stations]


def anchored(site, material, behind):
    """A damper or a gap between the end of the deck and an anchor of its own."""
    found = spine(site, [0, 40, 80], [0.0])
    anchor = site.fix((-behind, 0, 10), twin=True)
    kind = "twoNodeLink" if behind else "zeroLength"
    ops.element(kind, next(site.elements), anchor, site.node((0, 0, 10)), "-mat", material, "-dir", 1)
    found[0].append(anchor)
    return found


CLEAR = {
    "two columns 24 m apart": partial(spine, stations=[0, 50, 100], offsets=[-12, 12]),
    "four columns over 36 m": partial(spine, stations=[0, 45, 90, 135], offsets=[-18, -6, 6, 18]),
    "bearings every 3 m over 42 m": partial(spine, stations=[0, 30], offsets=range(-21, 22, 3)),
    "wide and skew": partial(spine, stations=[0, 60, 120, 180], offsets=[-12, 12], skew=40),
    "so skew that the next pier is closer": partial(spine, stations=[0, 30, 60, 90], offsets=[-12, 12], skew=45),
    "wider than its spans": partial(spine, stations=range(0, 161, 20), offsets=[-13, 13]),
    "short spans": partial(spine, stations=range(0, 81, 8), offsets=[-2, 2]),
    "a short end span": partial(spine, stations=[0, 14, 74, 134], offsets=[0.0]),
    "two girders 30 m apart": partial(ladder, stations=[0, 125], width=30.0),
    "piles every 4 m over 36 m": partial(piled, along=range(-18, 19, 4), across=[-4, 4]),
    "piles every 8 m": partial(piled, along=range(-16, 17, 8), across=[-8, 0, 8]),
    "piles under rigid links": partial(piled, along=[-17, -8, 8, 17], across=[-5, 5], cap="links"),
    "piles under shells": partial(piled, along=[-20, -10, 10, 20], across=[-10, 10], cap="shells"),
    "a footing on springs": partial(piled, along=range(-20, 21, 5), across=[-5, 0, 5], cap="shells", springs=True),
    "a footing of bricks": brick_footing,
    "a loop ramp": partial(curved, radius=45.0, span=30.0, count=7),
    "a tight curve of short spans": partial(curved, radius=30.0, span=16.0, count=8),
    "three columns over 44 m": partial(spine, stations=[0, 60, 120], offsets=[-22, 0, 22]),
    "twin decks": partial(twins, apart=14.0),
    "two bridges": partial(twins, apart=35.0),
    "a deck arch": deck_arch,
    "on a grade": on_a_grade,
    "a dashpot": partial(anchored, material=2, behind=0.0),
    "a long damper": partial(anchored, material=2, behind=9.0),
    "a back wall": partial(anchored, material=3, behind=0.0),
    "a restrainer": partial(anchored, material=1, behind=8.0),
}


def read(unit="m"):
    """The structure, and the warnings about its supports."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        structure = ms.from_opensees(length_unit=unit, up="z", modes=1, responses="node")
    return structure, [text for each in caught if "support" in (text := str(each.message))]


def grouping(structure):
    return sorted(sorted(support.nodes) for support in structure.supports)


@pytest.mark.parametrize("name", CLEAR)
def test_a_clear_layout_is_grouped_quietly(name):
    turns = (0.0,) if "bricks" in name else (0.0, 37.0)
    for turn, (unit, size) in zip(turns, (("m", 1.0), ("ft", 1 / 0.3048)), strict=False):
        expected = CLEAR[name](Site(turn, size))
        structure, doubts = read(unit)
        assert grouping(structure) == sorted(map(sorted, expected))
        assert doubts == []


@pytest.mark.parametrize(
    ("build", "count", "message"),
    [
        (partial(ladder, stations=[0, 125], width=28.0, end_beams=False), 2, "no member joins them"),
        (partial(ladder, stations=[0, 18], width=15.0), 2, "as wide as it is long"),
        (fork, 7, "may be a cross-beam"),
        (partial(spine, stations=[0, 8, 68, 128], offsets=[0.0]), 4, "may share a foundation"),
        (partial(spine, stations=range(0, 101, 2), offsets=[-2, 2]), 4, "cut into 4 supports"),
    ],
)
def test_a_doubtful_layout_is_named(build, count, message):
    nodes = list(itertools.chain(*build(Site())))
    structure, (doubt,) = read()
    assert len(structure.supports) == count
    assert message in doubt and any(f"{tag} beside" in doubt or f"nodes {tag}," in doubt for tag in nodes)


@pytest.mark.parametrize(("spans", "width", "skew"), [(1, 16, 40), (1, 9, 62), (2, 16, 52)])
def test_a_short_skew_bridge_is_grouped_by_its_cross_beams(spans, width, skew):
    expected = spine(Site(), [20 * i for i in range(spans + 1)], [-width / 2, width / 2], skew)
    structure, doubts = read()
    assert grouping(structure) == sorted(map(sorted, expected)) and doubts == []


def test_piers_that_are_too_skew_to_tell_apart_are_named():
    spine(Site(), [0, 20, 40, 60, 80], [-4.5, 4.5], skew=62)
    assert "supports=" in read()[1][0]


@pytest.mark.parametrize("material", [2, 3])
def test_an_anchor_behind_a_constraint_moves_with_the_ground(material):
    site = Site()
    spine(site, [0, 40, 80], [0.0])
    wall, face = site.fix((-1, 0, 10)), site.node((0, 0, 10), twin=True)
    ops.rigidLink("beam", wall, face)
    ops.element("zeroLength", 99, face, site.node((0, 0, 10)), "-mat", material, "-dir", 1)
    structure, doubts = read()
    moved = structure.influence[structure.dofs.get_loc((face, "ux"))]
    assert moved.tolist() == [dof == ("S1", "x") for dof in structure.support_dofs]
    assert doubts == []


def test_a_restraint_without_stiffness_follows_the_ground_and_founds_no_support():
    site = Site()
    spine(site, [0, 40, 80], [0.0])
    site.deck([0, 25, 40])
    tuned = site.node((25, 0, 10), twin=True)
    ops.fix(tuned, 1, 1, 0, 1, 1, 1)
    ops.element("zeroLength", 99, site.node((25, 0, 10)), tuned, "-mat", 1, "-dir", 3)
    structure, doubts = read()
    assert [support.position[0] for support in structure.supports] == [0, 40, 80]
    assert tuned in structure.supports[1].nodes and doubts == []
