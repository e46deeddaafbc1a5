"""`degnet info` and `degnet methods`."""

import textwrap
from typing import TYPE_CHECKING, Any

from degnet import formats
from degnet.cli.instance_options import Graph, Json, Problem, reads_instance
from degnet.cli.terminal import say, say_json
from degnet.methods import ALGORITHMS, lookup
from degnet.model.errors import InputError, did_you_mean
from degnet.model.problems import PROBLEMS
from degnet.model.words import number

if TYPE_CHECKING:
    from degnet.model.instance import Instance


@reads_instance
def info(graph: Graph, json: Json = False, *, options: dict[str, Any]) -> None:
    """Show what was read from a file."""
    facts = describe(formats.read(graph, **options))
    if json:
        say_json(facts)
        return
    spans = {key: " to ".join(dict.fromkeys(map(number, facts[key] or ()))) for key in ("cost_range", "limit_range")}
    rows = {
        "problem": facts["problem"],
        "components": facts["components"] if facts["components"] > 1 else None,
        "cost": spans["cost_range"] or (None if facts["costs_known"] else "not stated"),
        "port limits": f"{spans['limit_range']}, on {facts['bounded_nodes']} nodes" if spans["limit_range"] else "none",
        "coordinates": facts["coordinates"] and f"{facts['coordinates']}, on {facts['placed_nodes']} nodes",
        "fixed links": facts["fixed"] or None,
        **{key: facts[key] or None for key in ("terminals", "leaves", "groups", "pairs", "prizes")},
        **{key: facts[key] for key in ("penalty", "root", "k", "diameter", "requirement", "disjoint")},
        "hops": facts["max_hops"],
        "port cost": " to ".join(dict.fromkeys(map(number, facts["port_cost_range"] or ()))) or None,
    }
    kind = "arcs" if facts["directed"] else "links (every pair)" if facts["complete"] else "links"
    lines = [(label, value) for label, value in rows.items() if value is not None]
    lines += [("note", note) for note in facts["notes"]]
    title = f"{facts['name']}: {facts['nodes']} nodes, {facts['edges']} {kind}"
    say("\n".join([title, *(f"  {label:<13}{value}" for label, value in lines)]))


def describe(instance: "Instance") -> dict[str, Any]:
    """The JSON of `degnet info`."""
    import numpy as np

    from degnet.model.edges import EdgeList
    from degnet.model.instance import UNBOUNDED

    edges, limits = instance.edges, instance.max_degree[instance.max_degree < UNBOUNDED]
    costs = edges.cost if isinstance(edges, EdgeList) and instance.costs_known else np.zeros(0)
    placed = 0 if instance.coordinates is None else int(np.isfinite(instance.coordinates).all(axis=1).sum())
    prices = instance.port_cost
    priced = any(pair.penalty is not None for pair in instance.pairs) or "penalty" in instance.graph_attributes()
    return {
        "name": instance.name,
        "nodes": instance.n,
        "edges": len(edges),
        "directed": instance.directed,
        "complete": not isinstance(edges, EdgeList),
        "components": _components(instance),
        "problem": instance.problem,
        "costs_known": instance.costs_known,
        "cost_range": [float(costs.min()), float(costs.max())] if len(costs) else None,
        "bounded_nodes": len(limits),
        "limit_range": [int(limits.min()), int(limits.max())] if len(limits) else None,
        "coordinates": ("geographic" if instance.geographic else "planar") if placed else None,
        "placed_nodes": placed,
        **{key: len(getattr(instance, key)) for key in ("fixed", "terminals", "leaves", "groups", "pairs")},
        "prizes": 0 if instance.prizes is None else int(np.count_nonzero(instance.prizes)),
        "penalty": type(instance.penalty).__name__.lower() if priced else None,
        "root": None if instance.root is None else instance.names[instance.root],
        "k": instance.k,
        **{key: getattr(instance, key) for key in ("diameter", "requirement", "disjoint", "max_hops")},
        "port_cost_range": None if prices is None else [float(prices.min()), float(prices.max())],
        "notes": list(instance.notes),
    }


def _components(instance: "Instance") -> int:
    from degnet.model.edges import EdgeList

    if not isinstance(instance.edges, EdgeList):
        return 1
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    edges = instance.edges
    matrix = coo_array((edges.cost >= 0, (edges.tail, edges.head)), shape=(instance.n, instance.n))
    return int(connected_components(matrix, directed=False, return_labels=False))


def methods(problem: Problem = None, json: Json = False) -> None:
    """List the algorithms and their guarantees."""
    if problem not in (None, *PROBLEMS):
        raise InputError(f"unknown problem {problem!r}{did_you_mean(str(problem), PROBLEMS)}")
    rows = [
        {"problem": name, "method": row.method, "algorithm": row.name}
        | {"default": lookup(name, row.method) is row, "guarantee": row.guarantee}
        for name in ([problem] if problem else PROBLEMS)
        for row in ALGORITHMS
        if name in row.problems
    ]
    if json:
        say_json({"methods": rows})
        return
    lines = []
    for i, row in enumerate(rows):
        lines += [str(row["problem"])] if i == 0 or row["problem"] != rows[i - 1]["problem"] else []
        start = f"  {row['method'] if row['default'] else '':<11}{row['algorithm']:<21}"
        lines += textwrap.wrap(str(row["guarantee"]), 110, initial_indent=start, subsequent_indent=" " * len(start))
    say("\n".join([*lines, "", "--method takes a word of the first column, or an algorithm's name."]))
