"""The picture that `--plot` draws: a design over its sites."""

import math
import warnings
from itertools import compress
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from degnet.formats.atomic import atomic_path
from degnet.model.arrays import Floats, mask_of
from degnet.model.instance import Instance
from degnet.model.problems import problem_named
from degnet.model.result import Result
from degnet.model.words import number
from degnet.report.labels import place_labels
from degnet.report.outlines import land_around
from degnet.report.palette import PALETTE
from degnet.report.scene import Scene

_MOST_LABELS = 80
_MOST_CANDIDATES = 5000
_INK = PALETTE["ink"]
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
    """Squares are terminals. Amber nodes are at their limit, and red ones over it or in conflict."""
    scene = Scene(instance, result, _MOST_CANDIDATES)
    points = scene.points[np.isfinite(scene.points).all(axis=1)]
    width, height = np.ptp(points, axis=0) if len(points) else (1.0, 1.0)
    stretch = 1 / max(math.cos(math.radians(float(points[:, 1].mean()))), 0.2) if scene.is_map else 1.0
    inches = 10, 1.6 + float(np.clip(9 * height * stretch / (width or 1), 3, 9))
    figure = Figure(inches, layout=ConstrainedLayoutEngine(w_pad=0.2, h_pad=0.12))
    axes = figure.add_subplot()
    axes.set(xticks=[], yticks=[])
    axes.spines[:].set_visible(False)
    axes.set_aspect(stretch, adjustable="datalim")
    if scene.is_map and (land := land_around(points)):
        colours: dict[str, Any] = {"facecolor": PALETTE["land"], "edgecolor": PALETTE["border"], "linewidth": 0.7}
        axes.add_collection(PolyCollection(land, zorder=0, **colours), autolim=False)
        axes.set_facecolor(PALETTE["sea"])
    size = float(np.clip(2500 / max(len(points), 1), 4, 70))
    _links(axes, scene, min(2.2, 0.5 + size / 20))
    _nodes(axes, scene, size)
    axes.margins(0.08)
    axes.autoscale_view()
    axes.set_title(
        "\n".join([_title(instance, result), *scene.remarks]), loc="left", fontsize=11, color=_INK, parse_math=False
    )
    if labels := axes.get_legend_handles_labels()[1]:
        columns = len(labels) if len(labels) <= 6 else 4
        legend = figure.legend(loc="outside lower center", ncols=columns, frameon=False, fontsize=9)
        for label, handle in zip(labels, legend.legend_handles, strict=True):
            if isinstance(handle, PathCollection):
                handle.set(sizes=[150 if label == "root" else 50], linewidth=1)
    _names(figure, axes, scene, size)
    return figure


def _links(axes: Axes, scene: Scene, heavy: float) -> None:
    def lines(courses: list[Floats], label: str, colour: str, **style: Any) -> None:
        if courses:
            axes.add_collection(LineCollection(courses, label=label, color=PALETTE[colour], **style))

    courses, links, points = scene.link_courses(), scene.links, scene.points
    lines(scene.candidate_courses(), "candidate link", "candidate", linewidth=0.7, zorder=1)
    lines(list(compress(courses, ~scene.is_fixed)), "link", "link", linewidth=heavy, zorder=2)
    lines(list(compress(courses, scene.is_fixed)), "fixed link", "existing", linewidth=1.6 * heavy, zorder=2)
    lines(list(points[scene.unserved]), "pair not served", "over", linewidth=1, linestyle="--", zorder=1.5)
    if scene.directed and len(links) <= 300:
        start, step = points[links.tail], points[links.head] - points[links.tail]
        arrow = {"arrowstyle": "-|>", "color": PALETTE["link"]}
        for tip, back in zip(start + 0.6 * step, start + 0.59 * step, strict=True):
            axes.annotate("", tuple(tip), tuple(back), arrowprops=arrow, zorder=2)


def _nodes(axes: Axes, scene: Scene, size: float) -> None:
    instance, links, used, (x, y) = scene.instance, scene.links, scene.used, scene.points.T
    spare = instance.max_degree - np.bincount(np.r_[links.tail, links.head], minlength=instance.n)
    terminal = mask_of(instance.n, scene.wanted)
    fills = {
        "node": (used & (spare > 0), "free"),
        "at its limit": (used & (spare == 0), "full"),
        "over its limit": (used & (spare < 0), "over"),
        "in conflict": (scene.in_conflict, "over"),
        "not in the design": (~used & ~scene.in_conflict & np.isfinite(x + y), "unused"),
    }
    for label, (which, fill) in fills.items():
        style: dict[str, Any] = {"c": PALETTE[fill], "linewidths": min(1.0, size / 25), "zorder": 3}
        style["edgecolors"], small = (PALETTE["muted"], 0.35) if fill == "unused" else (_INK, 1.0)
        if which.any():
            axes.scatter(x[which & ~terminal], y[which & ~terminal], s=size * small, label=label, **style)
            axes.scatter(x[which & terminal], y[which & terminal], s=max(size, 20), marker="s", **style)
    if terminal.any():
        axes.scatter([], [], marker="s", c="white", edgecolors=_INK, label=scene.problem.wanted_node)
    if (root := scene.root) is not None:
        axes.scatter(x[root], y[root], max(4 * size, 150), facecolors="none", edgecolors=_INK, label="root", zorder=4)


def _names(figure: Figure, axes: Axes, scene: Scene, size: float) -> None:
    shown, first = np.isfinite(scene.points).all(axis=1), scene.used | scene.in_conflict
    choices = shown & (scene.is_site | scene.in_conflict), shown & scene.is_site & first
    named = np.flatnonzero(next((which for which in choices if which.sum() <= _MOST_LABELS), np.zeros_like(shown)))
    if len(named := named[np.argsort(~first[named], kind="stable")]):
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        names = [(_printable(scene.instance.names[v], 28), _INK if first[v] else PALETTE["muted"]) for v in named]
        links = scene.points[np.column_stack([scene.links.tail, scene.links.head])[:2000]]
        place_labels(axes, scene.points[named], names, math.sqrt(max(size, 20)) / 2 + 1, links)


def _title(instance: Instance, result: Result) -> str:
    facts = [result.status]
    if result.objective is not None:
        what = "total" if result.penalty or result.port_cost else problem_named(result.problem).measure
        facts.append(f"{what} {number(float(f'{result.objective:.8g}'))}")
        facts += [f"gap {result.gap:.2%}"] if result.status == "feasible" and result.gap is not None else []
    return f"{_printable(instance.name, 40)}: {result.problem}, ".removeprefix(": ") + ", ".join(facts)


def _printable(text: str, most: int) -> str:
    text = "".join(character if character.isprintable() else " " for character in text)
    return text if len(text) <= most else text[: most - 1] + "…"
