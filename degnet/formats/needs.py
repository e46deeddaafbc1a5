"""What must be connected: terminals, groups, pairs and penalties, from a graph's attributes, tables or Python."""

import difflib
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from degnet.formats.draft import Draft
from degnet.formats.options import Options, crs_text
from degnet.formats.sites import id_column, split_list
from degnet.formats.table import Table, brief, is_empty, scalar
from degnet.model.instance import FORMAT_VERSION, MAX_COST, UNBOUNDED
from degnet.model.penalties import Additive, Capped, Coverage, Oracle, Pair, Penalty
from degnet.model.problems import PROBLEMS, problem_hint

GRAPH_KEYS: tuple[str, ...] = (
    "problem",
    "terminals",
    "leaves",
    "groups",
    "pairs",
    "penalty",
    "root",
    "k",
    "diameter",
    "fixed",
)
GRAPH_KEYS += ("requirement", "disjoint", "max_hops", "max_length", "port_cost")
_PAIR_KEYS = ("source", "target", "requirement", "penalty")


def describe_graph(draft: Draft, graph: Mapping[Any, Any], options: Options) -> None:
    """Take over the `graph` object of instance JSON, or a graph's own attributes."""
    given = {key: value for key, value in graph.items() if isinstance(key, str) and value is not None}
    check_version(draft, given.get("format_version", 1), "graph.format_version")
    for key in sorted(given.keys() - {*GRAPH_KEYS, "complete", "max_degree"}):
        for meant in difflib.get_close_matches(key.lower(), (*GRAPH_KEYS, "max_degree"), 1, 0.85):
            raise draft.error(f"unknown key {key!r}; did you mean {meant!r}?", "graph")
    if "problem" in given:
        draft.problem = str(given["problem"]).strip()
        if draft.problem not in PROBLEMS:
            raise draft.error(f"unknown problem {brief(draft.problem)}{problem_hint(draft.problem)}", "graph.problem")
    if isinstance(given.get("name"), str):
        draft.name = given["name"]
    if "crs" in given:
        draft.crs = crs_text(given["crs"])
    draft.may_mirror &= "format_version" not in given  # degnet wrote it, so its links are as they are meant
    if isinstance(given.get("notes"), list):
        draft.inherit_notes(map(str, given["notes"]), options)
    if "max_degree" in given:
        say = draft.warn if options.max_degree is None else draft.notes.append
        say("the graph's own max_degree is ignored; limits belong to nodes, or to --max-degree")
    for key in ("terminals", "leaves"):
        if key in given:
            setattr(draft, key, draft.locate_all(given[key], f"graph.{key}"))
    if "root" in given:
        draft.root = draft.locate(given["root"], "graph.root")
    for key in ("k", "diameter", "max_hops", "requirement"):
        if key in given:
            setattr(draft, key, count(given[key], key, draft.source, f"graph.{key}", low=int(key == "requirement")))
    if "disjoint" in given:
        if given["disjoint"] not in ("links", "nodes"):
            raise draft.error(f"expected 'links' or 'nodes', not {brief(given['disjoint'])}", "graph.disjoint")
        draft.disjoint = given["disjoint"]
    if "max_length" in given:
        draft.max_length = scalar(given["max_length"], "length", draft.source, "graph.max_length")
    if "port_cost" in given:
        usual_port_cost(draft, scalar(given["port_cost"], "port cost", draft.source, "graph.port_cost"))
    if "groups" in given:
        draft.groups = groups_of(draft, given["groups"], "graph.groups")
    if "pairs" in given:
        draft.pairs = pairs_of(draft, records_table(draft, given["pairs"], "graph.pairs", _PAIR_KEYS), options)
    if "penalty" in given:
        draft.penalty = penalty_of(draft, given["penalty"], "graph.penalty")
    if "fixed" in given:
        draft.fixed.append(draft.links_of(link_records(draft, given["fixed"], "graph.fixed")))


def usual_port_cost(draft: Draft, price: float) -> int:
    """Give this price to the nodes that have none, and return how many those are."""
    nodes = np.arange(len(draft.nodes)) if draft.port_cost is None else np.flatnonzero(np.isnan(draft.port_cost))
    draft.price_ports(nodes, np.full(len(nodes), price))
    return len(nodes)


