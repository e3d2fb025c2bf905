"""Readers of ground-motion records."""
