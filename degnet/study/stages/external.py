"""A user's algorithm or rounding: called with the posed instance, and believed only as far as the verifier confirms."""

import inspect
import json
import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import TYPE_CHECKING, Any

from degnet.model.arrays import ints
from degnet.model.errors import did_you_mean
from degnet.model.findings import Edge
from degnet.model.fractional import SOLVED_STATUSES
from degnet.model.instance import Instance
from degnet.model.result import Result
from degnet.model.run import Run
from degnet.model.words import NO_ARGUMENT, number
from degnet.solver import conclude
from degnet.study.stages import Refused
from degnet.study.stages.loading import load_function
from degnet.study.stages.usage import measuring
from degnet.verifier.design import Rejected, locate, measure, require

if TYPE_CHECKING:
    from degnet.relaxing import Relaxation

_KEYS = ("edges", "nodes", "lower_bound", "status", "details")
_CLAIMS = ("optimal", "feasible", "relaxed", "infeasible", "unknown")
_BOUND_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Start:
    """What a rounding starts from: its relaxation, and a run that has that one's bound."""

    relaxation: "Relaxation"
    run: Run


def solve_external(instance: Instance, task: dict[str, Any], start: Start | None = None) -> dict[str, Any]:
    """Call `function(instance, ...)`, or `function(instance, relaxation, ...)`, and return the result as JSON data."""
    function = load_function(task["function"], task["seed"])
    name = "{module}:{name}".format_map(task["function"])
    run = start.run if start else Run(seed=task["seed"])
    relaxation = start.relaxation if start else None
    spent = relaxation.seconds if relaxation else 0.0
    time_left = task["time_limit"] and max(0.0, task["time_limit"] - spent)
    keywords = _accepted(function, {"seed": task["seed"], "time_limit": time_left, **task["params"]})
    notes = tuple(f"{name} {NO_ARGUMENT} {key}, so it was left out" for key in task["params"] if key not in keywords)

    extras: dict[str, Any] = {"external": True}
    answer: dict[str, Any] = {}
    with measuring(time_left, uses_kernels=start is not None) as usage:
        started = usage.clock()
        try:
            if relaxation is None:
                answer = _as_mapping(function(instance, **keywords))
            elif relaxation.status in SOLVED_STATUSES:
                answer = _as_mapping(function(instance, relaxation, **keywords))
        except NotImplementedError as refusal:
            extras["unsupported"] = str(refusal) or "the method does not take this instance"
        seconds = spent + usage.clock() - started
    extras |= usage.figures

    try:
        extras |= _accept(instance, answer, run)
    except Rejected as error:
        raise Refused(f"its answer was rejected: {error}") from None
    result = replace(
        conclude(instance, run, name, name, relaxation.reason if relaxation else None),
        seconds=seconds,
        stopped=relaxation.stopped if relaxation else None,
        settings={"time_limit": task["time_limit"], **task["params"]},
        details=_plain(answer.get("details") or {}),
        notes=notes,
    )
    if run.log and run.best:
        run.log.finish(run.best.edges)
        result = replace(result, rounding_steps=run.log.records(instance))
    return result.to_dict() | {"study": extras}


def _accepted(function: Callable[..., Any], offered: dict[str, Any]) -> dict[str, Any]:
    """Those of the keyword arguments that the function takes."""
    try:
        parameters = inspect.signature(function).parameters
    except ValueError:  # a compiled function may not say
        return offered
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        return offered
    return {key: value for key, value in offered.items() if key in parameters}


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
