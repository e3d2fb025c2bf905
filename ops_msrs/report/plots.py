"""Plots of a whole bridge. Each takes ``ax=`` and returns it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError
from ops_msrs._plotting import axes, curves, plain
from ops_msrs.analysis.msrs import MsrsResult, problem_of
from ops_msrs.ground.coherency import modulus
from ops_msrs.ground.spectrum_conversion import as_spectrum
from ops_msrs.report import geometry
from ops_msrs.structure.core import core_of
from ops_msrs.structure.structure import Structure

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _lines(ax: Axes, paper: Array, pairs: Array, **style: Any) -> Any:
    from matplotlib.collections import LineCollection

    lines = LineCollection(list(paper[pairs]), **style)
    ax.add_collection(lines)
    ax.update_datalim(paper)
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.05, 0.2)
    ax.set_axis_off()
    return lines


def bridge(subject: Structure | MsrsResult, ax: Axes | None = None) -> Axes:
    """The model with its supports. For a result, each element has the colour of its highest ratio to uniform motion,
    among its forces over 10 % of the largest of their component; those without any are grey."""
    from matplotlib.colors import TwoSlopeNorm

    structure, ax = subject if isinstance(subject, Structure) else subject.structure, axes(ax)
    paper, edges = geometry.on_paper(structure, core_of(structure).model.coordinates), geometry.edges(structure)
    _lines(ax, paper, np.vstack([edges[:, 1:], geometry.ties(structure)]), colors="0.65", linewidths=0.8)
    if not len(edges):
        ax.plot(*paper.T, ".", color="0.5")
    rows = None if isinstance(subject, Structure) else subject.amplified(len(structure.responses))["ratio"]
    if rows is not None and "element" in rows.index.unique("kind"):
        highest = rows.xs("element").fillna(np.inf).groupby("tag").max().reindex(edges[:, 0]).to_numpy()
        known, top = ~np.isnan(highest), float(np.clip(highest[np.isfinite(highest)].max(initial=1), 1.5, 3))
        ratio, pairs = np.minimum(highest[known], top), edges[known, 1:]
        style: dict[str, Any] = {"cmap": "coolwarm", "norm": TwoSlopeNorm(1.0, 0.5, top)}
        width = 4.0 if len(edges) < 300 else 1.5
        _lines(ax, paper, pairs, colors="0.3", linewidths=width + 0.8)
        lines = _lines(ax, paper, pairs, array=ratio, linewidths=width, zorder=3, **style)
        points = (paper[pairs[:, 0]] == paper[pairs[:, 1]]).all(axis=1)
        x, y = paper[pairs[points, 0]].T
        ax.scatter(x, y, c=ratio[points], s=6 * width, zorder=4, **style)
        label = "Peak force / that under uniform motion"
        bar = ax.figure.colorbar(lines, ax=ax, location="bottom", shrink=0.5, aspect=30, extend="both", label=label)
        bar.set_ticks([0.5, 0.75, 1, round((1 + top) / 2, 2), np.floor(top * 100) / 100])
    every = -(-len(structure.supports) // 20)
    for i, support in enumerate(structure.supports):
        nodes = paper[[core_of(structure).model.rows[tag] for tag in support.nodes]]
        ax.plot(*nodes.T, linestyle="", marker=6, color="black", markersize=8 if len(nodes) < 6 else 2, zorder=5)
        if i % every == 0:
            place = nodes[:, 0].mean(), nodes[:, 1].min()
            ax.annotate(plain(support.name), place, xytext=(0, -11), textcoords="offset points", ha="center", va="top")
    return ax


def mode(structure: Structure, number: int, ax: Axes | None = None) -> Axes:
    """A mode shape, counted from 1, with straight lines between the nodes."""
    if check.whole("number", number) > structure.omega.size:
        raise InputError(f"There is no mode {number}: the structure has {structure.omega.size}.")
    model, ax = core_of(structure).model, axes(ax)
    moves = np.append(structure.mode_shapes[:, number - 1], 0)[model.dof_table[:, :3]]
    moves *= 0.04 * (np.ptp(model.coordinates, axis=0).max() or 1) / (np.abs(moves).max() or 1)
    pairs = np.vstack([geometry.edges(structure)[:, 1:], geometry.ties(structure)])
    for points, colour, width in ((model.coordinates, "0.75", 0.7), (model.coordinates + moves, "#3b6ea5", 1.4)):
        paper = geometry.on_paper(structure, points)
        _lines(ax, paper, pairs, colors=colour, linewidths=width)
        if not len(pairs):
            ax.plot(*paper.T, ".", color=colour)
    ax.set_title(f"Mode {number}, {structure.periods[number - 1]:.3g} s", fontsize="medium")
    return ax


def spectra(design: MsrsResult, ax: Axes | None = None, *, quantity: str = "sa") -> Axes:
    """Each distinct spectrum as ``"sa"`` or ``"sd"`` at 5 %, with the structure's periods along the foot."""
    check.one_of("quantity", quantity, ("sa", "sd"))
    periods, lines = np.geomspace(0.02, max(12, 1.5 * design.structure.periods[0]), 150), {}
    for source in dict.fromkeys(source for field in problem_of(design).fields for source in field.sources):
        places = []
        for field in problem_of(design).fields:
            names = [name for name, each in zip(field.names, field.sources, strict=True) if each is source]
            shown = "" if len(names) == len(field.names) else f" at {', '.join(names[:3])}{'…' * (len(names) > 3)}"
            places += [field.axis + shown] * bool(names)
        spectrum = as_spectrum(source, design.excitation.duration)
        lines["; ".join(places)] = getattr(spectrum, quantity)(periods, 0.05)
    ax = curves(ax, periods, lines, "Period (s); ticks mark the modes", "Sa (g)" if quantity == "sa" else "Sd (m)", "x")
    modes = design.structure.periods[design.structure.periods >= periods[0]]
    ax.vlines(modes, 0, 0.04, transform=ax.get_xaxis_transform(), color="black", linewidth=0.7)
    ax.set_ylim(bottom=0)
    return ax


