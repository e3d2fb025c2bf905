"""Every response's moments under a rule, for the excitation and for uniform motion."""

from __future__ import annotations

from dataclasses import dataclass

from ops_msrs._arrays import Array
from ops_msrs.analysis.equivalent_linear.iteration import linearise
from ops_msrs.analysis.equivalent_linear.methods import ByRule
from ops_msrs.analysis.equivalent_linear.outcome import Outcome, envelope, method_notes
from ops_msrs.analysis.rules.calculation import Calculation
from ops_msrs.spectral.covariance import Parts, expand
from ops_msrs.structure.core import core_of


@dataclass(frozen=True, eq=False)
class RuleSolution:
    moments: list[Parts]
    """Under the excitation."""
    uniform: Array
    """The peaks under uniform motion."""
    error: float
    """The estimated relative error of the integrals."""
    outcome: Outcome
    notes: list[str]


def solve(calculation: Calculation) -> RuleSolution:
    has_devices = core_of(calculation.problem.structure).released is not None
    return _with_devices(calculation) if has_devices else _without_devices(calculation)


def _without_devices(calculation: Calculation) -> RuleSolution:
    structure, duration = calculation.problem.structure, calculation.problem.duration
    varying = calculation.varying()
    uniform = calculation.uniform(varying)
    # One pass over the responses serves both.
    expanded = expand(core_of(structure), [*varying.covariances, *uniform.covariances])
    count = len(varying.covariances)
    uniform_peak = calculation.rule.peak(expanded[count:], duration)
    error = max(varying.error, uniform.error)
    return RuleSolution(expanded[:count], uniform_peak, error, Outcome.without_devices(structure), [])


def _with_devices(calculation: Calculation) -> RuleSolution:
    """Uniform motion moves the devices by other amplitudes, so it is iterated for itself."""
    problem, rule = calculation.problem, calculation.rule
    method = ByRule(calculation, [field.simplest() for field in calculation.fields])
    varying = linearise(problem.structure, method)
    uniform = linearise(problem.structure, ByRule(calculation, rule.uniform_fields(problem)), like=varying)
    moments, governing = envelope(varying, method.peak)
    uniform_moments, _ = envelope(uniform, method.peak)
    outcome = Outcome.of(varying, governing)
    error = max(each.error for each in (*varying, *uniform))
    return RuleSolution(
        moments, rule.peak(uniform_moments, problem.duration), error, outcome, method_notes(varying, outcome)
    )
