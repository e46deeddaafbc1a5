"""Numbers in the benchmark formats, which are split at white space and number their nodes from 1."""

import re
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any

import numpy as np

from degnet.formats.draft import Draft, Links
from degnet.formats.limits import MAX_COORDINATE
from degnet.formats.table import Table
from degnet.model.arrays import Floats, Ints, ints


class Tokens:
    """The words of a text that starts on line `first_line` of a file. A word's line is found only for an error."""

    def __init__(self, text: str, file: str, first_line: int = 1) -> None:
        self.text, self.file, self.first_line = text, file, first_line
        self.words = text.split()

    def __len__(self) -> int:
        return len(self.words)

    def place(self, index: int) -> str:
        match = next(islice(re.finditer(r"\S+", self.text), index, None), None)
        return "line " + str(self.first_line + self.text.count("\n", 0, match.start() if match else len(self.text)))

    def table(self, headers: Sequence[str], start: int = 0, stop: int | None = None) -> Table:
        """These words as rows of one word for each header."""
        stop, width = len(self) if stop is None else stop, len(headers)
        cells = {header: self.words[start + i : stop : width] for i, header in enumerate(headers)}
        table = Table(cells, (stop - start) // width, self.file, lambda row: self.place(start + row * width))
        if (stop - start) % width:
            raise table.error(table.size, f"the last entry is incomplete: each has {', '.join(headers)}")
        return table


def positions(table: Table, header: str, n: int) -> Ints:
    """A column of node numbers, as positions."""
    numbers = table.numbers(header, "node", low=-np.inf, high=np.inf, whole=True)
    for row in np.flatnonzero((numbers < 1) | (numbers > n))[:1]:
        raise table.error(row, f"unknown node {numbers[row]:.0f}: the nodes are 1 to {n}")
    return ints(numbers) - 1


def numbered_links(table: Table, n: int) -> Links:
    """The links of a table whose source and target are node numbers."""
    table.used |= {"source", "target"}
    return Links(positions(table, "source", n), positions(table, "target", n), table)


def points(table: Table, axes: Sequence[str]) -> Floats:
    """Columns of coordinates."""
    return np.column_stack([table.numbers(a, "coordinate", low=-MAX_COORDINATE, high=MAX_COORDINATE) for a in axes])


def once_each(table: Table, nodes: Ints, what: str) -> Ints:
    """The nodes, if none is listed twice."""
    _, first = np.unique(nodes, return_index=True)
    for row in np.setdiff1d(np.arange(len(nodes)), first)[:1]:
        raise table.error(row, f"node {nodes[row] + 1} has a second {what}")
    return nodes


def set_matrix(draft: Draft, entries: Table, tail: Ints, head: Ints, full: bool, directed: bool = False) -> None:
    """Make links of a matrix's entries, skipping the diagonal. A full matrix that is not symmetric is directed."""
    values = entries.numbers("cost", "cost", low=-np.inf, high=np.inf)
    kept = tail != head
    if full and not directed:
        square = values.reshape(len(draft.nodes), -1)
        for u, v in np.argwhere(square != square.T)[:1]:
            directed = True
            draft.notes.append(f"the matrix is not symmetric (see nodes {u + 1} and {v + 1}), so the graph is directed")
        kept &= directed | (tail < head)
    rows = np.flatnonzero(kept)
    draft.directed = directed
    draft.links = Links(tail[rows], head[rows], _costs(values[rows], entries.file, lambda e: entries.place(rows[e])))


def _costs(values: Any, file: str | None, place: Callable[[int], str]) -> Table:
    return Table({"cost": values}, len(values), file, place)
