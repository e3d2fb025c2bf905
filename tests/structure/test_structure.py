import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.linalg
from scipy import sparse

import ops_msrs as ms
from tests import models, textbook
from tests.models import ops

SHAKING = ms.Excitation(
    {"x": ms.spectra.Eurocode8(0.3, "C")}, coherency=ms.coherency.LucoWong(3e-4), wave=ms.WavePassage(500), duration=15
)


def groups(structure):
    return {support.name: support.nodes for support in structure.supports}


@pytest.mark.parametrize("seed", range(5))
def test_arrays_match_their_definitions(seed):
    structure = textbook.chain(seed, size=6, modes=3)
    k, m = structure.stiffness.toarray(), structure.mass.toarray()
    kc, mc = structure.stiffness_coupling.toarray(), structure.mass_coupling.toarray()
    values, shapes = scipy.linalg.eigh(k, m)
    influence = -np.linalg.solve(k, kc)
    participation = -(m @ influence + mc).T @ shapes
    assert structure.omega == pytest.approx(np.sqrt(values[:3]))
    assert structure.influence[:6] == pytest.approx(influence)
    assert structure.mode_shapes[:6] @ structure.participation.T == pytest.approx(
        shapes[:, :3] @ participation[:, :3].T
    )
    assert structure.residual[:6] == pytest.approx(shapes[:, 3:] / values[3:] @ participation[:, 3:].T)


def test_many_identical_parts_give_every_copy_of_a_mode():
    """Enough DOFs for Lanczos, which by itself finds only some of 40 equal frequencies."""
    single = textbook.chain(size=12, damping=0.05)
    structure = textbook.chain(size=12, copies=40, modes=45, damping=0.05)
    assert structure.omega == pytest.approx(np.repeat(single.omega[:2], 40))
    assert "Kept 80 modes, not 45" in structure.notes[-1]
    assert structure.mode_shapes[:480].T @ structure.mass @ structure.mode_shapes[:480] == pytest.approx(
        np.eye(80), abs=1e-9
    )


def test_repeated_modes_do_not_depend_on_the_basis():
    """Each of three copies must respond as a single one does, however the solver mixed their modes."""
    one = ms.msrs(textbook.chain(modes=2, damping=0.04), SHAKING).to_frame()["peak"]["node"].to_numpy()
    three = ms.msrs(textbook.chain(copies=3, modes=4, damping=0.04), SHAKING).to_frame()["peak"]["node"].to_numpy()
    assert three[:15] == pytest.approx(np.tile(one[:5], 3), rel=1e-6)


def test_lanczos_with_a_singular_mass_matches_the_closed_form():
    models.beam(spans=(50.0,), elements=400)
    exact = (np.arange(1, 21) * np.pi / 50) ** 2 * np.sqrt(2.53e6)
    assert ms.from_opensees(length_unit="m", modes=20).omega == pytest.approx(exact, rel=1e-5)


def test_more_modes_than_exist_gives_those_that_do():
    models.beam(elements=3)
    structure = ms.from_opensees(length_unit="m", modes=50)
    assert structure.omega.size == 4 and "has only 4" in structure.notes[-1]
    assert np.abs(structure.residual).max() < 1e-12


def test_modes_are_chosen_and_the_choice_explained():
    models.viaduct()
    chosen, every = (ms.from_opensees(length_unit="m", up="z", modes=count) for count in (None, 999))
    assert chosen.omega.size >= (every.periods > 1 / 33).sum()
    assert chosen.masses()["captured"].min() >= 0.9
    assert "every mode up to 33 Hz" in chosen.notes[-1]


