"""Matrices, constraints, supports, modes and responses."""
