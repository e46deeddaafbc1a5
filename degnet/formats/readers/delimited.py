"""CSV and TSV: finding the separator, and splitting text into rows."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import Any

from degnet.formats.options import Options
from degnet.formats.readers.grid import SAMPLE, Row, has_content, header_at, table_of
from degnet.formats.table import Table
from degnet.formats.text import Source

_SEPARATORS = ",;\t| "
_END = "\ue000"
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


def _separator(head: str, choices: str, role: str, options: Options) -> str:
    lines = {s: line for s in choices if (line := _header_line(head, s, role, options.columns))}
    if lines:
        return min(lines, key=lambda s: (s == " ", lines[s]))
    # Decimal commas can be on every line as well, so the comma comes last among equals.
    split = {s: sum(len(cells) > 1 for _, cells in _sample(head, s)) * (s != " ") for s in choices}
    return max(choices, key=lambda s: (split[s], s not in ", "))


def _header_line(head: str, separator: str, role: str, renamed: dict[str, str]) -> tuple[int, int] | None:
    """The header's line and, negated, its width: the earliest and widest is the best."""
    sample = _sample(head, separator)
    start = header_at(sample, role, renamed)
    if start is None:
        return None
    # Any sentence with "from" and "to" in it would pass for a header between spaces.
    prose = separator == " " and any(len(cells) != len(sample[start][1]) for _, cells in sample[start:])
    return None if prose else (sample[start][0], -len(sample[start][1]))


def _sample(head: str, separator: str) -> list[Row]:
    sample: list[Row] = []
    with suppress(csv.Error):
        reader = _reader(io.StringIO(head), separator)
        for row in islice(filter(has_content, ((reader.line_num, cells) for cells in reader)), SAMPLE):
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


def _unguarded(cell: str) -> str:
    match = _GUARDED.fullmatch(cell) if cell[:1] in "'=" else None
    return match[match.lastindex or 0] if match else cell
