import random

import igraph
import networkx as nx
from hypothesis import given, settings
from hypothesis import strategies as st

from degnet.verifier.routes import weak_spot


@settings(max_examples=150)
@given(st.integers(0, 2**32), st.booleans())
def test_a_weak_spot_is_found_just_beyond_the_connectivity(seed, by_nodes):
    rng = random.Random(seed)
    shared, sides = [*range(rng.randint(1, 4))], (range(4, 8), range(8, 12))
    links = [rng.sample([*shared, *side], 2) for side in sides for _ in range(rng.randint(10, 70))]
    weighted = nx.Graph()
    for u, v in links:
        weighted.add_edge(u, v, weight=weighted.get_edge_data(u, v, {"weight": 0})["weight"] + 1)
    graph = igraph.Graph.TupleList(links)
    least = (
        nx.node_connectivity(weighted) if by_nodes or not nx.is_connected(weighted) else nx.stoer_wagner(weighted)[0]
    )
    assert least == 0 or weak_spot(graph, least, by_nodes) is None
    assert weak_spot(graph, least + 1, by_nodes)[1] == least
