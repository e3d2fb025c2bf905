"""One-sided power spectra of ground acceleration, per rad/s, in m²/s³."""

from ops_msrs.ground.power_spectra import CloughPenzien, KanaiTajimi, PowerSpectrum, Tabulated, WhiteNoise
from ops_msrs.ground.spectrum_conversion import from_spectrum

__all__ = ["CloughPenzien", "KanaiTajimi", "PowerSpectrum", "Tabulated", "WhiteNoise", "from_spectrum"]
