"""Plain reasons why a Steiner tree does not exist."""

from collections.abc import Iterator

from degnet.graphs.graph import Graph
from degnet.model.arrays import mask_of
from degnet.model.instance import Instance
from degnet.model.reasons import Reason, named, reason


def obstacles(instance: Instance, graph: Graph) -> Iterator[Reason]:
    """Some component of the nodes that may relay must hold, or border on, all that the tree needs."""
    is_leaf = mask_of(graph.n, instance.leaves if len(instance.terminals) > 2 else ())
    label = graph.sub(~is_leaf[graph.tail] & ~is_leaf[graph.head]).components().tolist()
    fixed = graph.tail[graph.among(instance.fixed)].tolist()
    common: set[int] | None = None
    for need in [*((t,) for t in (*instance.terminals, *fixed)), *instance.groups]:
        relays = list(need)
        if is_leaf[need[0]]:
            start, other, _ = graph.adjacency
            relays = [v for v in other[start[need[0]] : start[need[0] + 1]].tolist() if not is_leaf[v]]
        reached = {label[v] for v in relays}
        if not (common := reached if common is None else common & reached):
            what = f"The group {named(instance, need)}" if len(need) > 1 else instance.names[need[0]]
            others = "groups" if instance.groups else "terminals"
            how = " without passing through a required leaf" if is_leaf.any() else ""
            message = f"{what} cannot be joined to the other {others} by candidate links{how}."
            yield reason(instance, "out-of-reach", message, need, remedy="Add a candidate link that reaches it.")
