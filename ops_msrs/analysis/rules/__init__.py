"""The combination rules, one class to a file: how the spectra scale each process, and how moments give a peak."""

from __future__ import annotations

from ops_msrs import _checks as check
from ops_msrs.analysis.rules.base import Rule, RuleName
from ops_msrs.analysis.rules.peak_factors import PeakFactorRule
from ops_msrs.analysis.rules.refined import RefinedRule
from ops_msrs.analysis.rules.standard import StandardRule
from ops_msrs.spectral.peak_distribution import PeakFactor
from ops_msrs.structure.structure import Structure

__all__ = ["RULES", "RuleName", "rule_named"]

RULES: dict[str, type[Rule]] = {rule.name: rule for rule in (StandardRule, PeakFactorRule, RefinedRule)}


def rule_named(name: str, peak_factor: PeakFactor | None, structure: Structure) -> Rule:
    """From the arguments ``rule`` and ``peak_factor`` of ``msrs``."""
    check.one_of("rule", name, RULES)
    return RULES[name].chosen(peak_factor, structure)
