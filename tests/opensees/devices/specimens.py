"""One device, element 1, under the end of a small deck. Everything is given in kN and m, and built in any units."""

from dataclasses import asdict, dataclass

import numpy as np
import pytest

from ops_msrs.structure.devices.choice import DeviceChoice
from ops_msrs_opensees.devices.finding import find_devices
from ops_msrs_opensees.process import isolation
from ops_msrs_opensees.reading import reader
from tests import models
from tests.models import G, ops

AXIAL, TURN, TRIAL = 1, 2, 9  # materials
MASS = 200.0  # t, at each end of the deck


@dataclass(frozen=True)
class Units:
    """Each is how many of the model's units make one of kN and m."""

    kn: float = 1.0
    m: float = 1.0

    @property
    def stiffness(self):
        return self.kn / self.m


KN_M, N_MM, KIP_IN = Units(), Units(1e3, 1e3), Units(0.2248, 1 / 0.0254)


def deck(dimensions, units=KN_M, *, height=0.0, propped=True):
    """Node 1 is fixed, and node 2 above it is the end of the deck. A prop carries it if element 1 does not."""
    planar = dimensions == 2
    models.start(dimensions, 3 if planar else 6)
    for tag, (along, up) in {1: (0, -height), 2: (0, 0), 3: (20, 0), 4: (20, -7), 5: (0, -9)}.items():
        ops.node(tag, *(units.m * float(each) for each in ((along, up) if planar else (along, 0, up))))
    for tag in (1, 4, 5):
        ops.fix(tag, *[1] * (3 if planar else 6))
    mass = MASS * units.stiffness
    for tag in (2, 3):
        ops.mass(tag, *((mass, mass, 0.0) if planar else (mass, mass, mass, 0.0, 0.0, 0.0)))
    ops.geomTransf("Linear", 1, *(() if planar else (0.0, 1.0, 0.0)))
    area, modulus, inertia = units.m**2, 3e7 * units.kn / units.m**2, 0.08 * units.m**4
    section = (area, modulus, inertia) if planar else (area, modulus, 0.4 * modulus, inertia, inertia, inertia)
    for tag, nodes in {2: (2, 3), 3: (4, 3), **({4: (5, 2)} if propped else {})}.items():
        ops.element("elasticBeamColumn", tag, *nodes, *section, 1)
    ops.uniaxialMaterial("Elastic", AXIAL, 5e6 * units.stiffness)
    ops.uniaxialMaterial("Elastic", TURN, 100.0 * units.kn * units.m)


def spring(*material, dimensions=2, units=KN_M):
    """A zeroLength along the deck, without gravity. ``material`` may be a function that makes ``TRIAL``."""
    deck(dimensions, units)
    if callable(material[0]):
        material[0]()
    else:
        ops.uniaxialMaterial(material[0], TRIAL, *material[1:])
    ops.element("zeroLength", 1, 1, 2, "-mat", TRIAL, "-dir", 1)


def upright(dimensions):
    """In 3D it is turned in plan."""
    return ("-orient", *((0.0, 1.0, 0.0, -1.0, 0.0, 0.0) if dimensions == 2 else (0.0, 0.0, 1.0, 0.8, 0.6, 0.0)))


def other_materials(dimensions):
    return ("-P", AXIAL, *(() if dimensions == 2 else ("-T", TURN, "-My", TURN)), "-Mz", TURN, *upright(dimensions))


def gravity(dimensions, units=KN_M, sideways=0.0):
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for tag in (2, 3):
        load = [0.0] * (3 * dimensions - 3)
        load[0], load[dimensions - 1] = sideways * units.kn, -G * MASS * units.kn
        ops.load(tag, *load)
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-9 * units.m, 100)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 0.1)
    ops.analysis("Static")
    assert ops.analyze(10) == 0
    ops.loadConst("-time", 0.0)


def bearing(dimensions, kind, *arguments, friction=None, units=KN_M, sideways=0.0):
    deck(dimensions, units, height=0.3, propped=False)
    if friction:
        ops.frictionModel(friction[0], 1, *friction[1:])
    ops.element(kind, 1, 1, 2, *arguments, *other_materials(dimensions))
    gravity(dimensions, units, sideways)


def read_and_find(devices=None, units=KN_M, requests=(), up=None):
    snapshot = reader.read(list(requests))
    up = up or "yz"[snapshot.dimensions - 2]
    return snapshot, find_devices(snapshot, DeviceChoice.checked(devices), 1 / units.m, up, in_place=False)


def found_in_live_model(*arguments, **keywords):
    """Every device is also held to what ties it to the model."""
    snapshot, found = isolation.isolated(lambda: read_and_find(*arguments, **keywords), None)
    rows = {
        (tag, name): group.gauge[[row], : snapshot.model.size].toarray()[0]
        for group in snapshot.groups
        if group.kind == "deformation"
        for row, (tag, name) in enumerate(zip(group.tags, group.components, strict=True))
    }
    for device in found.devices:
        deformation = device.deformation.toarray()
        assert np.array_equal((snapshot.readings.nodal_forces @ device.readings.T).toarray(), deformation.T)
        if rows and not found.tangent_changes:
            assert np.array_equal(deformation, [rows[device.tag, name] for name in device.components])
    return found


def assert_close(law, right):
    """The same law, with every number within 1 %."""
    assert type(law) is type(right)
    for name, value in asdict(right).items():
        is_number = not (value is None or isinstance(value, str | bool))
        assert getattr(law, name) == (pytest.approx(value, rel=0.01) if is_number else value), name
