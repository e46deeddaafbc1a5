"""Rows of cells from delimited text, and the table in them: under which header, and how wide."""

import csv
import io
import re
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice, pairwise
from typing import Any

from degnet.formats import columns, numerals
from degnet.formats.limits import MAX_COLUMNS
from degnet.formats.options import Options
from degnet.formats.table import Table, brief
from degnet.formats.text import Source
from degnet.model.errors import InputError
from degnet.model.summary import some

Row = tuple[int, list[Any]]  # a line's number and its cells
SAMPLE = 60  # the header is within this many rows

_SEPARATORS = ",;\t| "
_BLANKS = " \t\n\u00a0\u2007\u2009\u202f\u3000\u200b\ufeff"
_END = "\ue000"
_SITE_ROLES = ("max_degree", "lat", "lon", "x", "y", "terminal", "leaf", "root", "prize", "group")
# What the CSV writer does to keep a name from being run as a formula, and what spreadsheets do to keep 007.
_GUARDED = re.compile(r"""'('*\s*[=+\-@].*)|="([^"]*)\"""", re.DOTALL)


def read_delimited(source: Source, role: str, options: Options) -> Table:
    """The table in CSV or TSV text. The separator is the one under which a header for `role` appears."""
    text, skipped, choices = source.text, 0, _SEPARATORS
    if hint := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        text, skipped, choices = text[hint.end() :], 1, hint[1] if hint[1] in _SEPARATORS else choices
    separator = _separator(text[:200_000], choices, role, options)
    rows = _rows(source, text, separator, skipped)
    table = table_of(rows, role, options, source.file, "line {}".format, separator)
    if "'" in text or '="' in text:
        table.cells = {header: list(map(_unguarded, cells)) for header, cells in table.cells.items()}
    return table


def looks_delimited(head: str) -> bool:
    """Whether text without a telling suffix is a table rather than an edge list."""
    lines = [line for line in head.split("\n") if line.strip() and line.lstrip()[0] not in "#%"][:SAMPLE]
    return any(_header_line("\n".join(lines), s, "any", {}) for s in _SEPARATORS) or any(
        all(s in line.split()[0] for line in lines[:-1] or lines) for s in ",;" if lines
    )


def table_of(
    rows: Iterator[Row], role: str, options: Options, file: str, place: Callable[[int], str], separator: str
) -> Table:
    """The rows below the header, by column. Titles above the header, empty rows and stray spaces are dropped."""
    sample = list(islice(filter(_has_content, rows), SAMPLE))
    if not sample:
        raise InputError("the table is empty", file)
    start, notes = header_at(sample, role, options.columns), []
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
            if not _has_content((number, cells)) or _is_comment(cells, width):
                continue
            if _has_content((number, cells[width:])) or (width < len(cells) != usual and _split_number(cells)):
                cause = f"the row has {len(cells)} cells under {width} headers"
                hint = "; a number with a comma in it needs quotes" if separator == "," else ""
                raise InputError(cause + hint, file, place(number))
            cells = cells[:width] + [""] * (width - len(cells))
        flat += cells
        lines.append(number)
    flat = [cell.strip(_BLANKS) if isinstance(cell, str) else cell for cell in flat]
    by_header = {name: flat[i::width] for i, name in enumerate(names) if name}
    table = Table(by_header, len(lines), file, lambda row: place(lines[row]), separator, options.decimal)
    table.renamed, table.notes = options.columns, notes
    return table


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
            data = again or any(map(_is_number, cells))
            if len(ends[0]) > 1 or not data or found.keys() & {"cost", "fixed", "requirement", "penalty", "demand"}:
                return index
        placed = {"lat", "lon"} <= found.keys() or ({"x", "y"} <= found.keys() and not any(map(_is_number, cells)))
        if role in ("any", "nodes") and (placed or ("id" in found and found.keys() & _SITE_ROLES)):
            return index
        if role == "groups" and len(texts) > 1 and ("members" in found or {"group", "id"} <= found.keys()):
            return index
    return None


def _separator(head: str, choices: str, role: str, options: Options) -> str:
    lines = {s: line for s in choices if (line := _header_line(head, s, role, options.columns))}
    if lines:
        return min(lines, key=lambda s: (s == " ", lines[s]))
    # Decimal commas can be on every line as well, so the comma comes last among equals.
    split = {s: sum(len(cells) > 1 for _, cells in _sample(head, s)) * (s != " ") for s in choices}
    return max(choices, key=lambda s: (split[s], s not in ", "))


def _header_line(head: str, separator: str, role: str, renamed: dict[str, str]) -> int | None:
    sample = _sample(head, separator)
    start = header_at(sample, role, renamed)
    if start is None:
        return None
    # Any sentence with "from" and "to" in it would pass for a header between spaces.
    prose = separator == " " and any(len(cells) != len(sample[start][1]) for _, cells in sample[start:])
    return None if prose else sample[start][0]


def _sample(head: str, separator: str) -> list[Row]:
    sample: list[Row] = []
    with suppress(csv.Error):
        reader = _reader(io.StringIO(head), separator)
        for row in islice(filter(_has_content, ((reader.line_num, cells) for cells in reader)), SAMPLE):
            sample.append(row)
    return sample


def _reader(lines: Iterable[str], separator: str) -> Any:
    return csv.reader(map(str.strip, lines) if separator == " " else lines, delimiter=separator, skipinitialspace=True)


def _rows(source: Source, text: str, separator: str, skipped: int) -> Iterator[Row]:
    """A stray quote makes one cell of many lines, so cells that span lines are looked at closely."""
    reader, number = _reader(chain(io.StringIO(text), [_END]), separator), 1
    unclosed = "a quotation mark is not closed"
    try:
        for cells in reader:
            if reader.line_num > number:
                inner = [line for cell in cells for line in cell.split("\n")[1:]]
                if cells[-1].endswith(_END) or any(_is_row(line, separator, len(cells)) for line in inner):
                    raise source.error(unclosed, number + skipped)
            if cells != [_END]:
                yield number + skipped, cells
            number = reader.line_num + 1
    except csv.Error:
        raise source.error(f"a cell is too long; perhaps {unclosed}", number + skipped) from None


def _is_row(line: str, separator: str, width: int) -> bool:
    return separator != " " and line.count(separator) >= max(width - 1, 2)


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
    if role == "any" and linked and (len(first) == 2 or (len(first) == 3 and _is_number(first[2]))):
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


def _has_content(row: Row) -> bool:
    return any(str(cell).strip(_BLANKS) for cell in row[1])


def _is_comment(cells: list[Any], width: int) -> bool:
    """A line such as `# a remark`. A node may be called `#7`."""
    return str(cells[0]).lstrip().startswith("# ") or (
        str(cells[0]).startswith("#") and width > 1 and not _has_content((0, cells[1:]))
    )


def _is_number(cell: Any) -> bool:
    return any(numerals.parse(str(cell), mark) is not None for mark in ".,")


def _split_number(cells: list[Any]) -> bool:
    return any(isinstance(a, str) and a.isdigit() and str(b).isdigit() for a, b in pairwise(cells[2:]))


def _unguarded(cell: str) -> str:
    match = _GUARDED.fullmatch(cell) if cell[:1] in "'=" else None
    return match[match.lastindex or 0] if match else cell
