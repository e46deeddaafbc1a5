"""An instance under construction: what a reader found, before the options are applied and a cost is chosen."""

import re
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import TYPE_CHECKING, Any, Literal, NamedTuple
from unicodedata import normalize

import numpy as np

from degnet.formats.options import Options
from degnet.formats.table import Table, brief, is_empty
from degnet.model.arrays import Floats, Ints, Mask, ints
from degnet.model.edges import CompleteEdges
from degnet.model.errors import InputError, did_you_mean, warn
from degnet.model.instance import UNBOUNDED
from degnet.model.penalties import Additive, Pair, Penalty
from degnet.model.shapes import Shapes

if TYPE_CHECKING:
    from degnet.formats.geo.layer import Layer

_WHOLE = re.compile(r"(0|-?[1-9]\d*)(\.0+)?")  # not 007, which is a name
_FORMS: tuple[Literal["NFC", "NFD"], ...] = ("NFC", "NFD")  # ü as one character, or as u and two dots


class Links(NamedTuple):
    """Links by their ends' positions, and their attributes row by row."""

    tail: Ints
    head: Ints
    table: Table


@dataclass(eq=False)
class Draft:
    """The fields of `Instance`, mutable, with the links' attributes still raw."""

    source: str | None
    nodes: list[Hashable]
    links: Links | None = None  # None where every pair is a candidate
    complete: CompleteEdges | None = None  # those pairs, if the file gives their metric
    directed: bool | None = False  # None where the format does not say
    default_cost: str | None = None  # the format's own choice, in the terms of --cost
    may_mirror: bool = False  # the links come from elsewhere, and may be listed once in each direction
    streets: "Layer | None" = None  # the lines of a map, which are cut into links once the sites are known
    shapes: Shapes | None = None  # by row of the links
    shares: Floats | None = None  # by row of the links: its length over that of the line whose attributes it has
    flipped: Mask | None = None  # likewise: whether its line is drawn from its target to its source
    crs: str | None = None
    aliases: dict[str, int] = field(default_factory=dict)  # a file's ids, where the nodes go by their labels
    open_ended: bool = False  # the nodes are merely those that the links mention
    fixed: list[Links] = field(default_factory=list)
    demands: Links | None = None
    sheets: dict[str, Table] = field(default_factory=dict)  # a workbook's other tables, by the option they stand for
    tables: list[Table] = field(default_factory=list)  # those already used, beside the links
    cost_meanings: dict[str, str] = field(default_factory=dict)  # of attributes that the reader worked out
    name: str = ""
    problem: str | None = None
    usual_problem: str | None = None
    terminals: tuple[int, ...] = ()
    leaves: tuple[int, ...] = ()
    groups: tuple[tuple[int, ...], ...] = ()
    pairs: tuple[Pair, ...] = ()
    penalty: Penalty = field(default_factory=Additive)
    root: int | None = None
    k: int | None = None
    diameter: int | None = None
    requirement: int | None = None
    disjoint: str | None = None
    max_hops: int | None = None
    max_length: float | None = None
    geographic: bool = False
    notes: list[str] = field(default_factory=list)
    given: tuple[str, ...] = ()  # the options of an earlier reading

    def __post_init__(self) -> None:
        n = len(self.nodes)
        self.max_degree: Ints = np.full(n, -1)  # -1 until a limit is stated
        self.prizes: Floats | None = None
        self.port_cost: Floats | None = None  # NaN until a price is stated
        self.coordinates: Floats = np.full((n, 2), np.nan)
        self._position: dict[str, int] | None = None
        self._by_value: dict[Hashable, int] | None = None

    @property
    def position(self) -> dict[str, int]:
        if self._position is None:
            self._position = {str(node): v for v, node in enumerate(self.nodes)}
        return self._position

    def error(self, cause: str, place: str | None = None) -> InputError:
        return InputError(cause, self.source, place)

    def warn(self, message: str) -> None:
        """Warn of input that is ambiguous or unused, and keep the message as a note."""
        self.notes.append(warn(message))

    def inherit_notes(self, notes: Iterable[str], options: Options) -> None:
        """Keep an earlier reading's notes, except on a cost that the options replace."""
        recosted = options.cost is not None or options.complete
        self.notes += [note for note in notes if not (recosted and note.startswith(("cost:", "no cost")))]

    def limits(self) -> Ints:
        """`Instance.max_degree`."""
        return np.where(self.max_degree < 0, UNBOUNDED, self.max_degree)

    def price_ports(self, nodes: Ints, prices: Floats) -> None:
        """NaN leaves a node's price as it is."""
        self.port_cost = np.full(len(self.nodes), np.nan) if self.port_cost is None else self.port_cost
        self.port_cost[nodes] = np.where(np.isnan(prices), self.port_cost[nodes], prices)

    def add_nodes(self, nodes: Sequence[Hashable]) -> None:
        self.nodes += nodes
        self.max_degree = np.r_[self.max_degree, np.full(len(nodes), -1)]
        self.coordinates = np.r_[self.coordinates, np.full((len(nodes), 2), np.nan)]
        self.prizes = None if self.prizes is None else np.r_[self.prizes, np.zeros(len(nodes))]
        self.port_cost = None if self.port_cost is None else np.r_[self.port_cost, np.full(len(nodes), np.nan)]
        self._position = self._by_value = None

    def lookup(self, node: Any) -> int | None:
        """A node's position: by its text, by equality as networkx finds it, and then by other spellings."""
        if is_empty(node):
            return None
        name = _name(node)
        if name in self.position:
            return self.position[name]
        if not isinstance(node, str | bool | np.bool_):
            self._by_value = self._by_value or {value: v for v, value in enumerate(self.nodes)}
            with suppress(TypeError, KeyError):
                return self._by_value[hashable(node.tolist() if isinstance(node, np.ndarray) else node)]
        whole = whole_name(name.strip())
        spellings = [*(normalize(form, name.strip()) for form in _FORMS), *((whole, f"{whole}.0") if whole else ())]
        return next((self.position[s] for s in spellings if s in self.position), self.aliases.get(name))

    def locate(self, node: Any, place: str, file: str | None = None) -> int:
        """A node's position, or an error that names the nearest one."""
        if (found := self.lookup(node)) is not None:
            return found
        if is_empty(node):
            raise InputError("a node's name is missing", file or self.source, place)
        name = _name(node)
        hint = did_you_mean(name[:100], islice(self.position, 5000))
        raise InputError(f"unknown node {brief(name)}{hint}", file or self.source, place)

    def locate_all(self, nodes: Any, place: str) -> tuple[int, ...]:
        """The positions of a list of nodes, each once."""
        if isinstance(nodes, str | dict) or not isinstance(nodes, Iterable):
            raise self.error(f"expected a list of nodes, not {brief(nodes)}", place)
        found = [self.locate(node, place) for node in (nodes.to_pylist() if hasattr(nodes, "to_pylist") else nodes)]
        return tuple(sorted(found) if isinstance(nodes, set | frozenset) else dict.fromkeys(found))

    def locate_column(self, table: Table, header: str) -> Ints:
        """The positions of the nodes in a column."""
        names, codes = factorize(table.texts(header))
        found = ints([self.position.get(name, -1) if name else -1 for name in names])[codes]
        missed = np.flatnonzero(found < 0).tolist()
        cells = table.cells[header] if missed else ()
        for row in missed:
            found[row] = self.locate(cells[row], table.place(row), table.file)
        return found

    def links_of(self, table: Table) -> Links:
        """The links that a table's source and target columns describe."""
        if not table.size:
            return Links(ints([]), ints([]), table)
        tail, head = (self.locate_column(table, header) for header in table.require_ends())
        return Links(tail, head, table)


