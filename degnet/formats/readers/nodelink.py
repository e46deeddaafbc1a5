"""networkx node-link JSON, which is degnet's own instance format, and GeoJSON."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from degnet.formats.draft import Draft, check_distinct, hashable
from degnet.formats.limits import MAX_COORDINATE
from degnet.formats.needs import GRAPH_KEYS, check_version, describe_graph
from degnet.formats.options import Options
from degnet.formats.sites import describe_sites
from degnet.formats.table import Table, brief
from degnet.model.edges import CompleteEdges
from degnet.model.errors import InputError
from degnet.model.metrics import METRICS


def draft_of_document(data: Any, file: str | None, options: Options, links: Table | None = None) -> Draft:
    """The draft of node-link data, whose links may come as a table instead."""
    if not isinstance(data, Mapping):
        raise InputError("an instance is a JSON object with the keys 'nodes' and 'edges'", file)
    if "status" in data and "problem" in data and "graph" not in data:
        raise InputError("this is a result, not an instance", file)
    graph = {} if data.get("graph") in (None, []) else data["graph"]
    if not isinstance(graph, Mapping):
        raise InputError(f"expected an object, not {brief(graph)}", file, "graph")
    for holder, place in ((data, "format_version"), (graph, "graph.format_version")):
        check_version(Draft(file, []), holder.get("format_version", 1), place)
    for key in sorted(data.keys() & GRAPH_KEYS):
        raise InputError(f"the key {key!r} belongs inside 'graph'", file)
    if "edges" in data and "links" in data:
        raise InputError("there are both 'edges' and 'links'; keep one", file)
    if not isinstance(data.get("directed", False), bool):
        raise InputError(f"expected true or false, not {brief(data['directed'])}", file, "directed")
    sites = _records(data, "nodes", file, options)
    nodes = [hashable(node) for node in sites.cells.get("id", [None] * sites.size)]
    for row, node in enumerate(nodes):
        if not _is_id(node):
            raise sites.error(row, "the id is missing" if node is None else f"{brief(node)} cannot be an id")
    check_distinct(nodes, sites)
    draft = Draft(file, nodes, directed=data.get("directed"), may_mirror=data.get("multigraph") is not True)
    describe_sites(draft, sites)
    draft.tables.append(sites)
    links = links or _records(data, "links" if "links" in data else "edges", file, options)
    if graph.get("complete") is None:
        draft.links = draft.links_of(links)
    elif links.size:
        raise draft.error("a complete graph lists no edges", "graph.complete")
    else:
        draft.complete = _complete(draft, graph["complete"])
    describe_graph(draft, graph, options)
    return draft


def _is_id(node: Any) -> bool:
    if isinstance(node, tuple):
        return all(map(_is_id, node))
    return isinstance(node, str | int) or (isinstance(node, float) and bool(np.isfinite(node)))


def _records(data: Mapping[str, Any], key: str, file: str | None, options: Options) -> Table:
    if key not in data:
        raise InputError(f"the key {key!r} is missing, so this is not node-link JSON", file)
    records = data[key]
    if not isinstance(records, list):
        raise InputError(f"expected a list, not {brief(records)}", file, key)
    for i, record in enumerate(records):
        if not isinstance(record, dict):
            raise InputError(f"expected an object, not {brief(record)}", file, f"{key}[{i}]")
    table = Table.of_records(records, file, lambda i: f"{key}[{i}]")
    table.renamed = options.columns
    return table


def _complete(draft: Draft, given: Any) -> CompleteEdges:
    """Every pair, under a metric on `points`, which default to the nodes' coordinates."""
    metric = given.get("metric") if isinstance(given, Mapping) else None
    if metric not in METRICS:
        raise draft.error(f"expected an object whose metric is one of {', '.join(METRICS)}", "graph.complete")
    rows = given.get("points", draft.coordinates.tolist())
    widths = {len(row) if isinstance(row, list) else 0 for row in rows} if isinstance(rows, list) else {0}
    allowed = ({2},) if metric in ("great-circle", "geo") else ({2}, {3})
    if widths not in allowed or len(rows) != len(draft.nodes):
        raise draft.error("expected a point for each node, all of one dimension", "graph.complete.points")
    axes = dict(zip("xyz", zip(*rows, strict=True), strict=False))
    table = Table(axes, len(rows), draft.source, lambda v: f"nodes[{v}]")
    limits = (360, 90) if metric == "great-circle" else (MAX_COORDINATE,) * 3
    columns = [table.numbers(a, "coordinate", low=-most, high=most) for a, most in zip(axes, limits, strict=False)]
    return CompleteEdges(np.column_stack(columns), str(metric))
