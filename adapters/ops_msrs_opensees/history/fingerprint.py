"""What tells one OpenSees model from another, beyond its linear properties.

OpenSees prints the parameters of some materials only, and none of its damping. So a copy of the model is also put
through a cyclic test, in which every displacement is prescribed: nothing has to converge, and round-off does not grow.
"""

from __future__ import annotations

import contextlib
import hashlib
import re
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs._errors import OpenSeesError
from ops_msrs._units import metres_per
from ops_msrs.histories.checkpoint import Measure
from ops_msrs.histories.pulse import Pulse
from ops_msrs.histories.run_identity import OWN_DAMPING, scattered
from ops_msrs.structure.core import core_of
from ops_msrs.structure.structure import Structure
from ops_msrs_opensees.process.isolation import isolated
from ops_msrs_opensees.process.library import load_opensees
from ops_msrs_opensees.reading.mesh import Mesh, read_mesh

_BEHAVIOUR = "non-linear behaviour"
_AMPLITUDES = 2.0 ** np.arange(-13, 2)  # m: from 0.1 mm, at which concrete cracks, to 2 m, which closes any gap
_CYCLE = np.array([1.0, -1.0, 0.3])  # of an amplitude; the last stops inside the loop, where pinching shows
_ARM = 5.0  # m: rotations are the amplitude over this, so that a pier's hinge yields when its bearings do
_STEP = 0.1  # s for each move, which takes dashpots through the velocities of an earthquake
_MOST_STRAIN = 0.03  # amplitude over length at which a member leaves the test: well past yield, and still stable
_MOST_SLIDING = 0.25  # m at which a slider leaves it, before the rim of a small dish
_PENALTY = 1e40  # beside which even a "rigid" spring of 1e20 is nothing
_NO_PENALTY = 1e-30
_TAG = 2_100_000_000  # patterns and series count up from here, clear of the user's
_AGREEMENT = 1e-4  # relative; elements that iterate reproduce their forces only to their own tolerance
_NOISE = 1e-9  # of the largest force beside it, below which a force is round-off
_PRINTED = 2e-5  # the last of six printed digits
_NUMBER = re.compile(r"[-+]?\d+\.?\d*(?:e[-+]?\d+)?")
_ALWAYS_ELASTIC = ("ElasticBeam", "ElasticTimoshenko", "ModElasticBeam")
_SLIDER = re.compile("Slider|Friction|FP|Unknown")  # TFP gives its class as UnknownMovableObject
_DEVICE = re.compile("ZeroLength|Link|Bearing|Elastomeric|Rubber|HDR|Isolator|Spring|Damper|Slider|Friction|FP|Unknown")


def model_fingerprint(structure: Structure, source: bytes | None) -> dict[str, object]:
    """What a checkpoint must share with the model: the live one, or the one that ``source`` builds.

    A part that crashes OpenSees is None, and the checkpoint then says that it could not be compared.
    """
    model = core_of(structure).model
    reactions = model.static_reaction
    noise = _NOISE * np.median(np.abs(model.stiffness.diagonal())) * _AMPLITUDES[0]
    parts: dict[str, object] = {"state under gravity": Measure(reactions, _AGREEMENT * np.abs(reactions).max() + noise)}
    test = partial(_behaviour, "xyz".index(structure.up), metres_per(structure.length_unit))
    try:
        return parts | isolated(partial(_both, test), source)
    except OpenSeesError:
        parts |= {_BEHAVIOUR: None, OWN_DAMPING: None}
        for part in (_printed, test):
            with contextlib.suppress(OpenSeesError):
                parts |= isolated(part, source)
    return parts


def _both(test: partial[dict[str, object]]) -> dict[str, object]:
    return _printed() | test()


