"""SteinLib's STP format, with the extensions of PACE 2018, the 11th DIMACS challenge and SCIP-Jack."""

import io
import json
from array import array
from dataclasses import dataclass, field

import numpy as np

from degnet.formats.draft import Draft, Links, check_distinct, numbered
from degnet.formats.jsontext import parse_json
from degnet.formats.limits import MAX_EDGES, MAX_NODES, declared
from degnet.formats.needs import default_requirement, describe_graph
from degnet.formats.options import Options
from degnet.formats.readers.tokens import numbered_links, once_each, points, positions
from degnet.formats.sites import describe_sites
from degnet.formats.table import Table
from degnet.formats.text import Source
from degnet.model.arrays import ints
from degnet.model.penalties import Pair
from degnet.model.problems import PROBLEMS

# For each section that is read, its keywords and the numbers of values that each may have.
_GRAMMAR: dict[str, dict[str, tuple[int, ...]]] = {
    "graph": {"nodes": (1,), "edges": (1,), "arcs": (1,), "e": (3, 4), "a": (3, 4)},
    "terminals": {"terminals": (1,), "groups": (1,), "t": (1,), "tf": (1,), "tp": (2,), "tg": (2,)}
    | {"root": (1,), "rootp": (1,)},
    "maximumdegrees": {"md": (1, 2)},
    "coordinates": {"d" * size: (size + 1,) for size in range(1, 10)},
}
_HARMLESS = ("comment", "comments", "treedecomposition", "solutions", "bestsolution", "run", "drawing")
_UNSUPPORTED = ("presolve", "obstacles", "nodeweights", "hopconstraint", "hopconstraints", "hoplimit", "budget")
_OTHER_PROBLEMS = ("maximum", "hop", "budget", "obstacle", "node weight", "node-weight")


@dataclass
class _Rows:
    words: list[str] = field(default_factory=list)
    lines: "array[int]" = field(default_factory=lambda: array("q"))


