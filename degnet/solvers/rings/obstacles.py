"""Plain reasons why a two-connected network does not exist."""

from collections.abc import Iterator

import numpy as np

from degnet.graphs.graph import Graph, classes
from degnet.graphs.search import pieces
from degnet.model.instance import Instance
from degnet.model.reasons import Reason, named, reason


def obstacles(instance: Instance, graph: Graph) -> Iterator[Reason]:
    """For a connected graph."""
    for v in np.flatnonzero(pieces(graph) > 1).tolist():
        rest = classes(graph.sub((graph.tail != v) & (graph.head != v)).components())
        side = min((part for part in rest if part[0] != v), key=len)
        name, names = instance.names[v], named(instance, side)
        message = f"The loss of {name} cuts {names} off from the rest, even with every candidate link built."
        yield reason(instance, "cut-node", message, [v], remedy=f"Add a candidate link that bypasses {name}.")
