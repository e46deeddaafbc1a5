import random
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from networkx.algorithms.approximation import steiner_tree

import degnet
from degnet.graphs import candidates
from degnet.graphs.flows import Network, subtrees
from degnet.graphs.graph import Graph
from degnet.graphs.pruning import prune_two_connected
from degnet.graphs.search import pieces
from degnet.graphs.spanning import Tree
from degnet.graphs.steiner_tests import Shrunk
from degnet.model.arrays import floats, ints
from degnet.model.edges import CompleteEdges
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.metrics import METRICS
from degnet.model.run import Run
from tests.enumeration import build

seeds = st.integers(0, 2**32)


def connected(seed, n=9, extra=8):
    rng = random.Random(seed)
    links = {(rng.randrange(v), v) for v in range(1, n)} | set(rng.sample(list(combinations(range(n), 2)), extra))
    tail, head = ints(sorted(links)).T.copy()
    return Graph(n, np.arange(len(links)), tail, head, floats([rng.randint(0, 4) for _ in links]))


def as_networkx(graph):
    return nx.Graph([(u, v, {"weight": c}) for u, v, c in zip(graph.tail, graph.head, graph.cost, strict=True)])


@given(seeds)
def test_the_cut_tree_holds_minimum_cuts(seed):
    graph = connected(seed)
    parent, value = Network(graph.n, graph.tail, graph.head).cut_tree(graph.cost)
    for v, side in enumerate(subtrees(parent, np.arange(1, graph.n)), 1):
        least = nx.minimum_cut_value(as_networkx(graph), v, parent[v], capacity="weight")
        assert value[v] == nx.cut_size(as_networkx(graph), side.tolist(), weight="weight") == least


@given(seeds, st.integers(1, 6))
def test_a_sweep_finds_a_weak_cut_if_there_is_one(seed, need):
    graph = connected(seed)
    found = Network(graph.n, graph.tail, graph.head).weak_sets(graph.cost, graph.cost, 0, np.arange(1, graph.n), need)
    assert bool(found) == (nx.stoer_wagner(as_networkx(graph))[0] < need)
    assert all(nx.cut_size(as_networkx(graph), side.tolist(), weight="weight") < need for _, side in found)


@given(seeds)
def test_pieces_counts_the_components_without_each_node(seed):
    graph = connected(seed, extra=2)
    without = [nx.restricted_view(as_networkx(graph), [v], []) for v in range(graph.n)]
    assert pieces(graph).tolist() == list(map(nx.number_connected_components, without))


@given(seeds)
def test_pruning_leaves_a_minimal_two_connected_graph(seed):
    graph = connected(seed, extra=16)
    if nx.is_biconnected(as_networkx(graph)):
        left = as_networkx(graph.sub(prune_two_connected(graph, graph.cost < 0, np.full(graph.n, 3))))
        assert len(left) == graph.n
        assert nx.is_biconnected(left)
        assert not any(nx.is_biconnected(nx.restricted_view(left, [], [edge])) for edge in left.edges)


@given(seeds, st.integers(2, 12))
def test_the_steiner_tests_keep_the_optimum(seed, count):
    def optimum(graph, terminals):
        edges = zip(graph.tail.tolist(), graph.head.tolist(), graph.cost, strict=True)
        return degnet.solve(build(edges, terminals=terminals), "steiner-tree", reduction_tests=False).objective

    graph, terminals = connected(seed, 24, 22), random.Random(seed).sample(range(24), count)
    shrunk = Shrunk(graph, ints(terminals))
    rest = optimum(shrunk.graph, np.flatnonzero(shrunk.is_terminal).tolist()) if len(shrunk.graph) else 0
    assert len(shrunk.graph) < len(graph)
    assert shrunk.offset + rest == optimum(graph, terminals)
    assert shrunk.offset + rest <= steiner_tree(as_networkx(graph), terminals).size("weight")


@pytest.mark.parametrize("metric", METRICS)
def test_the_scan_finds_the_priced_tree_of_a_complete_graph(monkeypatch, metric):
    monkeypatch.setattr(candidates, "LISTED_UP_TO", 0)
    rng = np.random.default_rng(1)
    points = np.round(rng.normal(size=(150, 2)) + 15 * rng.integers(0, 4, size=(150, 2)), 1)
    instance = Instance(
        nodes=tuple(range(150)), edges=CompleteEdges(points, metric), max_degree=np.full(150, UNBOUNDED)
    )
    whole = Graph.of(instance)
    prices = rng.normal(size=150) * np.median(whole.cost) / 10
    expected = Tree.of(whole, whole.cost + prices[whole.tail] + prices[whole.head]).key[1:].sum()
    assert candidates.Candidates(instance, Run()).spanning_tree(prices, False).key[1:].sum() == pytest.approx(expected)
