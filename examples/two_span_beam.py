"""The flexible beam of Der Kiureghian and Neuenhofer (1991), under the report's five kinds of support motion."""

import ops_msrs as ms

ops = ms.load_opensees()
ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.geomTransf("Linear", 1)
for tag in range(1, 42):
    ops.node(tag, 2.5 * (tag - 1), 0.0)
    ops.fix(tag, 1, int(tag in (1, 21, 41)), 0)
for tag in range(1, 41):
    ops.element("elasticBeamColumn", tag, tag, tag + 1, 1.0, 2.53e6, 1.0, 1, "-mass", 1.0)

beam = ms.from_opensees(length_unit="m", modes=4)
spectrum = ms.spectra.Tabulated([0, 0.15, 0.575, 3], [0.5, 1.25, 1.25, 1.25 * 0.575 / 3], pgd=0.383)
cases = {
    "uniform": (ms.coherency.Coherent(), None),
    "wave passage": (ms.coherency.Coherent(), ms.WavePassage(400)),
    "incoherence": (ms.coherency.LucoWong(1 / 600), None),
    "both": (ms.coherency.LucoWong(1 / 600), ms.WavePassage(400)),
    "independent": (ms.coherency.Independent(), None),
}
print("Moment over the middle support, as 1000 L M / EI")
for name, (coherency, wave) in cases.items():
    shaking = ms.Excitation({"y": spectrum}, coherency=coherency, wave=wave, duration=10)
    row = ms.msrs(beam, shaking, missing_mass=False).to_frame().loc[("element", 20, "Mz_j")]
    print(f"{name:14}{1000 * 50 * row['peak'] / 2.53e6:6.1f}   ratio {row['ratio']:.2f}")
