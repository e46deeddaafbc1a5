"""The picture that `--plot` draws: a design over its sites."""

import math
import warnings
from itertools import compress
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from degnet.formats.atomic import atomic_path
from degnet.formats.geo.systems import WGS84, transform
from degnet.formats.writers.design import design_of
from degnet.model.arrays import Floats, Ints, Mask, ints, mask_of
from degnet.model.edges import EdgeList, listed
from degnet.model.instance import Instance
from degnet.model.problems import Problem, problem_named
from degnet.model.result import Result
from degnet.model.words import number
from degnet.report.placing import positions

_MOST_LABELS = 80
_MOST_CANDIDATES = 5000
_INK, _LINK, _FAINT, _FULL, _OVER = "#1f2933", "#1565c0", "#cfd6dd", "#f59e0b", "#d32f2f"
_LABEL: dict[str, Any] = {"xytext": (6, 5), "textcoords": "offset points", "fontsize": 8}
_BACKING = {"boxstyle": "round,pad=0.1", "facecolor": "white", "edgecolor": "none", "alpha": 0.7}
# Names are text, not formulas; and the same design gives the same file.
_STYLE: Any = {"text.parse_math": False, "text.usetex": False, "svg.fonttype": "none", "svg.hashsalt": "degnet"}


def draw(instance: Instance, result: Result, path: str) -> None:
    """Write the picture in the format that the path's suffix names."""
    kind = Path(path).suffix[1:].lower()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(), atomic_path(path) as temporary:
        warnings.filterwarnings("ignore", "Glyph .* missing")
        undated: Any = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
        figure_of(instance, result).savefig(temporary, format=kind, dpi=150, metadata=undated)


def figure_of(instance: Instance, result: Result) -> Figure:
    """Squares are terminals. Amber nodes are at their limit, and red ones over it."""
    design = design_of(instance, result)
    members = ints([instance.position[name] for name in design.names])
    _, own = listed(design.edges)
    links = EdgeList(members[own.tail], members[own.head], own.cost)
    few = isinstance(instance.edges, EdgeList) and len(instance.edges) <= _MOST_CANDIDATES
    candidates = listed(instance.edges)[1] if few else None
    points, scaled = positions(instance, candidates, links)
    shown = np.isfinite(points).all(axis=1)
    width, height = np.ptp(points[shown], axis=0) if shown.any() else (1.0, 1.0)
    stretch = 1.0
    if scaled and instance.geographic:
        stretch = 1 / max(math.cos(math.radians(float(points[shown, 1].mean()))), 0.2)
    inches = 10, 1.6 + float(np.clip(9 * height * stretch / (width or 1), 3, 9))
    figure = Figure(inches, layout=ConstrainedLayoutEngine(w_pad=0.2, h_pad=0.12))
    axes = figure.add_subplot()
    axes.set_axis_off()
    axes.set_aspect(stretch, adjustable="datalim")
    size = float(np.clip(2500 / max(int(shown.sum()), 1), 4, 70))
    to_scale = instance.coordinates is not None and np.array_equal(points, instance.coordinates)
    if candidates is not None:
        offered = _courses(instance, points, candidates, to_scale)
        _lines(axes, offered, "candidate link", color=_FAINT, linewidth=0.7, zorder=1)
    fixed, heavy = mask_of(len(links), design.fixed), min(2.2, 0.5 + size / 20)
    courses = _courses(design, points, links, to_scale)
    _lines(axes, list(compress(courses, ~fixed)), "link", color=_LINK, linewidth=heavy, zorder=2)
    _lines(axes, list(compress(courses, fixed)), "fixed link", color=_INK, linewidth=1.6 * heavy, zorder=2)
    if design.directed and len(links) <= 300:
        start, step = points[links.tail], points[links.head] - points[links.tail]
        for tip, back in zip(start + 0.6 * step, start + 0.59 * step, strict=True):
            axes.annotate("", tuple(tip), tuple(back), arrowprops={"arrowstyle": "-|>", "color": _LINK}, zorder=2)
    _nodes(axes, instance, result, points, links, mask_of(instance.n, members), size)
    axes.margins(0.07)
    axes.autoscale_view()
    axes.set_title(_title(instance, result, scaled), loc="left", fontsize=11, color=_INK)
    if labels := axes.get_legend_handles_labels()[1]:
        columns = len(labels) if len(labels) <= 6 else 4
        legend = figure.legend(loc="outside lower center", ncols=columns, frameon=False, fontsize=9)
        for label, handle in zip(labels, legend.legend_handles, strict=True):
            if isinstance(handle, PathCollection):
                handle.set(sizes=[150 if label == "root" else 50], linewidth=1)
    return figure


