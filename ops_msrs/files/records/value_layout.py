"""How a record's bare numbers are set out: under a time column, side by side, or wrapped over lines."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ops_msrs._arrays import Array
from ops_msrs.files.text.lines import at

CHOOSE = "Pass layout='columns' if each column is a series, or layout='wrapped' if one runs along the lines."


def rises(values: Array) -> bool:
    """Whether a column climbs as time does, allowing for a few faults that ``time_step`` will report."""
    steps = np.diff(values)
    if steps.size < 10:
        return bool(steps.size and (steps > 0).all() and values[0] >= 0)
    return bool(np.mean(steps > 0) >= 0.9 or ((steps >= 0).all() and np.mean(steps > 0) > 0.2))


def is_even(values: Array) -> bool:
    """Whether a column rises in equal steps, to within the rounding of its digits."""
    step = (values[-1] - values[0]) / (values.size - 1)
    decimals = next((n for n in range(10) if np.array_equal(values, np.round(values, n))), 10)
    tolerance = np.clip(10.0**-decimals, 0.02 * abs(step), 0.3 * abs(step))
    return bool(step > 0 and np.abs(values - values[0] - step * np.arange(values.size)).max() <= tolerance)


def time_step(times: Array, lines: Sequence[int]) -> float:
    if not is_even(times):
        steps = np.diff(times)
        usual = float(np.median(steps))
        worst = int(np.argmax(np.abs(steps - usual)))
        raise at(
            lines[worst + 1],
            f"the time goes from {times[worst]:g} to {times[worst + 1]:g}, but the usual step is {usual:g}. "
            f"A record needs equal steps: correct or resample it. If this is not time: {CHOOSE}",
        )
    return float(f"{(times[-1] - times[0]) / (times.size - 1):.10g}")


def check_wrapped(grid: Array, line: int) -> list[str]:
    """Refuse full rows of values that may as well be series side by side; otherwise return any note.

    In one wrapped series each value is closer to the next along the line than to the one below it.
    """
    width = grid.shape[1]
    down = np.abs(np.diff(grid, axis=0)).mean(axis=0)
    along = max(np.abs(np.diff(grid, axis=1)).mean(axis=0).max(), np.abs(grid[1:, 0] - grid[:-1, -1]).mean())
    if len(grid) >= 10 and along < 0.8 * down.mean():
        return []
    if width < 4 or (len(grid) >= 10 and (down <= 0.8 * grid.std(axis=0)).any()):
        raise at(line, f"these {width} columns have no header and no time column. {CHOOSE}")
    return [f"the {width} values on each line were read as one wrapped series. {CHOOSE}"]
