"""Plots of a whole bridge. Each takes ``ax=`` and returns it."""

from ops_msrs.report.plots.deck import along_deck, envelope
from ops_msrs.report.plots.ground import coherency, spectra
from ops_msrs.report.plots.model import bridge, mode

__all__ = ["along_deck", "bridge", "coherency", "envelope", "mode", "spectra"]
