"""Plain reasons why a tree on k terminals does not exist."""

from collections.abc import Iterator

import numpy as np

from degnet.graphs.graph import Graph
from degnet.graphs.search import shortest_paths
from degnet.model.arrays import ints
from degnet.model.instance import Instance
from degnet.model.reasons import Reason, reason
from degnet.model.words import plural


def obstacles(instance: Instance, graph: Graph) -> Iterator[Reason]:
    terminals = ints(instance.terminals)
    if instance.root is None:
        most, where = int(np.bincount(graph.components()[terminals]).max()), "connected to each other"
    else:
        start, other, edge = graph.adjacency
        backwards = instance.directed & (graph.tail[edge] == other)
        distance = shortest_paths(
            start, other, np.arange(len(edge)), np.where(backwards, np.inf, 0), ints([instance.root])
        )
        most, where = int((distance[0][terminals] == 0).sum()), f"within reach of {instance.names[instance.root]}"
    if most < (instance.k or 0):
        message = f"k is {instance.k}, but the candidate links have only {plural(most, 'terminal')} {where}."
        yield reason(
            instance, "too-few-terminals", message, remedy=f"Lower k to {most}, or add links." if most else None
        )
