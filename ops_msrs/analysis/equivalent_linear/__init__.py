"""Devices in the spectral analyses: each is iterated to its secant stiffness and its equivalent damping."""