def test_three_kinds_of_damping():
    periods = textbook.chain().periods
    rayleigh = textbook.chain(damping=ms.Rayleigh.from_periods(periods[0], periods[2], 0.03)).damping
    assert rayleigh[[0, 2]] == pytest.approx(0.03) and rayleigh[1] < 0.03 < rayleigh[3]
    assert textbook.chain(modes=2, damping=[0.01, 0.02]).damping.tolist() == [0.01, 0.02]
    for damping, message in (([0.01, 0.02], "2 ratios, but there are 5 modes"), (5, "percentage"), (0, "positive")):
        with pytest.raises(ms.InputError, match=message):
            textbook.chain(damping=damping)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stiffness": np.eye(3)}, "has the shape"),
        ({"stiffness": sparse.csr_array([[1, np.nan], [-1, 1]])}, "NaN or infinite at node 1"),
        ({"mass": [1, 0]}, "no mass that can move"),
        ({"fixed": [(3, "ux")]}, "not in dofs"),
        ({"coordinates": {1: (0, 0)}}, "no entry for node 2"),
        ({"length_unit": "metres"}, "length_unit must be one of"),
        ({"modes": 0}, "modes must be a whole number"),
    ],
)
def test_bad_matrices(changes, message):
    given = {"stiffness": [[1, -1], [-1, 1]], "mass": [0, 1], "dofs": [(1, "ux"), (2, "ux")], "length_unit": "m"}
    with pytest.raises(ms.MsrsError, match=message):
        ms.from_matrices(**given | {"coordinates": {1: (0, 0), 2: (0, 5)}, "fixed": [(1, "ux")]} | changes)


def test_a_hidden_spring_to_ground_is_warned_of():
    given = {"dofs": [(1, "ux"), (2, "ux")], "coordinates": {1: (0, 0), 2: (0, 5)}, "fixed": [(1, "ux")]}
    with pytest.warns(ms.MsrsWarning, match="does not follow rigidly"):
        ms.from_matrices([[1, -1], [-1, 2]], [0, 1], length_unit="m", **given)


def test_a_pile_group_is_one_support_unless_overridden():
    models.skew_slab()
    default = groups(ms.from_opensees(length_unit="m", up="z", modes=2))
    assert [len(nodes) for nodes in default.values()] == [84] * 3
    own = groups(ms.from_opensees(length_unit="m", up="z", modes=2, supports={"ends": default["S1"] + default["S3"]}))
    assert own == {"ends": tuple(sorted(default["S1"] + default["S3"])), "S1": default["S2"]}


@pytest.mark.parametrize(("width", "skew", "radius"), [(8, 0, 1e9), (15, 30, 1e9), (12, 0, 90), (7, 45, 400)])
def test_bearings_side_by_side_are_one_support_and_a_short_span_is_not(width, skew, radius):
    stations, points = np.cumsum([0, 18, 45, 45, 45, 30]) / radius, {}
    for i, angle in enumerate(stations):
        across = width / 2 * np.array([-np.sin(angle + np.radians(skew)), np.cos(angle + np.radians(skew))])
        centre = radius * np.array([np.sin(angle), 1 - np.cos(angle)])
        points |= {2 * i + 1: (*(centre + across), 0), 2 * i + 2: (*(centre - across), 0)}
    star = np.eye(13) - (np.arange(13) == 12) - (np.arange(13) == 12)[:, None]
    star[12, 12] = 12
    dofs = [(tag, "ux") for tag in range(1, 14)]
    options = {"dofs": dofs, "fixed": dofs[:12], "length_unit": "m", "up": "z"}
    structure = ms.from_matrices(star, np.ones(13), coordinates=points | {13: (0, 0, 9)}, **options)
    assert sorted(groups(structure).values()) == [(tag, tag + 1) for tag in range(1, 13, 2)]


def test_a_foundation_split_in_two_is_warned_of():
    models.skew_slab(piles=3, depth=2)
    split = ms.from_opensees(length_unit="m", up="z", supports={"one pile": [15001, 25001]})
    with pytest.warns(ms.MsrsWarning, match="share a foundation"):
        ms.msrs(
            split,
            ms.Excitation(
                {"y": ms.spectra.ASCE7(0.1, 0.05, 8, pgd=2)}, coherency=ms.coherency.Independent(), duration=9
            ),
        )


def test_rollers_under_every_node_are_supports():
    models.beam(spans=(30.0,) * 4, elements=1, consistent=True)
    assert [name for name, axis in ms.from_opensees(length_unit="m").support_dofs if axis == "y"] == [
        "S1",
        "S2",
        "S3",
        "S4",
        "S5",
    ]


def test_a_bridge_is_never_chained_into_one_support_in_silence():
    models.beam(spans=(5.0,) * 20, elements=4)
    with pytest.warns(ms.MsrsWarning, match="cut into 4 supports"):
        assert len(ms.from_opensees(length_unit="m", modes=2).supports) == 4
    models.beam(spans=(5.0, 5.0), elements=4)
    with pytest.warns(ms.MsrsWarning, match="grouped into one support"):
        ms.from_opensees(length_unit="m", modes=2)


