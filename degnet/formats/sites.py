"""What a table or a graph says about its nodes: limits, coordinates, prizes and roles."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from degnet.formats.columns import roles, same_header
from degnet.formats.draft import Draft, check_distinct
from degnet.formats.limits import MAX_COORDINATE
from degnet.formats.table import NO_LIMIT, Table, brief
from degnet.model.arrays import Floats, Ints, ints
from degnet.model.errors import did_you_mean
from degnet.model.instance import UNBOUNDED
from degnet.model.summary import some


def describe_sites(draft: Draft, table: Table, rows: Ints | None = None) -> None:
    """Take over the attributes in `table`, whose rows are the nodes at `rows`: by default all, in order."""
    rows = np.arange(table.size) if rows is None else rows
    if header := table.find("max_degree"):
        limits = table.numbers(header, "port limit" if table.separator else header, blank=math.inf, whole=True)
        stated = np.isfinite(limits)
        draft.max_degree[rows[stated]] = np.minimum(limits[stated], UNBOUNDED)
        unlimited = [text.strip().casefold() in NO_LIMIT for text in table.texts(header)]
        draft.max_degree[rows[np.array(unlimited, dtype=bool)]] = UNBOUNDED
    if header := table.find("prize"):
        draft.prizes = np.zeros(len(draft.nodes)) if draft.prizes is None else draft.prizes
        draft.prizes[rows] = table.numbers(header, "prize", blank=0.0)
    _coordinates(draft, table, rows)
    if header := table.find("terminal"):
        draft.terminals = tuple(rows[table.flags(header)].tolist())
    if header := table.find("leaf"):
        draft.leaves = tuple(rows[table.flags(header)].tolist())
    roots = np.flatnonzero(table.flags(table.find("root")))
    if len(roots) > 1:
        raise table.error(roots[1], f"this is a second root, after {table.place(roots[0])}")
    draft.root = int(rows[roots[0]]) if len(roots) else draft.root
    # In graph files `group` is commonly a colour or a community, so only tables give groups this way.
    if table.separator is not None and (header := table.find("group")):
        groups: dict[str, list[int]] = {}
        for v, cell in zip(rows.tolist(), table.cells[header], strict=True):
            for label in split_list(cell):
                groups.setdefault(label, []).append(v)
        draft.groups = tuple(tuple(dict.fromkeys(members)) for members in groups.values())


def merge_sites(draft: Draft, table: Table) -> None:
    """Apply a separate table of sites.

    Beside bare links, a table that names most of their ends is the list of all sites, so that a misspelt end is
    caught. Any other table amends the nodes that it names.
    """
    header = id_column(table, draft)
    names = site_names(table, header)
    if draft.open_ended and draft.links:
        listed = set(names)
        missing = [v for v, node in enumerate(draft.nodes) if node not in listed]
        if 2 * len(missing) < len(draft.nodes) or not missing:
            tail, head, links = draft.links
            for row in np.flatnonzero(np.isin(tail, missing) | np.isin(head, missing))[:1]:
                end = draft.nodes[tail[row] if tail[row] in missing else head[row]]
                where = "the sheet of sites" if table.file == links.file else table.file or "the sites"
                hint = did_you_mean(str(end)[:100], names[:5000])
                raise links.error(row, f"unknown node {brief(end)}, which is not in {where}{hint}")
            if unlinked := [name for name in names if name not in draft.position]:
                draft.notes.append(f"no link reaches {some(unlinked)}")
                draft.add_nodes(unlinked)
        else:
            draft.notes.append(f"{len(missing)} of the {len(draft.nodes)} sites are not in the table of sites")
    describe_sites(draft, table, draft.locate_column(table, header))


def id_column(table: Table, draft: Draft | None = None) -> str:
    """The column of names: of several, such as `id` and `name`, the one that the links use; of none, the first."""
    headers = table.fitting("id")
    if not headers and "id" not in table.renamed:
        headers = unknown_columns(table)[:1]
        table.notes += [f"the sites' names are taken from the column {header!r}" for header in headers]
    if not headers:
        return table.require("id")
    known = draft.position if draft and len(headers) > 1 else {}
    header = max(headers, key=lambda h: sum(name in known for name in table.texts(h)))
    table.used.add(header)
    return header


def unknown_columns(table: Table) -> list[str]:
    """The headers that fit no role."""
    return [h for h in table.cells if not roles(h) and not any(same_header(h, n) for n in table.renamed.values())]


def site_names(table: Table, header: str) -> list[str]:
    """A column of names, none empty and none repeated."""
    names = table.texts(header)
    if "" in names:
        raise table.error(names.index(""), f"the {header} is missing")
    check_distinct(names, table)
    return names


def split_list(cell: Any) -> list[str]:
    """The items of a cell that lists several."""
    text = "" if cell is None else str(cell).replace("|", ";").replace(",", ";")
    return [item.strip() for item in text.split(";") if item.strip()]


def unique_labels(ids: Sequence[Any], labels: Sequence[Any], notes: list[str]) -> list[Hashable]:
    """Names from labels. A repeated label gets its node's id, as in `London#7`, and a missing one is the id."""
    texts = [
        str(i) if label is None or not str(label).strip() else str(label) for i, label in zip(ids, labels, strict=True)
    ]
    counts = Counter(texts)
    names: list[Hashable] = [t if counts[t] == 1 else f"{t}#{i}" for i, t in zip(ids, texts, strict=True)]
    if len(set(names)) < len(names):
        notes.append("the labels cannot be told apart, so the nodes go by their ids")
        return [str(i) for i in ids]
    if renamed := [str(name) for name, text in zip(names, texts, strict=True) if name != text]:
        notes.append(f"repeated labels got their node's id: {some(renamed, 4)}")
    return names


def looks_geographic(points: Floats) -> bool:
    """For files that call any position longitude and latitude: pixels are whole numbers, or out of range."""
    known = points[np.isfinite(points).all(axis=1)]
    return bool((np.abs(known) <= (180, 90)).all() and (known != np.floor(known)).any())


def _coordinates(draft: Draft, table: Table, rows: Ints) -> None:
    geographic = bool(table.fitting("lon") and table.fitting("lat"))
    if geographic or (table.fitting("x") and table.fitting("y")):
        headers = [table.require(axis) for axis in (("lon", "lat") if geographic else "xy")]
    elif table.separator is None and (header := table.find("pos")):
        positions = [_position(table, row, cell) for row, cell in enumerate(table.cells[header])]
        headers = ["x", "y"]
        table = Table(
            dict(zip(headers, zip(*positions, strict=True), strict=True)), table.size, table.file, table.place
        )
    else:
        return
    limits = zip(headers, (360, 90) if geographic else (MAX_COORDINATE, MAX_COORDINATE), strict=True)
    points = np.column_stack([table.numbers(h, h, blank=math.nan, low=-most, high=most) for h, most in limits])
    known = np.isfinite(points).all(axis=1)
    if draft.geographic != geographic:
        draft.coordinates[:] = np.nan
    draft.coordinates[ints(rows[known])] = points[known]
    draft.geographic = geographic


def _position(table: Table, row: int, cell: Any) -> Sequence[Any]:
    """Only positions in the plane are used: dropping a third coordinate would give wrong distances."""
    if isinstance(cell, list | tuple | np.ndarray) and len(cell) == 2:
        if any(isinstance(value, list | tuple | dict) for value in cell):
            raise table.error(row, f"the position {brief(cell)} is not two numbers")
        return list(cell)
    return None, None
