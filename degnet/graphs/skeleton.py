"""A window on a large network: the edges of a region, and the little that matters of the network outside it."""

from dataclasses import dataclass

import numpy as np

from degnet.graphs.chains import chains
from degnet.graphs.graph import Graph, components
from degnet.model.arrays import Ints, Mask


@dataclass(frozen=True, eq=False)
class Skeleton:
    """`graph.ids` are positions in the whole. Its first `open` edges are the region's, and the others cost nothing.

    Outside the region, a dead end or a loop is merged into the node that it hangs from, and the inner nodes of a path
    into one. That changes no node's connectivity to the region, by edges, and no cut node within the region.
    """

    graph: Graph
    open: int
    image: Ints  # of each node, or -1
    is_path: Mask  # by new node: whether it stands for the inner nodes of a path

    @classmethod
    def of(cls, whole: Graph, used: Mask, region: Mask) -> "Skeleton":
        is_open = region[whole.tail] & region[whole.head]
        edges = np.flatnonzero(used & ~is_open)
        rest = whole.sub(edges)
        stays = chains(*rest.adjacency, rest.tail, rest.head, rest.cost, region)[0] >= 0
        is_inner = (rest.degrees(stays) == 2) & ~region
        stays &= ~(is_inner[rest.tail] & is_inner[rest.head])
        label = components(whole.n, rest.tail[~stays], rest.head[~stays])
        ids = np.r_[np.flatnonzero(is_open), edges[stays]]
        nodes = np.unique(label[np.r_[np.flatnonzero(region), whole.tail[ids], whole.head[ids]]])
        number, is_path = np.full(whole.n, -1), np.zeros(len(nodes), dtype=np.bool_)
        number[nodes] = np.arange(len(nodes))
        image, count = number[label], int(is_open.sum())
        is_path[image[is_inner]] = True
        cost = np.where(np.arange(len(ids)) < count, whole.cost[ids], 0.0)
        return cls(Graph(len(nodes), ids, image[whole.tail[ids]], image[whole.head[ids]], cost), count, image, is_path)

    def ports(self, limits: Ints, whole_degree: Ints, used: Mask, region: Mask) -> Ints:
        """The limits in here, less the ports that merged edges take. There are none outside the region."""
        ports, nodes = np.full(self.graph.n, len(used)), np.flatnonzero(region)
        own = self.graph.degrees(used[self.graph.ids])[self.image[nodes]]
        ports[self.image[nodes]] = np.maximum(limits[nodes] - (whole_degree[nodes] - own), 0)
        return ports
