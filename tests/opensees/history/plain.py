"""Time histories as a user would script them in OpenSees, to hold the engine against. They spoil the live model."""

import numpy as np
from scipy.integrate import cumulative_trapezoid

import ops_msrs as ms
from tests.models import G, ops

DT = 0.01


def pulse(peak, lag=0.0, seconds=3.0):
    """Two seconds of shaking that start and end at rest, with a peak in g."""
    t = np.arange(0, seconds, DT) - lag
    displacement = np.where((t > 0) & (t < 2), np.sin(np.pi * t / 2) ** 4, 0) * (np.sin(7 * t) + 0.15 * np.sin(19 * t))
    acceleration = np.gradient(np.gradient(displacement))
    return ms.Record(peak * acceleration / np.abs(acceleration).max(), DT)


def equal_motions(structure, record):
    return ms.Motions.from_records({dof: record for dof in structure.support_dofs if dof[1] == "x"})


def _peaks(read, points, substeps, *handler):
    """Of the change in what ``read`` returns. A step that Newton fails in is taken in parts; NaN if that fails."""
    ops.wipeAnalysis()
    ops.constraints(*handler)
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-9, 50)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    values = [read()]
    for _ in range(points - 1):
        for _ in range(substeps):
            if ops.analyze(1, DT / substeps):
                ops.algorithm("NewtonLineSearch")
                if ops.analyze(20, DT / substeps / 20):
                    return np.full(len(values[0]), np.nan)
                ops.algorithm("Newton")
        values.append(read())
    return np.abs(np.array(values) - values[0]).max(axis=0)


def uniform(record, read, substeps, g=G, handler=("Transformation",)):
    """``UniformExcitation`` along x."""
    ops.timeSeries("Path", 70, "-dt", DT, "-values", *record.acceleration.tolist(), 0.0, "-factor", g)
    ops.pattern("UniformExcitation", 70, 1, "-accel", 70)
    return _peaks(read, record.acceleration.size, substeps, *handler)


def differential(records, read, substeps):
    """A record for each node, along x, as a displacement through a penalty, which does not jump ahead of the rest."""
    for node, record in records.items():
        points = record.acceleration.size
        fine = np.interp(np.arange(points * substeps) / substeps, np.arange(points), G * record.acceleration)
        velocity = cumulative_trapezoid(fine, dx=DT / substeps, initial=0)
        displacement = cumulative_trapezoid(velocity, dx=DT / substeps, initial=0)
        ops.remove("sp", node, 1)
        ops.timeSeries("Path", 7000 + node, "-dt", DT / substeps, "-values", *displacement.tolist(), 0.0)
        ops.pattern("Plain", 7000 + node, 7000 + node)
        ops.sp(node, 1, 1.0)
    return _peaks(read, points, substeps, "Penalty", 1e14, 1e14)
