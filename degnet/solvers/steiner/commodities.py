"""Dealing the targets of a tree problem to the lanes of the flow model.

Each target wants a unit of flow from the source. A cut that holds several terminals is left to the first of them, so
earlier terminals are sources too. Where a lane for each target would be too many, the first targets, whose moats are
wide, get one each, and later ones share: each has its Voronoi region in the lane, and the borders are sources. That
leaves out some cuts, so the bound is weaker but still true.
"""

from typing import NamedTuple

import numpy as np

from degnet.graphs.search import depth_first, shortest_paths
from degnet.graphs.spanning import Tree
from degnet.model.arrays import Floats, Ints, Mask, ints
from degnet.model.budget import checkpoint
from degnet.solvers.steiner.arborescence import Arborescence

_BATCH = 8  # lanes whose regions are of one size


class Lane(NamedTuple):
    targets: Ints
    is_free: Mask  # by node: not a source


def deal(net: Arborescence, targets: Ints, length: Floats, count: int) -> list[Lane]:
    """So many lanes for the targets, which come in the order of their need for room."""
    growth = 1.0
    while (ends := np.cumsum(_BATCH * ints(growth ** np.arange(count // _BATCH))))[-1] < len(targets):
        growth *= 1.01
    is_free = np.arange(net.size) != net.source
    is_free[net.roots] = len(net.roots) > 1
    lanes, along = [], _tour(net) if growth > 1 else np.arange(net.size)
    for batch in np.split(targets, ends[:-1]):
        if len(batch) <= _BATCH:
            for i in range(_BATCH):
                lanes.append(Lane(batch[i : i + 1], is_free.copy()))
                is_free[batch[i : i + 1]] = False
            continue
        batch = batch[np.argsort(along[batch], kind="stable")]  # so that a lane's targets lie apart
        for i in range(_BATCH):
            checkpoint()
            lanes.append(Lane(own := ints(batch[i::_BATCH]), is_free & _off_the_borders(net, own, length)))
        is_free[batch] = False
    return lanes


def _tour(net: Arborescence) -> Ints:
    """Each node's place on a way around a minimum spanning tree. A sink is where its first member is."""
    tree = net.graph.sub(Tree.of(net.graph, net.graph.cost).edges)
    along = np.argsort(depth_first(*tree.adjacency)[0])
    return np.r_[along, 0, along[ints([sink[0] for sink in net.sinks])]]


def _off_the_borders(net: Arborescence, targets: Ints, length: Floats) -> Mask:
    distance, _, region = shortest_paths(*net.entering, length, targets)
    crossing = np.flatnonzero((region[net.tail] != region[net.head]) & (region[net.head] >= 0))
    u, v, is_off = net.tail[crossing], net.head[crossing], np.ones(net.size, dtype=np.bool_)
    is_off[np.where(distance[u] >= distance[v], u, v)] = False
    return is_off
