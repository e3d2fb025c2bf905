"""Multiple-support response spectrum analysis for OpenSeesPy.

The names listed here, and in the four modules among them, are public. Everything else may change.
"""

from ops_msrs import coherency, psd, responses, spectra
from ops_msrs._errors import InputError, ModelError, MsrsError, MsrsWarning, OpenSeesError
from ops_msrs._front import from_opensees, load_opensees, peak_factor_study, time_history, validate
from ops_msrs._version import __version__
from ops_msrs.analysis.rule import msrs
from ops_msrs.files.records import read_record, read_records
from ops_msrs.files.spectra import read_spectra, read_spectrum
from ops_msrs.ground.excitation import Excitation, SoilColumn, WavePassage
from ops_msrs.ground.record import Record
from ops_msrs.structure.damping import Rayleigh
from ops_msrs.structure.matrices import from_matrices
from ops_msrs.structure.structure import Structure
from ops_msrs.validation.motions import Motions
from ops_msrs.validation.nazmy import fourier_rms
from ops_msrs.validation.simulation import simulate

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
    "fourier_rms",
    "from_matrices",
    "from_opensees",
    "load_opensees",
    "msrs",
    "peak_factor_study",
    "psd",
    "read_record",
    "read_records",
    "read_spectra",
    "read_spectrum",
    "responses",
    "simulate",
    "spectra",
    "time_history",
    "validate",
]
