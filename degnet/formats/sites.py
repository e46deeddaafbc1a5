"""What a table or a graph says about its nodes: limits, coordinates, prizes and roles."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from degnet.formats.columns import roles, same_header
from degnet.formats.draft import Draft, Links, check_distinct, numbered, whole_name
from degnet.formats.limits import MAX_COORDINATE
from degnet.formats.numerals import is_number
from degnet.formats.options import Options
from degnet.formats.table import NO_LIMIT, Table, brief, is_empty
from degnet.model.arrays import Floats, Ints, ints
from degnet.model.errors import did_you_mean
from degnet.model.instance import UNBOUNDED
from degnet.model.words import some

MAY_BE_DEGREES = "x and y were read as a plane, but may be degrees; give --crs EPSG:4326 if so, or else --crs plane"


def describe_sites(draft: Draft, table: Table, rows: Ints | None = None, placed: bool = True) -> None:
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
    if header := table.find("port_cost"):
        draft.price_ports(rows, table.numbers(header, "port cost", blank=math.nan))
    if placed:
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


def merge_sites(draft: Draft, table: Table, options: Options) -> None:
    """Apply a separate table of sites.

    Beside bare links, a table that names most of their ends is the list of all sites, so that a misspelt end is
    caught. Any other table amends the nodes that it names. A list of prizes may name more than the links do.
    """
    header = id_column(table, draft)
    names, cells = site_names(table, header), table.cells[header]
    found = [draft.lookup(cell) for cell in cells]
    strays = [row for row, v in enumerate(found) if v is None]
    prize_list = table.fitting("prize") and not any(map(table.fitting, ("max_degree", "lat", "x", "terminal")))
    if "strays" in options.ignore:
        table = table.rows(ints([row for row, v in enumerate(found) if v is not None]))
    elif prize_list and strays:
        unreached = f"no link reaches {some([names[row] for row in strays])}"
        draft.warn(f"{unreached}, so those prizes are always lost; --ignore strays leaves them out")
        draft.add_nodes([names[row] for row in strays])
    elif draft.open_ended and draft.links and not prize_list:
        missing = np.setdiff1d(np.arange(len(draft.nodes)), ints([v for v in found if v is not None]))
        if 2 * len(missing) < len(draft.nodes) or not len(missing):
            _refuse_unlisted_ends(draft, draft.links, missing, table, names)
            if strays:
                draft.notes.append(f"no link reaches {some([names[row] for row in strays])}")
                draft.add_nodes([cells[row] if table.file is None else names[row] for row in strays])
        else:
            draft.notes.append(f"{len(missing)} of the {len(draft.nodes)} sites are not in the table of sites")
    rows = draft.locate_column(table, header)
    check_distinct([draft.nodes[v] for v in rows.tolist()], table)
    describe_sites(draft, table, rows)


def _refuse_unlisted_ends(draft: Draft, links: Links, missing: Ints, sites: Table, names: list[str]) -> None:
    tail, head, table = links
    for row in np.flatnonzero(np.isin(tail, missing) | np.isin(head, missing))[:1]:
        end = draft.nodes[tail[row] if tail[row] in missing else head[row]]
        where = "the sheet of sites" if sites.file and sites.file == table.file else sites.file or "the sites"
        hint = did_you_mean(str(end)[:100], names[:5000])
        raise table.error(row, f"unknown node {brief(end)}, which is not in {where}{hint}")


def id_column(table: Table, draft: Draft | None = None) -> str:
    """The column of names: of several, such as `id` and `name`, the one that the links use; of none, the first."""
    headers = table.fitting("id")
    if not headers and "id" not in table.renamed:
        headers = unknown_columns(table)[:1]
        table.notes += [f"the sites' names are taken from the column {header!r}" for header in headers]
    if not headers:
        return table.require("id")
    header = headers[0]
    if draft and len(headers) > 1:
        header = max(headers, key=lambda h: sum(draft.lookup(cell) is not None for cell in table.cells[h]))
    table.used.add(header)
    return header


def own_names(table: Table) -> list[Hashable]:
    """The names of sites that no link refers to. A column of counts or measures gives none, and they are numbered."""
    if table.fitting("id") or table.renamed.get("id"):
        return list(site_names(table, id_column(table)))
    for header in unknown_columns(table) if "id" not in table.renamed else ():
        texts = table.texts(header)
        if all(texts) and all(map(is_number, texts)):
            if len(set(texts)) < len(texts) or not all(text.isdigit() or whole_name(text) for text in texts):
                continue
            if header != next(iter(table.cells)):
                choice = f"--columns 'id={header}' confirms that, and --columns id= numbers them"
                table.warn(f"the sites were named by {header!r}, which may be a count; {choice}")
        elif header != next(iter(table.cells)) and (len(set(texts)) < len(texts) or not all(texts)):
            continue
        table.used.add(header)
        table.notes.append(f"the sites' names are taken from the column {header!r}")
        return list(site_names(table, header))
    table.notes.append("the sites have no names, so they are numbered from 1")
    return numbered(table.size)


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
    text = "" if is_empty(cell) else str(cell).replace("|", ";").replace(",", ";")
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


def may_be_degrees(points: Floats) -> bool:
    """Whether x and y look like part of the globe. Made-up planes mostly start at the origin or fit the unit circle."""
    known = points[np.isfinite(points).all(axis=1)]
    if not looks_geographic(known) or np.abs(known).max() <= 1.5:
        return False
    return bool((np.abs(known.min(axis=0)) > np.ptp(known, axis=0) / 4).any())


def _coordinates(draft: Draft, table: Table, rows: Ints) -> None:
    points, geographic = coordinates_of(table)
    if points is None:
        return
    known = np.isfinite(points).all(axis=1)
    if draft.geographic != geographic:
        draft.coordinates[:] = np.nan
    draft.coordinates[ints(rows[known])] = points[known]
    draft.geographic, draft.crs = geographic, table.crs or draft.crs


def coordinates_of(table: Table) -> tuple[Floats | None, bool]:
    """The rows' positions if it has any, NaN where one is missing, and whether they are longitude and latitude."""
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
        return None, False
    limits = zip(headers, (360, 90) if geographic else (MAX_COORDINATE, MAX_COORDINATE), strict=True)
    axes = [table.numbers(h, h, blank=math.nan, low=-most, high=most) for h, most in limits]
    return np.column_stack(axes), geographic


def _position(table: Table, row: int, cell: Any) -> Sequence[Any]:
    """Only positions in the plane are used: dropping a third coordinate would give wrong distances."""
    if isinstance(cell, list | tuple | np.ndarray) and len(cell) == 2:
        if any(isinstance(value, list | tuple | dict) for value in cell):
            raise table.error(row, f"the position {brief(cell)} is not two numbers")
        return list(cell)
    return None, None
