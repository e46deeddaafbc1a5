"""Draws a `Chart` as SVG that works both inside the page and as a file of its own."""

import io
import re
import warnings
from typing import Any
from xml.etree import ElementTree

import matplotlib
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from degnet.report.blocks import Axis, Chart, Series

# Okabe and Ito's colours, which stay apart under colour blindness. Markers and dashes do the same in grey print.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#b8629a", "#b07c00", "#3a9fd6", "#222222")
_MARKERS = "os^DvP<h"
_DASHES = ("-", (0, (5, 1.5)), (0, (1.2, 1.2)), (0, (5, 1.5, 1.2, 1.5)))
_GREY, _INK = "#6b7280", "#1f2937"
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "text.parse_math": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "grid.color": "#e9ebef",
    "axes.edgecolor": "#9ca3af",
    "legend.frameon": False,
    **dict.fromkeys(("xtick.color", "ytick.color"), "#9ca3af"),
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"), _INK),
}
_FONTS = "Helvetica, Arial, 'Liberation Sans', sans-serif"
_WIDTH, _LINE, _LETTER = 5.4, 0.19, 0.066  # inches: a figure, a line of text, an average letter
_LONGEST_LABEL = 70
_MOST_NAMED = 400  # points of one series that get a name on hover
_XLINK = "{http://www.w3.org/1999/xlink}"
_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def draw(chart: Chart) -> str:
    """The chart as an `<svg>` element."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        matplotlib.rcParams["svg.hashsalt"] = chart.name
        # The browser draws the text, so a letter that matplotlib's font lacks is no loss.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        text = io.StringIO()
        _figure(chart).savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return _tidy(text.getvalue(), chart)


def _figure(chart: Chart) -> Figure:
    """Margins come from the labels' lengths, since a layout engine would draw everything twice."""
    keys = {i: _clean(series.label) for i, series in enumerate(chart.series) if series.label and len(series.x)}
    across = max(1, min(3, int((_WIDTH - 0.3) / (0.55 + _LETTER * max(map(len, keys.values()), default=0)))))
    below = 0.55 + _LINE * -(-len(keys) // across) + 0.05
    tall = max(1.1, 0.3 * len(chart.y.categories)) if chart.y.categories else 2.5
    left = 0.2 + _LETTER * max(len(_clean(c, 36)) for c in chart.y.categories) if chart.y.categories else 0.75
    height = below + tall + 0.12
    figure = Figure(figsize=(_WIDTH, height))
    axes = figure.add_axes((left / _WIDTH, below / height, 1 - (left + 0.25) / _WIDTH, tall / height))
    lines = [
        axes.plot(series.x, series.y, gid=f"series-{i}", clip_on=series.stroke == "guide", **_look(series))[0]
        for i, series in enumerate(chart.series)
    ]
    for x, label in chart.rules:
        axes.axvline(x, color=_GREY, linewidth=0.8, linestyle=_DASHES[2])
        axes.text(x, 0.5, _clean(label), transform=axes.get_xaxis_transform(), rotation=90, ha="center", va="center",
                  color=_GREY, backgroundcolor="white")  # fmt: skip
    _scale(axes, "x", chart.x)
    _scale(axes, "y", chart.y)
    if keys:
        handles = [lines[i] for i in keys]
        figure.legend(handles, list(keys.values()), loc="lower center", ncols=across, borderaxespad=0.1)
    return figure


def _look(series: Series) -> dict[str, Any]:
    index = series.colour
    colour = _GREY if index < 0 else _COLOURS[index % len(_COLOURS)]
    points = {"linestyle": "none", "marker": _MARKERS[max(index, 0) % len(_MARKERS)], "markersize": 4.5}
    dashes = _DASHES[max(index, 0) % len(_DASHES)]
    looks: dict[str, dict[str, Any]] = {
        "points": points | {"alpha": 0.75, "markeredgewidth": 0, "markersize": 5.5 if len(series.x) < 150 else 3},
        "hollow": points | {"markerfacecolor": "none", "markersize": 7},
        "crosses": points | {"marker": "x", "markersize": 6, "markeredgewidth": 1.3},
        "ticks": points | {"marker": "|", "markersize": 19, "markeredgewidth": 1.6, "color": _INK, "zorder": 1.9},
        "line": points | {"linestyle": "-", "linewidth": 1.5},
        "faint": {"linewidth": 0.8, "alpha": 0.35},
        "steps": {"drawstyle": "steps-post", "linewidth": 0.9 if index < 0 else 1.7, "linestyle": dashes},
        "guide": {"linewidth": 1.1, "linestyle": _DASHES[1], "zorder": 1.8},
    }
    return {"color": colour} | looks[series.stroke]


def _scale(axes: Axes, which: str, spec: Axis) -> None:
    axis = getattr(axes, f"{which}axis")
    axis.set_label_text(_clean(spec.title))
    limits = getattr(axes, f"set_{which}lim")
    if spec.categories:
        axis.set_ticks(range(len(spec.categories)), [_clean(name, 36) for name in spec.categories])
        limits(len(spec.categories) - 0.5, -0.5)
        return
    low, high = axis.get_data_interval()
    if spec.log:
        axes.set(**{f"{which}scale": "log"})
        if high < 3 * low:
            limits(low / 1.6, high * 1.6)
        multiples = (1, 2, 3, 4, 6) if high < 8 * low else (1, 2, 5) if high < 200 * low else (1,)
        axis.set_major_locator(ticker.LogLocator(subs=multiples, numticks=9))
        axis.set_minor_locator(ticker.NullLocator())
    else:
        whole = spec.unit == "whole"
        axis.set_major_locator(ticker.MaxNLocator(7, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=2 - whole))
    if spec.start is not None or spec.end is not None:
        low, high = axis.get_view_interval()
        start = low if spec.start is None else spec.start
        end = high + (0 if spec.log else 0.04 * (high - start)) if spec.end is None else spec.end
        limits(start, end if end > start else start + 1)
    axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: _tick(value, spec.unit)))


