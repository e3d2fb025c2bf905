"""The released structure with linear springs and dashpots in place of its devices."""
