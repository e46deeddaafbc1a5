"""What GML and GraphML share: nodes and edges with attributes, and labels that may repeat."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from degnet.formats.draft import Draft, check_distinct
from degnet.formats.needs import describe_graph
from degnet.formats.options import Options
from degnet.formats.sites import describe_sites, split_list, unique_labels
from degnet.formats.table import Table


@dataclass
class Elements:
    """Nodes or edges as they stand in a file."""

    place: Callable[[int], str]
    records: list[dict[str, Any]] = field(default_factory=list)


def draft_of_elements(
    file: str, nodes: Elements, edges: Elements, graph: dict[str, Any], directed: bool | None, options: Options
) -> Draft:
    """Nodes go by their labels where the ids merely count them, and by their ids otherwise."""
    sites, links = (Table.of_records(part.records, file, part.place) for part in (nodes, edges))
    sites.renamed = links.renamed = {role: name for role, name in options.columns.items() if role != "id"}
    ids = [record.get("id") for record in nodes.records]
    for row, node in enumerate(ids):
        if not isinstance(node, str):
            raise sites.error(row, "the node needs one id")
    check_distinct(ids, sites)
    by_id = Draft(file, list(ids))
    ends = by_id.links_of(links)
    counting = all(re.fullmatch(r"n?-?\d+", str(node)) for node in ids)
    label = options.columns.get("id") or next((key for key in ("label", "name") if counting and key in sites.cells), "")
    notes: list[str] = []
    header = sites.named(label)
    names = unique_labels(ids, sites.cells[header], notes) if header else by_id.nodes
    draft = Draft(file, names, ends, directed=directed, notes=notes, tables=[sites])
    draft.may_mirror, draft.aliases = True, by_id.position if header else {}
    describe_sites(draft, sites)
    for key in graph.keys() & {"terminals", "leaves"}:
        if isinstance(graph[key], str):
            graph[key] = [graph[key]] if graph[key] in draft.position else split_list(graph[key])
    describe_graph(draft, graph, options)
    return draft
