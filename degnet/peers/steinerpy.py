"""SteinerPy on HiGHS, with the accelerators that its performance guide recommends."""

import os
import time
from typing import Any

import networkx as nx
import steinerpy

from degnet.model.instance import Instance
from degnet.model.penalties import Additive
from degnet.peers.graphs import answer, limits_bind, simple_graph

_ACCELERATORS = {"dual_ascent": True, "da_reduce": True}
_PROVED = 1e-9


def solve(instance: Instance, *, seed: int, time_limit: float | None) -> dict[str, Any]:
    """Trees with one limit for all nodes, forests, groups, leaves, and prizes around a common root."""
    started = time.monotonic()
    os.environ.update(STEINERPY_REDUCE_JOBS="1", STEINERPY_ASCENT_JOBS="1", STEINERPY_SEP_THREADS="1")
    problem = _problem(instance, simple_graph(instance))
    left = max(0.01, (time_limit or 1e9) - (time.monotonic() - started))
    try:
        solution = problem.get_solution(time_limit=left, threads=1)
    except RuntimeError as error:
        # It raises this both for an instance without a design and for a search that ends without one.
        return {"status": "unknown", "details": {"message": str(error)}}
    if solution.objective is None or solution.objective == float("inf"):
        return {"status": "unknown"}
    links = [(u, v) for u, v in solution.edges if max(u, v) < instance.n]
    touched = [min(link) for link in solution.edges] or instance.terminals or next(iter(instance.groups), [-1])
    return answer(instance, links, solution.gap <= _PROVED, node=touched[0])


def _problem(instance: Instance, graph: "nx.Graph[int]") -> Any:
    terminals = list(range(instance.n) if instance.problem == "spanning-tree" else instance.terminals)
    options: dict[str, Any] = dict(_ACCELERATORS)
    if limits_bind(instance, graph):
        if instance.problem not in ("spanning-tree", "steiner-tree") or len(set(instance.max_degree)) > 1:
            raise NotImplementedError("SteinerPy takes one limit for all nodes, on plain trees")
        # Its guide warns that the reductions at nodes other than terminals do not know of limits.
        options = {"max_degree": int(instance.max_degree[0]), "preprocess": instance.problem == "spanning-tree"}
    if instance.problem in ("spanning-tree", "steiner-tree") and instance.prizes is None:
        return steinerpy.SteinerProblem(graph, [terminals], **options)
    if instance.problem == "terminal-steiner":
        return steinerpy.PartialTerminalSteinerProblem(graph, [terminals], list(instance.leaves), **options)
    if instance.problem == "group-steiner":
        # Its own group class lets a tree pass through a group's helper node, so the helpers are posed as leaves.
        helpers = list(range(instance.n, instance.n + len(instance.groups)))
        for helper, group in zip(helpers, instance.groups, strict=True):
            graph.add_edges_from(((helper, v) for v in group), weight=0)
        return steinerpy.PartialTerminalSteinerProblem(graph, [helpers], helpers, **options)
    if instance.pairs and all(pair.requirement == 1 for pair in instance.pairs):
        if instance.problem == "prize-collecting":
            return _prize_problem(instance, graph)
        demands = nx.Graph((pair.source, pair.target) for pair in instance.pairs)
        return steinerpy.SteinerProblem(graph, [sorted(part) for part in nx.connected_components(demands)], **options)
    raise NotImplementedError(f"SteinerPy has no model of this {instance.problem} instance")


def _prize_problem(instance: Instance, graph: "nx.Graph[int]") -> Any:
    """Its rooted model is the directed one."""
    shared = set.intersection(*({pair.source, pair.target} for pair in instance.pairs))
    if not shared or not isinstance(instance.penalty, Additive):
        raise NotImplementedError("SteinerPy needs additive penalties on pairs that share one node")
    root, prizes = min(shared), dict.fromkeys(graph, 0.0)
    for pair in instance.pairs:
        prizes[pair.source + pair.target - root] += pair.penalty or 0.0
    return steinerpy.DirectedPrizeCollectingProblem(graph.to_directed(), prizes, root=root)
