"""Commodities in the lanes of a flow model, and the way from its heights to moats that fit the costs.

Where a lane for each would be too many, the first commodities, whose moats are wide, get one each. Later ones share:
each has its Voronoi region in the lane, and the borders are sources. That leaves out some cuts, so the bound is weaker
but still true.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from degnet.graphs.graph import Adjacency, Graph
from degnet.graphs.lanes import Singles
from degnet.graphs.moats import charge
from degnet.graphs.search import depth_first, shortest_paths
from degnet.graphs.spanning import Tree
from degnet.model.arrays import Floats, Ints, Mask, ints
from degnet.model.budget import paced

_BATCH = 8  # lanes whose regions are of one size


class Lane(NamedTuple):
    targets: Ints
    is_free: Mask  # by node: not a source
    amounts: Floats  # of flow, by target


def batches(along: Ints, lanes: int) -> Iterator[list[Ints]]:
    """The positions of the commodities for each lane, a batch at a time. Those in one lane lie apart `along` a tour."""
    growth = 1.0
    while (ends := np.cumsum(_BATCH * ints(growth ** np.arange(lanes // _BATCH))))[-1] < len(along):
        growth *= 1.01
    for batch in paced(np.split(np.arange(len(along)), ends[:-1])):
        batch = batch if len(batch) <= _BATCH else batch[np.argsort(along[batch], kind="stable")]
        yield [batch[i::_BATCH] for i in range(_BATCH)]


def tour(graph: Graph) -> Ints:
    """Each node's place on a way around a minimum spanning tree."""
    return np.argsort(depth_first(*graph.sub(Tree.of(graph, graph.cost).edges).adjacency)[0])


def off_the_borders(entering: Adjacency, targets: Ints, length: Floats) -> Mask:
    """All nodes but one of each arc between two of the targets' Voronoi regions."""
    is_off = np.ones(len(entering.start) - 1, dtype=np.bool_)
    if len(targets) > 1:
        distance, _, region = shortest_paths(*entering, length, ints(targets))
        u, v = entering.other, np.repeat(np.arange(len(is_off)), np.diff(entering.start))
        crossing = np.flatnonzero((region[u] != region[v]) & (region[v] >= 0))
        u, v = u[crossing], v[crossing]
        is_off[np.where(distance[u] >= distance[v], u, v)] = False
    return is_off


def turns(
    ends: Sequence[tuple[Ints, Ints]], heights: Singles, unit: float, cost: Floats, spare: Floats
) -> Iterator[int]:
    """Share each arc's cost among the lanes by what they climb along it, and yield the lanes, the last first.

    At its turn a lane's share is in `spare`, with all that is left over, for its moats to be dug from. So no arc is
    charged more than its cost, whatever the heights were. `ends` has the tails and heads, both ways for plain edges.
    """
    load, share = np.zeros(len(cost)), np.full(len(cost), unit)
    for height in paced(heights):
        for tail, head in ends:
            charge(tail, head, height, share, load)
    share[load > cost] *= cost[load > cost] / load[load > cost]
    spare[:] = np.maximum(cost - load, 0.0)
    for lane in paced(reversed(range(len(heights)))):
        for tail, head in ends:
            charge(tail, head, heights[lane], share, spare)
        yield lane
