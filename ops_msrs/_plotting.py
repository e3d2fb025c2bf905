"""Drawing helpers. Matplotlib is imported only when something is drawn."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RED, BLUE = "#b5442e", "#3b6ea5"
_LONGEST_LEGEND = 12  # entries; a longer one would hide the curves


def axes(ax: Axes | None) -> Axes:
    """The given axes, or those of a new pyplot figure."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained")[1]


def words(label: object) -> str:
    """A label as text. A response's (kind, tag, component) becomes three words."""
    return " ".join(map(str, label)) if isinstance(label, tuple) else str(label)


def plain(label: object) -> str:
    """A user's text, which Matplotlib must not take for mathematics."""
    return words(label).replace("$", r"\$")


def curves(
    ax: Axes | None, x: ArrayLike, lines: Mapping[str, ArrayLike], xlabel: str, ylabel: str, log: str = ""
) -> Axes:
    """Labelled lines. ``log`` holds the letters of the logarithmic axes."""
    ax = axes(ax)
    for label, y in lines.items():
        ax.plot(x, y, label=plain(label))
    ax.set(xlabel=xlabel, ylabel=ylabel)
    if "x" in log:
        ax.set_xscale("log")
    if "y" in log:
        ax.set_yscale("log")
    ax.grid(alpha=0.3)
    if 0 < len(lines) <= _LONGEST_LEGEND:
        ax.legend(fontsize="small")
    return ax


def bars(ax: Axes | None, labels: Iterable[object], values: ArrayLike, xlabel: str, mark: float = 0.0) -> Axes:
    """Horizontal bars from the top down, with a line at ``mark``. Those that pass it are red."""
    ax = axes(ax)
    lengths = np.asarray(values, dtype=float)
    rows = np.arange(len(lengths))
    ax.barh(rows, lengths, color=np.where(lengths > mark, RED, BLUE))
    ax.set_yticks(rows, [plain(label) for label in labels])
    ax.invert_yaxis()
    ax.axvline(mark, color="black", linewidth=0.8)
    ax.set_xlabel(xlabel)
    return ax
