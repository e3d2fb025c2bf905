"""Plots of a whole bridge. Each takes ``ax=`` and returns it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from ops_msrs import _checks as check
from ops_msrs._arrays import Array
from ops_msrs._errors import InputError
from ops_msrs._plotting import axes, curves, plain
from ops_msrs.analysis.msrs import MsrsResult, problem_of
from ops_msrs.ground.coherency import modulus
from ops_msrs.ground.excitation import Source
from ops_msrs.ground.field import Field
from ops_msrs.ground.spectrum import REFERENCE_DAMPING
from ops_msrs.ground.spectrum_conversion import as_spectrum
from ops_msrs.report import geometry
from ops_msrs.structure.core import core_of
from ops_msrs.structure.structure import Structure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# All of these are choices of appearance.
_RED, _BLUE = "#b5442e", "#3b6ea5"
_LOWEST_RATIO = 0.5  # the blue end of the scale of colours
_LEAST_TOP, _MOST_TOP = 1.5, 3  # its red end follows the highest ratio, within these
_MANY_EDGES = 300  # from here on the lines are thin
_MANY_NODES = 6  # in one support; from here on its markers are small
_MOST_LABELS = 20  # of supports
_MOST_NAMES = 3  # of supports in a legend
_MODE_SIZE = 0.04  # the largest displacement of a mode over the size of the model
_SHORTEST_PERIOD, _LEAST_LONGEST_PERIOD = 0.02, 12  # s
_HIGHEST_HZ = 10  # of the coherency
_HEADROOM = 1.3  # above an envelope, for its legend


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
    """Draw the model with its supports: a 2D model in elevation, and a 3D one obliquely from above.

    For a result, each element has the colour of its highest ratio to uniform motion, among its forces over 10 % of the
    largest of their component. Elements without any such force are grey.

    Parameters
    ----------
    subject : Structure or MsrsResult
        A structure, or a result of ``msrs``.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    With the names of ``help(ms)``:

    >>> ax = ms.plots.bridge(ms.msrs(bridge, shaking))
    >>> [label.get_text() for label in ax.texts]
    ['S1', 'S2', 'S3', 'S4']
    """
    structure = subject if isinstance(subject, Structure) else subject.structure
    ax = axes(ax)
    paper = geometry.on_paper(structure, core_of(structure).model.coordinates)
    edges = geometry.edges(structure)
    _lines(ax, paper, geometry.lines(structure), colors="0.65", linewidths=0.8)
    if not len(edges.tags):
        ax.plot(*paper.T, ".", color="0.5")
    if not isinstance(subject, Structure):
        ratios = subject.amplified(len(structure.responses))["ratio"]
        if "element" in ratios.index.unique("kind"):
            # A force that uniform motion does not cause has no ratio, and counts as the highest.
            by_element = ratios.xs("element").fillna(np.inf).groupby("tag").max()
            _colour_edges(ax, paper, edges.ends, by_element.reindex(edges.tags).to_numpy())
    _mark_supports(ax, paper, structure)
    return ax


def _colour_edges(ax: Axes, paper: Array, ends: Array, ratios: Array) -> None:
    """Colour each edge by its ratio, unless that is NaN."""
    from matplotlib.colors import TwoSlopeNorm

    highest = ratios[np.isfinite(ratios)].max(initial=1)
    top = float(np.clip(highest, _LEAST_TOP, _MOST_TOP))
    known = ~np.isnan(ratios)
    shown = np.minimum(ratios[known], top)
    pairs = ends[known]
    style: dict[str, Any] = {"cmap": "coolwarm", "norm": TwoSlopeNorm(vcenter=1.0, vmin=_LOWEST_RATIO, vmax=top)}
    width = 4.0 if len(ends) < _MANY_EDGES else 1.5
    _lines(ax, paper, pairs, colors="0.3", linewidths=width + 0.8)  # an outline
    lines = _lines(ax, paper, pairs, array=shown, linewidths=width, zorder=3, **style)

    # An element without length, such as a bearing, would be invisible as a line.
    is_point = (paper[pairs[:, 0]] == paper[pairs[:, 1]]).all(axis=1)
    x, y = paper[pairs[is_point, 0]].T
    ax.scatter(x, y, c=shown[is_point], s=6 * width, zorder=4, **style)

    label = "Peak force / that under uniform motion"
    bar = ax.figure.colorbar(lines, ax=ax, location="bottom", shrink=0.5, aspect=30, extend="both", label=label)
    last_tick = np.floor(top * 100) / 100  # rounded down, to stay on the bar
    bar.set_ticks([_LOWEST_RATIO, (_LOWEST_RATIO + 1) / 2, 1, round((1 + top) / 2, 2), last_tick])


def _mark_supports(ax: Axes, paper: Array, structure: Structure) -> None:
    from matplotlib.markers import CARETUP

    row_of = core_of(structure).model.rows
    label_every = math.ceil(len(structure.supports) / _MOST_LABELS)
    for i, support in enumerate(structure.supports):
        x, y = paper[[row_of[tag] for tag in support.nodes]].T
        size = 8 if x.size < _MANY_NODES else 2
        ax.plot(x, y, linestyle="", marker=CARETUP, color="black", markersize=size, zorder=5)
        if i % label_every == 0:
            place = x.mean(), y.min()
            ax.annotate(plain(support.name), place, xytext=(0, -11), textcoords="offset points", ha="center", va="top")


def mode(structure: Structure, number: int, ax: Axes | None = None) -> Axes:
    """Draw a mode shape over the undeformed model, with straight lines between the nodes.

    Parameters
    ----------
    structure : Structure
        The structure whose mode is drawn.
    number : int
        The mode, counted from 1.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    With the names of ``help(ms)``:

    >>> ms.plots.mode(bridge, 1).get_title()
    'Mode 1, 0.48 s'
    """
    if check.whole("number", number) > structure.omega.size:
        raise InputError(f"There is no mode {number}: the structure has {structure.omega.size}.")
    model = core_of(structure).model
    ax = axes(ax)
    shape = np.append(structure.mode_shapes[:, number - 1], 0)  # a DOF that a node lacks has the index -1
    moves = shape[model.dof_table[:, :3]]
    model_size = np.ptp(model.coordinates, axis=0).max() or 1
    moves *= _MODE_SIZE * model_size / (np.abs(moves).max() or 1)
    pairs = geometry.lines(structure)
    for points, colour, width in ((model.coordinates, "0.75", 0.7), (model.coordinates + moves, _BLUE, 1.4)):
        paper = geometry.on_paper(structure, points)
        _lines(ax, paper, pairs, colors=colour, linewidths=width)
        if not len(pairs):
            ax.plot(*paper.T, ".", color=colour)
    ax.set_title(f"Mode {number}, {structure.periods[number - 1]:.3g} s", fontsize="medium")
    return ax


def spectra(design: MsrsResult, ax: Axes | None = None, *, quantity: Literal["sa", "sd"] = "sa") -> Axes:
    """Draw each distinct spectrum at 5 % damping, with the structure's periods along the foot.

    A power spectrum is drawn as its mean response spectrum.

    Parameters
    ----------
    design : MsrsResult
        A result of ``msrs``.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.
    quantity : {"sa", "sd"}, default "sa"
        The pseudo-acceleration in g, or the displacement in metres.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    With the names of ``help(ms)``:

    >>> ax = ms.plots.spectra(ms.msrs(bridge, shaking))
    >>> print(f"{ax.lines[0].get_ydata().max():.4f} g on the plateau")
    0.8625 g on the plateau
    """
    check.one_of("quantity", quantity, ("sa", "sd"))
    longest = max(_LEAST_LONGEST_PERIOD, 1.5 * design.structure.periods[0])
    periods = np.geomspace(_SHORTEST_PERIOD, longest, 150)
    fields = problem_of(design).fields
    lines = {}
    for source in dict.fromkeys(source for field in fields for source in field.sources):
        spectrum = as_spectrum(source, design.excitation.duration)
        ordinates = spectrum.sa if quantity == "sa" else spectrum.sd
        lines[_where_applied(source, fields)] = ordinates(periods, REFERENCE_DAMPING)
    ax = curves(ax, periods, lines, "Period (s); ticks mark the modes", "Sa (g)" if quantity == "sa" else "Sd (m)", "x")
    modes = design.structure.periods[design.structure.periods >= periods[0]]
    ax.vlines(modes, 0, 0.04, transform=ax.get_xaxis_transform(), color="black", linewidth=0.7)
    ax.set_ylim(bottom=0)
    return ax


def _where_applied(source: Source, fields: Sequence[Field]) -> str:
    """A label such as "x; y at S1, S2"."""
    places = []
    for field in fields:
        names = [name for name, each in zip(field.names, field.sources, strict=True) if each is source]
        if len(names) == len(field.names):
            places.append(field.axis)
        elif names:
            more = "…" if len(names) > _MOST_NAMES else ""
            places.append(f"{field.axis} at {', '.join(names[:_MOST_NAMES])}{more}")
    return "; ".join(places)


def coherency(design: MsrsResult, ax: Axes | None = None) -> Axes:
    """Draw the modulus of coherency up to 10 Hz, at the shortest and the longest distance between supports.

    Parameters
    ----------
    design : MsrsResult
        A result of ``msrs``.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    With the names of ``help(ms)``:

    >>> ax = ms.plots.coherency(ms.msrs(bridge, shaking))
    >>> [line.get_label() for line in ax.lines]
    ['x: 40 m']
    """
    omega = np.linspace(0.01, 2 * np.pi * _HIGHEST_HZ, 400)
    by_model: dict[int, list[Field]] = {}  # by identity, as a user's model may not be hashable
    for field in problem_of(design).fields:
        by_model.setdefault(id(field.coherency), []).append(field)
    lines = {}
    for fields in by_model.values():
        apart = np.concatenate([field.distance[np.triu_indices(len(field.names), 1)] for field in fields])
        for distance in np.unique([apart.min(), apart.max()]) if apart.size else []:
            label = f"{', '.join(field.axis for field in fields)}: {distance:.0f} m"
            lines[label] = modulus(fields[0].coherency, omega, np.array([distance]))[:, 0]
    ax = curves(ax, omega / (2 * np.pi), lines, "Frequency (Hz)", "Coherency")
    ax.set_ylim(-0.02, 1.02)
    return ax


def along_deck(design: MsrsResult, component: str, deck: Sequence[int] | None = None) -> pd.DataFrame:
    """The rows of a displacement such as ``"uy"`` or an end force such as ``"Mz"``, by distance along the deck."""
    structure = design.structure
    path, distance = geometry.deck_path(structure, deck)
    if component.startswith(("u", "r")):
        tags = core_of(structure).model.nodes[path].tolist()
        places = {("node", tag, component): x for tag, x in zip(tags, distance, strict=True)}
    else:
        places = _end_force_places(structure, component, path, distance)
    frame = design.to_frame()
    rows = frame.index.get_indexer(pd.Index(list(places))) if places else np.empty(0, dtype=int)
    found = rows >= 0
    distances = np.array(list(places.values()))
    return frame.iloc[rows[found]].set_axis(pd.Index(distances[found], name="distance"))


def _end_force_places(
    structure: Structure, component: str, path: Array, distance: Array
) -> dict[tuple[str, int, str], float]:
    """The distance of both ends of each element along the path, by the key of that end's force."""
    edges = geometry.edges(structure)
    joining = {(i, j): tag for tag, (i, j) in zip(edges.tags.tolist(), edges.ends.tolist(), strict=True)}
    places = {}
    for (near, far), (near_x, far_x) in zip(pairwise(path), pairwise(distance), strict=True):
        if (near, far) in joining:
            places["element", joining[near, far], f"{component}_i"] = near_x
            places["element", joining[near, far], f"{component}_j"] = far_x
        if (far, near) in joining:  # the element runs against the path
            places["element", joining[far, near], f"{component}_j"] = near_x
            places["element", joining[far, near], f"{component}_i"] = far_x
    return places


