import random

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from networkx.algorithms.approximation import steiner_tree

import degnet
from degnet.model.arrays import ints
from degnet.solvers.steiner.reduction_tests import Shrunk
from tests.enumeration import build
from tests.graphs.drawn import as_networkx, connected, seeds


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
