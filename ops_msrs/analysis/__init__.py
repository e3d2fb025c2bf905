"""Covariances of the generalised coordinates, and the methods built on them."""