def _tick(value: float, unit: str) -> str:
    if unit == "percent":
        return f"{round(value * 100, 9) + 0:,.6g}%".replace("-", "−")
    for size, suffix in ((1e15, "e15"), (1e12, "T"), (1e9, "G"), (1e6, "M")):
        if abs(value) >= size:
            return f"{value / size:.6g}{suffix}"
    return f"{round(value, 12) + 0:,.6g}".replace("-", "−") + ("×" if unit == "times" else "")


def _clean(text: str, longest: int = _LONGEST_LABEL) -> str:
    """Text that XML can hold. A long one loses its middle, since names tend to differ at their ends."""
    text = _NOT_XML.sub(" ", text)
    return text if len(text) <= longest else f"{text[: longest // 2]}…{text[1 - longest // 2 :]}"


def _tidy(svg: str, chart: Chart) -> str:
    """Give the points their names, and remove what would clash between the figures of one page."""
    root = ElementTree.fromstring(svg)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.tail = None
        if element.tag != "text":
            element.text = None
        elif style := element.get("style"):
            element.set("style", re.sub(r"font-family:[^;]*;?", "", style))
    for defs in root.findall("defs[style]"):
        root.remove(defs)
    for group in list(root.iter("g")):
        kind, _, index = group.attrib.pop("id", "").partition("-")
        names = chart.series[int(index)].names if kind == "series" else ()
        marks = list(group.iter("use"))
        if len(marks) == len(names) <= _MOST_NAMED:
            for mark, name in zip(marks, names, strict=True):
                ElementTree.SubElement(mark, "title").text = _clean(name, 200)
    for mark in root.iter("use"):
        mark.attrib = {key.replace(_XLINK, "xlink:"): value for key, value in mark.attrib.items()}
    root.attrib |= {"xmlns": "http://www.w3.org/2000/svg", "xmlns:xlink": _XLINK[1:-1], "font-family": _FONTS}
    root.attrib |= {"stroke-linejoin": "round", "role": "img", "aria-label": _clean(chart.title, 200)}
    return ElementTree.tostring(root, encoding="unicode")
