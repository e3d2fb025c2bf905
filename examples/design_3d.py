"""The few lines that take a live 3D model to design values and a report."""

import runpy
from pathlib import Path

import ops_msrs as ms

runpy.run_path(str(Path(__file__).with_name("curved_viaduct.py")))  # builds the bridge and applies gravity

bridge = ms.from_opensees(length_unit="m", up="z")
site = ms.spectra.Eurocode8(ag=0.2, ground="C")
shaking = ms.Excitation(
    {"x": site, "y": site}, coherency=ms.coherency.LucoWong(5e-4), wave=ms.WavePassage(500), duration=15
)
design = ms.msrs(bridge, shaking)

print(bridge, design, design.contributions(("element", 101, "Mz_i")), sep="\n\n")
ms.write_report("viaduct.html", design, force_unit="kN")
