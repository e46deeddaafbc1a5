"""The plots that a study's config asks for by column name."""

import math
from typing import Any

from degnet.model.words import counted
from degnet.report.blocks import Axis, Chart, Column, Section, Series, Table, amount
from degnet.report.runs import Run, grouped, mean
from degnet.report.tables import Study

_MOST_KEYS = 12  # more series than this go without a legend


def sections(study: Study) -> list[Section]:
    """A section for each group that names plots."""
    found = []
    groups = grouped(study.runs, lambda run: run.group)
    for number, group in enumerate(study.about.get("groups") or (), 1):
        charts, tables, findings = [], [], []
        for i, plot in enumerate(group.get("plots") or (), 1):
            chart, data = _plot(f"plot-{number}-{i}", plot, groups.get(group["name"], []))
            if data.rows:
                charts.append(chart)
                tables.append(data)
            else:
                findings.append(f"“{chart.title}” is empty: no run has both {chart.x.title} and {chart.y.title}.")
        title = group.get("title") or group["name"]
        found.append(Section(f"group-{number}", title, group.get("description") or "", findings, charts, tables))
    return found


def _lookup(run: Run, name: str | None) -> Any:
    """A column's value, or with `column.key` a value inside a JSON column."""
    value: Any = run.row
    for key in (name or "").split("."):
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)


def _plot(name: str, plot: dict[str, Any], runs: list[Run]) -> tuple[Chart, Table]:
    x, by, ys = plot["x"], plot.get("by"), [plot["y"]] if isinstance(plot["y"], str) else plot["y"]
    usable = [r for r in runs if _lookup(r, x) is not None and any(_is_number(_lookup(r, y)) for y in ys)]
    named = not all(_is_number(_lookup(run, x)) for run in usable)
    places: dict[Any, Any] = {
        key: i for i, key in enumerate(dict.fromkeys(str(_lookup(run, x)) for run in usable if named))
    }
    parts = grouped(usable, lambda run: "" if (key := _lookup(run, by)) is None else str(key))
    series: list[Series] = []
    rows: list[list[Any]] = []
    for part, own in parts.items():
        steps = grouped(own, lambda run: str(_lookup(run, x)) if named else _lookup(run, x))
        means = {
            at: [mean(v for run in step if _is_number(v := _lookup(run, y))) for y in ys]
            for at, step in (steps.items() if named else sorted(steps.items()))
        }
        rows += [[part, at, len(steps[at]), *values] for at, values in means.items()]
        for i, y in enumerate(ys):
            points = {at: value for at, values in means.items() if (value := values[i]) is not None}
            label = ", ".join(word for word in (part, y if len(ys) > 1 or not part else "") if word)
            key = label if len(parts) * len(ys) <= _MOST_KEYS else ""
            names = [f"{label} at {at}: {amount(value)}" for at, value in points.items()]
            across, up = [places.get(at, at) for at in points], list(points.values())
            flipped = Series(key, up, across, "points", len(series), names)
            series.append(flipped if named else Series(key, across, up, "line", len(series), names))
    title = plot.get("title") or f"{', '.join(ys)} against {x}"
    note = "Each point is a mean over its runs." if any(row[2] > 1 for row in rows) else ""
    note += f" Left out for want of a value: {counted(len(runs) - len(usable), 'run')}." if usable != runs else ""
    values = Axis(", ".join(ys))
    whole = all(isinstance(row[1], int) for row in rows)
    axes = (values, Axis(x, categories=list(places))) if named else (Axis(x, unit="whole" if whole else ""), values)
    columns = [Column(by or "", "choice"), Column(x, "text" if named else "number"), Column("Runs", "count")]
    columns += [Column(y, "number") for y in ys]
    first = 0 if by else 1
    data = Table(name, title, note.strip(), columns[first:], [row[first:] for row in rows])
    return Chart(name, title, note.strip(), *axes, series), data
