"""A design as an instance of its own, so that every writer of instances writes designs too."""

from collections import Counter

from degnet.model.arrays import Ints, floats, ints
from degnet.model.edges import EdgeList, listed
from degnet.model.instance import Instance
from degnet.model.problems import problem_named
from degnet.model.result import Result


def design_of(instance: Instance, result: Result) -> Instance:
    """The design's nodes and links, with their limits, coordinates and roles."""
    kept = [instance.position[str(node)] for node in result.nodes]
    place = {v: i for i, v in enumerate(kept)}
    ends = [(instance.position[str(u)], instance.position[str(v)]) for u, v, _ in result.edges]
    old = instance.edges.take(ints(instance.fixed))
    waiting = Counter(zip(map(frozenset, zip(old.tail, old.head, strict=True)), old.cost, strict=True))
    fixed = []
    for e, (pair, edge) in enumerate(zip(ends, result.edges, strict=True)):
        waiting[frozenset(pair), edge.cost] -= 1
        if waiting[frozenset(pair), edge.cost] >= 0:
            fixed.append(e)
    tail, head = (ints([place[pair[side]] for pair in ends]) for side in (0, 1))
    return Instance(
        nodes=tuple(instance.nodes[v] for v in kept),
        edges=EdgeList(tail, head, floats([edge.cost for edge in result.edges])),
        max_degree=instance.max_degree[ints(kept)],
        port_cost=None if instance.port_cost is None else instance.port_cost[ints(kept)],
        directed=problem_named(result.problem).directed,
        terminals=tuple(place[v] for v in instance.terminals if v in place),
        leaves=tuple(place[v] for v in instance.leaves if v in place),
        root=None if instance.root is None else place.get(instance.root),
        fixed=tuple(fixed),
        coordinates=None if instance.coordinates is None else instance.coordinates[ints(kept)],
        geographic=instance.geographic,
        crs=instance.crs,
        shapes=instance.shapes and instance.shapes.take(_edge_ids(instance, ends, result)),
        name=instance.name,
    )


def _edge_ids(instance: Instance, ends: list[tuple[int, int]], result: Result) -> Ints:
    """Each link's edge. Parallel ones of one cost are taken in turn, the fixed ones first."""
    taken: dict[int, None] = {}
    fixed, costs = set(instance.fixed), listed(instance.edges)[1].cost
    for (u, v), edge in zip(ends, result.edges, strict=True):
        offers = instance.edges.between(u, v)
        taken[min(offers, key=lambda e: (e in taken, abs(costs[e] - edge.cost), e not in fixed))] = None
    return ints(list(taken))