def _courses(owner: Instance, points: Floats, edges: EdgeList, to_scale: bool) -> list[Floats]:
    """Straight lines, but for those of the owner's edges that have a course on a map."""
    courses = list(np.stack([points[edges.tail], points[edges.head]], axis=1))
    if (shapes := owner.shapes) and to_scale:
        drawn = transform(shapes.points, shapes.crs, WGS84) if owner.geographic else shapes.points
        for e, course in shapes.courses(drawn):
            courses[e] = course
    return courses


def _lines(axes: Axes, courses: list[Floats], label: str, **style: Any) -> None:
    if courses:
        axes.add_collection(LineCollection(courses, label=label, **style))


def _nodes(
    axes: Axes, instance: Instance, result: Result, points: Floats, links: EdgeList, used: Mask, size: float
) -> None:
    spare = instance.max_degree - np.bincount(np.r_[links.tail, links.head], minlength=instance.n)
    problem = problem_named(result.problem)
    terminal, shown = mask_of(instance.n, _terminals(instance, problem)), np.isfinite(points).all(axis=1)
    x, y = points.T
    fills = {
        "node": (used & (spare > 0), "white"),
        "at its limit": (used & (spare == 0), _FULL),
        "over its limit": (used & (spare < 0), _OVER),
        "not in the design": (~used & shown, _FAINT),
    }
    for label, (which, fill) in fills.items():
        outline = "#9aa5b1" if fill == _FAINT else _INK
        style: dict[str, Any] = {"c": fill, "edgecolors": outline, "linewidths": min(1.0, size / 25), "zorder": 3}
        small = 0.35 if fill == _FAINT else 1.0
        if which.any():
            axes.scatter(x[which & ~terminal], y[which & ~terminal], s=size * small, label=label, **style)
            axes.scatter(x[which & terminal], y[which & terminal], s=max(size, 20), marker="s", **style)
    if terminal.any():
        axes.scatter([], [], marker="s", c="white", edgecolors=_INK, label=problem.wanted_node)
    if instance.root is not None and not problem.connectivity:
        ring = max(4 * size, 150)
        axes.scatter(
            x[instance.root], y[instance.root], ring, facecolors="none", edgecolors=_INK, label="root", zorder=4
        )
    sites = shown
    if instance.shapes and instance.shapes.sites:
        sites = shown & np.array([name in instance.shapes.sites for name in instance.names])
    named = next((which for which in (sites, sites & used) if which.sum() <= _MOST_LABELS), np.zeros_like(used))
    for v in np.flatnonzero(named):
        ink: dict[str, Any] = {"color": _INK, "bbox": _BACKING} if used[v] else {"color": "#7b8794", "zorder": 1.5}
        axes.annotate(_printable(instance.names[v], 28), (x[v], y[v]), **_LABEL, **ink)


def _terminals(instance: Instance, problem: Problem) -> Ints:
    if problem.uses("pairs"):
        return ints([v for pair in instance.pairs for v in (pair.source, pair.target)])
    prized = [] if instance.prizes is None else np.flatnonzero(instance.prizes).tolist()
    wanted = [*instance.terminals, *instance.leaves, *prized, *(v for group in instance.groups for v in group)]
    return ints([] if problem.connectivity else wanted)


def _title(instance: Instance, result: Result, scaled: bool) -> str:
    facts = [result.status]
    if result.objective is not None:
        what = "total" if result.penalty else problem_named(result.problem).measure
        facts.append(f"{what} {number(float(f'{result.objective:.8g}'))}")
        facts += [f"gap {result.gap:.2%}"] if result.status == "feasible" and result.gap is not None else []
    unplaced = 0 if instance.coordinates is None else int(np.isnan(instance.coordinates).any(axis=1).sum())
    remark = "" if scaled else "\nno coordinates: positions show the structure only"
    remark += f"\n{unplaced} nodes without coordinates are placed among their neighbours" if unplaced else ""
    return f"{_printable(instance.name, 40)}: {result.problem}, ".removeprefix(": ") + ", ".join(facts) + remark


def _printable(text: str, most: int) -> str:
    text = "".join(character if character.isprintable() else " " for character in text)
    return text if len(text) <= most else text[: most - 1] + "…"
