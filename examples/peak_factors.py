"""A peak-factor study like Nazmy's (1995), on simulated motions, with the RMS over two windows."""

from pathlib import Path

import ops_msrs as ms

bridge = ms.from_opensees(length_unit="m", up="z", script=Path(__file__).with_name("curved_viaduct.py"))
soil = ms.psd.CloughPenzien(g0=0.01, soil_omega=15, soil_damping=0.6, filter_omega=1.5, filter_damping=0.6)
shaking = ms.Excitation(
    {"x": soil, "y": soil}, coherency=ms.coherency.HarichandranVanmarcke(), wave=ms.WavePassage(500), duration=10
)
motions = ms.simulate(bridge, shaking, samples=20, seed=1)
rows = [("node", 16, "uy"), ("element", 101, "Mz_i")]
for window in ("whole", "strong"):
    print(ms.peak_factor_study(bridge, motions, responses=rows, window=window), end="\n\n")
print("Stationary theory:", ms.random_vibration(bridge, shaking).to_frame().loc[rows, ["rms", "peak_factor"]], sep="\n")
