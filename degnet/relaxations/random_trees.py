"""The LP of Garg, Konjevod and Ravi: a unit of flow to each group, on a few random trees of the groups' members.

A tree's distances are longer than the graph's, so its LP's value is no lower bound.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from degnet import reductions
from degnet.engine.cutting import CutLP
from degnet.engine.formulation import Formulation, Row, cleaned, terms
from degnet.graphs.embedding import Embedding, embed
from degnet.graphs.graph import Graph, bucket, split
from degnet.model.arrays import Floats, Ints, ints, mask_of
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.run import Infeasible, Run
from degnet.model.vertex import RANDOM_TREE_LP, Vertex
from degnet.reductions.reduced import Reduced, written_out

_MOST_TREES = 16
_TREE_WORK = 400_000  # edges and ten times the members, over all trees


def as_groups(instance: Instance) -> Reduced:
    """A terminal Steiner instance as groups. Required leaves are kept, and other degree limits ignored."""
    return reductions.apply(replace(instance, max_degree=np.full(instance.n, UNBOUNDED)), "terminal-to-group")


def solve(instance: Instance, run: Run) -> Vertex:
    """The trees depend on the run's seed, and leave its random numbers untouched for the rounding."""
    if instance.problem == "terminal-steiner":
        instance = as_groups(instance).instance
    graph = Graph.of(instance, written_out(instance)[0])
    group = np.repeat(np.arange(len(instance.groups)), [len(members) for members in instance.groups])
    nodes, member = np.unique([v for members in instance.groups for v in members], return_inverse=True)
    rng = np.random.default_rng(np.random.SeedSequence(run.seed).spawn(1)[0])
    trees = []
    for _ in range(min(_MOST_TREES, 1 + _TREE_WORK // (len(graph) + 10 * len(member)))):
        run.check_time()
        embedding = embed(graph, ints(nodes), rng)
        lp = _cheapest_subtree(embedding, embedding.leaf[member], group, run)
        sites = {leaf: instance.names[v] for leaf, v in zip(embedding.leaf.tolist(), nodes.tolist(), strict=True)}
        trees.append(_described(lp, sites, embedding.leaf[member], group))
    value = min(tree["value"] for tree in trees)
    return Vertex(lp=RANDOM_TREE_LP, value=value, trees=tuple(trees), rounds=len(trees))


def _cheapest_subtree(tree: Embedding, leaf: Ints, group: Ints, run: Run) -> CutLP:
    """The cheapest LP over all clusters that could be the top of the best subtree."""
    groups = int(group.max()) + 1
    climbs = [np.unique(leaf * groups + group)]
    while len(climbs[-1]):
        above = tree.parent[climbs[-1] // groups]
        climbs.append(np.unique((above * groups + climbs[-1] % groups)[above >= 0]))
    meetings = np.unique(np.concatenate(climbs))
    tops = np.flatnonzero(np.bincount(meetings // groups) == groups)
    best = None
    for top in tops[np.argsort(tree.span[tops], kind="stable")].tolist():
        # A subtree that branches at its top pays for two edges there.
        if best and 2 * tree.span[top] >= best.value:
            break
        lp = CutLP(_TreeFlows(tree, top, meetings, groups), run.child())
        lp.solve_root()
        if best is None or lp.value < best.value:
            best = lp
    if best is None:
        raise Infeasible
    return best


def _described(lp: CutLP, sites: dict[int, str], leaf: Ints, group: Ints) -> dict[str, Any]:
    """The subtree as an entry of `Vertex.trees`. Its clusters are numbered afresh, from its top."""
    flows = lp.formulation
    assert isinstance(flows, _TreeFlows) and lp.x is not None
    clusters = flows.clusters
    length = flows.cost[: len(clusters)]
    x = cleaned(flows.usage(lp.x))

    # A group that has an edge to itself pays all of it. Otherwise it pays the dual of its flow's row.
    prices = np.where(flows.flow == flows.edge, length[flows.edge], 0.0)
    for row, dual in zip(lp.dual_rows, lp.duals.tolist(), strict=True):
        if row.cut is not None:
            prices[row.cut] = -dual
    cuts = [
        {"kind": "flow", "cluster": int(flows.edge[i]), "group": int(flows.group[i]), "multiplier": float(prices[i])}
        for i in np.flatnonzero((prices > 0) & (flows.edge > 0))
    ]

    within = np.isin(leaf, clusters)
    members = clusters.searchsorted(leaf[within])
    start, order = bucket(ints(group[within]), int(group.max()) + 1)
    return {
        "value": math.fsum((length * x).tolist()),
        "parent": flows.parent.tolist(),
        "length": length.tolist(),
        "x": x.tolist(),
        "site": [sites.get(cluster) for cluster in clusters.tolist()],
        "groups": [own.tolist() for own in split(start, members[order])],
        "cuts": cuts,
    }


class _TreeFlows(Formulation):
    """A unit of flow from the top to each group. The columns are x for the edge into each cluster, then each group's
    flow on that edge. `meetings` are the pairs of a cluster and a group that it meets, as cluster · groups + group.
    """

    def __init__(self, tree: Embedding, top: int, meetings: Ints, groups: int) -> None:
        inside = mask_of(len(tree.parent), [top])
        while (grown := (tree.parent >= 0) & inside[tree.parent] & ~inside).any():
            inside |= grown
        self.clusters = clusters = np.flatnonzero(inside)
        self.parent = np.r_[-1, clusters.searchsorted(tree.parent[clusters[1:]])]

        # By meeting: its group, the columns of its x and of its flow, and the meeting above it, which the top's lack.
        meetings = meetings[inside[meetings // groups]]
        cluster, self.group = np.divmod(meetings, groups)
        self.edge = clusters.searchsorted(cluster)
        self.flow = len(clusters) + np.arange(len(meetings))
        self.source = meetings.searchsorted(tree.parent[cluster] * groups + self.group)[groups:]
        # The flow of the only group on an edge is that edge's x.
        alone = np.bincount(self.edge)[self.edge] == 1
        self.flow[alone] = self.edge[alone]

        super().__init__(np.r_[0, tree.span[tree.parent[clusters[1:]]], np.zeros(len(meetings))])
        self.integer[:] = False
        self.lower[self.flow[:groups]] = 1

    def first_rows(self) -> list[Row]:
        below = self.flow[len(self.flow) - len(self.source) :]
        rows = [
            Row(*terms((below[children], 1), (self.flow[i : i + 1], -1)), 0, 0, permanent=True)
            for i, children in enumerate(split(*bucket(ints(self.source), len(self.flow))))
            if len(children)
        ]
        for meeting in np.flatnonzero(self.flow != self.edge).tolist():
            columns = ints([self.flow[meeting], self.edge[meeting]])
            rows.append(Row(columns, np.array([1.0, -1.0]), upper=0, cut=meeting, permanent=True))
        return rows

    def separate(self, x: Floats) -> list[Row]:
        return []

    def usage(self, x: Floats) -> Floats:
        """The largest flow into each cluster, which is the least x that serves and never grows downwards."""
        usage = np.zeros(len(self.clusters))
        np.maximum.at(usage, self.edge, x[self.flow])
        return usage
