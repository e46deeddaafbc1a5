"""The formats of degree-constrained spanning tree benchmarks: bare numbers, whose line breaks mean nothing."""

import math

import numpy as np

from degnet.formats.draft import Draft, numbered
from degnet.formats.limits import MAX_EDGES, MAX_NODES, declared
from degnet.formats.options import Options
from degnet.formats.readers.tokens import Tokens, numbered_links, once_each, points, positions, set_matrix
from degnet.formats.sites import describe_sites
from degnet.formats.text import Source
from degnet.formats.zeros import without_zeros
from degnet.model.edges import CompleteEdges


def read_points(source: Source, options: Options) -> Draft:
    """x y pairs, at distances rounded to whole numbers."""
    places = points(Tokens(source.text, source.file).table("xy"), "xy")
    draft = Draft(source.file, numbered(len(places)), complete=CompleteEdges(places, "rounded"))
    draft.coordinates = places.copy()
    draft.notes.append("cost: Euclidean distance, rounded to a whole number")
    return draft


def read_triangle(source: Source, options: Options) -> Draft:
    """The strict lower triangle of a cost matrix, row by row."""
    entries = Tokens(source.text, source.file).table(["cost"])
    n = (1 + math.isqrt(1 + 8 * entries.size)) // 2
    if n * (n - 1) // 2 != entries.size:
        sizes = f"{n} nodes have {n * (n - 1) // 2} and {n + 1} have {n * (n + 1) // 2}"
        raise source.error(f"{entries.size} numbers are not a triangle: {sizes}")
    draft = Draft(source.file, numbered(n))
    rows, columns = np.tril_indices(n, -1)
    set_matrix(draft, entries, columns, rows, full=False)
    draft.links = draft.links and without_zeros(draft, draft.links, options)
    return draft


def read_matrix(source: Source, options: Options) -> Draft:
    """A full cost matrix, whose diagonal is ignored."""
    entries = Tokens(source.text, source.file).table(["cost"])
    n = math.isqrt(entries.size)
    if n * n != entries.size:
        raise source.error(f"{entries.size} numbers are not a square matrix: {n} nodes have {n * n}")
    draft = Draft(source.file, numbered(n))
    set_matrix(draft, entries, *np.divmod(np.arange(n * n), n), full=True, directed=options.directed)
    draft.links = draft.links and without_zeros(draft, draft.links, options)
    return draft


def read_andinst(source: Source, options: Options) -> Draft:
    """`n m`, then m times `u v cost`, then n times `v bound`."""
    tokens = Tokens(source.text, source.file)
    n = declared(tokens.words[0], "nodes", MAX_NODES, source.file, tokens.place(0))
    m = declared("".join(tokens.words[1:2]), "edges", MAX_EDGES, source.file, tokens.place(1))
    if len(tokens) != 2 + 3 * m + 2 * n:
        raise source.error(f"{n} nodes and {m} edges take {2 + 3 * m + 2 * n} numbers, but there are {len(tokens)}")
    draft = Draft(source.file, numbered(n), numbered_links(tokens.table(("source", "target", "cost"), 2, 2 + 3 * m), n))
    bounds = tokens.table(("id", "max_degree"), 2 + 3 * m)
    describe_sites(draft, bounds, once_each(bounds, positions(bounds, "id", n), "bound"))
    return draft
