"""Small random connected graphs."""

import random
from itertools import combinations

import networkx as nx
import numpy as np
from hypothesis import strategies as st

from degnet.graphs.graph import Graph
from degnet.model.arrays import floats, ints

seeds = st.integers(0, 2**32)


def connected(seed, n=9, extra=8):
    rng = random.Random(seed)
    links = {(rng.randrange(v), v) for v in range(1, n)} | set(rng.sample(list(combinations(range(n), 2)), extra))
    tail, head = ints(sorted(links)).T.copy()
    return Graph(n, np.arange(len(links)), tail, head, floats([rng.randint(0, 4) for _ in links]))


def as_networkx(graph):
    return nx.Graph([(u, v, {"weight": c}) for u, v, c in zip(graph.tail, graph.head, graph.cost, strict=True)])
