"""Whether a design has separate routes between two nodes, or between all."""

from collections import deque
from itertools import combinations

import igraph
import numpy as np

from degnet.model.arrays import ints


def separate_routes(graph: igraph.Graph, source: int, target: int) -> int:
    """How many paths share no node but their ends. Each link between those is one."""
    n, (tail, head) = graph.vcount(), ints(graph.get_edgelist()).reshape(-1, 2).T
    arcs = np.column_stack([np.r_[np.arange(n), n + tail, n + head], np.r_[n + np.arange(n), head, tail]])
    return round(igraph.Graph(2 * n, arcs, directed=True).maxflow_value(n + source, target))


def weak_spot(graph: igraph.Graph, routes: int, by_nodes: bool) -> tuple[int, int] | None:
    """A node that the loss of fewer than `routes` links or nodes cuts off from some other, with how many do.

    S. Even's test, 1975: in any order of the nodes, the first one beyond a small cut lacks its routes to the nodes
    before it. In a random order those lie near, so the searches are short.
    """
    order, network = np.random.default_rng(0).permutation(graph.vcount()).tolist(), _Network(graph, by_nodes)
    first = order[: routes if by_nodes else 1]
    for u, v in combinations(first, 2):
        if graph.get_eid(u, v, error=False) < 0 and (found := separate_routes(graph, u, v)) < routes:
            return v, found
    earlier = {network.exits + v for v in first}
    for v in order[len(first) :]:
        if (found := network.paths(network.exits + v, earlier, routes)) < routes:
            return v, found
        earlier.add(network.exits + v)
    return None


class _Network:
    """Unit capacities, where arc a ^ 1 is arc a backwards. A node that routes cannot share has an exit of its own."""

    def __init__(self, graph: igraph.Graph, by_nodes: bool) -> None:
        n, links = graph.vcount(), graph.get_edgelist()
        self.exits = n * by_nodes
        if by_nodes:
            links = [(n + u, v) for link in links for u, v in (link, link[::-1])] + [(v, n + v) for v in range(n)]
        self._head, self._room = [end for u, v in links for end in (v, u)], [1, int(not by_nodes)] * len(links)
        self._leaving: list[list[int]] = [[] for _ in range(n + self.exits)]
        for arc in range(len(self._head)):
            self._leaving[self._head[arc ^ 1]].append(arc)

    def paths(self, source: int, targets: set[int], most: int) -> int:
        """How many share no arc, up to `most`."""
        found, taken = 0, list[int]()
        while found < most and (path := self._shortest(source, targets)):
            self._send(path, 1)
            found, taken = found + 1, taken + path
        self._send(taken, -1)
        return found

    def _send(self, arcs: list[int], amount: int) -> None:
        for arc in arcs:
            self._room[arc] -= amount
            self._room[arc ^ 1] += amount

    def _shortest(self, source: int, targets: set[int]) -> list[int]:
        via, queue, path = {source: -1}, deque([source]), []
        while queue and queue[0] not in targets:
            for arc in self._leaving[queue.popleft()]:
                if self._room[arc] and self._head[arc] not in via:
                    via[self._head[arc]] = arc
                    queue.append(self._head[arc])
        v = queue[0] if queue else source
        while v != source:
            path.append(via[v])
            v = self._head[via[v] ^ 1]
        return path
