"""TSPLIB: symmetric and asymmetric tours and Hamiltonian cycles, each metric with its own rounding."""

import re

import numpy as np

from degnet.formats.draft import Draft, Links, numbered
from degnet.formats.limits import MAX_NODES, declared
from degnet.formats.options import Options
from degnet.formats.readers.tokens import Tokens, numbered_links, once_each, points, positions, set_matrix
from degnet.formats.table import Table
from degnet.formats.text import Source
from degnet.formats.zeros import without_zeros
from degnet.model.arrays import Floats
from degnet.model.edges import CompleteEdges
from degnet.model.metrics import distance

_METRICS = {"EUC_2D": "rounded", "EUC_3D": "rounded", "CEIL_2D": "ceiling", "ATT": "att", "GEO": "geo"}
_METRICS |= {"MAN_2D": "manhattan", "MAN_3D": "manhattan", "MAX_2D": "maximum", "MAX_3D": "maximum"}
_KEYS = ("NAME", "TYPE", "COMMENT", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_DATA_FORMAT")
_KEYS_WITHOUT_EFFECT = ("NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "EOF")
_SECTIONS = ("NODE_COORD", "DISPLAY_DATA", "EDGE_WEIGHT", "EDGE_DATA", "FIXED_EDGES")
_KEYWORD = re.compile(r"^[ \t]*([A-Za-z][A-Za-z_]{2,})[ \t]*:?(.*)$", re.MULTILINE)


def read(source: Source, options: Options) -> Draft:
    header, sections = _split(source)
    if "DIMENSION" not in header:
        raise source.error("DIMENSION is missing")
    n = declared(header["DIMENSION"], "nodes", MAX_NODES, source.file, "DIMENSION")
    weights = header.get("EDGE_WEIGHT_TYPE")
    if weights not in (None, "EXPLICIT", *_METRICS):
        raise source.error(f"EDGE_WEIGHT_TYPE {weights} is not supported")
    needed = "EDGE_DATA" if weights is None else "EDGE_WEIGHT" if weights == "EXPLICIT" else "NODE_COORD"
    if needed not in sections:
        raise source.error(f"{needed}_SECTION is missing" if weights else "EDGE_WEIGHT_TYPE is missing")
    from_zero = _renumber(sections, weights or "")
    if weights == "EXPLICIT":
        draft = _explicit(source, header, sections[needed], n)
        if options.zeros and draft.links:
            draft.links = without_zeros(draft, draft.links, options)
    elif weights is None:
        draft = Draft(source.file, numbered(n))
    else:
        places = _points(sections[needed], n, "xyz" if weights.endswith("3D") else "xy")
        draft = Draft(source.file, numbered(n), complete=CompleteEdges(places, _METRICS[weights]))
        draft.notes.append(f"cost: TSPLIB's {weights} distance")
        draft.geographic = weights == "GEO" and bool((np.abs(places) < (90, 359)).all())
        draft.coordinates = _degrees(places)[:, ::-1].copy() if draft.geographic else places[:, :2].copy()
    if "DISPLAY_DATA" in sections:
        draft.coordinates, draft.geographic = _points(sections["DISPLAY_DATA"], n, "xy"), False
    elif "NODE_COORD" in sections and draft.complete is None and header.get("NODE_COORD_TYPE") != "THREED_COORDS":
        draft.coordinates = _points(sections["NODE_COORD"], n, "xy")
    if "EDGE_DATA" in sections:
        if weights == "EXPLICIT":
            raise source.error("EDGE_DATA_SECTION beside EXPLICIT weights is not supported")
        _restrict(draft, _edge_data(sections["EDGE_DATA"], header.get("EDGE_DATA_FORMAT", "EDGE_LIST"), n))
    if "FIXED_EDGES" in sections:
        draft.fixed.append(_edge_data(sections["FIXED_EDGES"], "EDGE_LIST", n))
    if from_zero:
        draft.nodes[:] = map(str, range(n))
        draft.notes.append("the nodes are counted from 0")
    return draft


def _renumber(sections: dict[str, Tokens], weights: str) -> bool:
    """If the file has a node 0, count its nodes from 1 as the format asks, and say so."""
    width = {"NODE_COORD": 4 if weights.endswith("3D") else 3, "DISPLAY_DATA": 3, "EDGE_DATA": 1, "FIXED_EDGES": 1}
    columns = [(sections[name].words, step) for name, step in width.items() if name in sections]
    if not columns or "0" not in columns[0][0][:: columns[0][1]]:
        return False
    for words, step in columns:
        words[::step] = [str(int(word) + 1) if word.isdecimal() and len(word) < 18 else word for word in words[::step]]
    return True


def _split(source: Source) -> tuple[dict[str, str], dict[str, Tokens]]:
    """The keywords' values, and the words of each section."""
    text, header, sections = source.text, dict[str, str](), dict[str, Tokens]()
    matches = list(_KEYWORD.finditer(text))
    line, seen = 1, 0
    for match, stop in zip(matches, [*(m.start() for m in matches[1:]), len(text)], strict=False):
        line, seen = line + text.count("\n", seen, match.start()), match.start()
        key, value = match[1].upper(), (match[2].upper().split() or [""])[0]
        name = key.removesuffix("_SECTION")
        if key == "TYPE" and value not in ("TSP", "ATSP", "HCP"):
            raise source.error(f"TYPE {value[:40]} is not supported; TSP, ATSP and HCP are", line)
        if (key in header and key not in ("COMMENT", "EOF")) or name in sections:
            raise source.error(f"{key} occurs twice", line)
        if name in _SECTIONS:
            sections[name] = Tokens(text[match.start(2) : stop], source.file, line)
        elif key not in (*_KEYS, *_KEYS_WITHOUT_EFFECT):
            raise source.error(f"{key[:40]} is not supported", line)
        elif key not in ("COMMENT", "EOF") and text[match.end() : stop].strip():
            raise source.error("there is data outside any section", line + 1)
        else:
            header[key] = value
    return header, sections


def _points(tokens: Tokens, n: int, axes: str) -> Floats:
    table = tokens.table(("node", *axes))
    if table.size != n:
        raise table.error(max(table.size - 1, 0), f"DIMENSION is {n}, but {table.size} nodes have coordinates")
    return points(table, axes)[np.argsort(once_each(table, positions(table, "node", n), "position"))]


def _degrees(places: Floats) -> Floats:
    return np.trunc(places) + (places - np.trunc(places)) * 5 / 3


def _explicit(source: Source, header: dict[str, str], tokens: Tokens, n: int) -> Draft:
    layout = header.get("EDGE_WEIGHT_FORMAT", "")
    if not re.fullmatch(r"FULL_MATRIX|(UPPER|LOWER)(_DIAG)?_(ROW|COL)", layout):
        raise source.error(
            f"EDGE_WEIGHT_FORMAT {layout} is not supported" if layout else "EDGE_WEIGHT_FORMAT is missing"
        )
    full, skip = layout == "FULL_MATRIX", int("DIAG" not in layout)
    size = n * n if full else n * (n + 1) // 2 - skip * n
    if len(tokens) != size or not n:
        raise source.error(
            f"a {layout} of {n} nodes has {size} numbers, but there are {len(tokens)}", tokens.first_line
        )
    if full:
        tail, head = np.divmod(np.arange(size), n)
    elif layout.startswith("UPPER") == layout.endswith("ROW"):  # one triangle's columns are the other's rows
        tail, head = np.triu_indices(n, skip)
    else:
        head, tail = np.tril_indices(n, -skip)
    draft = Draft(source.file, numbered(n))
    set_matrix(draft, tokens.table(["cost"]), tail, head, full, directed=full and header.get("TYPE") == "ATSP")
    return draft


def _edge_data(tokens: Tokens, layout: str, n: int) -> Links:
    if layout not in ("EDGE_LIST", "ADJ_LIST") or tokens.words[-1:] != ["-1"]:
        cause = "the list of edges does not end with -1"
        table = tokens.table(["word"])
        raise table.error(len(tokens), cause if "_LIST" in layout else f"EDGE_DATA_FORMAT {layout} is not supported")
    if layout == "EDGE_LIST":
        return numbered_links(tokens.table(("source", "target"), 0, len(tokens) - 1), n)
    ends: dict[tuple[str, ...], int] = {}  # an edge may be listed at both of its ends
    owner = None
    for index, word in enumerate(tokens.words):
        if owner is not None and word != "-1":
            ends.setdefault(tuple(sorted((owner, word))), index)
        else:
            owner = None if word == "-1" else word
    cells, indices = {"source": [u for u, _ in ends], "target": [v for _, v in ends]}, list(ends.values())
    return numbered_links(Table(cells, len(ends), tokens.file, lambda row: tokens.place(indices[row])), n)


def _restrict(draft: Draft, links: Links) -> None:
    """Only the listed edges are candidates: at the file's distance, or without costs."""
    if draft.complete is not None:
        places = draft.complete.points
        links.table.cells = {"cost": distance(draft.complete.metric, places[links.tail], places[links.head])}
    draft.links = links