def factorize(texts: list[str]) -> tuple[list[str], Ints]:
    """The distinct texts in order of appearance, and each text's index among them."""
    # Sorting hashes is several times faster than a dictionary that has outgrown the processor's cache.
    hashes = np.fromiter(map(hash, texts), np.int64, len(texts))
    distinct, codes = np.unique(hashes, return_inverse=True)
    first = np.full(len(distinct), len(texts))
    np.minimum.at(first, codes, np.arange(len(texts)))
    order, cells = np.argsort(first), np.array(texts, dtype=object)
    names, codes = cells[first[order]], np.argsort(order)[codes]
    if (names[codes] == cells).all():
        return names.tolist(), ints(codes)
    index: dict[str, int] = {}
    codes = ints([index.setdefault(text, len(index)) for text in texts])
    return list(index), codes


def whole_name(name: str) -> str | None:
    """`2` for 2 and 2.0, which is how a column of ids with a gap in it comes out of a data frame."""
    match = _WHOLE.fullmatch(name)
    return match[1] if match else None


def numbered(n: int) -> list[Hashable]:
    """The nodes of a format that numbers them from 1."""
    return list(map(str, range(1, n + 1)))


def check_distinct(nodes: Sequence[Hashable], table: Table) -> None:
    """Refuse a list of nodes in which two are spelled alike."""
    first: dict[str, int] = {}
    for row, name in enumerate(map(str, nodes)):
        if first.setdefault(name, row) != row:
            raise table.error(row, f"the node {brief(name)} is listed twice, first at {table.place(first[name])}")


def hashable(node: Any) -> Any:
    """A node from JSON, where a tuple is written as a list."""
    return tuple(map(hashable, node)) if isinstance(node, list) else node


def _name(node: Any) -> str:
    return str(hashable(node))
