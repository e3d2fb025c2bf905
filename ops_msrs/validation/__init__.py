"""Simulated motions, time histories and ensembles."""
