"""Garg, Konjevod and Ravi: a group Steiner tree of expected cost O(log n log g log N) times the least.

Embed the groups' members in a random tree and solve the flow LP there. Keep each edge with probability x_e / x_parent,
which meets a group of size N with probability Ω(1 / log N), and repeat until all g groups are met. Map the kept paths
back to the graph. The tree's LP value is no lower bound for the graph, so the bound comes from dual ascent.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from degnet.approx.scope import refuse_extras
from degnet.graphs.graph import Graph
from degnet.graphs.search import shortest_paths
from degnet.model.arrays import Ints, floats, ints, mask_of
from degnet.model.guarantee import promise
from degnet.model.instance import Instance
from degnet.model.run import Design, Run
from degnet.model.vertex import Vertex
from degnet.reductions.reduced import minimal_group_tree, written_out
from degnet.relaxations import random_trees
from degnet.solvers.steiner.solve import bound_by_ascent

_TOP = 0


def solve(instance: Instance, run: Run, stored: Vertex | None = None) -> None:
    """The best of a few independent trials. Degree limits are ignored."""
    refuse_extras(instance)
    run.guarantee = promise("expected cost O(log n log g log N) OPT; degree limits are ignored")
    for design in trials(instance, stored or random_trees.solve(instance, run), run):
        run.offer(design.edges, design.value, design.node)
    bound_by_ascent(instance, run)


def trials(instance: Instance, vertex: Vertex, run: Run) -> Iterator[Design]:
    """One inclusion-minimal group Steiner tree for each random tree."""
    graph = Graph.of(instance, written_out(instance)[0])
    for tree in vertex.trees:
        node_of = {leaf: instance.position[tree["site"][leaf]] for leaf in _round(tree, run)}
        edges = _map_back(graph, tree["parent"], node_of, run)
        yield minimal_group_tree(instance, graph.ids[edges], node_of[min(node_of)])


def _round(tree: dict[str, Any], run: Run) -> list[int]:
    """The leaves at which the rounds first meet each group."""
    x, parent = floats(tree["x"]), ints(tree["parent"])
    leaf = ints([cluster for members in tree["groups"] for cluster in members])
    group = np.repeat(np.arange(len(tree["groups"])), [len(members) for members in tree["groups"]])
    support = np.flatnonzero((x > 0) & (parent >= 0))
    chosen = np.full(len(tree["groups"]), -1)
    while (chosen < 0).any():
        run.check_time()
        lucky = run.rng.random(len(support)) * x[parent[support]] < x[support]
        kept = mask_of(len(x), [_TOP])
        for cluster in support[lucky].tolist():
            kept[cluster] = kept[parent[cluster]]
        first = kept[leaf] & (chosen[group] < 0)
        chosen[group[first]] = leaf[first]
    leaves: list[int] = np.unique(chosen).tolist()
    return leaves


def _map_back(graph: Graph, parent: list[int], node_of: dict[int, int], run: Run) -> Ints:
    """Each cluster stands for the first chosen node in it, and a tree edge for a shortest path between two such nodes.

    A path ends where it first touches the design, which so stays a tree.
    """
    stands_for: dict[int, int] = {}
    joined, edges = {next(iter(node_of.values()))}, []
    for cluster, v in node_of.items():
        while cluster >= 0 and cluster not in stands_for:
            stands_for[cluster] = v
            cluster = parent[cluster]
        if v in joined:
            continue
        run.check_time()
        last = shortest_paths(*graph.adjacency, graph.cost, ints([stands_for[cluster]]))[1]
        while v not in joined:
            joined.add(v)
            edges.append(last[v])
            v = int(graph.tail[last[v]] + graph.head[last[v]]) - v
    return ints(edges)
