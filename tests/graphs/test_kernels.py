import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from degnet.graphs import candidates
from degnet.graphs.flows import Network, subtrees
from degnet.graphs.graph import Graph
from degnet.graphs.search import pieces
from degnet.graphs.spanning import Tree
from degnet.model.edges import CompleteEdges
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.metrics import METRICS
from degnet.model.run import Run
from tests.graphs.drawn import as_networkx, connected, seeds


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