class _File:
    """The lines of an STP file, gathered by keyword and by their number of values."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.rows: dict[tuple[str, int], _Rows] = {}
        self.problem, self.extra = "", ""
        self.notes: dict[str, None] = {}
        section = None
        for number, line in enumerate(io.StringIO(source.text), 1):
            words = line.split()
            if not words or words[0][0] == "#":
                continue
            key = words[0].lower()
            if key == "section" and "from" in map(str.lower, words[2:-1]):
                section = self._borrow(words, number)
            elif key == "section":
                section = self._open(" ".join(words[1:]), number)
            elif key == "end" or (key == "eof" and section is None):
                section = None
            elif section in _GRAMMAR:
                self._add(str(section), key, words, number)
            elif section in ("comment", "comments") and key == "problem":
                self.problem = " ".join(words[1:]).strip('"').lower()
            elif section == "degnet":
                self.extra += line.strip()[len(key) :]
            elif section is None and key != "33d32945":
                raise source.error(f"{words[0][:40]!r} stands outside any SECTION", number)
        if section is not None:
            raise source.error("the last section has no END, so the file may be cut short")

    def _open(self, title: str, number: int) -> str:
        section = title.lower().replace(" ", "")
        if section in _UNSUPPORTED:
            raise self.source.error(f"SECTION {title} would change the problem, and is not supported", number)
        if section not in (*_GRAMMAR, *_HARMLESS, "degnet"):
            self.notes[f"skipped the unknown SECTION {title[:40]}"] = None
        return section

    def _borrow(self, words: list[str], number: int) -> str | None:
        """`SECTION name FROM file` stands for a section of another file, and has no lines and no END of its own."""
        title = " ".join(words[1 : list(map(str.lower, words)).index("from", 2)])
        if self._open(title, number) in ("graph", "terminals", "maximumdegrees", "degnet"):
            cause = f"SECTION {title} is to be taken from the file {words[-1][:40]!r}; copy it into this one"
            raise self.source.error(cause, number)
        self.notes[f"skipped SECTION {title[:40]}, which is in the file {words[-1][:40]!r}"] = None
        return None

    def _add(self, section: str, key: str, words: list[str], number: int) -> None:
        sizes = _GRAMMAR[section].get(key)
        if sizes is None:
            raise self.source.error(f"{words[0][:40]!r} in SECTION {section.title()} is not supported", number)
        if len(words) - 1 not in sizes:
            weights = "; node weights are not supported" if key == "t" and len(words) == 3 else ""
            raise self.source.error(f"{words[0]} takes {sizes[0]} values, not {len(words) - 1}{weights}", number)
        if key == "e" and len(words) == 5:
            self.notes["ignored a fourth number on the E lines; the third is the cost"] = None
            words = words[:4]
        rows = self.rows.get((key, len(words) - 1)) or self.rows.setdefault((key, len(words) - 1), _Rows())
        rows.words += words[1:]
        rows.lines.append(number)
        if key in ("nodes", "edges", "arcs"):
            declared(words[1], key, MAX_NODES if key == "nodes" else MAX_EDGES, self.source.file, f"line {number}")

    def table(self, key: str, *headers: str) -> Table:
        rows = self.rows.get((key, len(headers)), _Rows())
        cells = {header: rows.words[i :: len(headers)] for i, header in enumerate(headers)}
        return Table(cells, len(rows.lines), self.source.file, lambda row: f"line {rows.lines[row]}")

    def count(self, key: str) -> int | None:
        table = self.table(key, "count")
        if table.size > 1:
            raise table.error(1, f"{key.title()} is declared twice")
        return declared(table.cells["count"][0], key, MAX_EDGES, table.file, table.place(0)) if table.size else None

    def nodes(self, key: str, n: int) -> list[int]:
        found: list[int] = positions(self.table(key, "node"), "node", n).tolist()
        return found


def read(source: Source, options: Options) -> Draft:
    stp = _File(source)
    if any(word in stp.problem for word in _OTHER_PROBLEMS):
        raise source.error(f"the problem {stp.problem!r} is not supported")
    n = stp.count("nodes")
    if not n:
        raise source.error("the graph is empty: it declares 0 nodes" if n == 0 else "SECTION Graph declares no Nodes")
    links, directed = _links(stp, n)
    draft = Draft(source.file, numbered(n), links, directed=directed)
    draft.notes += stp.notes
    draft.problem = stp.problem if stp.problem in PROBLEMS else None
    _terminals(draft, stp, options)
    draft.usual_problem = "steiner-tree" if draft.terminals and not draft.groups and not draft.pairs else None
    _degrees(draft, stp)
    table = stp.table("dd", "node", "x", "y")
    draft.coordinates[positions(table, "node", n)] = points(table, "xy")
    if stp.extra:
        _extension(draft, stp.extra, options)
    return draft


def _links(stp: _File, n: int) -> tuple[Links, bool]:
    """`A u v c r` is an arc each way, at the costs c and r."""
    ends = ("source", "target", "cost")
    edges, arcs, twins = stp.table("e", *ends), stp.table("a", *ends), stp.table("a", *ends, "reverse")
    counts = [count for key in ("edges", "arcs") if (count := stp.count(key)) is not None]
    found = edges.size + arcs.size + twins.size
    if counts and sum(counts) not in (found, found + twins.size):
        raise stp.source.error(f"{sum(counts)} edges are declared, but {found} are listed")
    if found == edges.size:
        return numbered_links(edges, n), stp.count("arcs") is not None and not found
    parts = []
    for table, header, step in ((edges, "cost", 1), (edges, "cost", -1), (arcs, "cost", 1), (twins, "cost", 1)):
        parts.append((*numbered_links(table, n)[:2][::step], table.numbers(header, "cost")))
    parts.append((*numbered_links(twins, n)[1::-1], twins.numbers("reverse", "cost")))
    tail, head, cost = (np.concatenate(column) for column in zip(*parts, strict=True))
    return Links(tail, head, Table({"cost": cost}, len(cost), edges.file, lambda e: f"arc {e + 1}")), True


def _terminals(draft: Draft, stp: _File, options: Options) -> None:
    n, stated = len(draft.nodes), stp.count("terminals")
    terminals, roots = stp.nodes("t", n) + stp.nodes("tf", n), stp.nodes("root", n) + stp.nodes("rootp", n)
    if len(set(roots)) > 1:
        raise draft.error("there is more than one root")
    draft.terminals, draft.root = tuple(dict.fromkeys(terminals)), roots[0] if roots else None
    members, groups = stp.table("tg", "node", "group"), dict[str, dict[int, None]]()
    for v, label in zip(positions(members, "node", n).tolist(), members.cells["group"], strict=True):
        groups.setdefault(label, {})[v] = None
    draft.groups = tuple(map(tuple, groups.values()))
    table = stp.table("tp", "source", "target")
    prized = "prize" in stp.problem or ("rootp", 1) in stp.rows
    listed = len(terminals) + table.size
    # `TP a b` is a prize or a pair. A pair counts as two terminals, which tells them apart.
    paired = table.size and not prized and (stated == listed + table.size or "forest" in stp.problem)
    if not paired and not groups and stated not in (None, listed, listed + len(roots)):
        raise draft.error(f"{stated} terminals are declared, but {listed} are listed")
    if paired:
        tail, head, _ = numbered_links(table, n)
        for row in np.flatnonzero(tail == head)[:1]:
            raise table.error(row, f"both ends of the pair are {tail[row] + 1}")
        requirement = default_requirement(options)
        draft.pairs = tuple(Pair(u, v, requirement) for u, v in zip(tail.tolist(), head.tolist(), strict=True))
    elif table.size:
        if stated is None and not prized:
            raise table.error(0, "TP may be a prize or a pair; declare Terminals, which counts both ends of a pair")
        _prizes(draft, table, options)


def _prizes(draft: Draft, table: Table, options: Options) -> None:
    """With a root, a prize is also the penalty of the pair from the root, unless some terminals are compulsory."""
    nodes = once_each(table, positions(table, "source", len(draft.nodes)), "prize")
    draft.prizes = np.zeros(len(draft.nodes))
    draft.prizes[nodes] = table.numbers("target", "prize")
    if draft.root is not None and set(draft.terminals) <= {draft.root}:
        requirement, root, prizes = default_requirement(options), draft.root, draft.prizes
        draft.pairs = tuple(Pair(root, v, requirement, float(prizes[v])) for v in nodes.tolist() if v != root)
    draft.problem = draft.problem or ("prize-collecting" if draft.pairs else "steiner-tree")


def _degrees(draft: Draft, stp: _File) -> None:
    n, in_order, by_node = len(draft.nodes), stp.table("md", "max_degree"), stp.table("md", "node", "max_degree")
    if in_order.size not in (0, n):
        raise in_order.error(0, f"there are {in_order.size} MD lines for {n} nodes")
    describe_sites(draft, in_order)
    describe_sites(draft, by_node, once_each(by_node, positions(by_node, "node", n), "MD line"))


def _extension(draft: Draft, text: str, options: Options) -> None:
    """degnet's own section: JSON with the names, and with all else that STP has no keyword for."""
    data = parse_json(text, draft.source)
    names = data.get("names", draft.nodes) if isinstance(data, dict) else None
    if not isinstance(names, list) or len(names) != len(draft.nodes) or not isinstance(data.get("graph", {}), dict):
        raise draft.error(
            f"expected an object with a name for each node, not {json.dumps(data)[:40]}", "SECTION Degnet"
        )
    draft.nodes = [str(name) for name in names]
    check_distinct(draft.nodes, Table({}, len(names), draft.source, lambda v: f"the name of node {v + 1}"))
    unbounded = draft.max_degree == data.get("unbounded") if isinstance(data.get("unbounded"), int) else ints([])
    draft.max_degree[unbounded] = -1
    draft.geographic = data.get("geographic") is True and not (np.abs(draft.coordinates) > (360, 90)).any()
    draft.problem, draft.pairs = None, ()
    if (prices := data.get("port_cost")) is not None:
        if not isinstance(prices, list) or len(prices) != len(names):
            raise draft.error("expected a port cost for each node", "SECTION Degnet")
        describe_sites(draft, Table({"port_cost": prices}, len(names), draft.source, lambda v: f"node {v + 1}"))
    describe_graph(draft, data.get("graph", {}), options)
