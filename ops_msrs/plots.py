"""The report's plots. Each takes ``ax=`` and returns it."""

from ops_msrs.report.plots import bridge, coherency, envelope, mode, spectra

__all__ = ["bridge", "coherency", "envelope", "mode", "spectra"]
