"""The table in the rows of a text file or a sheet: under which header, and how wide."""

from array import array
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice, pairwise
from typing import Any
from unicodedata import normalize

from degnet.formats import columns, numerals
from degnet.formats.limits import MAX_CELLS, MAX_COLUMNS
from degnet.formats.numerals import is_number
from degnet.formats.options import Options
from degnet.formats.readers.margins import without_margins
from degnet.formats.table import Table, brief
from degnet.model.errors import InputError
from degnet.model.words import some

Row = tuple[int, list[Any]]  # a line's number and its cells
SAMPLE = 60  # the header is within this many rows

_BLANKS = " \t\n\u00a0\u2007\u2009\u202f\u3000\u200b\ufeff"
_LINK_ROLES = ("cost", "fixed", "forbidden", "length", "requirement", "penalty", "demand")
_SITE_ROLES = ("max_degree", "lat", "lon", "x", "y", "terminal", "leaf", "root", "prize", "group", "port_cost")


def table_of(
    rows: Iterator[Row], role: str, options: Options, file: str, place: Callable[[int], str], separator: str
) -> Table:
    """The rows below the header, by column. Titles above the header, empty rows and stray spaces are dropped."""
    sample = list(islice(filter(has_content, rows), SAMPLE))
    if not sample:
        raise InputError("the table is empty", file)
    start, notes = header_at(sample, role, options.columns), []
    if start is None and role == "any" and (corner := matrix_at(sample)) is not None:
        return _matrix(sample[corner], chain(sample[corner + 1 :], rows), options, file, place, separator)
    if start is None:
        start, names = -1, _implied_header(sample, role, file, place)
        notes.append(f"the table has no header, so its columns were read as {', '.join(names)}")
    else:
        names = _header_names(sample[start], file, place)
    flat: list[Any] = []
    lines, width = array("q"), len(names)
    usual = len(sample[start + 1][1]) if start + 1 < len(sample) else width
    for number, cells in chain(sample[start + 1 :], rows):
        if len(cells) != width or cells[0] == "" or str(cells[0])[0] in _BLANKS + "#":
            if not has_content((number, cells)) or _is_comment(cells, width):
                continue
            if has_content((number, cells[width:])) or (width < len(cells) != usual and _split_number(cells)):
                cause = f"the row has {len(cells)} cells under {width} headers"
                hint = "; a number with a comma in it needs quotes" if separator == "," else ""
                raise InputError(cause + hint, file, place(number))
            if len(flat) > MAX_CELLS:  # short rows under a wide header take far more memory than file
                raise InputError(f"the table has more than the limit of {MAX_CELLS:,} cells", file, place(number))
            cells = cells[:width] + [""] * (width - len(cells))
        flat += cells
        lines.append(number)
    flat = [normalize("NFC", cell.strip(_BLANKS)) if isinstance(cell, str) else cell for cell in flat]
    by_header = {name: flat[i::width] for i, name in enumerate(names) if name}
    table = Table(by_header, len(lines), file, lambda row: place(lines[row]), separator, options.decimal)
    table.renamed, table.notes = options.columns, notes
    return without_margins(table)


def header_at(sample: Sequence[Row], role: str, renamed: dict[str, str]) -> int | None:
    """The index of the first row that is the header of a table of `role`: links, nodes, groups, or any."""
    for index, (_, cells) in enumerate(sample):
        texts = [cell.strip(_BLANKS) for cell in cells[:MAX_COLUMNS] if isinstance(cell, str) and cell.strip(_BLANKS)]
        found = {name: text for text in texts for name in columns.roles(text) if name not in renamed}
        found |= {name: t for name, wanted in renamed.items() for t in texts if columns.same_header(t, wanted)}
        if role in ("any", "links", "pairs", "fixed") and {"source", "target"} <= found.keys():
            ends = found["source"], found["target"]
            # Nodes are called a and b too.
            again = any(str(cell).strip() in ends for _, later in sample[index + 1 :] for cell in later)
            data = again or any(map(is_number, cells))
            if len(ends[0]) > 1 or not data or found.keys() & _LINK_ROLES:
                return index
        placed = {"lat", "lon"} <= found.keys() and found["lat"] != found["lon"]
        placed |= {"x", "y"} <= found.keys() and not any(map(is_number, cells))
        if role in ("any", "nodes") and (placed or ("id" in found and found.keys() & _SITE_ROLES)):
            return index
        if role == "groups" and len(texts) > 1 and ("members" in found or {"group", "id"} <= found.keys()):
            return index
    return (
        _numbered_header(sample) if role in ("any", "links", "pairs", "fixed") and matrix_at(sample) is None else None
    )


def _numbered_header(sample: Sequence[Row]) -> int | None:
    """The first row, if it has headers such as bus0 and bus1, and these are not the names of nodes below it."""
    for index, (_, cells) in enumerate(sample[:-1]):
        if sum(cell != "" for cell in cells) > 1:
            ends = columns.numbered_ends([_clean(cell) for cell in cells[:MAX_COLUMNS]])
            below = (_clean(cell) for _, later in sample[index + 1 :] for cell in later)
            is_header = ends and not any(map(is_number, cells)) and not any(c.startswith(ends[0][:-1]) for c in below)
            return index if is_header else None
    return None


