"""The closed-form modes of a structure with light equipment, beside the exact ones."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ops_msrs import _checks as check
from ops_msrs._errors import InputError, warn
from ops_msrs._plotting import bars
from ops_msrs._result_base import Result
from ops_msrs.analysis.equipment.attachment import Attachment
from ops_msrs.analysis.equipment.combined import Combined, Modes
from ops_msrs.structure.structure import Structure

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class EquipmentModes(Result):
    """By mode: 0 is the new one, and the others keep the structure's numbers."""

    _system: Combined
    _closed: Modes
    _exact: Modes

    def _title(self) -> str:
        system = self._system
        return (
            f"Modes with equipment of mass {system.mass:.4g} and {system.omega:.4g} rad/s on {system.attachment}. "
            f"It couples most to mode {system.tuned + 1}.\nThe new mode and those that it changes most:"
        )

    def _highlights(self) -> pd.DataFrame:
        rows = self._frame.iloc[np.sort(np.append(0, 1 + np.argsort(-self._system.mixing)[:10]))]
        return rows[["omega", "exact_omega", "omega_error", "shape_error", "damping", "participation"]].round(5) + 0.0

    def shapes(self, *, exact: bool = False) -> pd.DataFrame:
        """Mass-normalised shapes by (node, component), with a column for each mode. The last row is the equipment."""
        system, modes = self._system, self._exact if exact else self._closed
        structure = system.attachment.structure
        values = np.vstack([structure.mode_shapes @ modes.shapes[1:], modes.shapes[0]])
        rows = [*structure.dofs, ("equipment", f"u{system.attachment.direction}")]
        return pd.DataFrame(values, pd.MultiIndex.from_tuples(rows, names=structure.dofs.names), self._frame.index)

    def plot(self, ax: Axes | None = None, *, count: int = 15) -> Axes:
        """The largest errors of the closed-form shapes."""
        errors = self._frame["shape_error"].nlargest(count).sort_index()
        labels = [f"mode {mode}" for mode in errors.index]
        return bars(ax, labels, 100 * errors.to_numpy(), "Error of the closed-form shape (%)")


def equipment_modes(
    structure: Structure, *, node: int, direction: str, mass: float, period: float, damping: float = 0.05
) -> EquipmentModes:
    """Frequencies, shapes, damping and participation with an oscillator on ``node``, along the axis ``direction``.

    ``mass`` is in the model's units. The participation factors go with the mass-normalised shapes, for all supports
    moving alike in ``direction``. The errors are fractions of the exact values.
    """
    system = Combined.of(Attachment.at(structure, node, direction, check.positive("mass", mass)), period, damping)
    moved = np.array([axis == direction for _, axis in structure.support_dofs], dtype=float)
    if not moved.any():
        raise InputError(f"No support holds the model in direction {direction!r}, so it has no participation there.")
    closed = system.closed_form()
    exact, loads = system.exact(closed), system.loads(moved)
    columns = {
        "omega": closed.omega,
        "exact_omega": exact.omega,
        "omega_error": closed.omega / exact.omega - 1,
        "shape_error": np.sqrt(system.masses @ (closed.shapes - exact.shapes) ** 2),
        "damping": closed.damping,
        "exact_damping": exact.damping,
        "participation": loads @ closed.shapes,
        "exact_participation": loads @ exact.shapes,
        "mass_ratio": np.append(np.nan, system.mass_ratio),
        "detuning": np.append(np.nan, system.detuning),
    }
    frame = pd.DataFrame(columns).rename_axis("mode")
    notes = system.attachment.doubts(period) + system.doubts()
    worst = frame[["omega_error", "shape_error"]].abs().max()
    if worst["omega_error"] > 0.02 or worst["shape_error"] > 0.1:
        notes.append(
            warn(
                f"The closed forms are off by up to {worst['omega_error']:.1%} in frequency and "
                f"{worst['shape_error']:.0%} in shape. Use the exact columns."
            )
        )
    return EquipmentModes(frame, tuple(notes), system, closed, exact)
