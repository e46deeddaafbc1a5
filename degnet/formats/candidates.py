"""The candidate links of a draft: their cost, their direction and which of them are fixed."""

import numpy as np

from degnet.formats.columns import words
from degnet.formats.costs import METRIC_WORDS, link_costs, metric_of
from degnet.formats.draft import Draft, Links
from degnet.formats.exclusions import Candidates, without_excluded
from degnet.formats.options import Options
from degnet.formats.table import Table, brief
from degnet.model.arrays import Ints, Mask, ints
from degnet.model.edges import CompleteEdges, EdgeList, Edges, listed
from degnet.model.mirrors import mirrors
from degnet.model.words import counted, number, some

_DIRECTION_COLUMNS = ("oneway", "reversed")  # which only a list of directions has


def candidates(draft: Draft, options: Options) -> Candidates:
    """Choose the cost, drop loops, fold links listed both ways, find the fixed links, and leave out the excluded."""
    wanted = options.cost or options.columns.get("cost")
    if options.directed and options.mirrored:
        raise draft.error("--mirrored makes the graph undirected, so it does not go with --directed")
    if draft.links is None or options.complete:
        if draft.directed and options.directed:
            raise draft.error("--complete needs an undirected graph")
        found = _complete(draft, wanted)
    else:
        found = _listed(draft, draft.links, wanted, options)
    edges, directed, fixed = found.edges, found.directed, list(found.fixed)
    for links in draft.fixed:
        fixed += _find_fixed(draft, edges, links, directed, set(fixed))
    found = without_excluded(draft, found._replace(fixed=tuple(sorted(set(fixed)))), options)
    edges, fixed = found.edges, list(found.fixed)
    if isinstance(edges, EdgeList) and (extra := parallel_count(edges, directed)):
        draft.notes.append(f"kept {counted(extra, 'parallel link')} as distinct links")
    if options.directed and not directed:
        draft.notes.append("the graph is undirected, so --directed made each link an arc both ways")
        ids, both = listed(edges)
        fixed = np.searchsorted(ids, fixed).tolist()
        edges = EdgeList(np.r_[both.tail, both.head], np.r_[both.head, both.tail], np.r_[both.cost, both.cost])
        found = found._replace(edges=edges, directed=True, rows=None)
    return found._replace(fixed=tuple(sorted(set(fixed))))


def _complete(draft: Draft, wanted: str | None) -> Candidates:
    edges = _all_pairs(draft, wanted)

    def marked(role: str) -> tuple[int, ...]:
        if not draft.links:
            return ()
        tail, head, table = draft.links
        ends = np.column_stack([tail, head])[table.flags(table.find(role))].tolist()
        return tuple(sorted({e for u, v in ends for e in edges.between(u, v)}))

    return Candidates(edges, False, marked("fixed"), True, forbidden=marked("forbidden"))


def _listed(draft: Draft, links: Links, wanted: str | None, options: Options) -> Candidates:
    tail, head, table = links
    costs, rows = link_costs(draft, links, wanted), np.flatnonzero(tail != head)
    edges = EdgeList(tail, head, np.ones(len(tail)) if costs is None else costs).take(rows)
    fixed, forbidden = (table.flags(table.find(role))[rows] for role in ("fixed", "forbidden"))
    if draft.shapes:  # a link to a site has its street's attributes, but is not built
        fixed &= draft.shapes.feature[rows] >= 0
    if len(rows) < len(tail):
        names = some([str(draft.nodes[v]) for v in np.unique(tail[tail == head])], 4)
        draft.notes.append(f"dropped {counted(len(tail) - len(rows), 'self-loop')}, at {names}")
    directed = not options.mirrored and (options.directed if draft.directed is None else draft.directed)
    if not directed and (options.mirrored == "fold" or (draft.may_mirror and not options.mirrored)):
        kept, fixed = _fold(draft, edges, fixed, table, asked=bool(options.mirrored))
        forbidden = mirrors(edges).fold(forbidden)[1] if len(kept) < len(edges) and forbidden.any() else forbidden[kept]
        edges, rows = edges.take(kept), rows[kept]
    built, barred = (tuple(np.flatnonzero(marks).tolist()) for marks in (fixed, forbidden))
    return Candidates(edges, directed, built, costs is not None, rows, barred)


def _fold(draft: Draft, edges: EdgeList, fixed: Mask, table: Table, asked: bool) -> tuple[Ints, Mask]:
    """The edges that stay, and which are fixed. A file plainly lists directions if all its links have an opposite."""
    pairs = mirrors(edges)
    some_links = f"{counted(len(pairs.other), 'link')} {'is' if len(pairs.other) == 1 else 'are'} listed both ways"
    one_way = any("".join(words(header)) in _DIRECTION_COLUMNS for header in table.cells)
    if not len(pairs.other) or not (asked or one_way or 2 * len(pairs.other) == len(edges)):
        if len(pairs.other):
            draft.warn(f"{some_links}, and each was taken as two; give --mirrored fold if it is one, or else keep")
        return np.arange(len(edges)), fixed
    note = f"{some_links}, and each was taken once"
    if pairs.unequal and not asked:
        draft.warn(
            f"{note}, at the higher cost where the two differ; --mirrored fold confirms that, and keep makes two"
        )
    else:
        draft.notes.append(note + (", at the higher cost" if pairs.unequal else ""))
    return pairs.fold(fixed)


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
    metric = metric_of(draft, np.arange(n), "making every pair of sites a candidate")
    draft.notes.append(f"cost: {METRIC_WORDS[metric]}, with every pair of sites as a candidate")
    return CompleteEdges(draft.coordinates, metric)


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
