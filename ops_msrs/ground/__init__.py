"""Spectra, power spectra, coherency, records and the excitation."""
