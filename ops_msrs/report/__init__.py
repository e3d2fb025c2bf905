"""Plots of whole bridges, and the HTML report."""