def check_version(draft: Draft, version: Any, place: str) -> None:
    """Refuse an instance that a later degnet wrote."""
    if count(version, "format version", draft.source, place, low=1) > FORMAT_VERSION:
        raise draft.error(
            f"instance format {version} needs a newer degnet; this one reads up to {FORMAT_VERSION}", place
        )


def count(value: Any, what: str, file: str | None = None, place: str = "", low: int = 0) -> int:
    """One whole number."""
    return int(scalar(value, what, file, place, low=low, high=UNBOUNDED, whole=True))


def records_table(draft: Draft, items: Any, place: str, keys: tuple[str, ...] = _PAIR_KEYS) -> Table:
    """A table from a list of objects, or of tuples that give `keys` in order."""
    records = []
    for i, item in enumerate(_items(draft, items, place)):
        row = item if isinstance(item, Mapping) else _items(draft, item, f"{place}[{i}]")
        if not isinstance(row, Mapping) and not 2 <= len(row) <= len(keys):
            raise draft.error(f"expected {', '.join(keys)}, not {brief(item)}", f"{place}[{i}]")
        records.append(row if isinstance(row, Mapping) else dict(zip(keys, row, strict=False)))
    return Table.of_records(records, draft.source, lambda i: f"{place}[{i}]")


def link_records(draft: Draft, items: Any, place: str) -> Table:
    """`records_table` for links."""
    return records_table(draft, items, place, ("source", "target", "cost"))


def pairs_of(draft: Draft, table: Table, options: Options) -> tuple[Pair, ...]:
    """The pairs of a table. A `demand` column gives penalties only through --penalty-scale."""
    tail, head, _ = draft.links_of(table)
    usual = (options.requirement is None and draft.requirement) or default_requirement(options)
    requirements, penalties = [float(usual)] * table.size, [math.nan] * table.size
    if header := table.find("requirement"):
        requirements = table.numbers(header, "requirement", blank=usual, high=UNBOUNDED, whole=True).tolist()
        if options.requirement is not None and all(table.texts(header)):
            draft.warn("--requirement changes nothing, since every pair states its own; leave it out")
    if header := table.find("penalty"):
        penalties = table.numbers(header, "penalty", blank=math.nan).tolist()
    elif options.penalty_scale is not None and (header := table.find("demand")):
        penalties = table.check(table.numbers(header, "demand") * _scale(options), "penalty").tolist()
    pairs = []
    for row, (u, v, r, p) in enumerate(zip(tail.tolist(), head.tolist(), requirements, penalties, strict=True)):
        if u == v:
            raise table.error(row, f"both ends of the pair are {brief(str(draft.nodes[u]))}")
        pairs.append(Pair(u, v, int(r), p if p >= 0 else None))
    return tuple(pairs)


def pairs_from_demands(draft: Draft, options: Options) -> tuple[Pair, ...]:
    """The node pairs with the most traffic, both directions added, largest first."""
    if draft.demands is None or not draft.demands.table.size:
        raise draft.error("--demands needs a demand matrix, and there is none; give --pairs FILE")
    tail, head, table = draft.demands
    totals: dict[tuple[int, int], float] = {}
    for u, v, value in zip(tail.tolist(), head.tolist(), table.numbers("demand", "demand").tolist(), strict=True):
        if u != v and value > 0:
            ends = min(u, v), max(u, v)
            totals[ends] = totals.get(ends, 0.0) + value
    most = None if options.demands == "all" else count(options.demands, "number of demands", place="--demands", low=1)
    largest = sorted(totals, key=lambda ends: (-totals[ends], ends))[:most]
    requirement, scale = default_requirement(options), _scale(options)
    if largest and totals[largest[0]] * scale > MAX_COST:
        raise draft.error(f"a penalty is above {MAX_COST:g}", "--penalty-scale")
    draft.notes.append(f"pairs: the {len(largest)} largest of {len(totals)} demands; penalty = {scale:g} × demand")
    return tuple(Pair(u, v, requirement, totals[u, v] * scale) for u, v in largest)


