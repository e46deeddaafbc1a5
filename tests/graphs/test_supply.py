import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from degnet.graphs.supply import Supply


@given(st.integers(0, 10**6))
def test_two_sources_in_turn_send_a_maximum_flow(seed):
    rng = np.random.default_rng(seed)
    graph = nx.gnm_random_graph(12, 30, seed=seed, directed=True)
    tail, head = np.array(graph.edges).T
    capacity, demand = rng.integers(0, 5, 30), rng.integers(0, 3, 12)
    network = Supply(tail, head, capacity, demand)
    asked = network.send(0, 6, keep=False)
    assert not network.flow().any()
    assert network.send(0, 6) == asked
    total = asked + network.send(1, 9)
    assert (network.flow() <= capacity).all()

    nx.set_edge_attributes(graph, dict(zip(graph.edges, capacity, strict=True)), "capacity")
    graph.add_weighted_edges_from([("s", 0, 6), ("s", 1, 9), *((v, "t", demand[v]) for v in range(12))], "capacity")
    assert total == nx.maximum_flow_value(graph, "s", "t")
