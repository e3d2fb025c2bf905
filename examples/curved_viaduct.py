"""An ordinary OpenSeesPy script: a curved five-span viaduct under gravity, in kN and m, with z up.

Run the command on it as it is: ops-msrs run examples/curved_viaduct.py examples/curved_viaduct.toml
"""

import math

from ops_msrs import load_opensees

ops = load_opensees()  # or: import openseespy.opensees as ops
ops.wipe()
ops.model("basic", "-ndm", 3, "-ndf", 6)
ops.geomTransf("Linear", 1, 0.0, 0.0, 1.0)
ops.geomTransf("PDelta", 2, 1.0, 0.0, 0.0)
ops.timeSeries("Linear", 1)
ops.pattern("Plain", 1, 1)

RADIUS, STEP = 300.0, 7.5
for tag in range(1, 32):  # the deck
    angle = (tag - 16) * STEP / RADIUS
    ops.node(tag, RADIUS * math.sin(angle), RADIUS * (1 - math.cos(angle)), 0.0)
    ops.mass(tag, 110.0, 110.0, 110.0, 0.0, 0.0, 0.0)
    ops.load(tag, 0.0, 0.0, -110.0 * 9.81, 0.0, 0.0, 0.0)
    if tag > 1:
        ops.element("elasticBeamColumn", tag - 1, tag - 1, tag, 6.0, 3.3e7, 1.4e7, 9.0, 5.0, 45.0, 1)

for base, top, height in ((101, 7, 11.0), (102, 13, 18.0), (103, 19, 20.0), (104, 25, 13.0)):  # the piers
    ops.node(base, *ops.nodeCoord(top)[:2], -height)
    ops.fix(base, 1, 1, 1, 1, 1, 1)
    ops.element("elasticBeamColumn", base, base, top, 4.5, 3.0e7, 1.25e7, 1.5, 1.6, 0.7, 2)

for tag, stiffness in enumerate((4e6, 8e3, 3e5, 2e7), start=1):
    ops.uniaxialMaterial("Elastic", tag, stiffness)
for ground, end, angle in ((201, 1, -0.375), (202, 31, 0.375)):  # bearings: vertical, along, across, and torsion
    ops.node(ground, *ops.nodeCoord(end))
    ops.fix(ground, 1, 1, 1, 1, 1, 1)
    axes = 0.0, 0.0, 1.0, math.cos(angle), math.sin(angle), 0.0
    ops.element("zeroLength", ground, ground, end, "-mat", 1, 2, 3, 4, "-dir", 1, 2, 3, 5, "-orient", *axes)

ops.constraints("Transformation")
ops.numberer("RCM")
ops.system("BandGeneral")
ops.test("NormDispIncr", 1e-10, 20)
ops.algorithm("Newton")
ops.integrator("LoadControl", 1.0)
ops.analysis("Static")
ops.analyze(1)
ops.loadConst("-time", 0.0)
