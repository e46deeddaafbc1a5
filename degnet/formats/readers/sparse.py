"""Sparse matrices, in Matrix Market files and from SciPy. Each entry is a link, and its value is the cost."""

import re
from collections.abc import Hashable
from typing import Any

from degnet.formats.draft import Draft, Links, numbered
from degnet.formats.limits import MAX_EDGES, MAX_NODES, declared
from degnet.formats.options import Options
from degnet.formats.readers.tokens import Tokens, numbered_links
from degnet.formats.table import Table
from degnet.formats.text import Source
from degnet.formats.zeros import without_zeros
from degnet.model.arrays import ints
from degnet.model.errors import InputError

_BANNER = re.compile(r"(?i)\s*%+MatrixMarket matrix coordinate (pattern|real|integer|double) (general|symmetric)\s")


def read(source: Source, options: Options) -> Draft:
    banner = _BANNER.match(re.sub(r"[ \t]+", " ", source.text[:300]))
    if not banner:
        supported = "'matrix coordinate', of pattern, real or integer entries, general or symmetric"
        raise source.error(f"a Matrix Market file must be {supported}", 1)
    tokens = Tokens(re.sub(r"(?m)^[ \t]*%.*", "", source.text), source.file)
    n, width, count = (
        declared("".join(tokens.words[i : i + 1]), what, most, source.file, tokens.place(i))
        for i, (what, most) in enumerate((("rows", MAX_NODES), ("columns", MAX_NODES), ("entries", MAX_EDGES)))
    )
    table = tokens.table(("source", "target", "cost")[: 2 + (banner[1].lower() != "pattern")], 3)
    if n != width or table.size != count:
        cause = f"{count} entries are declared, but {table.size} are listed" if n == width else _not_square(n, width)
        raise InputError(cause, source.file, tokens.place(0))
    return _draft(numbered(n), numbered_links(table, n), banner[2].lower() == "symmetric", options)


def draft_of_matrix(matrix: Any, options: Options) -> Draft:
    """The draft of a SciPy sparse matrix, whose nodes are 0, 1, and so on."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(_not_square(*(*matrix.shape, 1)[:2]))
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    tail, head = ints(entries.row), ints(entries.col)
    if entries.dtype.kind not in "biuf":
        raise InputError(f"the matrix holds {entries.dtype} values, which are no costs")
    cells = {} if entries.dtype.kind == "b" else {"cost": entries.data.astype(float)}
    links = Links(tail, head, Table(cells, len(tail), None, lambda e: f"entry ({tail[e]}, {head[e]})"))
    triangle = bool((tail <= head).all() or (tail >= head).all())
    return _draft(list(range(matrix.shape[0])), links, triangle and not options.directed, options)


def _draft(nodes: list[Hashable], links: Links, one_triangle: bool, options: Options) -> Draft:
    """Both triangles are arcs, which an undirected problem folds."""
    draft = Draft(links.table.file, nodes, directed=not one_triangle)
    draft.links = without_zeros(draft, links, options) if "cost" in links.table.cells else links
    return draft


def _not_square(rows: int, columns: int) -> str:
    return f"a matrix of links is square, and this one is {rows} by {columns}"
