"""The candidate links of a draft: their cost, their direction and which of them are fixed."""

from typing import NamedTuple

import numpy as np

from degnet.formats.draft import Draft, Links
from degnet.formats.options import Options
from degnet.formats.table import brief
from degnet.model.arrays import Floats, Ints, ints
from degnet.model.edges import CompleteEdges, EdgeList, Edges, listed
from degnet.model.errors import did_you_mean
from degnet.model.metrics import distance
from degnet.model.summary import counted, number, some

_METRIC_WORDS = {"great-circle": "great-circle distance in km", "euclidean": "Euclidean distance"}


class Candidates(NamedTuple):
    edges: Edges
    directed: bool
    fixed: tuple[int, ...]
    costs_known: bool


def candidates(draft: Draft, options: Options) -> Candidates:
    """Choose the cost, drop loops, and find the fixed links."""
    edges: Edges
    fixed: list[int] = []
    wanted, known = options.cost or options.columns.get("cost"), True
    if draft.links is None or options.complete:
        if draft.directed:
            raise draft.error("--complete needs an undirected graph")
        edges = _all_pairs(draft, wanted)
        if draft.links:
            tail, head, table = draft.links
            marked = table.flags(table.find("fixed")) & (tail != head)
            fixed = [e for u, v in zip(tail[marked], head[marked], strict=True) for e in edges.between(int(u), int(v))]
    else:
        tail, head, table = draft.links
        costs = _costs(draft, draft.links, wanted)
        known, kept = costs is not None, tail != head
        edges = EdgeList(tail[kept], head[kept], (np.ones(len(tail)) if costs is None else costs)[kept])
        fixed = np.flatnonzero(table.flags(table.find("fixed"))[kept]).tolist()
        if not kept.all():
            names = some([str(draft.nodes[v]) for v in np.unique(tail[~kept])], 4)
            draft.notes.append(f"dropped {counted(int((~kept).sum()), 'self-loop')}, at {names}")
    directed = bool(draft.directed) or (options.directed and (draft.directed is None and draft.links is not None))
    for links in draft.fixed:
        fixed += _find_fixed(draft, edges, links, directed, set(fixed))
    if isinstance(edges, EdgeList) and (extra := parallel_count(edges, directed)):
        draft.notes.append(f"kept {counted(extra, 'parallel link')} as distinct links")
    if options.directed and not directed:
        draft.notes.append("the graph is undirected, so --directed made each link an arc both ways")
        ids, both = listed(edges)
        fixed = np.searchsorted(ids, fixed).tolist()
        edges = EdgeList(np.r_[both.tail, both.head], np.r_[both.head, both.tail], np.r_[both.cost, both.cost])
    return Candidates(edges, directed or options.directed, tuple(sorted(set(fixed))), known)


def parallel_count(edges: EdgeList, directed: bool) -> int:
    """How many links repeat the ends of an earlier one."""
    u, v = (edges.tail, edges.head) if directed else np.sort([edges.tail, edges.head], axis=0)
    return int((np.diff(np.sort(u << 32 | v)) == 0).sum())


