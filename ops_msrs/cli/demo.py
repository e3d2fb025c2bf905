"""The demonstration: Nazmy's four-span bridge."""

from __future__ import annotations

import ops_msrs as ms


def demo() -> int:
    from ops_msrs_opensees import demo_bridge

    bridge = ms.from_opensees(length_unit="m", builder=demo_bridge.build)
    shaking = ms.Excitation(
        {"x": ms.spectra.Eurocode8(0.3, "C"), "y": ms.spectra.Eurocode8(0.3, "C", vertical=True)},
        coherency=ms.coherency.LucoWong(5e-4),
        wave=ms.WavePassage(400),
        duration=15,
    )
    table = ms.msrs(bridge, shaking).to_frame()
    print("Four-span bridge of Nazmy (1995), 144 m long, built in OpenSees")
    print("Eurocode 8, ag = 0.3 g, ground C, along the bridge and vertical; waves at 400 m/s, Luco-Wong 5e-4 s/m\n")
    print(
        "Periods (s):",
        "  ".join(f"{period:.3f}" for period in bridge.periods[:4]),
        f" ({bridge.omega.size} modes)\n",
    )
    print(f"{'Column':8}{'Peak force':20}{'MSRS':>9}{'Uniform':>9}{'Ratio':>7}{'Pseudo-static':>15}")
    for name, tag in demo_bridge.COLUMNS.items():
        for component, label in (
            ("N_j", "axial (kN)"),
            ("Vy_j", "shear (kN)"),
            ("Mz_j", "top moment (kN m)"),
        ):
            row = table.loc[("element", tag, component)]
            print(
                f"{name:8}{label:20}{row['peak'] / 1e3:9,.0f}{row['uniform'] / 1e3:9,.0f}{row['ratio']:7.2f}"
                f"{row['pseudo_static_share']:15.0%}"
            )
    return 0
