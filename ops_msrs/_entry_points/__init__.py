"""The calls that can reach OpenSees. The adapter is imported only when one of them is made."""

from ops_msrs._entry_points.histories import peak_factor_study, time_history, validate
from ops_msrs._entry_points.reading import from_opensees, load_opensees, read_structure

__all__ = ["from_opensees", "load_opensees", "peak_factor_study", "read_structure", "time_history", "validate"]
