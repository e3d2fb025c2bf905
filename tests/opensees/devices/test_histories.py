"""Devices that were found, in the modal engine, against OpenSees under the same motion."""

import numpy as np
import pytest

import ops_msrs as ms
from tests.benchmarks import smooth_devices


def test_a_sliding_triple_pendulum_puts_the_moment_of_its_real_shear_on_its_pier(recwarn):
    """Not that of the shear which it would have if it stayed stuck."""
    layout = smooth_devices.two_spans(smooth_devices.triple_pendulum)
    bridge = layout.read()
    assert not recwarn
    time = np.arange(0, 2.4, 0.01)
    pulse = np.gradient(np.gradient(np.sin(np.pi * time / 2.4) ** 4 * np.sin(4 * time)))
    record = ms.Record(0.1 * pulse / np.abs(pulse).max() * 9.81, 0.01)
    motions = ms.Motions.from_records({dof: record for dof in bridge.support_dofs if dof[1] == "x"})
    modal, real = (
        ms.time_history(bridge, motions, engine=engine, workers=1).to_frame()["peak"]
        for engine in ("modal", "opensees")
    )
    assert real["deformation", 200, "uy"] > 0.3
    for key in (("deformation", 200, "uy"), ("reaction", 10, "My"), ("element", 10, "Mz_j")):
        assert modal[key] == pytest.approx(real[key], rel=0.05), key
