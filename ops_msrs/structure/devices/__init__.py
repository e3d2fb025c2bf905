"""Isolators, sliders, dampers and gaps: their laws, and the linear structures that they act on."""
