"""The calls that can reach OpenSees. The adapter is imported only when one of them is made."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ops_msrs import _checks as check
from ops_msrs._errors import InputError
from ops_msrs.analysis.rules import RuleName
from ops_msrs.analysis.rules.calculation import Calculation
from ops_msrs.ground.excitation import Excitation, SupportKey
from ops_msrs.histories.ensemble import Resources
from ops_msrs.histories.modal_engine import Engine, ModalEngine
from ops_msrs.histories.time_history import TimeHistoryResult, Window, job_for, run_job
from ops_msrs.motions.motions import Motions
from ops_msrs.motions.simulation import simulate_problem
from ops_msrs.problem import Problem, layout_of
from ops_msrs.spectral.peak_distribution import PeakFactor
from ops_msrs.structure.assembly import Options, assemble
from ops_msrs.structure.core import core_of
from ops_msrs.structure.damping import Damping
from ops_msrs.structure.selection import Request
from ops_msrs.structure.structure import Structure, check_structure
from ops_msrs.structure.supports import SupportsArgument
from ops_msrs.validation import nazmy
from ops_msrs.validation.comparison import Validation, compare


def load_opensees() -> Any:
    """``openseespy.opensees``, also on a Linux where a plain import of version 3.7.1.2 fails."""
    from ops_msrs_opensees.process import library

    return library.load_opensees()


def from_opensees(
    *,
    length_unit: str,
    modes: int | None = None,
    damping: Damping = 0.05,
    up: str | None = None,
    supports: SupportsArgument | None = None,
    responses: Request | Iterable[Request] | None = None,
    builder: Callable[[], object] | None = None,
    script: str | os.PathLike[str] | None = None,
) -> Structure:
    """A ``Structure`` from the live OpenSeesPy model, linearised at its current state.

    ``length_unit`` is ``"m"``, ``"cm"``, ``"mm"``, ``"in"`` or ``"ft"``; time must be in seconds. ``up`` is ``"y"`` or
    ``"z"``, and is required in 3D. ``modes=None`` chooses enough. ``damping`` is a ratio, a ratio for each mode, or
    ``Rayleigh``. ``supports`` maps names to the fixed nodes that move together. ``responses`` narrows the default
    responses or adds to them. With a ``builder`` function or a ``script``, the model is built and read in a new
    process, and the live one is neither used nor touched.
    """
    from ops_msrs_opensees.process import model_source

    model_source.stop_if_building()
    options = Options.checked(length_unit, modes, damping, up, supports, responses)
    return read_structure(options, model_source.source_of(builder, script))


def read_structure(options: Options, origin: bytes | None, log: Callable[[str], object] | None = None) -> Structure:
    from ops_msrs_opensees.process import isolation
    from ops_msrs_opensees.reading import reader

    if origin is None and not isolation.can_fork():
        return assemble(reader.read(options.requests, restore=True), options)
    snapshot = isolation.isolated(partial(reader.read, options.requests), origin, log)
    structure = assemble(snapshot, options)
    return replace(structure, _core=replace(core_of(structure), source=origin))


def _engine(
    name: str,
    structure: Structure,
    dt: float,
    missing_mass: bool,
    damping: str,
    substeps: int | None,
    builder: Callable[[], object] | None,
    script: str | os.PathLike[str] | None,
) -> Engine:
    check.one_of("engine", name, ("opensees", "modal"))
    check.one_of("damping", damping, ("structure", "model"))
    check_structure(structure)
    if name == "modal":
        if damping == "model":
            raise InputError('damping="model" needs engine="opensees".')
        return ModalEngine(structure, dt, bool(missing_mass))
    from ops_msrs_opensees.history.opensees_engine import OpenSeesEngine
    from ops_msrs_opensees.process.model_source import source_of

    steps = None if substeps is None else check.whole("substeps", substeps)
    return OpenSeesEngine.checked(
        structure, source_of(builder, script) or core_of(structure).source, dt, steps, damping == "model"
    )


def time_history(
    structure: Structure,
    motions: Motions,
    *,
    engine: str = "modal",
    window: Window = "whole",
    histories: bool | Sequence[Sequence[object]] = False,
    missing_mass: bool = True,
    damping: str = "structure",
    substeps: int | None = None,
    builder: Callable[[], object] | None = None,
    script: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    executor: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> TimeHistoryResult:
    """Total and dynamic peaks, RMS and peak factors, averaged over the samples of ``motions``.

    ``engine="modal"`` is exact for the linear modes; ``"opensees"`` integrates the real, possibly nonlinear model in
    ``substeps`` for each step of the motions, with the ``"structure"``'s damping or the ``"model"``'s own. ``window``
    is where the RMS is taken: ``"whole"``, ``"strong"`` or two times. ``histories`` keeps all of them, or those listed.
    Samples run on ``workers`` cores (all by default) or on an ``executor``, and are kept in ``checkpoint``.
    """
    check.instance("motions", motions, Motions, "simulate or Motions.from_records")
    resources = Resources(workers, executor, checkpoint)
    solver = _engine(engine, structure, motions.dt, missing_mass, damping, substeps, builder, script)
    return run_job(
        structure, job_for(structure, layout_of(structure), motions, window, histories), solver, window, resources
    )[0]


def validate(
    structure: Structure,
    excitation: Excitation,
    *,
    samples: int = 30,
    engine: str = "modal",
    seed: int = 0,
    dt: float = 0.01,
    rule: RuleName = "standard",
    peak_factor: PeakFactor | None = None,
    window: Window = "strong",
    missing_mass: bool = True,
    cutoff_hz: float = 50.0,
    damping: str = "structure",
    substeps: int | None = None,
    builder: Callable[[], object] | None = None,
    script: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    executor: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Validation:
    """The rule beside the mean peak of simulated time histories, with a 95 % interval of their ratio.

    The arguments are those of ``msrs``, ``simulate`` and ``time_history``.
    """
    check.whole("samples", samples, 2)
    resources = Resources(workers, executor, checkpoint)
    solver = _engine(engine, structure, check.positive("dt", dt), missing_mass, damping, substeps, builder, script)
    problem = Problem.of(structure, excitation)
    calculation = Calculation.checked(
        problem, missing_mass=missing_mass, rule=rule, peak_factor=peak_factor, cutoff_hz=cutoff_hz
    )
    motions = simulate_problem(problem, samples=samples, dt=dt, seed=seed, cutoff_hz=cutoff_hz)
    return compare(calculation, motions, solver, window, resources)


def peak_factor_study(
    structure: Structure,
    motions: Motions,
    *,
    responses: Sequence[Sequence[object]] | None = None,
    reference: SupportKey | None = None,
    window: Window = "whole",
    engine: str = "modal",
    missing_mass: bool = True,
    damping: str = "structure",
    substeps: int | None = None,
) -> nazmy.PeakFactorStudy:
    """A table like Nazmy's (1995): dynamic and total peaks, RMS and peak factors, for uniform and multiple input.

    Uniform input is the motion of the ``reference`` support, by default the one with the highest acceleration.
    """
    check.instance("motions", motions, Motions, "simulate or Motions.from_records")
    uniform, name = nazmy.uniform_input(structure, motions, reference)
    run = partial(
        time_history, engine=engine, window=window, missing_mass=missing_mass, damping=damping, substeps=substeps
    )
    runs = [run(structure, each) for each in (uniform, motions)]
    return nazmy.study(runs, name, responses, missing_mass)
