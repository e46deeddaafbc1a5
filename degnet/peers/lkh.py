"""Helsgaun's LKH 3, through elkai, for tours. Its licence allows academic and non-commercial use only."""

import itertools
from typing import Any

import elkai
import networkx as nx
import numpy as np

from degnet.model.instance import Instance
from degnet.peers.graphs import answer, simple_graph

_LARGEST = 2**31 // 100 - 1  # LKH multiplies its weights by 100 in 32 bits


def solve(instance: Instance, *, seed: int, time_limit: float | None, runs: int = 1) -> dict[str, Any]:
    """A tour with no bound. elkai takes neither a seed nor a time limit."""
    if instance.problem != "two-connected" or instance.max_degree.max() > 2:
        raise NotImplementedError("LKH has tours only")
    graph = simple_graph(instance)
    weights = nx.to_numpy_array(graph, nodelist=range(instance.n), nonedge=np.inf)
    dearest = weights[weights < np.inf].max(initial=0)
    if 10 * dearest >= _LARGEST or (weights != np.rint(weights)).any():
        raise NotImplementedError("LKH takes small whole costs only")
    weights = np.minimum(weights, 10 * dearest + 1) * ~np.eye(instance.n, dtype=np.bool_)
    order = elkai.DistanceMatrix(weights.astype(int).tolist()).solve_tsp(runs=runs)
    links = list(itertools.pairwise(order))
    return answer(instance, links, False) if all(graph.has_edge(*link) for link in links) else {"status": "unknown"}
