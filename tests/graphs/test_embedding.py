import math
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

from degnet.formats import as_instance
from degnet.graphs.embedding import embed
from degnet.graphs.graph import Graph
from tests.strategies import instances


def tree_distance(tree, u, v):
    a, b, length = tree.leaf[u], tree.leaf[v], 0.0
    while a != b:
        a, b = min(a, b), tree.parent[max(a, b)]
        if b < 0:
            return math.inf
        length += tree.span[b]
    return length


@given(instances("steiner-tree", extras=False))
def test_no_distance_shrinks(graph):
    tree = embed(Graph.of(as_instance(graph)), np.arange(len(graph)), np.random.default_rng(0))
    lengths = dict(nx.all_pairs_dijkstra_path_length(graph, weight="cost"))
    for u, v in combinations(graph, 2):
        length, stretched = lengths[u].get(v, math.inf), tree_distance(tree, u, v)
        assert stretched >= length
        assert (stretched == 0, stretched == math.inf) == (length == 0, length == math.inf)


@pytest.mark.parametrize("n", [16, 256])
def test_the_mean_stretch_on_a_ring_is_logarithmic(n):
    graph, rng = Graph.of(as_instance(nx.cycle_graph(n), cost="unit")), np.random.default_rng(0)
    stretches = [tree_distance(embed(graph, np.arange(n), rng), 0, 1) for _ in range(200)]
    assert np.mean(stretches) <= 16 * math.log(n)
