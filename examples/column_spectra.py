"""Column spectra, and a pier check of a stiff five-column frame under a travelling wave. Units: kN, m and tonnes."""

import matplotlib.pyplot as plt
import numpy as np

import ops_msrs as ms

ops = ms.load_opensees()
ops.wipe()
ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.geomTransf("Linear", 1)
for n, height in enumerate((7.0, 8.0, 9.0, 8.0, 7.5), start=1):
    ops.node(n, 15.0 * n, 0.0)
    ops.node(100 + n, 15.0 * n, -height)
    ops.mass(n, 200.0, 200.0, 0.0)
    ops.fix(100 + n, 1, 1, 1)
    ops.element("elasticBeamColumn", 100 + n, 100 + n, n, 2.0, 3e7, 0.2, 1)
    if n > 1:
        ops.element("elasticBeamColumn", n, n - 1, n, 8.0, 3e7, 5.0, 1)
bridge = ms.from_opensees(length_unit="m")

# From a design spectrum and its peak ground velocity, for waves that run either way along the bridge.
site = ms.spectra.Eurocode8(ag=0.3, ground="C")
print(ms.pier_check(bridge, site, direction="x", shear_velocity=600, pgv=0.5))

# From a record. This one is simulated; ms.read_record reads a real one.
shaking = ms.Excitation({"x": site}, coherency=ms.coherency.Coherent(), duration=10)
motions = ms.simulate(bridge, shaking, dt=0.005, seed=1)
record, wave = motions.record(motions.dofs[0]), ms.WavePassage(600)
check = ms.pier_check(bridge, record, direction="x", wave=wave)
history = ms.time_history(bridge, ms.Motions.travelling(bridge, {"x": record}, wave)).to_frame()
shears = [history.loc[("element", 100 + n, "Vy_i"), "peak"] for n in range(1, 6)]
print(check.to_frame()[["tau", "uniform_shear", "shear"]].assign(time_history=shears).round(3))

spectrum = ms.column_spectrum(record, np.geomspace(0.04, 5, 80), tau=[0.002, 0.01, 0.05, 0.1])
figure, axes = plt.subplots(1, 3, figsize=(13, 4), layout="constrained")
spectrum.plot(axes[0])
spectrum.plot(axes[1], quantity="ratio")
check.plot(axes[2])
figure.savefig("column_spectra.png")
