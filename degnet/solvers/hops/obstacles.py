"""Plain reasons why no tree stays within the hops."""

from collections.abc import Iterator

import numpy as np

from degnet.graphs.graph import Graph
from degnet.graphs.search import shortest_paths
from degnet.model.arrays import Mask, ints, mask_of
from degnet.model.instance import Instance
from degnet.model.reasons import Reason, named, reason
from degnet.model.words import plural


def needed_nodes(instance: Instance) -> Mask:
    """Those that are in every design."""
    fixed = instance.edges.take(ints(instance.fixed))
    return mask_of(instance.n, np.r_[ints(instance.terminals), fixed.tail, fixed.head]) | bool(instance.routes)


def too_far(instance: Instance, graph: Graph) -> Iterator[Reason]:
    """For a graph that joins the needed nodes."""
    assert instance.root is not None and instance.max_hops is not None
    hops = shortest_paths(*graph.adjacency, np.ones(len(graph)), ints([instance.root]))[0]
    if len(far := np.flatnonzero(needed_nodes(instance) & (hops > instance.max_hops))):
        root, most = instance.names[instance.root], plural(instance.max_hops, "hop")
        message = f"No candidate links bring {named(instance, far)} within {most} of {root}."
        remedy = f"Allow at least {plural(int(hops[far].max()), 'hop')}, or add candidate links towards {root}."
        yield reason(instance, "too-far", message, far, remedy=remedy)


def too_few_ports(instance: Instance) -> Iterator[Reason]:
    """The most nodes that fit within the hops, with those of the most ports nearest to the root."""
    assert instance.root is not None and instance.max_hops is not None
    others = np.delete(instance.max_degree, instance.root)
    children = np.sort(others[others > 0])[::-1] - 1
    needed, room, held = int(needed_nodes(instance).sum()), int(instance.max_degree[instance.root]), [1]
    while held[-1] < needed and len(level := children[held[-1] - 1 : held[-1] - 1 + room]):
        room = int(level.sum())
        held.append(held[-1] + len(level))
    if (most := held[min(instance.max_hops, len(held) - 1)]) < needed:
        within = f"within {plural(instance.max_hops, 'hop')} of {instance.names[instance.root]}"
        message = f"The ports let at most {most} of the {needed} sites lie {within}."
        remedy = {"remedy": f"With the present ports it takes at least {len(held) - 1} hops."}
        yield reason(instance, "hop-total", message) | (remedy if held[-1] >= needed else {})