def default_requirement(options: Options) -> int:
    """The requirement of a pair that states none."""
    given = 1 if options.requirement is None else options.requirement
    return count(given, "requirement", place="--requirement", low=1)


def groups_of(draft: Draft, items: Any, place: str) -> tuple[tuple[int, ...], ...]:
    """Groups from a list of lists, or from a mapping of names to lists."""
    lists = _items(draft, items.values() if isinstance(items, Mapping) else items, place)
    groups = tuple(draft.locate_all(members, f"{place}[{i}]") for i, members in enumerate(lists))
    if () in groups:
        raise draft.error("the group is empty", f"{place}[{groups.index(())}]")
    return groups


def groups_of_table(draft: Draft, table: Table) -> tuple[tuple[int, ...], ...]:
    """Groups from a row for each member, or from a row for each group with its members in one cell."""
    header = table.find("members")
    labels = table.cells[table.require("group")] if table.fitting("group") or not header else range(1, table.size + 1)
    groups: dict[Any, list[int]] = {}
    for row, (label, cell) in enumerate(zip(labels, table.column(header or id_column(table, draft)), strict=True)):
        if is_empty(label):
            raise table.error(row, "the group's name is missing")
        listed = list(cell) if isinstance(cell, list | np.ndarray) else split_list(cell)
        members = [cell] if draft.lookup(cell) is not None else listed or [cell]
        if (
            len(members) == 1
            and header
            and isinstance(cell, str)
            and all(word in draft.position for word in str(cell).split())
        ):
            members = str(cell).split() or members
        groups.setdefault(label, []).extend(draft.locate(name, table.place(row), table.file) for name in members)
    return tuple(tuple(dict.fromkeys(members)) for members in groups.values())


def penalty_of(draft: Draft, given: Any, place: str) -> Penalty:
    """A penalty from its JSON form or from a function. `check_penalty` compares it with the final pairs."""
    if isinstance(given, Additive | Capped | Coverage | Oracle):
        return given
    if callable(given):
        return Oracle(given)
    kind = given.get("type") if isinstance(given, Mapping) else given
    if kind not in ("additive", "capped", "coverage"):
        raise draft.error(f"the penalty's type is {brief(kind)}, not additive, capped or coverage", place)
    data = given if isinstance(given, Mapping) else {}
    for key in data.keys() - {"type", {"capped": "cap", "coverage": "sets"}.get(kind)}:
        raise draft.error(f"the {kind} penalty takes no {key!r}", place)
    if kind == "additive":
        return Additive()
    if kind == "capped":
        return Capped(scalar(data.get("cap"), "cap", draft.source, place))
    sets = []
    for i, item in enumerate(_items(draft, data.get("sets"), f"{place}.sets")):
        where = f"{place}.sets[{i}]"
        if not isinstance(item, Mapping):
            raise draft.error(f"expected an object with pairs and a penalty, not {brief(item)}", where)
        members = [count(p, "pair's index", draft.source, where) for p in _items(draft, item.get("pairs"), where)]
        sets.append((tuple(dict.fromkeys(members)), scalar(item.get("penalty"), "penalty", draft.source, where)))
    return Coverage(tuple(sets))


def check_penalty(draft: Draft) -> None:
    """Refuse a coverage set that names a pair that is not there."""
    for i, (members, _) in enumerate(draft.penalty.sets if isinstance(draft.penalty, Coverage) else ()):
        if members and max(members) >= len(draft.pairs):
            cause = f"there is no pair {max(members)}: the {len(draft.pairs)} pairs are numbered from 0"
            raise draft.error(cause, f"penalty.sets[{i}]")


def _scale(options: Options) -> float:
    return 1.0 if options.penalty_scale is None else scalar(options.penalty_scale, "scale", place="--penalty-scale")


def _items(draft: Draft, items: Any, place: str) -> list[Any]:
    if isinstance(items, str | dict) or not isinstance(items, Iterable):
        raise draft.error(f"expected a list, not {brief(items)}", place)
    return sorted(items, key=str) if isinstance(items, set | frozenset) else list(items)
