"""One-sided power spectra of ground acceleration, per rad/s, in m²/s³."""

from ops_msrs.ground.consistent import from_spectrum
from ops_msrs.ground.power import CloughPenzien, KanaiTajimi, PowerSpectrum, Tabulated, WhiteNoise

__all__ = ["CloughPenzien", "KanaiTajimi", "PowerSpectrum", "Tabulated", "WhiteNoise", "from_spectrum"]
