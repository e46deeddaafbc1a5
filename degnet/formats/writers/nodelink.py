"""Instance JSON, and the parts of it that the other formats carry along."""

from dataclasses import replace
from typing import Any

import numpy as np

from degnet.formats.jsontext import dump_json
from degnet.model.arrays import ints, mask_of
from degnet.model.edges import CompleteEdges, listed
from degnet.model.errors import InputError
from degnet.model.instance import Instance
from degnet.model.penalties import Oracle
from degnet.model.result import Result

_FIGURES = ("problem", "status", "objective", "lower_bound", "gap", "method", "seed")


def json_text(instance: Instance, result: Result | None = None) -> str:
    return dump_json(document(instance, result) | {"edges": edge_records(instance)})


def document(instance: Instance, result: Result | None = None) -> dict[str, Any]:
    """Instance JSON without its edges. A complete graph stays implicit."""
    from degnet.formats.candidates import parallel_count

    if isinstance(instance.penalty, Oracle):
        raise InputError("a penalty that is a Python function cannot be written to a file")
    instance, edges = _with_json_ids(instance), instance.edges
    graph: dict[str, Any] = {"format_version": instance.format_version}
    graph |= {"name": instance.name} if instance.name else {}
    graph |= instance.graph_attributes()
    if instance.notes:
        graph["notes"] = list(instance.notes)
    if result:
        graph["result"] = figures(result)
    if isinstance(edges, CompleteEdges):
        drawn = instance.coordinates is not None and np.array_equal(instance.coordinates, edges.points)
        graph["complete"] = {"metric": edges.metric} | ({} if drawn else {"points": edges.points.tolist()})
        fixed = edges.take(ints(instance.fixed))
        ends = zip(fixed.tail.tolist(), fixed.head.tolist(), strict=True)
        if instance.fixed:
            graph["fixed"] = [{"source": instance.nodes[u], "target": instance.nodes[v]} for u, v in ends]
    nodes = [{"id": node} | instance.node_attributes(v) for v, node in enumerate(instance.nodes)]
    if instance.prizes is not None and nodes:  # even prizes that are all 0 make it a problem with prizes
        nodes[0].setdefault("prize", 0.0)
    parallel = not isinstance(edges, CompleteEdges) and parallel_count(edges, instance.directed) > 0
    return {"directed": instance.directed, "multigraph": parallel, "graph": graph, "nodes": nodes}


def figures(result: Result) -> dict[str, Any]:
    """What a design's file says about the result."""
    return {key: getattr(result, key) for key in _FIGURES}


def edge_records(instance: Instance) -> list[dict[str, Any]]:
    """The listed edges as instance JSON has them."""
    edges, nodes = instance.edges, _with_json_ids(instance).nodes
    if isinstance(edges, CompleteEdges):
        return []
    ends = zip(edges.tail.tolist(), edges.head.tolist(), strict=True)
    records: list[dict[str, Any]] = [{"source": nodes[u], "target": nodes[v]} for u, v in ends]
    for record, cost in zip(records, edges.cost.tolist() if instance.costs_known else (), strict=False):
        record["cost"] = plain(cost)
    for e in instance.fixed:
        records[e]["fixed"] = True
    return records


def spelled_out(instance: Instance) -> Instance:
    """The instance with every edge listed and every node as text, for the formats that need that."""
    instance.check_listable("every format but JSON")
    ids, edges = listed(instance.edges)
    fixed = np.flatnonzero(mask_of(len(ids), np.searchsorted(ids, instance.fixed)))
    return replace(instance, nodes=instance.names, edges=edges, fixed=tuple(fixed.tolist()))


def plain(value: float) -> float:
    """A whole number as an int, so that it prints without a fraction."""
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def _with_json_ids(instance: Instance) -> Instance:
    if all(type(node) in (str, int) for node in instance.nodes):
        return instance
    return replace(instance, nodes=instance.names)
