"""Responses that ``responses=`` can add to the default ones."""

from ops_msrs.structure.selection import Combination, Relative, Sections, Shells

__all__ = ["Combination", "Relative", "Sections", "Shells"]
