import networkx as nx
import numpy as np
from hypothesis import given

from degnet.solvers.rings.pruning import prune_two_connected
from tests.graphs.drawn import as_networkx, connected, seeds


@given(seeds)
def test_pruning_leaves_a_minimal_two_connected_graph(seed):
    graph = connected(seed, extra=16)
    if nx.is_biconnected(as_networkx(graph)):
        left = as_networkx(graph.sub(prune_two_connected(graph, graph.cost < 0, np.full(graph.n, 3))))
        assert len(left) == graph.n
        assert nx.is_biconnected(left)
        assert not any(nx.is_biconnected(nx.restricted_view(left, [], [edge])) for edge in left.edges)
