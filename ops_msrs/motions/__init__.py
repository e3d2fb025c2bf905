"""Simulated, conditional and recorded support motions."""