def _all_pairs(draft: Draft, wanted: str | None) -> Edges:
    n = len(draft.nodes)
    if wanted == "unit":
        if n > 5000:
            raise draft.error(f"--cost unit lists every pair, which is too many for {n:,} nodes; the limit is 5,000")
        draft.notes.append("cost: 1 for every pair of sites")
        return EdgeList(*np.triu_indices(n, 1), np.ones(n * (n - 1) // 2))
    if wanted not in (None, "distance"):
        raise draft.error(f"every pair of sites is a candidate, so --cost is 'distance' or 'unit', not {wanted!r}")
    if draft.complete is not None:
        return draft.complete
    metric = _metric(draft, np.arange(n), "making every pair of sites a candidate")
    draft.notes.append(f"cost: {_METRIC_WORDS[metric]}, with every pair of sites as a candidate")
    return CompleteEdges(draft.coordinates, metric)


def _costs(draft: Draft, links: Links, wanted: str | None) -> Floats | None:
    """The links' costs, or None if nothing states them. Any choice but a lone `cost` is noted."""
    tail, head, table = links
    if not table.size:
        return np.zeros(0)
    kind = "attribute" if table.separator is None else "column"
    table.find("fixed")
    fitting = table.fitting("cost")
    wanted = wanted or draft.default_cost or (fitting[0] if fitting else None)
    if wanted is None:
        ends = draft.coordinates[np.r_[tail, head]]
        # A column that was not recognised may well be the cost, so then the choice is the user's.
        if not np.isfinite(ends).all() or (table.separator is not None and table.spare()):
            spare = f" (the links have: {some(table.spare(), 8)})" if table.spare() else ""
            partly = ", and some nodes lack coordinates" if np.isfinite(ends).any() and np.isnan(ends).any() else ""
            draft.notes.append(f"no cost is stated{spare}{partly}; the cost problems need --cost")
            return None
        wanted = "distance"
    if wanted != "unit" and (header := table.named(wanted)):
        others = [repr(other) for other in fitting if other != header]
        if others or header.casefold() != "cost":
            meaning = f", {draft.cost_meanings[header]}" if header in draft.cost_meanings else ""
            draft.notes.append(
                f"cost: the {kind} {header!r}{meaning}" + (f", not {' or '.join(others)}" if others else "")
            )
        table.used.update(fitting)
        return table.numbers(header, "cost")
    if wanted == "unit":
        draft.notes.append("cost: 1 for every link")
        return np.ones(table.size)
    if wanted == "distance":
        metric = _metric(draft, np.union1d(tail, head), "--cost distance")
        draft.notes.append(f"cost: {_METRIC_WORDS[metric]}")
        return distance(metric, draft.coordinates[tail], draft.coordinates[head])
    choices = [*table.spare(), "distance", "unit"]
    hint = did_you_mean(wanted, choices) or f"; choose from {some(choices, 12)}"
    raise draft.error(f"the links have no {kind} {wanted!r}{hint}", "--cost")


def _metric(draft: Draft, nodes: Ints, purpose: str) -> str:
    unknown = nodes[~np.isfinite(draft.coordinates[nodes]).all(axis=1)]
    if len(unknown):
        which = "no node has any" if len(unknown) == len(nodes) else "there are none for "
        which += some([str(draft.nodes[v]) for v in unknown]) if len(unknown) < len(nodes) else ""
        raise draft.error(f"{purpose} needs coordinates, and {which}; give lat and lon, or x and y, with --nodes FILE")
    return "great-circle" if draft.geographic else "euclidean"


def _find_fixed(draft: Draft, edges: Edges, links: Links, directed: bool, marked: set[int]) -> list[int]:
    """Each row takes one candidate. Among parallel links a stated cost decides, and otherwise the cheapest."""
    tail, head, table = links
    header = table.find("cost")
    costs = table.numbers(header, "cost", blank=np.nan) if header else np.full(table.size, np.nan)
    taken: dict[int, None] = {}
    for row, (u, v, cost) in enumerate(zip(tail.tolist(), head.tolist(), costs.tolist(), strict=True)):
        ends = f"from {brief(str(draft.nodes[u]))} to {brief(str(draft.nodes[v]))}"
        offers = ints(edges.between(u, v, directed))
        if not len(offers):
            raise table.error(row, f"the fixed link {ends} is not among the candidate links; add it to them")
        prices = edges.take(offers).cost
        if not np.isnan(cost):
            offers = offers[np.isclose(prices, cost, rtol=1e-9, atol=0)]
        if not len(offers):
            raise table.error(row, f"the candidate link {ends} costs {number(prices[0])}, not {number(cost)}")
        free = sorted((e for e in offers.tolist() if e not in taken), key=lambda e: e not in marked)
        if not free:
            raise table.error(row, f"the fixed link {ends} is listed more often than it is a candidate")
        taken[free[0]] = None
    return list(taken)
