"""What a report is made of. Sections fill these with numbers; `charts` and the template only display them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

Kind = Literal[
    "text", "prose", "choice", "verdict", "status", "count", "number", "percent", "ratio", "seconds", "design"
]
Stroke = Literal["points", "line", "steps", "crosses", "hollow", "guide", "ticks", "faint"]

_WORDS = ("text", "prose", "choice", "verdict", "status", "design")


@dataclass(frozen=True)
class Column:
    """A table's column. A `choice`, `verdict` or `status` gets a filter menu; a `design` is a run's index."""

    title: str
    kind: Kind = "text"

    @property
    def numeric(self) -> bool:
        return self.kind not in _WORDS

    def show(self, value: Any) -> str:
        """A value as a person reads it. Exports to CSV keep every digit."""
        if value is None:
            return "–" if self.numeric else ""
        if isinstance(value, bool):
            return "yes" if value else "no"
        formats = {"count": amount, "number": amount, "percent": percent, "ratio": ratio, "seconds": seconds}
        return formats.get(self.kind, str)(value)


@dataclass(frozen=True)
class Table:
    """Rows of raw values. `name` is the table's anchor and the stem of its exported files."""

    name: str
    title: str
    note: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]

    def column(self, title: str) -> list[Any]:
        """The values under a title."""
        at = [column.title for column in self.columns].index(title)
        return [row[at] for row in self.rows]


def table(name: str, title: str, note: str, kinds: dict[str, Kind], rows: Sequence[Sequence[Any]]) -> list[Table]:
    """A list of one table, less the columns that hold nothing; or an empty list if there is no row."""
    columns = [Column(*item) for item in kinds.items()]
    if any(len(row) != len(columns) for row in rows):
        raise ValueError(f"a row of the table {name!r} does not fit its columns")
    used = [i for i in range(len(columns)) if any(row[i] not in (None, "") for row in rows)]
    kept = [[row[i] for i in used] for row in rows]
    return [Table(name, title, note, [columns[i] for i in used], kept)] if rows else []


@dataclass(frozen=True)
class Series:
    """Points of one kind. Series with the same `colour` index belong together, and -1 is grey."""

    label: str
    x: Sequence[float]
    y: Sequence[float]
    stroke: Stroke = "points"
    colour: int = 0
    names: Sequence[str] = ()  # shown on hover, one for each point


def scatter(label: str, points: Sequence[tuple[float, float, str]], stroke: Stroke, colour: int) -> Series:
    """A series from its points, each an x, a y and a name."""
    return Series(label, [p[0] for p in points], [p[1] for p in points], stroke, colour, [p[2] for p in points])


@dataclass(frozen=True)
class Axis:
    """An axis. With `categories`, position i is labelled with the i-th of them."""

    title: str
    log: bool = False
    unit: Literal["", "whole", "percent", "times"] = ""
    start: float | None = None
    end: float | None = None
    categories: Sequence[str] = ()


@dataclass(frozen=True)
class Chart:
    """One figure. `name` is its anchor and the stem of its exported files."""

    name: str
    title: str
    note: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    rules: Sequence[tuple[float, str]] = ()  # labelled vertical lines

    def find(self, start: str) -> Series:
        """The first series whose label starts so."""
        return next(series for series in self.series if series.label.startswith(start))


@dataclass(frozen=True)
class Section:
    """A part of the page: what it is about, what the data says, and the evidence."""

    name: str
    title: str
    intro: str
    findings: Sequence[str] = ()
    charts: Sequence[Chart] = ()
    tables: Sequence[Table] = ()
    viewer: Literal["designs", "roundings"] | None = None  # the drawing that it holds
    tables_first: bool = False

    @property
    def filled(self) -> bool:
        return bool(self.findings or self.charts or self.tables or self.viewer)

    def __getitem__(self, name: str) -> Any:
        """The chart or table of this name."""
        return {chart.name: chart for chart in self.charts}.get(name) or {t.name: t for t in self.tables}[name]


def amount(value: float) -> str:
    """A cost or a count: whole numbers in full, and others to two decimals or four significant digits."""
    if not math.isfinite(value):
        return "∞" if value > 0 else "−∞"
    if value and not 1e-4 <= abs(value) < 1e15:
        return f"{value:.4g}"
    return f"{value:,.0f}" if float(value).is_integer() else f"{value:,.2f}" if abs(value) >= 10 else f"{value:.4g}"


def percent(value: float) -> str:
    """A share. Only zero is shown as zero."""
    if abs(value) < 1e-9:
        return "0%"
    return "<0.01%" if 0 < value < 5e-5 else f"{value:,.2%}".replace("-", "−")


def ratio(value: float) -> str:
    """A quotient."""
    return f"{value:.3f}" if value < 10 else f"{value:,.1f}"


def seconds(value: float) -> str:
    """A duration, without its unit."""
    return f"{value:.3f}" if value < 1 else f"{value:,.2f}" if value < 100 else f"{value:,.0f}"