def envelope(design: MsrsResult, component: str, ax: Axes | None = None, *, deck: Sequence[int] | None = None) -> Axes:
    """Draw the earthquake's peak along the deck, with its pseudo-static part and the peak under uniform motion.

    Values and distances are in the model's units. Gravity is not included.

    Parameters
    ----------
    design : MsrsResult
        A result of ``msrs``.
    component : str
        A displacement such as ``"uy"``, or an end force in the elements' local axes without its end, such as ``"Mz"``.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.
    deck : sequence of int, optional
        The tags of the deck's nodes, in order. By default, the flattest way from one end of the model to the other.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    With the names of ``help(ms)``:

    >>> ax = ms.plots.envelope(ms.msrs(bridge, shaking), "ux", deck=[1, 2, 3])
    >>> ax.lines[0].get_xdata()
    array([ 0., 20., 40.])
    """
    rows = along_deck(design, component, deck)
    if rows.empty:
        raise InputError(f"The result has no {component!r} along the deck. Use a name such as 'uy' or 'Mz'.")
    columns = {"MSRS": "peak", "uniform motion": "uniform", "pseudo-static part": "pseudo_static_peak"}
    lines = {label: rows[column].to_numpy() for label, column in columns.items()}
    xlabel = f"Distance along the deck ({design.structure.length_unit})"
    ax = curves(ax, rows.index.to_numpy(), lines, xlabel, f"Peak {component}")
    for line, style, colour in zip(ax.lines[-3:], ("-", "--", ":"), (_RED, _BLUE, "0.3"), strict=True):
        line.set(linestyle=style, color=colour)
    ax.legend(fontsize="small")
    ax.set_ylim(0, _HEADROOM * max(rows["peak"].max(), rows["uniform"].max()) or 1)
    return ax