def _printed() -> dict[str, object]:
    """The materials and sections as OpenSees prints them. Each version has its own wording."""
    ops = load_opensees()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.json")
        ops.printModel("-JSON", "-file", str(path))
        text = path.read_text(errors="replace").partition('"properties"')[2].partition('"crdTransformations"')[0]
    numbers = np.array(_NUMBER.findall(text), dtype=float)
    wording = hashlib.sha256(_NUMBER.sub("", text).encode()).hexdigest()
    return {
        f"kinds of material (OpenSees {ops.version()})": wording,
        f"materials and sections (OpenSees {ops.version()})": Measure(numbers, _PRINTED * np.abs(numbers) + _NOISE),
    }


class _Sturdiness(IntEnum):
    """The order in which elements leave the test when a move fails: first those that iterate for their forces."""

    MEMBER = 0
    SLIDER = 1
    SPRING = 2


@dataclass(frozen=True, eq=False)
class _Specimen:
    """An element under test."""

    tag: int
    word: str
    """For ``eleResponse``."""
    size: int
    limit: float
    """The largest amplitude that it takes part in, in m."""
    sturdiness: _Sturdiness


def _behaviour(vertical: int, metres: float) -> dict[str, object]:
    ops = load_opensees()
    mesh = read_mesh(ops)
    for tag in ops.getPatterns():
        ops.remove("loadPattern", tag)
    ops.setTime(0.0)
    specimens = list(_specimens(ops, mesh, metres))
    damping = _damping_forces(ops, mesh)
    forces = _cyclic_test(ops, mesh, specimens, vertical, metres) if specimens else np.empty((0, 0))
    return {_BEHAVIOUR: Measure(forces, _tolerances(forces, specimens)), OWN_DAMPING: damping}


def _specimens(ops: Any, mesh: Mesh, metres: float) -> Iterator[_Specimen]:
    for block in mesh.blocks:
        if block.kind.startswith(_ALWAYS_ELASTIC):
            continue
        lengths = metres * np.linalg.norm(np.ptp(mesh.coordinates[block.nodes], axis=1), axis=1)
        for tag, length in zip(block.tags, lengths, strict=True):
            if _SLIDER.search(block.kind):
                limit, sturdiness = _MOST_SLIDING, _Sturdiness.SLIDER
            elif _DEVICE.search(block.kind) or "truss" in block.kind.lower() or not length:
                limit, sturdiness = np.inf, _Sturdiness.SPRING
            else:
                limit = max(_MOST_STRAIN * min(length, 2 * _ARM), _AMPLITUDES[0])
                sturdiness = _Sturdiness.MEMBER
            # In its own directions, a spring's rigid one does not hide the others.
            word = "basicForce" if _DEVICE.search(block.kind) and ops.eleResponse(tag, "basicForce") else "force"
            yield _Specimen(tag, word, len(ops.eleResponse(tag, word)), limit, sturdiness)


def _define_analysis(ops: Any, penalty: float) -> None:
    """Ties are let go, and each DOF is solved by itself."""
    ops.wipeAnalysis()
    ops.constraints("Penalty", penalty, _NO_PENALTY)
    ops.numberer("Plain")
    ops.system("Diagonal")
    ops.algorithm("Linear", "-factorOnce")  # with modal damping, each new matrix takes a time of DOFs squared
    ops.integrator("Newmark", 1.0, 1.0)  # strongly damped, so that the velocities follow the moves
    ops.analysis("Transient")


def _damping_forces(ops: Any, mesh: Mesh) -> Measure:
    """C v for one pattern of velocities, from the unbalanced forces: the only place where modal damping shows."""
    velocity, unbalanced = scattered(np.arange(1, mesh.size + 1)), []
    for share in (1.0, 0.0):
        mesh.assign(ops.setNodeVel, np.arange(mesh.size), share * velocity)
        _define_analysis(ops, _NO_PENALTY)
        ops.initialize()
        unbalanced.append(np.array(ops.printB("-ret"))[mesh.gather(ops.nodeDOFs).astype(int)])
    moving, at_rest = unbalanced
    forces = at_rest - moving
    noise = _NOISE * (np.abs(at_rest) + np.median(np.abs(forces)))
    return Measure(forces, _AGREEMENT * np.abs(forces) + noise)


