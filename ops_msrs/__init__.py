"""Multiple-support response spectrum analysis for OpenSeesPy.

The names listed here, and in the five modules among them, are public. Everything else may change.
"""

from ops_msrs import coherency, plots, psd, responses, spectra
from ops_msrs._entry_points import from_opensees, load_opensees, peak_factor_study, time_history, validate
from ops_msrs._errors import InputError, ModelError, MsrsError, MsrsWarning, OpenSeesError
from ops_msrs._version import __version__
from ops_msrs.analysis.columns.delta import column_delta
from ops_msrs.analysis.columns.piers import pier_check
from ops_msrs.analysis.columns.several_modes import column_drift
from ops_msrs.analysis.columns.spectrum import column_spectrum
from ops_msrs.analysis.equipment.floor import floor_spectrum
from ops_msrs.analysis.equipment.modes import equipment_modes
from ops_msrs.analysis.equipment.response import equipment_response
from ops_msrs.analysis.msrs import msrs
from ops_msrs.analysis.random_vibration import random_vibration
from ops_msrs.analysis.sweep import sweep
from ops_msrs.design.capacity_check import design_check
from ops_msrs.files.export import write_csv, write_excel
from ops_msrs.files.records.reading import read_record, read_records
from ops_msrs.files.spectra.reading import read_spectra, read_spectrum
from ops_msrs.ground.excitation import Excitation, SoilColumn, WavePassage
from ops_msrs.ground.record import Record
from ops_msrs.motions.motions import Motions
from ops_msrs.motions.simulation import simulate
from ops_msrs.report.page import write_report
from ops_msrs.structure.damping import Rayleigh
from ops_msrs.structure.from_matrices import from_matrices
from ops_msrs.structure.structure import Structure
from ops_msrs.validation.nazmy import fourier_rms

__all__ = [
    "Excitation",
    "InputError",
    "ModelError",
    "Motions",
    "MsrsError",
    "MsrsWarning",
    "OpenSeesError",
    "Rayleigh",
    "Record",
    "SoilColumn",
    "Structure",
    "WavePassage",
    "__version__",
    "coherency",
    "column_delta",
    "column_drift",
    "column_spectrum",
    "design_check",
    "equipment_modes",
    "equipment_response",
    "floor_spectrum",
    "fourier_rms",
    "from_matrices",
    "from_opensees",
    "load_opensees",
    "msrs",
    "peak_factor_study",
    "pier_check",
    "plots",
    "psd",
    "random_vibration",
    "read_record",
    "read_records",
    "read_spectra",
    "read_spectrum",
    "responses",
    "simulate",
    "spectra",
    "sweep",
    "time_history",
    "validate",
    "write_csv",
    "write_excel",
    "write_report",
]
