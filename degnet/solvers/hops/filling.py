"""A first tree on a complete graph: fill each level with the nodes of the most ports, and match it to the one above.

Without fixed links, this finds a spanning tree within the hops whenever there is one.
"""

import numpy as np

from degnet.model.arrays import Floats, Ints, ints
from degnet.model.budget import checkpoint
from degnet.model.edges import CompleteEdges
from degnet.model.instance import Instance
from degnet.solvers.hops.obstacles import needed_nodes

_MATCHED_AT_ONCE = 300


def filled_tree(instance: Instance, edges: CompleteEdges, rng: np.random.Generator) -> Ints:
    """The ids of its links, or none. It takes in as few other nodes as the needed ones can do with, by doubling."""
    order = np.lexsort((rng.random(instance.n), -instance.max_degree))
    order = order[(order != instance.root) & (instance.max_degree[order] > 0)]
    is_needed = needed_nodes(instance)[order]
    helpers = np.cumsum(~is_needed)
    for count in (0, *2 ** np.arange(instance.n.bit_length() + 1)):
        for fan_out in (*2 ** np.arange(1, instance.n.bit_length()), instance.n):
            room = np.minimum(instance.max_degree - (np.arange(instance.n) != instance.root), fan_out)
            if levels := _levels(instance, order[is_needed | (helpers <= count)], room):
                space = edges.embedded()[0]
                ends = (_match(space, np.repeat(above, room[above]), below) for above, below in levels)
                return np.concatenate([edges.ids(*pair) for pair in ends])
    return ints([])


def _levels(instance: Instance, nodes: Ints, room: Ints) -> list[tuple[Ints, Ints]]:
    """Each level with the next, if these nodes fit within the hops."""
    levels, above = list[tuple[Ints, Ints]](), ints([instance.root])
    while len(nodes) and len(above) and len(levels) < (instance.max_hops or 0):
        below, nodes = np.split(nodes, [room[above].sum()])
        levels, above = [*levels, (above, below)], below
    return [] if len(nodes) else levels


def _match(space: Floats, ports: Ints, children: Ints) -> Ints:
    """Rows of parents and of children, each child on a port near it. Both are halved in space until they are few."""
    from scipy.optimize import linear_sum_assignment
    from scipy.spatial.distance import cdist

    checkpoint()
    if len(ports) <= _MATCHED_AT_ONCE or len(children) < 2:
        taken, given = linear_sum_assignment(cdist(space[ports], space[children]))
        return ints([ports[taken], children[given]])
    axis = np.ptp(space[children], axis=0).argmax()
    ports, children = (nodes[np.argsort(space[nodes, axis], kind="stable")] for nodes in (ports, children))
    half = len(children) // 2
    cut = np.clip(space[ports, axis].searchsorted(space[children[half], axis]), half, len(ports) - len(children) + half)
    return np.hstack([_match(space, ports[:cut], children[:half]), _match(space, ports[cut:], children[half:])])
