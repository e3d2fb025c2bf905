"""Why a response is as large as it is: its square, split by mode, by support and by pair of supports."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._plotting import bars, plain
from ops_msrs._result_base import Result
from ops_msrs._units import metres_per
from ops_msrs.analysis.uncoupled import ModalForm
from ops_msrs.ground.field import Field
from ops_msrs.spectral.integration import Integration
from ops_msrs.spectral.processes import Processes
from ops_msrs.structure.core import core_of
from ops_msrs.structure.structure import Structure

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Contributions(Result):
    """Rows are (by, item), with ``by`` one of ``mode``, ``support`` and ``pair``. Each of the three adds up to the
    whole: ``value`` is a part of the squared response, and ``share`` a part of 1. Correlation can make one negative.
    """

    response: tuple[object, ...]

    def _title(self) -> str:
        return f"The largest contributions to the square of {' '.join(map(str, self.response))}"

    def _largest(self, by: str, count: int) -> pd.DataFrame:
        rows = self._frame[self._frame.index.isin([by], level="by")]
        return rows.iloc[np.argsort(-np.abs(rows["share"].to_numpy()), kind="stable")[:count]]

    def _highlights(self) -> pd.DataFrame:
        return pd.concat([self._largest(by, 6) for by in ("mode", "support", "pair")])

    def plot(self, ax: Axes | None = None, *, by: str = "mode", count: int = 12) -> Axes:
        check.one_of("by", by, ("mode", "support", "pair"))
        rows = self._largest(by, count).dropna()
        labels = [f"mode {item}" if isinstance(item, int) else item for _, item in rows.index]
        return bars(ax, labels, rows["share"].to_numpy(), f"Share of the square of {plain(self.response)}")


@dataclass(frozen=True, eq=False)
class Factors:
    """The coefficients of one response on one component's processes, each times its scale, for a ground in metres."""

    displacement: Array
    """a_k: (support)."""
    acceleration: Array
    """d_k: (support)."""
    oscillators: Array
    """b_ki: (support, mode)."""

    @classmethod
    def of(cls, structure: Structure, field: Field, scales: Processes, row: int) -> Factors:
        own = core_of(structure).coefficients([row])
        to_supports = field.projection / metres_per(structure.length_unit)
        return cls(
            displacement=own.influence.ravel() @ to_supports * scales.displacement,
            acceleration=own.residual.ravel() @ to_supports * scales.acceleration,
            oscillators=to_supports.T @ structure.participation * own.modal * scales.oscillators,
        )


def default_omega_o(integration: Integration) -> float:
    """So high that the modification matters only where the plain moments do not exist."""
    return 10 * max(float(integration.structure.omega[-1]), integration.cutoff)


def contributions(
    integration: Integration,
    fields: Sequence[Field],
    scales: Sequence[Processes],
    response: Sequence[object],
    square: float,
    *,
    dynamic_only: bool = False,
) -> Contributions:
    """``square`` is the total that the values are to add up to."""
    structure = integration.structure
    row = core_of(structure).responses.position(response)
    by_mode, by_support, by_pair = np.zeros(3 + structure.omega.size), {}, {}
    for field, scale in zip(fields, scales, strict=True):
        own = Factors.of(structure, field, scale, row)
        a, d, b = own.displacement * (not dynamic_only), own.acceleration, own.oscillators
        form = ModalForm(default_omega_o(integration), integration, field, b)
        integrals = integration.integrals(form.spectrum, 0)
        with_u, with_a = (np.einsum("ki,ikl->lk", b, each) for each in (integrals.su, integrals.sa))
        static = np.outer(a, a) * integrals.uu
        cross = 2 * a[:, None] * (integrals.ua * d + with_u)
        left_out = d[:, None] * (integrals.aa * d + 2 * with_a)
        terms = np.concatenate([[static, cross, left_out], form.terms(0)])
        by_mode += terms.sum(axis=(1, 2))
        pairs = (terms.sum(axis=0) + terms.sum(axis=0).T) / 2
        for k, name in enumerate(field.names):
            by_support[f"{name} {field.axis}"] = pairs[k].sum()
            by_pair[f"{name} {field.axis} alone"] = pairs[k, k]
            by_pair |= {f"{name} with {field.names[j]} {field.axis}": 2 * pairs[k, j] for j in range(k + 1, len(pairs))}
    modes = dict(zip(["pseudo-static", "cross", "modes left out", *range(1, len(by_mode) - 2)], by_mode, strict=True))
    groups = {"mode": modes, "support": by_support, "pair": by_pair}
    items = [(by, item, value) for by, group in groups.items() for item, value in group.items()]
    table = pd.DataFrame(items, columns=["by", "item", "value"]).set_index(["by", "item"])
    table["share"] = table["value"] / (by_mode.sum() or np.nan)
    table["value"] = table["share"] * square
    notes = ("The pseudo-static part does not exist, so this splits the dynamic part alone.",) * dynamic_only
    return Contributions(table, notes, tuple(response))
