"""The check without the force-based beams finds what the check with them does."""

import pytest

from ops_msrs_opensees.process.isolation import isolated
from ops_msrs_opensees.reading import reader, sparing
from tests.models import ops
from tests.opensees.reading.elements import SPECIMENS
from tests.opensees.reading.test_force_check import doubts


def read(monkeypatch, least):
    """The snapshot, and how often the reading process itself displaced the model."""
    monkeypatch.setattr(sparing, "_WORTH_A_FORK", least)

    def task():
        steps, analyze = [], ops.analyze
        ops.analyze = lambda *arguments: (steps.append(arguments), analyze(*arguments))[1]  # in the fork alone
        return reader.read([]), len(steps)

    return isolated(task, None)


@pytest.mark.parametrize(
    ("name", "span_load", "is_spared"),
    [
        ("2D forceBeamColumn Corotational", False, True),
        ("3D forceBeamColumn PDelta", False, True),
        ("2D forceBeamColumn PDelta", True, False),
        ("2D forceBeamColumn Corotational offsets", False, False),
        ("3D forceBeamColumn PDelta offsets", False, False),
    ],
)
def test_sparing_beams_changes_no_reading(name, span_load, is_spared, monkeypatch):
    specimen = SPECIMENS[name]
    specimen.build()
    if span_load:
        ops.pattern("Plain", 2, 1)
        ops.eleLoad("-ele", 1, "-type", "-beamUniform", 2.0)
        specimen.settle()
    ops.node(9, *specimen.point(0.0, 0.0, 0.0))
    ops.fix(9, *[1] * (3 * specimen.dimensions - 3))
    ops.uniaxialMaterial("Elastic", 9, 10.0, 0.0, 3e5)
    ops.element("zeroLength", 9, 9, 2, "-mat", 9, "-dir", 1)  # a contact, which the check must close
    (whole, all_steps), (spared, steps) = read(monkeypatch, 1000), read(monkeypatch, 1)
    assert (steps < all_steps) == is_spared
    assert "9 measured from its forces" in spared.model.state
    assert (spared.readings.tangent != whole.readings.tangent).nnz == 0
    assert doubts(spared) == doubts(whole)
