"""What the linear rule misses when piers yield: their forces are capped, and their rotations are not."""

import ops_msrs as ms

ops = ms.load_opensees()


def build():
    """Three spans on two piers with a hinge at each base, in kN and m."""
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    for tag in range(1, 8):
        ops.node(tag, 20.0 * (tag - 1), 0.0)
        ops.mass(tag, 250.0, 250.0, 0.0)
        if tag > 1:
            ops.element("elasticBeamColumn", tag, tag - 1, tag, 5.0, 3e7, 3.0, 1)
    ops.fix(1, 0, 1, 0)
    ops.fix(7, 0, 1, 0)
    ops.uniaxialMaterial("Steel01", 1, 9000.0, 1e7, 0.01)
    ops.uniaxialMaterial("Elastic", 2, 1e8)
    for base, top, height in ((101, 3, 8.0), (102, 5, 11.0)):
        for tag in (base, base + 100):
            ops.node(tag, 20.0 * (top - 1), -height)
        ops.fix(base + 100, 1, 1, 1)
        ops.element("elasticBeamColumn", base, base, top, 3.0, 3e7, 0.7, 1)
        ops.element("zeroLength", base + 100, base + 100, base, "-mat", 2, 2, 1, "-dir", 1, 2, 6)


rows = [("element", 101, "Mz_i"), ("element", 101, "Mz_j"), ("deformation", 201, "rz"), ("deformation", 202, "rz")]
bridge = ms.from_opensees(length_unit="m", responses=rows, builder=build)  # a builder also works without fork
shaking = ms.Excitation(
    {"x": ms.spectra.Eurocode8(0.3, "C")}, coherency=ms.coherency.LucoWong(5e-4), wave=ms.WavePassage(500), duration=10
)
table = ms.validate(bridge, shaking, samples=4, engine="opensees", seed=1).to_frame()
print(table[["msrs", "simulated", "ratio"]].round(4))
print(f"The rule gives {table.loc[rows[0], 'ratio']:.1f} times the base moment, ", end="")
print(f"but only {table.loc[rows[2], 'ratio']:.2f} of the hinge's rotation.")
