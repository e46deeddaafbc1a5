"""Garg, Konjevod and Ravi: a group Steiner tree of expected cost O(log n log g log N) times the least.

Embed the groups' members in a random tree and solve the flow LP there. Keep each edge with probability x_e / x_parent,
which meets a group of size N with probability Ω(1 / log N), and repeat until all g groups are met. Map the kept paths
back to the graph. The tree's LP value is no lower bound for the graph, so the bound comes from dual ascent.
"""

from collections.abc import Iterator

import numpy as np

from degnet.approx.scope import refuse_extras
from degnet.engine.cutting import CutLP
from degnet.engine.formulation import ZERO, Formulation, Row, terms
from degnet.graphs.embedding import Embedding, embed
from degnet.graphs.graph import Graph, bucket, split
from degnet.graphs.search import shortest_paths
from degnet.model.arrays import Floats, Ints, ints, mask_of
from degnet.model.guarantee import promise
from degnet.model.instance import Instance
from degnet.model.run import Design, Infeasible, Run
from degnet.reductions.reduced import minimal_group_tree, written_out
from degnet.solvers.steiner.solve import bound_by_ascent

_MOST_TRIALS = 16
_TRIAL_WORK = 400_000  # edges and ten times the members, over all trials


def solve(instance: Instance, run: Run) -> None:
    """The best of a few independent trials. Degree limits are ignored."""
    refuse_extras(instance)
    run.guarantee = promise("expected cost O(log n log g log N) OPT; degree limits are ignored")
    for design in trials(instance, run):
        run.offer(design.edges, design.value, design.node)
    bound_by_ascent(instance, run)


def trials(instance: Instance, run: Run) -> Iterator[Design]:
    """One inclusion-minimal group Steiner tree for each random embedding."""
    graph = Graph.of(instance, written_out(instance)[0])
    group = np.repeat(np.arange(len(instance.groups)), [len(members) for members in instance.groups])
    nodes, member = np.unique([v for members in instance.groups for v in members], return_inverse=True)
    for _ in range(min(_MOST_TRIALS, 1 + _TRIAL_WORK // (len(graph) + 10 * len(member)))):
        run.check_time()
        tree = embed(graph, ints(nodes), run.rng)
        top, x = _solve_on_tree(tree, tree.leaf[member], group, run)
        leaves = _round(tree, top, x, tree.leaf[member], group, run)
        node_of = dict(zip(tree.leaf.tolist(), nodes.tolist(), strict=True))
        edges = _map_back(graph, tree, {leaf: node_of[leaf] for leaf in leaves}, run)
        yield minimal_group_tree(instance, graph.ids[edges], node_of[leaves[0]])


def _solve_on_tree(tree: Embedding, leaf: Ints, group: Ints, run: Run) -> tuple[int, Floats]:
    """The cheapest LP over all clusters that could be the top of the best subtree: that cluster, and x by cluster."""
    groups = int(group.max()) + 1
    climbs = [np.unique(leaf * groups + group)]
    while len(climbs[-1]):
        above = tree.parent[climbs[-1] // groups]
        climbs.append(np.unique((above * groups + climbs[-1] % groups)[above >= 0]))
    meetings = np.unique(np.concatenate(climbs))
    tops = np.flatnonzero(np.bincount(meetings // groups) == groups)
    if not len(tops):
        raise Infeasible
    best, least = (0, np.zeros(0)), np.inf
    for top in tops[np.argsort(tree.span[tops], kind="stable")].tolist():
        # A subtree that branches at its top pays for two edges there.
        if 2 * tree.span[top] >= least:
            break
        flows = _TreeFlows(tree, top, meetings, groups)
        lp = CutLP(flows, run.child())
        lp.solve_root()
        if lp.x is not None and lp.value < least:
            best, least = (top, flows.usage(lp.x)), lp.value
    return best


class _TreeFlows(Formulation):
    """A unit of flow from the top to each group. The columns are x for the edge into each cluster, then each group's
    flow on that edge. `meetings` are the pairs of a cluster and a group that it meets, as cluster · groups + group.
    """

    def __init__(self, tree: Embedding, top: int, meetings: Ints, groups: int) -> None:
        self.size, inside = len(tree.parent), mask_of(len(tree.parent), [top])
        while (grown := (tree.parent >= 0) & inside[tree.parent] & ~inside).any():
            inside |= grown
        meetings = meetings[inside[meetings // groups]]
        self.cluster, clusters = meetings // groups, np.flatnonzero(inside)
        self.edge, self.flow = np.searchsorted(clusters, self.cluster), len(clusters) + np.arange(len(meetings))
        self.source = np.searchsorted(meetings, tree.parent[self.cluster] * groups + meetings % groups)[groups:]
        cost = np.r_[0, tree.span[tree.parent[clusters[1:]]], np.zeros(len(meetings))]
        # The flow of the only group on an edge is that edge's x.
        alone = np.bincount(self.edge)[self.edge] == 1
        self.flow[alone] = self.edge[alone]
        super().__init__(cost)
        self.integer[:] = False
        self.lower[self.flow[:groups]] = 1

    def first_rows(self) -> list[Row]:
        below = self.flow[len(self.flow) - len(self.source) :]
        rows = [
            Row(*terms((below[children], 1), (self.flow[i : i + 1], -1)), 0, 0, permanent=True)
            for i, children in enumerate(split(*bucket(ints(self.source), len(self.flow))))
            if len(children)
        ]
        shared = np.column_stack([self.flow, self.edge])[self.flow != self.edge]
        return rows + [Row(pair, np.array([1.0, -1.0]), upper=0, permanent=True) for pair in shared]

    def separate(self, x: Floats) -> list[Row]:
        return []

    def usage(self, x: Floats) -> Floats:
        """The largest flow into each cluster, which is the least x that serves and never grows downwards."""
        usage = np.zeros(self.size)
        np.maximum.at(usage, self.cluster, x[self.flow])
        return usage


def _round(tree: Embedding, top: int, x: Floats, leaf: Ints, group: Ints, run: Run) -> list[int]:
    """The leaves at which the rounds first meet each group."""
    support = np.flatnonzero(x > ZERO)[1:]
    parents = tree.parent[support]
    chosen = np.full(int(group.max()) + 1, -1)
    while (chosen < 0).any():
        run.check_time()
        kept, lucky = mask_of(len(x), [top]), run.rng.random(len(support)) * x[parents] < x[support]
        for cluster in support[lucky].tolist():
            kept[cluster] = kept[tree.parent[cluster]]
        first = kept[leaf] & (chosen[group] < 0)
        chosen[group[first]] = leaf[first]
    leaves: list[int] = np.unique(chosen).tolist()
    return leaves


def _map_back(graph: Graph, tree: Embedding, node_of: dict[int, int], run: Run) -> Ints:
    """Each cluster stands for the first chosen node in it, and a tree edge for a shortest path between two such nodes.

    A path ends where it first touches the design, which so stays a tree.
    """
    stands_for: dict[int, int] = {}
    joined, edges = {next(iter(node_of.values()))}, []
    for cluster, v in node_of.items():
        while cluster >= 0 and cluster not in stands_for:
            stands_for[cluster], cluster = v, int(tree.parent[cluster])
        if v in joined:
            continue
        run.check_time()
        last = shortest_paths(*graph.adjacency, graph.cost, ints([stands_for[cluster]]))[1]
        while v not in joined:
            joined.add(v)
            edges.append(last[v])
            v = int(graph.tail[last[v]] + graph.head[last[v]]) - v
    return ints(edges)
