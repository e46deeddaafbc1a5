"""Graphs in memory: networkx, igraph, node-link data, data frames, sparse matrices and `Instance` itself."""

import sys
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from degnet.formats.assemble import SHARED_FIELDS
from degnet.formats.draft import Draft, Links, check_distinct
from degnet.formats.frames import is_frame, table_of_frame
from degnet.formats.needs import describe_graph
from degnet.formats.options import Options
from degnet.formats.readers.nodelink import draft_of_document
from degnet.formats.readers.sparse import draft_of_matrix
from degnet.formats.readers.tables import draft_of_table
from degnet.formats.sites import describe_sites
from degnet.formats.table import Table
from degnet.model.arrays import ints, mask_of
from degnet.model.edges import CompleteEdges
from degnet.model.errors import InputError
from degnet.model.instance import UNBOUNDED, Instance

Records = Sequence[Mapping[Any, Any]]


def draft_of(graph: Any, options: Options) -> Draft:
    """The draft of a caller's object, which is left as it is."""
    if options.format or options.sheet or options.layer:
        raise InputError("the options format, sheet and layer apply to files only")
    if isinstance(graph, Instance):
        return _of_instance(graph, options)
    # A graph's library is loaded already, so the other one need not be.
    if "networkx" in sys.modules and isinstance(graph, sys.modules["networkx"].Graph):
        position = {node: v for v, node in enumerate(graph)}
        edges = list(graph.edges(data=True))
        ends = [(position[u], position[v]) for u, v, _ in edges]
        records = (
            _with_defaults([data for _, data in graph.nodes(data=True)], graph.graph.get("node_default")),
            _with_defaults([data for _, _, data in edges], graph.graph.get("edge_default")),
        )
        return _of_graph(list(graph), ends, *records, graph.graph, graph.is_directed(), options)
    if "igraph" in sys.modules and isinstance(graph, sys.modules["igraph"].Graph):
        nodes = graph.vs["name"] if "name" in graph.vs.attributes() else list(range(graph.vcount()))
        records = [v.attributes() for v in graph.vs], [e.attributes() for e in graph.es]
        attributes = {key: graph[key] for key in graph.attributes()}
        return _of_graph(nodes, graph.get_edgelist(), *records, attributes, graph.is_directed(), options)
    if isinstance(graph, Mapping) and "nodes" in graph:
        return draft_of_document(graph, None, options)
    if is_frame(graph):
        return draft_of_table(table_of_frame(graph, "the table", options), options)
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(graph):
        return draft_of_matrix(graph, options)
    expected = "an Instance, a networkx graph, an igraph graph, a data frame or a SciPy sparse matrix"
    raise InputError(f"expected {expected}, not {type(graph).__name__}")


def _with_defaults(records: list[dict[Any, Any]], defaults: Any) -> Records:
    """networkx keeps a GraphML file's default values apart, in the graph's attributes."""
    return [defaults | record for record in records] if isinstance(defaults, dict) and defaults else records


def _of_graph(
    nodes: list[Hashable],
    ends: list[tuple[int, int]],
    node_data: Records,
    edge_data: Records,
    attributes: Mapping[Any, Any],
    directed: bool,
    options: Options,
) -> Draft:
    sites = Table.of_records(node_data, None, lambda v: f"node {nodes[v]!r}")
    links = Table.of_records(edge_data, None, lambda e: f"edge {(nodes[ends[e][0]], nodes[ends[e][1]])!r}")
    sites.renamed = links.renamed = options.columns
    try:
        check_distinct(nodes, sites)
    except InputError as error:
        raise InputError(f"nodes must differ as text, and {error.cause}", place=error.place) from None
    tail, head = ints(ends).reshape(-1, 2).T
    draft = Draft(None, nodes, Links(tail, head, links), directed=directed, tables=[sites])
    describe_sites(draft, sites)
    if attributes.get("complete") is not None and not ends:  # instance JSON that networkx opened
        document = {"graph": {"complete": attributes["complete"]}, "edges": []}
        points = [{**data, "id": v} for v, data in enumerate(node_data)]
        draft.links, draft.complete = None, draft_of_document(document | {"nodes": points}, None, options).complete
    describe_graph(draft, attributes, options)
    return draft


def _of_instance(instance: Instance, options: Options) -> Draft:
    draft = Draft(instance.source, list(instance.nodes), directed=instance.directed)
    for key in SHARED_FIELDS:
        setattr(draft, key, getattr(instance, key))
    draft.prizes = None if instance.prizes is None else instance.prizes.copy()
    draft.port_cost = (
        None if instance.port_cost is None else np.where(instance.port_cost > 0, instance.port_cost, np.nan)
    )
    draft.max_degree = np.where(instance.max_degree < UNBOUNDED, instance.max_degree, -1)
    if instance.coordinates is not None:
        draft.coordinates = instance.coordinates.copy()
    draft.crs, draft.shapes = instance.crs, instance.shapes
    draft.inherit_notes(instance.notes, options)
    edges = instance.edges
    if isinstance(edges, CompleteEdges):
        fixed = edges.take(ints(instance.fixed))
        draft.complete = edges
        draft.fixed.append(Links(fixed.tail, fixed.head, Table({}, len(fixed), instance.source, lambda _: "fixed")))
        return draft
    cells: dict[str, Any] = {"cost": edges.cost} if instance.costs_known else {}
    cells |= {"fixed": mask_of(len(edges), instance.fixed)} if instance.fixed else {}
    draft.links = Links(edges.tail, edges.head, Table(cells, len(edges), instance.source, lambda e: f"edge {e}"))
    return draft
