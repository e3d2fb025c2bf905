"""The laws of isolators, sliders, dampers and gaps, in the model's units, for ``devices=``."""

from ops_msrs.structure.devices.laws import Bilinear, Friction, Gap, Linear, Viscous

__all__ = ["Bilinear", "Friction", "Gap", "Linear", "Viscous"]
