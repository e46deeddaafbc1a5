"""A posed instance in the plainest form that has the same designs at the same values.

Solvers, certificates and reasons all speak of this form. Nodes and edge ids stay as they are, and a design is always
checked against the instance as it was posed.
"""

from dataclasses import replace

from degnet.model.arrays import ints
from degnet.model.edges import CompleteEdges, EdgeList
from degnet.model.instance import Instance
from degnet.model.penalties import Pair


def restated(instance: Instance) -> Instance:
    """Ports are paid for with the links that use them, and a rule that changes nothing is dropped."""
    if (price := instance.port_cost) is not None:
        edges = instance.edges
        if isinstance(edges, CompleteEdges):
            edges = replace(edges, tolls=price)
        else:
            edges = EdgeList(edges.tail, edges.head, edges.cost + (price[edges.tail] + price[edges.head]))
        instance = replace(instance, edges=edges, port_cost=None)
    if instance.max_hops is not None and instance.max_hops >= instance.n - 1:
        instance = replace(instance, max_hops=None, root=None)
    if instance.pairs and instance.disjoint and all(pair.requirement < 2 for pair in instance.pairs):
        instance = replace(instance, disjoint=None)
    if instance.requirement == 1 and _is_forest(instance.edges.take(ints(instance.fixed))):
        return replace(instance, problem="spanning-tree", requirement=None, disjoint=None)
    if instance.requirement == 2 and instance.disjoint == "nodes":
        return replace(instance, problem="two-connected", requirement=None, disjoint=None)
    return replace(instance, disjoint="links") if instance.requirement == 1 else instance


def as_pairs(instance: Instance) -> Instance:
    """A `k-connected` instance whose routes may share nodes: if one node has them to all others, all nodes do."""
    pairs = tuple(Pair(0, v, instance.routes) for v in range(1, instance.n))
    return replace(instance, problem="survivable", pairs=pairs, requirement=None, disjoint=None)


def _is_forest(edges: EdgeList) -> bool:
    above: dict[int, int] = {}
    for ends in zip(edges.tail.tolist(), edges.head.tolist(), strict=True):
        tops = []
        for v in ends:
            while v in above:
                above[v] = v = above.get(above[v], above[v])
            tops.append(v)
        if tops[0] == tops[1]:
            return False
        above[tops[0]] = tops[1]
    return True
