"""What stationary motion cannot give: moments that diverge, and some response spectra."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ops_msrs._errors import warn
from ops_msrs.ground.field import Field
from ops_msrs.ground.peak_factors import mean_factor
from ops_msrs.ground.power_spectra import has_finite_displacement
from ops_msrs.ground.spectrum import Spectrum
from ops_msrs.problem import Problem
from ops_msrs.spectral.covariance import Parts
from ops_msrs.spectral.processes import Processes
from ops_msrs.structure.core import core_of
from ops_msrs.structure.structure import Structure

_ROUND_OFF = 1e-12  # of a sum, beside the sizes of its terms
_SHORTEST_MATCHED = 0.05  # s; stiffer modes just follow the ground's acceleration
_TOLERATED_MISMATCH = 0.15  # about the error of the rules themselves


def remove_divergent(structure: Structure, fields: Sequence[Field], moments: Sequence[Parts]) -> list[str]:
    """Set NaN where a part's integral diverges at zero frequency, and so would only measure the grid."""
    operator = core_of(structure).responses.operator
    lost = np.zeros(len(structure.responses), dtype=bool)
    for field in fields:
        for k, power in enumerate(field.powers):
            if has_finite_displacement(power):
                continue
            shape = structure.influence @ field.projection[:, k]
            round_off = _ROUND_OFF * (abs(operator) @ np.full(shape.size, np.abs(shape).max()))
            felt = np.abs(operator @ shape) > round_off
            for order, parts in enumerate(moments):
                # Each displacement in a part divides G by ω², and ∫ ω^n dω diverges at zero unless n > -1.
                exponent = order + power.low_exponent
                if exponent - 4 <= -1:
                    parts.pseudo_static[felt] = np.nan
                if exponent - 2 <= -1:
                    parts.cross[felt] = np.nan
            lost |= felt
    if not lost.any():
        return []
    message = (
        f"A power spectrum that does not vanish at zero frequency has an infinite ground displacement, so the total of "
        f"{lost.sum():,} responses does not exist and is NaN. Their dynamic parts do exist. "
        "Use psd.CloughPenzien for totals."
    )
    return [warn(message)]


def spectrum_mismatch(problem: Problem, field: Field, moments: Sequence[Processes]) -> list[str]:
    """Warn where no stationary motion has both the response spectrum and its ground displacement."""
    structure = problem.structure
    lambdas = np.array([each.values for each in moments])
    achieved = Processes(mean_factor(lambdas, problem.duration) * np.sqrt(lambdas[0]))
    flexible = structure.periods > _SHORTEST_MATCHED
    notes = []
    a_support_with = {source: k for k, source in enumerate(field.sources)}
    for source, k in a_support_with.items():
        if not isinstance(source, Spectrum):
            continue
        target = source.sd(structure.periods[flexible], structure.damping[flexible])
        modal = achieved.oscillators[k, flexible] / target
        ground = achieved.displacement[k] / source.pgd
        if np.abs(np.append(modal, ground) - 1).max() > _TOLERATED_MISMATCH:
            message = (
                f"Stationary motion gives {modal.min(initial=1):.2f} to {modal.max(initial=1):.2f} times "
                f"{source!r} at the modes, and {ground:.2f} times its ground displacement; msrs keeps to both."
            )
            notes.append(warn(message))
    return notes
