"""Reasons for infeasibility that counting or one pass over the candidate links finds."""

from collections.abc import Iterator

import numpy as np

from degnet.graphs.candidates import LISTED_UP_TO
from degnet.graphs.graph import Graph, classes
from degnet.model.arrays import ints
from degnet.model.budget import checkpoint
from degnet.model.demands import least_degrees
from degnet.model.edges import CompleteEdges
from degnet.model.instance import Instance
from degnet.model.reasons import Reason, named, reason
from degnet.model.words import plural
from degnet.solvers.hops import obstacles as hops
from degnet.solvers.low_degree import obstacles as low_degree
from degnet.solvers.meshes import obstacles as meshes
from degnet.solvers.pairs import obstacles as pairs
from degnet.solvers.rings import obstacles as rings
from degnet.solvers.steiner import obstacles as steiner

_BY_FAMILY = {
    "rings": rings.obstacles,
    "meshes": meshes.obstacles,
    "pairs": pairs.obstacles,
    "steiner": steiner.obstacles,
    "low_degree": low_degree.obstacles,
}


def obstacles(instance: Instance) -> Iterator[Reason]:
    """Reasons, those that no port can mend first. Only the first is meant to be taken."""
    problem = instance.posed_as
    if instance.routes > 1 and instance.n <= (most := 1 if instance.disjoint == "links" else instance.routes):
        loss = "any link" if most == 1 else "any node" if most == 2 else f"any {most - 1} nodes"
        needs = {1: "two", 2: "three"}.get(most, most + 1)
        yield reason(instance, "too-few-nodes", f"A network that survives the loss of {loss} needs {needs} nodes.")
    if instance.fixed and problem.is_tree:
        yield from _fixed_cycle(instance)
    if not _is_plainly_connected(instance):
        graph = Graph.of(instance)
        if problem.connectivity:
            yield from _disconnected(instance, graph)
        if problem.family in _BY_FAMILY:
            yield from _BY_FAMILY[problem.family](instance, graph)
        if instance.max_hops is not None:
            yield from hops.too_far(instance, graph)
    yield from _ports(instance)
    if instance.max_hops is not None:
        yield from hops.too_few_ports(instance)


def _disconnected(instance: Instance, graph: Graph) -> Iterator[Reason]:
    if len(parts := classes(graph.components())) > 1:
        side = min(parts, key=len)
        message = f"No candidate link joins {named(instance, side)} to the other nodes."
        yield reason(instance, "disconnected", message, side, remedy="Add a candidate link that does.")


def _is_plainly_connected(instance: Instance) -> bool:
    """Whether it is a large complete graph, with a node that may relay and no demand beyond what it has."""
    if not isinstance(instance.edges, CompleteEdges) or instance.n <= LISTED_UP_TO:
        return False
    most = max((pair.requirement for pair in instance.pairs), default=instance.routes)
    return (
        instance.max_hops != 0
        and max(most, len(instance.leaves)) < instance.n
        and (instance.k or 0) <= len(instance.terminals)
    )


def _fixed_cycle(instance: Instance) -> Iterator[Reason]:
    fixed = Graph.of(instance, ints(instance.fixed))
    if len(fixed) + len(np.unique(fixed.components())) == instance.n:
        return
    while (loose := (np.minimum(fixed.degrees()[fixed.tail], fixed.degrees()[fixed.head]) == 1)).any():
        checkpoint()
        fixed = fixed.sub(~loose)
    nodes = np.union1d(fixed.tail, fixed.head)
    message = f"The fixed links form a cycle among {named(instance, nodes)}, and a tree has none."
    yield reason(instance, "fixed-cycle", message, nodes, remedy="Release one link of each cycle.")


def _ports(instance: Instance) -> Iterator[Reason]:
    need, bounds = least_degrees(instance), instance.max_degree
    for v in instance.leaves:
        if need[v] > 1:
            yield reason(
                instance, "too-few-ports", f"{instance.names[v]} must be a leaf but has {need[v]} fixed links.", [v]
            )
    if len(short := np.flatnonzero(need > bounds)):
        v = short[0]
        message = f"{instance.names[v]} needs {plural(need[v], 'link')} but has a limit of {bounds[v]}"
        message += f"; the limits of {named(instance, short[1:])} are too low as well." if len(short) > 1 else "."
        yield reason(instance, "too-few-ports", message, short)
    if instance.posed_as.connectivity == 1 and (total := int(bounds.sum())) < (wanted := 2 * (instance.n - 1)):
        yield reason(
            instance, "port-total", f"A tree on {instance.n} nodes uses {wanted} ports, and there are {total}."
        )
