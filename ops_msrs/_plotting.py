"""Drawing helpers. Matplotlib is imported only when something is drawn."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ops_msrs._arrays import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def axes(ax: Axes | None) -> Axes:
    """The given axes, or those of a new pyplot figure."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained")[1]


def plain(label: object) -> str:
    """A user's text, which Matplotlib must not take for mathematics."""
    text = " ".join(map(str, label)) if isinstance(label, tuple) else str(label)
    return text.replace("$", r"\$")


def curves(ax: Axes | None, x: Array, lines: Mapping[str, Array], xlabel: str, ylabel: str, log: str = "") -> Axes:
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
    if 0 < len(lines) <= 12:
        ax.legend(fontsize="small")
    return ax


def bars(ax: Axes | None, labels: Sequence[object], values: Array, xlabel: str, mark: float = 0.0) -> Axes:
    """Horizontal bars from the top down, with a line at ``mark``."""
    ax = axes(ax)
    rows = np.arange(len(labels))
    ax.barh(rows, values, color=np.where(values > mark, "#b5442e", "#3b6ea5"))
    ax.set_yticks(rows, [plain(label) for label in labels])
    ax.invert_yaxis()
    ax.axvline(mark, color="black", linewidth=0.8)
    ax.set_xlabel(xlabel)
    return ax