def coherency(design: MsrsResult, ax: Axes | None = None) -> Axes:
    """The modulus at the shortest and the longest distance between supports."""
    omega, lines = np.linspace(0.01, 20 * np.pi, 400), {}
    for model in dict.fromkeys(id(field.coherency) for field in problem_of(design).fields):
        fields = [field for field in problem_of(design).fields if id(field.coherency) == model]
        apart = np.concatenate([field.distance[np.triu_indices(len(field.names), 1)] for field in fields])
        for distance in np.unique([apart.min(), apart.max()]) if apart.size else []:
            label = f"{', '.join(field.axis for field in fields)}: {distance:.0f} m"
            lines[label] = modulus(fields[0].coherency, omega, np.array([distance]))[:, 0]
    ax = curves(ax, omega / (2 * np.pi), lines, "Frequency (Hz)", "Coherency")
    ax.set_ylim(-0.02, 1.02)
    return ax


def along_deck(design: MsrsResult, component: str, deck: Sequence[int] | None = None) -> pd.DataFrame:
    """The rows of a displacement such as ``"uy"`` or an end force such as ``"Mz"``, by distance along the deck."""
    structure, frame = design.structure, design.to_frame()
    path, distance = geometry.deck_path(structure, deck)
    keys: dict[tuple[str, int, str], float] = {}
    if component[:1] in ("u", "r"):
        keys = {
            ("node", tag, component): x
            for tag, x in zip(core_of(structure).model.nodes[path].tolist(), distance, strict=True)
        }
    joining = {(i, j): tag for tag, i, j in geometry.edges(structure).tolist()} if not keys else {}
    for i, j, *ends in zip(path[:-1], path[1:], distance[:-1], distance[1:], strict=True):
        for pair, letters in (((i, j), "ij"), ((j, i), "ji")):
            if pair in joining:
                keys |= {
                    ("element", joining[pair], f"{component}_{end}"): x for end, x in zip(letters, ends, strict=True)
                }
    rows = frame.index.get_indexer(list(keys)) if keys else np.empty(0, dtype=int)
    return frame.iloc[rows[rows >= 0]].set_axis(pd.Index(np.array(list(keys.values()))[rows >= 0], name="distance"))


def envelope(design: MsrsResult, component: str, ax: Axes | None = None, *, deck: Sequence[int] | None = None) -> Axes:
    """The earthquake's peak along the deck, beside that under uniform motion. ``deck`` lists its nodes in order."""
    rows = along_deck(design, component, deck)
    if rows.empty:
        raise InputError(f"The result has no {component!r} along the deck. Use a name such as 'uy' or 'Mz'.")
    lines = {"MSRS": rows["peak"], "uniform motion": rows["uniform"], "pseudo-static part": rows["pseudo_static_peak"]}
    ax = curves(ax, rows.index, lines, f"Distance along the deck ({design.structure.length_unit})", f"Peak {component}")
    for line, style, colour in zip(ax.lines[-3:], ("-", "--", ":"), ("#b5442e", "#3b6ea5", "0.3"), strict=True):
        line.set(linestyle=style, color=colour)
    ax.legend(fontsize="small")
    ax.set_ylim(0, 1.3 * max(rows["peak"].max(), rows["uniform"].max()) or 1)
    return ax
