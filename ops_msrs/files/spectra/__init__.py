"""Readers of tables of response spectra."""