def matrix_at(sample: Sequence[Row]) -> int | None:
    """The index of a row of three names or more that the rows below repeat in their first cells."""
    for index, (_, cells) in enumerate(sample):
        across = [_clean(cell) for cell in cells[1:] if cell != ""]
        down = [_clean(row[0]) for _, row in sample[index + 1 :]]
        if len(across) > 2 and len(down) > 2 and down[: len(across)] == across[: len(down)]:
            return index
    return None


def _matrix(
    header: Row, rows: Iterator[Row], options: Options, file: str, place: Callable[[int], str], separator: str
) -> Table:
    """A matrix of costs as a table of links. An empty cell is no link, and one triangle is enough."""
    names = [_clean(cell) for cell in header[1][1:] if cell != ""]
    body = list(filter(has_content, rows))
    if [_clean(cells[0]) for _, cells in body] != names or len(set(names)) < len(names):
        raise InputError("a matrix needs the same distinct names across and down", file, place(header[0]))
    entries: dict[tuple[int, int], tuple[Any, int]] = {}
    for u, (number, cells) in enumerate(body):
        if has_content((number, cells[len(names) + 1 :])):
            raise InputError(f"the row has more than {len(names)} costs", file, place(number))
        for v, cell in enumerate(cells[1 : len(names) + 1]):
            if u == v or _clean(cell) in ("", "-") or (options.zeros == "absent" and _is_zero(cell)):
                continue
            first, _ = entries.setdefault((u, v) if options.directed or u < v else (v, u), (cell, number))
            if _clean(first) != _clean(cell):
                cause = f"{names[u]} to {names[v]} costs {brief(cell)}, but the way back {brief(first)}"
                option = "--zeros absent" if _is_zero(cell) or _is_zero(first) else "--directed"
                raise InputError(f"{cause}; make them equal, or give {option}", file, place(number))
    if unlinked := set(range(len(names))).difference(*entries):
        raise InputError(f"{brief(names[min(unlinked)])} has no link", file, place(body[min(unlinked)][0]))
    costs, lines = zip(*entries.values(), strict=True)
    by_header = {"source": [names[u] for u, _ in entries], "target": [names[v] for _, v in entries], "cost": costs}
    table = Table(by_header, len(lines), file, lambda row: place(lines[row]), separator, options.decimal)
    table.notes, table.is_matrix = ["the table is a matrix of costs"], True
    return table


def _clean(cell: Any) -> str:
    return normalize("NFC", str(cell).strip(_BLANKS))


def _header_names(row: Row, file: str, place: Callable[[int], str]) -> list[str]:
    names = [" ".join(str(cell).strip(_BLANKS).split()) for cell in row[1]]
    while not names[-1]:
        names.pop()
    if len(names) > MAX_COLUMNS:
        raise InputError(f"there are {len(names):,} columns, above the limit of {MAX_COLUMNS:,}", file, place(row[0]))
    for i, name in enumerate(names):
        if name and name in names[:i] and columns.roles(name):
            raise InputError(f"two columns are called {brief(name)}", file, place(row[0]))
    return names


def _implied_header(sample: list[Row], role: str, file: str, place: Callable[[int], str]) -> list[str]:
    """Links may do without a header, where the first row is plainly one of them."""
    rows = [[str(cell).strip(_BLANKS) for cell in cells] for _, cells in sample if not _is_comment(cells, 2)]
    first = rows[0] if rows else []
    seen = {cell for row in rows[1:] for cell in row[:2]}
    linked = len(first) > 1 and (first[0] in seen or first[1] in seen or len(rows) == 1)
    if role in ("pairs", "fixed") and len(first) == 2:
        return ["source", "target"]
    if role == "any" and linked and (len(first) == 2 or (len(first) == 3 and is_number(first[2]))):
        return ["source", "target", "cost"][: len(first)]
    needed, example = {
        "any": ("from and to, or a site with its lat and lon or x and y", "source=NAME,target=NAME"),
        "nodes": ("site, and ports, lat and lon, x and y, terminal or group", "id=NAME,max_degree=NAME"),
        "groups": ("group and site", "group=NAME,id=NAME"),
    }.get(role, ("from and to", "source=NAME,target=NAME"))
    number, cells = max(sample, key=lambda row: sum(cell != "" for cell in row[1]))
    found = some([brief(cell) for cell in cells], 8)
    cause = f"no header names the columns {needed}; this row has {found}. Add a header, or give --columns {example}"
    raise InputError(cause, file, place(number))


def has_content(row: Row) -> bool:
    return any(str(cell).strip(_BLANKS) for cell in row[1])


def _is_comment(cells: list[Any], width: int) -> bool:
    """A line such as `# a remark`. A node may be called `#7`."""
    first = str(cells[0]).lstrip()
    if first.startswith("# "):
        return len(cells) != width or not any(map(is_number, cells))
    return first.startswith("#") and width > 1 and not has_content((0, cells[1:]))


def _is_zero(cell: Any) -> bool:
    return any(numerals.parse(str(cell), mark) == 0 for mark in ".,")


def _split_number(cells: list[Any]) -> bool:
    return any(isinstance(a, str) and a.isdigit() and str(b).isdigit() for a, b in pairwise(cells[2:]))
