"""Response spectra. Each has ``sa(periods)`` in g and ``sd(periods)`` in metres."""

from ops_msrs.ground.design_spectra import AASHTO, ASCE7, Eurocode8
from ops_msrs.ground.spectrum import Envelope, Spectrum
from ops_msrs.ground.spectrum_conversion import FromPower
from ops_msrs.ground.tabulated import Tabulated

__all__ = ["AASHTO", "ASCE7", "Envelope", "Eurocode8", "FromPower", "Spectrum", "Tabulated"]
