"""Isolators, sliders, dampers and gaps: their laws, their places in a model, and their motion."""
