"""Models of the modulus of coherency.

An ``Excitation`` also accepts any function ``(omega, distance)`` of rad/s and metres that returns the modulus.
"""

from ops_msrs.ground.coherency import Abrahamson, Coherent, HarichandranVanmarcke, Independent, LucoWong

__all__ = ["Abrahamson", "Coherent", "HarichandranVanmarcke", "Independent", "LucoWong"]