def _cyclic_test(ops: Any, mesh: Mesh, specimens: list[_Specimen], vertical: int, metres: float) -> Array:
    """The forces after each move, as (move, force); NaN once an element has left the test.

    At each amplitude the nodes go to and fro horizontally, which keeps the weight on the bearings, and then every way.
    """
    shape = scattered(np.arange(1, mesh.size + 1) ** 2 % 1_000_003)  # a prime, to keep the numbers exact
    is_translation = mesh.dof_component < 3
    horizontal = is_translation & (mesh.dof_component != vertical)
    shape *= np.where(is_translation, 1 / metres, 1 / _ARM)
    on_slider = np.zeros(mesh.size, dtype=bool)  # friction shows only under a steady weight
    for block in mesh.blocks:
        on_slider[block.dofs] |= bool(_SLIDER.search(block.kind))
    shape[on_slider & ~horizontal] = 0
    _prescribe(ops, mesh, shape, horizontal)
    _define_analysis(ops, _PENALTY)

    amplitudes = np.repeat(_AMPLITUDES, 2 * _CYCLE.size)
    forces = np.full((amplitudes.size, sum(each.size for each in specimens)), np.nan)
    present, pulse = set(specimens), Pulse()

    def dismiss(leaving: list[_Specimen]) -> None:
        for each in sorted(leaving, key=lambda each: each.tag):
            ops.remove("element", each.tag)
            present.remove(each)
        if leaving:
            _define_analysis(ops, _PENALTY)

    for move, amplitude in enumerate(amplitudes):
        dismiss([each for each in present if amplitude > each.limit])
        while present and ops.analyze(1, _STEP) != 0:  # OpenSees does not say which element has failed
            frailest = min(each.sturdiness for each in present)
            dismiss([each for each in present if each.sturdiness == frailest])
        if not present:
            break
        readings = [ops.eleResponse(e.tag, e.word) if e in present else np.full(e.size, np.nan) for e in specimens]
        forces[move] = np.concatenate(readings)
        pulse.beat()
    return forces


def _prescribe(ops: Any, mesh: Mesh, shape: Array, horizontal: Array) -> None:
    """Penalties on one DOF share it equally: the state under gravity, the move, and the support if it has one.

    So the values are doubled, which gives a free DOF their sum.
    """
    everything = np.arange(mesh.size)
    moves = [
        (everything, mesh.gather(ops.nodeDisp), np.ones(2 * _CYCLE.size * _AMPLITUDES.size)),
        (everything[horizontal], shape, np.outer(_AMPLITUDES, [_CYCLE, _CYCLE]).ravel()),
        (everything[~horizontal], shape, np.outer(_AMPLITUDES, [0 * _CYCLE, _CYCLE]).ravel()),
    ]
    for tag, (dofs, values, factors) in enumerate(moves, start=_TAG):
        # A Path series is zero from its last point on, so it gets two more.
        ops.timeSeries("Path", tag, "-dt", _STEP, "-values", *np.pad(factors, (1, 2), mode="edge").tolist())
        ops.pattern("Plain", tag, tag)
        for (node, number), value in zip(mesh.address(dofs), values[dofs].tolist(), strict=True):
            ops.sp(node, number, 2 * value)


def _tolerances(forces: Array, specimens: list[_Specimen]) -> Array:
    """A share of each force's largest value so far, and the round-off of the largest that it is computed with."""
    so_far = np.maximum.accumulate(np.abs(np.nan_to_num(forces)), axis=0)
    tolerances = _AGREEMENT * so_far
    start = 0
    for each in specimens:
        own = slice(start, start + each.size)
        beside = so_far[-1, own] if each.word == "basicForce" else so_far[:, own].max(axis=1, initial=0)[:, None]
        tolerances[:, own] += _NOISE * beside
        start += each.size
    return np.asarray(tolerances)
