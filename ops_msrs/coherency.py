"""Coherency models. Any function ``(omega, distance)`` that returns the modulus serves too."""

from ops_msrs.ground.coherency import Abrahamson, Coherent, HarichandranVanmarcke, Independent, LucoWong

__all__ = ["Abrahamson", "Coherent", "HarichandranVanmarcke", "Independent", "LucoWong"]
