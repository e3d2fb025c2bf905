"""The case file's tables and keys.

Keys are named as the arguments of the functions that they reach. A key that is left out is not passed on, so the
defaults, and the checks of values, stay in the library.
"""

from __future__ import annotations

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BaseModel, ConfigDict, Field, model_validator

from ops_msrs._checks import suggestion

VERSION = 1
Axis: TypeAlias = Literal["x", "y", "z"]
Key: TypeAlias = Annotated[list[str | int], Field(min_length=3, max_length=3)]
Window: TypeAlias = Literal["whole", "strong"] | list[float]


class Table(BaseModel):
    model_config = ConfigDict(strict=True, frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _no_unknown_keys(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                hint = suggestion(key, cls.model_fields) or f" The keys here are {', '.join(cls.model_fields)}."
                raise ValueError(f"unknown key {key!r}.{hint}")
        return given

    def given(self, *without: str) -> dict[str, Any]:
        """The keys that the file sets."""
        return {name: getattr(self, name) for name in self.model_fields_set - {"type", *without}}


class Rayleigh(Table):
    alpha: float
    beta: float


class Relative(Table):
    name: str
    node: int
    reference: int
    direction: str | list[float]


class Term(Table):
    response: Key
    factor: float


class Combination(Table):
    name: str
    terms: list[Term]


class Model(Table):
    length_unit: str
    force_unit: str | None = None
    up: str | None = None
    function: str | None = None
    modes: int | None = None
    damping: float | list[float] = 0.05
    rayleigh: Rayleigh | None = None
    supports: dict[str, int | list[int]] | None = None
    responses: list[str | list[str | int]] = Field(default_factory=list)
    sections: bool | list[int] = False
    shells: bool | list[int] = False
    relative: list[Relative] = Field(default_factory=list)
    combination: list[Combination] = Field(default_factory=list)
    deck: list[int] | None = None


class Eurocode8(Table):
    type: Literal["eurocode8"]
    ag: float
    ground: str
    spectrum_type: int | None = None
    vertical: bool | None = None
    soil_factor: float | None = None
    vertical_ratio: float | None = None
    plateau: float | None = None
    tb: float | None = None
    tc: float | None = None
    td: float | None = None
    te: float | None = None
    tf: float | None = None
    pgd: float | None = None


class _TwoPeriod(Table):
    sds: float
    sd1: float
    pgd: float | None = None
    long_period: float | None = None


class ASCE7(_TwoPeriod):
    type: Literal["asce7"]
    tl: float


class AASHTO(_TwoPeriod):
    type: Literal["aashto"]
    a_s: float


class _Tabulated(Table):
    damping: float | None = None
    interpolation: str | None = None
    allow_large: bool | None = None


class Tabulated(_Tabulated):
    type: Literal["table"]
    periods: list[float]
    sa: list[float]
    pgd: float | None = None


class _File(Table):
    path: str
    unit: str | None = None
    sheet: str | None = None
    encoding: str | None = None


class SpectrumFile(_Tabulated, _File):
    type: Literal["file"]
    column: str | None = None
    per_support: bool = False
    axis: str | None = None
    pgd: float | dict[str, float] | None = None


class RecordFile(_File):
    type: Literal["record"]
    dt: float | None = None
    channel: str | int | None = None
    layout: str | None = None
    scale: float = 1.0
    correct: bool = False


class WhiteNoise(Table):
    type: Literal["white-noise"]
    g0: float


class _Soil(Table):
    g0: float
    soil_omega: float
    soil_damping: float


class KanaiTajimi(_Soil):
    type: Literal["kanai-tajimi"]


class CloughPenzien(_Soil):
    type: Literal["clough-penzien"]
    filter_omega: float
    filter_damping: float


class PowerTable(Table):
    type: Literal["power-table"]
    omega: list[float]
    density: list[float]


Source: TypeAlias = Annotated[
    Eurocode8
    | ASCE7
    | AASHTO
    | Tabulated
    | SpectrumFile
    | RecordFile
    | WhiteNoise
    | KanaiTajimi
    | CloughPenzien
    | PowerTable,
    Field(discriminator="type"),
]


class Plain(Table):
    type: Literal["coherent", "independent"]


class LucoWong(Table):
    type: Literal["luco-wong"]
    alpha_over_vs: float


class HarichandranVanmarcke(Table):
    type: Literal["harichandran-vanmarcke"]
    a: float | None = None
    alpha: float | None = None
    k: float | None = None
    f0_hz: float | None = None
    b: float | None = None


class Abrahamson(Table):
    type: Literal["abrahamson"]
    site: str | None = None
    vertical: bool | None = None


Coherency: TypeAlias = Annotated[Plain | LucoWong | HarichandranVanmarcke | Abrahamson, Field(discriminator="type")]


class Wave(Table):
    velocity: float
    azimuth: float | None = None


class SoilColumn(Table):
    omega: float
    damping: float


class Ground(Table):
    x: str | dict[str, str] | None = None
    y: str | dict[str, str] | None = None
    z: str | dict[str, str] | None = None
    duration: float
    coherency: Coherency
    component_coherency: dict[Axis, Coherency] = Field(default_factory=dict)
    wave: Wave | None = None
    site: dict[str, SoilColumn] = Field(default_factory=dict)
    angle: float = 0.0


class Msrs(Table):
    rule: str | None = None
    missing_mass: bool | None = None
    peak_factor: str | float | None = None
    cutoff_hz: float | None = None
    explain: list[Key] = Field(default_factory=list)


class Check(Table):
    response: Key
    capacity: float | list[float]


class Design(Table):
    combination: Literal["srss", "30%"] | None = None
    behaviour_factor: float | None = None
    reduce: Literal["dynamic", "total"] | None = None
    check: list[Check]


class Sweep(Table):
    azimuths: list[float] | None = None
    velocities: list[float] | None = None
    coherencies: list[Coherency] | None = None


class RandomVibration(Table):
    peak_factor: str | float | None = None
    fractiles: list[float] = Field(default_factory=list)


class _Integration(Table):
    engine: Literal["modal", "opensees"] | None = None
    window: Window | None = None
    damping: Literal["structure", "model"] | None = None
    substeps: int | None = None


class Validation(_Integration):
    samples: int | None = None
    seed: int | None = None
    dt: float | None = None
    workers: int | None = None
    checkpoint: str | None = None


class Motion(Table):
    support: str | int | None = None
    direction: Axis
    source: str
    offset: float = 0.0


class TimeHistory(_Integration):
    motion: list[Motion]
    peak_factor_study: bool = False


class _Column(Table):
    source: str
    pgv: float | None = None
    pga: float | None = None


class ColumnSpectrum(_Column):
    periods: list[float]
    tau: float | list[float]
    delta: float | list[float] | str | None = None
    damping: float | None = None


class PierCheck(_Column):
    direction: Axis
    shear_velocity: float | None = None
    strain_factor: float | None = None
    stiffness: dict[str, float] | None = None
    mean_motion: bool | None = None


class _Attached(Table):
    node: int
    direction: Axis
    damping: float | None = None
    mass: float | None = None


class FloorSpectrum(_Attached):
    periods: list[float]


class Equipment(_Attached):
    period: float
    method: str | None = None


class Case(Table):
    version: int
    title: str | None = None
    model: Model
    sources: dict[str, Source]
    ground: Ground
    msrs: Msrs = Msrs()
    design: Design | None = None
    sweep: Sweep | None = None
    random_vibration: RandomVibration | None = None
    validation: Validation | None = None
    time_history: TimeHistory | None = None
    column_spectrum: list[ColumnSpectrum] = Field(default_factory=list)
    pier_check: list[PierCheck] = Field(default_factory=list)
    floor_spectrum: list[FloorSpectrum] = Field(default_factory=list)
    equipment: list[Equipment] = Field(default_factory=list)