def test_planar_restraints_are_not_supports():
    models.viaduct()
    for tag in set(ops.getNodeTags()) - set(ops.getFixedNodes()):
        ops.fix(tag, 0, 1, 0, 1, 0, 1)
    structure = ms.from_opensees(length_unit="m", up="z", modes=2)
    assert [support.directions for support in structure.supports] == [("x", "z")] * 4
    with pytest.raises(ms.ModelError, match="direction 'y'"):
        ms.msrs(structure, ms.Excitation({"y": SHAKING.components["x"]}, coherency=SHAKING.coherency, duration=9))
    models.diaphragm()
    assert list(groups(ms.from_opensees(length_unit="m", up="z")).values()) == [(1, 2), (3, 4)]


def test_a_node_constrained_twice():
    found = []
    for pairs in ([(4, 7)], [(4, 7), (7, 4)], [(4, 50), (7, 50)]):
        models.frame()
        ops.node(50, 50.0, 0.0)
        ops.fix(50, 0, 1, 1)
        for pair in pairs + [(4, 50)] * (len(pairs) == 1 or pairs[1] == (7, 4)):
            ops.equalDOF(*pair, 1)
        structure = ms.from_opensees(length_unit="m", modes=4)
        found.append(structure.periods)
        rows = [structure.dofs.get_loc((tag, "ux")) for tag in (4, 7)]
        assert structure.mode_shapes[rows[0]] == pytest.approx(structure.mode_shapes[rows[1]])
    assert found[1] == pytest.approx(found[0]) and found[2] == pytest.approx(found[0])


def test_a_contradiction_names_the_nodes():
    models.frame()
    ops.equalDOF(101, 5, 1)
    ops.equalDOF(102, 5, 1)
    with pytest.raises(ms.ModelError, match="fixed nodes 101, 102"):
        ms.from_opensees(length_unit="m")
    assert len(ms.from_opensees(length_unit="m", supports={"both": [101, 102]}).supports) == 3


@pytest.mark.parametrize(
    ("supports", "message"),
    [({"a": [5]}, "no fixed translation"), ({"a": 999}, "not in the model"), ({"a": [1], "b": [1]}, "two supports")],
)
def test_bad_supports(supports, message):
    models.frame()
    with pytest.raises(ms.InputError, match=message):
        ms.from_opensees(length_unit="m", supports=supports)


def saved_bridge():
    models.frame(springs=True)
    extra = ms.responses.Relative("dérive", 4, 101)
    return ms.from_opensees(
        length_unit="m", modes=3, damping=ms.Rayleigh(0.3, 0.002), supports={"é": 1}, responses=extra
    )


def test_a_saved_structure_is_whole_and_needs_no_opensees(tmp_path):
    structure = saved_bridge()
    structure.save(tmp_path / "bridge")
    loaded = ms.Structure.load(tmp_path / "bridge")
    assert repr(loaded) == repr(structure) and loaded.rayleigh == structure.rayleigh
    assert ms.msrs(loaded, SHAKING).to_frame().equals(ms.msrs(structure, SHAKING).to_frame())
    code = "import sys; sys.modules['openseespy'] = None; import ops_msrs as ms; print(ms.Structure.load(sys.argv[1]))"
    assert b"4 supports" in subprocess.check_output([sys.executable, "-X", "utf8", "-c", code, tmp_path / "bridge"])


def test_a_file_of_version_1_still_opens():
    old = ms.Structure.load(Path(__file__).with_name("version-1.npz"))
    expected = ms.msrs(saved_bridge(), SHAKING).to_frame()["peak"]
    assert ms.msrs(old, SHAKING).to_frame()["peak"].to_dict() == pytest.approx(expected.to_dict(), rel=1e-6, abs=1e-7)


def test_bad_files_are_refused(tmp_path):
    path = tmp_path / "bridge.npz"
    textbook.chain().save(path)
    whole, arrays = path.read_bytes(), dict(np.load(path))
    header = json.loads(arrays["header"].tobytes()) | {"version": 3}
    np.savez(path, **arrays | {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)})
    with pytest.raises(ms.InputError, match="format version 3"):
        ms.Structure.load(path)
    np.savez(path, **arrays | {"omega": np.array([print], dtype=object)})
    for content in (path.read_bytes(), b"", b"text", whole[:900], whole[:3000] + b"x" + whole[3001:]):
        path.write_bytes(content)
        with pytest.raises(ms.InputError, match="not a saved Structure"):
            ms.Structure.load(path)
