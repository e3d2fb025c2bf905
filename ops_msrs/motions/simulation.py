"""Simulated support motions."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError, warn
from ops_msrs.ground.excitation import Excitation
from ops_msrs.ground.field import AXES, Field
from ops_msrs.ground.placement import Layout
from ops_msrs.ground.power_spectra import has_finite_displacement
from ops_msrs.ground.record import Record, drifts
from ops_msrs.motions import recorded
from ops_msrs.motions.conditional import Conditioned
from ops_msrs.motions.matching import matched
from ops_msrs.motions.motions import Dof, Motions
from ops_msrs.motions.synthesis import Component, Timing
from ops_msrs.problem import Problem
from ops_msrs.structure.structure import Structure

MOST_SAMPLES = 1_000_000


@dataclass(frozen=True, eq=False)
class Sampler:
    """Draws every component of a sample, and turns them into global axes."""

    fields: tuple[Field, ...]
    components: tuple[Callable[[int], Array], ...]
    projection: Array

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"fields": ()}  # workers do not need them, and a user's coherency may not pickle

    def along_components(self, sample: int) -> Array:
        return np.vstack([component(sample) for component in self.components])

    def __call__(self, sample: int) -> Array:
        return np.asarray(self.projection @ self.along_components(sample))


def simulate(
    structure: Structure,
    excitation: Excitation,
    *,
    samples: int = 1,
    dt: float = 0.01,
    seed: int = 0,
    given: Mapping[Dof, Record] | None = None,
    cutoff_hz: float = 50.0,
) -> Motions:
    """Non-stationary motions with the excitation's spectra, coherency, delays and site phases.

    Each sample depends only on ``seed`` and its own number. ``given`` maps (support, component) to records, which
    every sample then has at those supports. The motions hold no frequency above ``cutoff_hz``.
    """
    problem = Problem.of(structure, excitation)
    return simulate_problem(problem, samples=samples, dt=dt, seed=seed, given=given, cutoff_hz=cutoff_hz)


def simulate_problem(
    problem: Problem, *, samples: int, dt: float, seed: int, cutoff_hz: float, given: Mapping[Dof, Record] | None = None
) -> Motions:
    """``simulate`` for an excitation that has been placed."""
    if check.whole("samples", samples) > MOST_SAMPLES:
        raise InputError(f"samples = {samples:,} is more than the limit of {MOST_SAMPLES:,}.")
    dt, seed = check.positive("dt", dt, most=0.1, hint="It is in seconds."), check.whole("seed", seed, 0)
    cutoff = 2 * np.pi * check.positive("cutoff_hz", cutoff_hz)
    fields, notes = list(problem.consistent_fields), list(problem.notes)
    if any(not has_finite_displacement(power) for field in fields for power in field.powers):
        raise InputError(
            "A power spectrum has no finite ground displacement, so it cannot be simulated. Use psd.CloughPenzien."
        )
    known = _known(problem.layout, fields, given) if given is not None else {}
    if not known:
        fields = [field.simplest() for field in fields]
    timing, offsets = _timing(fields, known, problem.duration, dt)
    components: list[Callable[[int], Array]] = []
    for field in fields:
        free, misfits = matched(Component.of(field, timing, (seed, AXES.index(field.axis)), cutoff), field)
        notes += misfits
        records = known.get(field.axis, {})
        series = np.array([recorded.placed(record, offsets, dt, timing.steps) for record in records.values()])
        components.append(Conditioned.of(free, np.array(list(records)), series) if records else free)
    for record in (given or {}).values():
        if drifts(record.displacement):
            notes.append(warn(f"The displacement of {record.name} drifts. Use record.corrected()."))
        if record.dt < dt * (1 - 1e-9):
            raise InputError(f"dt = {dt:g} s is coarser than {record.name}, whose step is {record.dt:g} s.")
    if known:
        notes.append(f"The given records start at {offsets:g} s.")
    projection = np.hstack([field.projection for field in fields])
    moving = np.flatnonzero(projection.any(axis=1))
    dofs = tuple(problem.layout.dofs[k] for k in moving)
    first = timing.start + timing.rise + max(field.arrival_time.max() for field in fields) / 2
    sampler = Sampler(tuple(fields), tuple(components), projection[moving])
    return Motions(dofs, dt, int(samples), timing.steps, (first, first + timing.duration), tuple(notes), sampler)


def _known(layout: Layout, fields: list[Field], given: Mapping[Dof, Record]) -> dict[str, dict[int, Record]]:
    """The records by component and by the support's place in it."""
    recorded.check_keys(given)
    names = {field.axis: field.names for field in fields}
    known: dict[str, dict[int, Record]] = {}
    for (key, axis), record in given.items():
        name = layout.name_of(key)
        if name not in names.get(axis, ()):
            raise InputError(f"A record is given for support {name} in {axis}, where the excitation has no motion.")
        if known.setdefault(axis, {}).setdefault(names[axis].index(name), record) is not record:
            raise InputError(f"Support {name} is given two records in {axis}.")
    return known


def _timing(
    fields: list[Field], known: dict[str, dict[int, Record]], duration: float, dt: float
) -> tuple[Timing, float]:
    """The time axis, and when the given records start on it: late enough for the supports that the wave meets first."""
    delay = max(field.arrival_time.max() for field in fields)
    timing = Timing(dt, 0, 0.0, float(np.clip(duration / 4, 2, 8)), duration, float(np.clip(duration / 2, 3, 12)))
    end, offset = 0.0, 0.0
    given = [(record, field.arrival_time[k]) for field in fields for k, record in known.get(field.axis, {}).items()]
    if given:
        offset = float(np.ceil(max(arrival for _, arrival in given) / dt - 1e-6) * dt)
        strong = offset + float(np.mean([record.strong_phase[0] - arrival for record, arrival in given]))
        rise = float(np.clip(strong, 1.0, timing.rise))
        timing = replace(timing, start=max(strong - rise, 0.0), rise=rise)
        end = offset + max(record.time[-1] for record, _ in given)
    end = max(end, timing.start + timing.rise + duration + timing.decay) + delay
    return replace(timing, steps=recorded.checked_steps(end, dt) + 1), offset
