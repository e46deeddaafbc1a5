"""A user's algorithm: called with the posed instance, and believed only as far as the verifier confirms."""

import json
import math
import time
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

from degnet.model.arrays import ints
from degnet.model.errors import did_you_mean
from degnet.model.findings import Edge
from degnet.model.instance import Instance
from degnet.model.result import Result
from degnet.model.run import Run
from degnet.model.words import number
from degnet.solver import conclude
from degnet.study.stages import Refused, watch
from degnet.study.stages.loading import load_function
from degnet.study.stages.usage import cpu_seconds
from degnet.verifier.design import Rejected, locate, measure, require

_KEYS = ("edges", "nodes", "lower_bound", "status", "details")
_CLAIMS = ("optimal", "feasible", "relaxed", "infeasible", "unknown")
_BOUND_TOLERANCE = 1e-6


def solve_external(instance: Instance, task: dict[str, Any]) -> dict[str, Any]:
    """Call `function(instance, seed=..., time_limit=..., **params)`, and return the result as JSON data."""
    function = load_function(task["function"], task["seed"])
    name = "{module}:{name}".format_map(task["function"])
    extras: dict[str, Any] = {"external": True}
    watch(task["time_limit"])
    started = time.monotonic()
    started_cpu = cpu_seconds()
    try:
        answer = _as_mapping(function(instance, seed=task["seed"], time_limit=task["time_limit"], **task["params"]))
    except NotImplementedError as refusal:
        answer, extras["unsupported"] = {}, str(refusal) or "the method does not take this instance"
    seconds = time.monotonic() - started
    extras["cpu_seconds"] = cpu_seconds() - started_cpu
    watch(None)
    run = Run(seed=task["seed"])
    try:
        extras |= _accept(instance, answer, run)
    except Rejected as error:
        raise Refused(f"its answer was rejected: {error}") from None
    details = _plain(answer.get("details") or {})
    settings = {"time_limit": task["time_limit"], **task["params"]}
    result = replace(conclude(instance, run, name, name), seconds=seconds, settings=settings, details=details)
    return result.to_dict() | {"study": extras}


def _as_mapping(answer: Any) -> dict[str, Any]:
    if isinstance(answer, Result):
        design = {} if answer.objective is None else {"edges": answer.edges, "nodes": answer.nodes}
        return design | {"status": answer.status, "lower_bound": answer.lower_bound}
    found = dict(answer) if isinstance(answer, Mapping) else {"edges": answer}
    for key in found:
        if key not in _KEYS:
            hint = did_you_mean(str(key), _KEYS) or f"; the keys are {', '.join(_KEYS)}"
            raise Refused(f"its answer has the unknown key {key!r}{hint}")
    edges = found.get("edges")
    if hasattr(edges, "is_multigraph"):
        graph: Any = edges
        links = graph.edges(data="cost") if graph.is_multigraph() else graph.edges()
        return {"nodes": list(graph)} | found | {"edges": list(links)}
    if edges is not None and (isinstance(edges, str) or not isinstance(edges, Iterable)):
        raise Refused(f"it returned {type(edges).__name__}, and not a networkx graph, a list of edges or a mapping")
    return found | {"edges": None if edges is None else list(edges)}


def _accept(instance: Instance, answer: dict[str, Any], run: Run) -> dict[str, Any]:
    """Offer the design to the run, and return the claims that it does not contradict."""
    status, bound = answer.get("status"), answer.get("lower_bound")
    require(status is None or status in _CLAIMS, f"the status {status!r} is not one of {', '.join(_CLAIMS)}")
    require(bound is None or isinstance(bound, Real), f"the lower bound {bound!r} is not a number")
    bound = float(bound) if bound is not None and math.isfinite(bound) else None
    links, lone = answer.get("edges"), [] if answer.get("nodes") is None else list(answer["nodes"])
    if links or lone or (links is not None and status not in ("infeasible", "unknown")):
        edges = _edges(instance, links or [])
        names = list(dict.fromkeys(str(v) for edge in edges for v in edge[:2])) or lone
        nodes, ids = locate(instance, Result(status="feasible", problem="", nodes=tuple(names), edges=tuple(edges)))
        found = measure(instance, nodes, ids)
        run.offer(ids, found.objective, int(nodes[0]) if len(nodes) else None)
        if found.degree_excess:
            require(status != "optimal", "it is called optimal, but exceeds a degree limit")
        else:
            require(status != "infeasible", "it is called infeasible, but comes with a valid design")
            fits = bound is None or bound <= found.objective * (1 + _BOUND_TOLERANCE) + _BOUND_TOLERANCE
            require(fits, f"the lower bound {bound} is above the design's value {number(found.objective)}")
    else:
        require(status in (None, "infeasible", "unknown"), f"it is called {status}, but has no design")
    return {"claimed_status": status, "claimed_bound": bound}


def _edges(instance: Instance, links: list[Any]) -> list[Edge]:
    """A link without a cost is the cheapest one between its ends that is not yet used."""
    edges, used = [], Counter[int]()
    for link in links:
        if isinstance(link, Mapping):
            link = link.get("source"), link.get("target"), link.get("cost")
        parts = list(link) if isinstance(link, Iterable) and not isinstance(link, str) else []
        require(len(parts) in (2, 3), f"{link!r:.60} is not an edge (u, v) or (u, v, cost)")
        u, v, cost = str(parts[0]), str(parts[1]), parts[2] if len(parts) == 3 else None
        cost = cost.get("cost") if isinstance(cost, Mapping) else cost
        require(cost is None or isinstance(cost, Real), f"the cost {cost!r:.60} is not a number")
        if cost is None and u in instance.position and v in instance.position:
            offers = instance.edges.between(instance.position[u], instance.position[v], instance.directed)
            for e in sorted(offers, key=lambda e: (used[e], e not in instance.fixed))[:1]:
                used[e] += 1
                cost = instance.edges.take(ints([e])).cost[0]
        edges.append(Edge(u, v, float(cost or 0)))
    return edges


def _plain(details: Any) -> dict[str, Any]:
    if not isinstance(details, Mapping):
        raise Refused(f"its details are {type(details).__name__}, and not a mapping")
    text = json.dumps(dict(details), default=lambda value: value.tolist() if hasattr(value, "tolist") else str(value))
    plain: dict[str, Any] = json.loads(text, parse_constant=lambda _: None)
    return plain
