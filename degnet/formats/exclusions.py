"""The links that may not be built: those marked as forbidden, and those above the greatest length."""

from typing import NamedTuple

import numpy as np

from degnet.formats import columns
from degnet.formats.costs import METRIC_WORDS
from degnet.formats.draft import Draft
from degnet.formats.limits import MAX_EDGES
from degnet.formats.options import Options
from degnet.formats.table import brief
from degnet.model.arrays import Floats, Ints, ints, mask_of
from degnet.model.edges import CompleteEdges, Edges, listed
from degnet.model.metrics import distance
from degnet.model.reasons import EXCLUDED
from degnet.model.words import counted, number


class Candidates(NamedTuple):
    edges: Edges
    directed: bool
    fixed: tuple[int, ...]
    costs_known: bool
    rows: Ints | None = None  # for each edge, its row of the draft's links
    forbidden: tuple[int, ...] = ()


def without_excluded(draft: Draft, found: Candidates, options: Options) -> Candidates:
    """The candidates that are left. A fixed link is there already, and stays whatever its length."""
    edges, most, fixed, forbidden = found.edges, draft.max_length, ints(found.fixed), ints(found.forbidden)
    if most is None and not len(forbidden):
        return found
    both = edges.take(np.intersect1d(fixed, forbidden))
    for u, v in zip(both.tail, both.head, strict=True):
        ends = f"from {brief(str(draft.nodes[u]))} to {brief(str(draft.nodes[v]))}"
        raise draft.error(f"the link {ends} is both fixed and forbidden")
    if most is None:
        ids = listed(edges)[0]
    elif isinstance(edges, CompleteEdges):
        ids = _near_pairs(draft, edges, most)
    else:
        ids = np.flatnonzero(_lengths(draft, found, options) <= most)
    if len(long := np.setdiff1d(fixed, ids)):
        draft.notes.append(f"kept {counted(len(long), 'fixed link')} above the greatest length")
    ids = np.setdiff1d(np.union1d(ids, fixed), forbidden)
    told = [counted(len(forbidden), "forbidden link")] * bool(len(forbidden))
    if too_long := len(edges) - len(ids) - len(forbidden):
        told.append(f"{counted(too_long, 'link')} longer than {number(most or 0)}")
    if not told:
        return found
    draft.notes.append(f"{EXCLUDED}{' and '.join(told)}")
    rows = None if found.rows is None else found.rows[ids]
    return found._replace(edges=edges.take(ids), fixed=tuple(ids.searchsorted(fixed).tolist()), rows=rows, forbidden=())


def _near_pairs(draft: Draft, edges: CompleteEdges, most: float) -> Ints:
    from scipy.spatial import KDTree

    space, slack = edges.embedded()
    index = KDTree(space)
    if index.count_neighbors(index, most + slack) > 2 * MAX_EDGES:
        raise draft.error(
            f"more than {MAX_EDGES:,} pairs of sites are that near; give a shorter length", "--max-length"
        )
    ids = edges.ids(*ints(index.query_pairs(most + slack, output_type="ndarray")).T)
    return ids[edges.take(ids).cost <= most]


def _lengths(draft: Draft, found: Candidates, options: Options) -> Floats:
    """A column of lengths; else the lines' own; else the distance between the ends; and failing all those, the cost."""
    edges, table = listed(found.edges)[1], draft.links.table if draft.links and found.rows is not None else None
    headers = table.fitting("length") if table else []
    headers = [h for h in headers if options.columns.get("length") or columns.MONEY.isdisjoint(columns.words(h))]
    if table and headers:
        if len(headers) > 1:
            draft.warn(f"lengths were read from {headers[0]!r}, not {headers[1]!r}; choose with --columns length=NAME")
        draft.notes.append(f"length: {headers[0]!r}")
        table.used.add(headers[0])
        lengths = table.numbers(headers[0], "length")
        return (lengths if draft.shares is None else lengths * draft.shares)[found.rows]
    if draft.shapes and found.rows is not None:
        draft.notes.append("length: that of each line")
        return draft.shapes.length[found.rows]
    if np.isfinite(draft.coordinates[mask_of(len(draft.nodes), np.r_[edges.tail, edges.head])]).all():
        metric = "great-circle" if draft.geographic else "euclidean"
        draft.notes.append(f"length: {METRIC_WORDS[metric]}")
        return distance(metric, draft.coordinates[edges.tail], draft.coordinates[edges.head])
    if not found.costs_known or options.cost == "unit":
        raise draft.error(
            "the links have no length; give a column of lengths, or the sites' coordinates", "--max-length"
        )
    draft.warn("the links have no length, so --max-length limits their cost; --columns length=NAME names a column")
    return edges.cost
