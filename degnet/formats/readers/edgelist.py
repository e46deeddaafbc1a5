"""Edge lists: `u v` or `u v cost` on each line, with comments after `#` or `%`."""

import ast
import io
import re
import unicodedata
from array import array
from collections.abc import Hashable, Sequence

import numpy as np

from degnet.formats.draft import Draft, Links, factorize, hashable, whole_name
from degnet.formats.numerals import is_number
from degnet.formats.options import Options
from degnet.formats.readers import NETWORKX_LINE
from degnet.formats.readers.grid import header_at
from degnet.formats.table import Table
from degnet.formats.text import Source
from degnet.model.arrays import Ints
from degnet.model.words import counted, some

_BARE = "if the file is bare numbers, give --format points, triangle, matrix or andinst"


def read(source: Source, options: Options) -> Draft:
    words: list[str] = []
    lines, width = array("q"), 0
    text = source.text
    if re.search(NETWORKX_LINE, text[:10_000], re.MULTILINE):
        return _with_dictionaries(source, options)
    commented = "#" in text or "%" in text
    for number, line in enumerate(io.StringIO(text), 1):
        row = line.split()
        if commented and ("#" in line or "%" in line):
            row = row[: next((i for i, word in enumerate(row) if word[0] in "#%"), None)]
        if not row:
            continue
        if len(row) != width:
            if width or len(row) not in (2, 3):
                expected = f"line {lines[0]} has {width}" if width else "an edge list has 'u v' or 'u v cost'"
                raise source.error(f"the line has {counted(len(row), 'field')}, but {expected}; {_BARE}", number)
            width = len(row)
        words += row
        lines.append(number)
    if not words:
        raise source.error("the file has comments only")
    headers, renamed = ["source", "target", "cost"][:width], options.columns
    if _is_header(words, width, options):
        headers, words, lines = words[:width], words[width:], lines[1:]
        if not Table(dict.fromkeys(headers, ()), 0, None, str, renamed=renamed).ends():
            renamed = {"source": headers[0], "target": headers[1]} | renamed
    cells = {header: words[i::width] for i, header in enumerate(headers)}
    if not options.format and width == 2 and all(re.fullmatch(r"-?\d+\.\d+(e.\d+)?", word) for word in words[:20]):
        raise source.error(f"these look like coordinates, not links; give --format edgelist or, {_BARE}", lines[0])
    table = Table(cells, len(lines), source.file, lambda row: f"line {lines[row]}", " ", options.decimal, renamed)
    draft = draft_of_links(table)
    if len(lines) > 2 and not any(map(is_number, words[:width])) and all(map(is_number, words[width : 50 * width])):
        choice = f"--columns source={words[0]},target={words[1]} makes it the header"
        draft.warn(f"line {lines[0]} was read as a link, though only its nodes are not numbers; {choice}")
    if width == 2 and words[1] == str(len(lines) - 1) and words[0] == str(len(set(words[2:]))):
        draft.notes.append(f"line {lines[0]} was read as a link; remove it if it counts the nodes and links")
    if not options.directed and re.match(r"#\s*Directed graph", text):
        draft.notes.append("the file's comment calls the graph directed; it was read as undirected without --directed")
    return draft


def _is_header(words: list[str], width: int, options: Options) -> bool:
    """Whether the first line names the columns: as the options do, as the usual names do, or above numbers."""
    first, below = words[:width], words[width : 60 * width]
    if not below or len(set(first)) < width or any(map(is_number, first)):
        return False
    rows = [(i, words[i : i + width]) for i in range(0, min(len(words), 60 * width), width)]
    return header_at(rows, "links", options.columns) == 0 or (width == 3 and all(map(is_number, below[2::3])))


def _with_dictionaries(source: Source, options: Options) -> Draft:
    """What `networkx.write_edgelist` writes by default: `u v {'weight': 2}`."""
    records, lines = [], []
    for number, line in enumerate(io.StringIO(source.text), 1):
        if line.strip() and not line.startswith("#"):
            try:
                u, v, data = line.split(None, 2)
                records.append(ast.literal_eval(data[:10_000].strip()) | {"source": u, "target": v})
            except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
                raise source.error("expected two nodes and a dictionary of plain values", number) from None
            lines.append(number)
    table = Table.of_records(records, source.file, lambda row: f"line {lines[row]}")
    table.renamed = options.columns
    return draft_of_links(table)


def draft_of_links(table: Table) -> Draft:
    """The draft of a table of links. Its nodes are the names in it, in order of appearance."""
    headers = table.require_ends()
    ends: list[str] = [""] * (2 * table.size)
    ends[0::2], ends[1::2] = (table.texts(header) for header in headers)
    names, found = factorize(ends)
    if "" in names:
        index = ends.index("")
        raise table.error(index // 2, f"the {headers[index % 2]!r} end of the link is missing")
    nodes, found, notes = _nodes(table, headers, names, found)
    links = Links(found[0::2], found[1::2], table)
    draft = Draft(table.file, nodes, links, directed=None, open_ended=True, may_mirror=True, notes=notes)
    if alike := _look_alikes(draft.nodes):
        draft.notes.append(f"these names differ in case or spacing only, and are different nodes: {some(alike, 3)}")
    return draft


def _nodes(
    table: Table, headers: tuple[str, str], names: list[str], found: Ints
) -> tuple[list[Hashable], Ints, list[str]]:
    """2 and 2.0 are one node, unless there are names such as 2.1 too. A data frame's nodes keep their type."""
    nodes, notes = list[Hashable](names), []
    dotted = [name for name in names if "." in name and name.replace(".", "").lstrip("-").isdigit()]
    if dotted and all(map(whole_name, dotted)) and any(whole_name(name) == name for name in names):
        names, merged = factorize([whole_name(name) or name for name in names])
        nodes, found = list(names), merged[found]
        notes.append(f"names such as {dotted[0]} were read as the whole numbers that they are")
    if table.file is None:
        cells = [cell for ends in zip(*map(table.column, headers), strict=True) for cell in ends]
        firsts = [hashable(cells[i]) for i in np.unique(found, return_index=True)[1].tolist()]
        nodes = [
            cell if str(cell) == name else int(name) if isinstance(cell, float) else name
            for cell, name in zip(firsts, names, strict=True)
        ]
    return nodes, found, notes


def _look_alikes(names: Sequence[Hashable]) -> list[str]:
    first: dict[str, str] = {}
    alike = []
    for name in map(str, names):
        if not name.isdigit():
            other = first.setdefault("".join(unicodedata.normalize("NFKC", name).casefold().split()), name)
            alike += [f"{other!r} and {name!r}"] if other != name else []
    return alike
