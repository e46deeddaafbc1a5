"""Dynamic programming over subsets of a few terminals or groups, as an A* search within a budget of labels.

A label (v, I) is the cheapest tree that hangs from v and meets the targets I. It grows by an arc or merges with a label
at the same node. Two things keep the labels few:

- The cuts of a dual ascent that hold v, or belong to a target outside I, must be entered by the rest of the design.
- A label is useless if the targets I can be tied more cheaply to targets outside I, which the rest must hold anyway.

Both swap one part of a tree for another, so no limit may bind but those of terminals with one port, at which nothing
merges. That is why no group may hold a terminal. Every target must be required, and no link fixed.

S. Hougardy, J. Silvanus and J. Vygen, Dijkstra meets Steiner, Mathematical Programming Computation 9, 2017.
"""

import numpy as np

from degnet.graphs.graph import Graph
from degnet.graphs.jit import inner, kernel
from degnet.graphs.primitives import pop, push
from degnet.graphs.search import shortest_paths
from degnet.graphs.spanning import Tree
from degnet.model.arrays import Floats, Ints, Mask, ints, mask_of
from degnet.model.demands import Demands, Feature, tree_value
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.solvers.steiner.ascent import Ascent

_ALLOWED = Feature.GROUPS | Feature.LEAVES
_MOST_TARGETS = 62  # the bits of an int64
_MOST_SETUP = 2e7  # nodes of targets times edges
_SCANS_PER_LABEL = 600
_ROUNDING = 1e-14  # of the size of a key
_NODE, _SET, _LEFT, _RIGHT, _PLACE, _HEAP = range(6)  # rows of the labels; _RIGHT is ~arc for a label grown by an arc


def applies(instance: Instance, demands: Demands, graph: Graph) -> bool:
    """Whether the search is right for these demands, and has few enough targets."""
    features, targets = demands.features(instance, graph.degrees()), len(demands.terminals) + len(demands.groups)
    apart = len(demands.without_met_groups().groups) == len(demands.groups)
    members = len(demands.terminals) + sum(map(len, demands.groups))
    least = 3 if Feature.LEAVES in features else 2  # two leaves may be joined directly, which `far` does not foresee
    return features in _ALLOWED and apart and least <= targets <= _MOST_TARGETS and members * len(graph) <= _MOST_SETUP


def search_subsets(ascent: Ascent, most_labels: int, run: Run) -> None:
    """Offer a best design of the ascent's graph and prove it, or raise the bound as far as the labels reach."""
    net = ascent.network
    graph, demands, n = net.graph, net.demands, net.source
    sets = [ints([t]) for t in demands.terminals] + [ints(group) for group in demands.groups]
    root = next(i for i, nodes in enumerate(sets) if np.array_equal(nodes, net.roots))
    is_leaf = mask_of(n, demands.terminals) & (demands.bounds == 1)

    # ahead[t, v]: the duals of target t's cuts that do not hold v. A label at v that meets t has paid for those.
    ahead = np.empty((len(sets), net.size))
    for t, (nodes, sizes, amounts) in enumerate(ascent.chains()):
        raised = np.r_[0.0, np.cumsum(amounts)]
        ahead[t] = raised[-1]
        ahead[t, nodes] = raised[np.searchsorted(sizes, np.arange(len(nodes)), side="right")]
    base = ascent.bound + shortest_paths(*net.exiting, ascent.reduced, ints([n]))[0][:n]
    base[net.roots] += ascent.toll if len(net.roots) == 1 else 0.0

    # far[t, v]: the most that it costs to tie v to a design that meets t, whichever node or neighbour it meets t at.
    length = np.where(is_leaf[graph.tail] | is_leaf[graph.head], np.inf, graph.cost)
    start, other, _ = graph.adjacency
    far = np.zeros((len(sets), n))
    for t, nodes in enumerate(sets):
        around = other[start[nodes[0]] : start[nodes[0] + 1]]
        for v in around[~is_leaf[around]] if len(nodes) == 1 and is_leaf[nodes[0]] else nodes:
            run.check_time()
            far[t] = np.maximum(far[t], shortest_paths(*graph.adjacency, length, ints([v]))[0])
    between = np.array([far[:, nodes].max(axis=1) for nodes in sets])

    first = ints([(v, t) for t, nodes in enumerate(sets) if t != root for v in nodes.tolist()])
    labels, limit = (
        np.empty((6, most_labels + len(first)), dtype=np.int64),
        run.cutoff + 1e-12 * (run.upper + ascent.toll),
    )
    found, bound = _search(
        *net.entering, net.cost, is_leaf, mask_of(n, net.roots), root, first, base, ahead[:, :n].T.copy(), far.T.copy(),
        between, limit, labels,
    )  # fmt: skip
    if found >= 0:
        arcs, stack = [], [found]
        while stack:
            left, right = labels[_LEFT : _RIGHT + 1, stack.pop()].tolist()
            if left >= 0:
                stack += [left, right] if right >= 0 else [left]
                arcs += [~right] if right < 0 else []
        edges, node = graph.sub(np.unique(net.edge[ints(arcs)])), int(labels[_NODE, found])
        ids = edges.ids[Tree.of(edges, edges.cost).edges]  # edges of cost zero may have closed cycles
        run.offer(ids, tree_value(net.instance, demands, ids, node), node)
    if run.best:
        # Each key has the toll in it, so a toll far above the design's cost leaves their order in doubt.
        run.raise_bound(min(bound - _ROUNDING * (run.upper + ascent.toll), run.upper))


@inner
def _slot(table: Ints, key: int) -> int:
    """Where a positive key is, or belongs, in a hash table of rows (key, value) whose length is a power of two."""
    i = ((key * 0x5851F42D4C957F2D) >> 40) & (len(table) - 1)
    while table[i, 0] != 0 and table[i, 0] != key:
        i = (i + 1) & (len(table) - 1)
    return i


@kernel
def _search(
    start: Ints, other: Ints, arc: Ints, cost: Floats, is_leaf: Mask, is_root: Mask, root: int, first: Ints,
    base: Floats, ahead: Floats, far: Floats, between: Floats, limit: float, labels: Ints,
) -> tuple[int, float]:  # fmt: skip
    """The label of a best design or -1, and a lower bound on the designs whose cost is within `limit`."""
    n, k, most, size = len(base), len(between), labels.shape[1], 1
    while size < 1.5 * most:
        size *= 2
    set_table, label_table = np.zeros((size, 2), np.int64), np.zeros((size, 2), np.int64)
    sets, values = np.empty((2, most), np.int64), np.empty((3, most), np.float64)
    bits, anchors, paid, key, tie = sets[0], sets[1], values[0], values[1], values[2]
    # Each node's finished labels, as (bits, label), in a stretch of `done` that doubles when it is full.
    done, stretch = np.empty((2, 4 * most + 8 * n), np.int64), np.zeros((3, n), np.int64)
    moves = np.empty((4, most + len(arc)), np.int64)
    whole, scans = ((1 << k) - 1) ^ (1 << root), 0
    count = set_count = waiting = top = n - n
    for i in range(len(first)):
        moves[0, i], moves[1, i], moves[2, i], moves[3, i] = first[i, 0], 1 << first[i, 1], -1, -1
    pending, bound = len(first), 0.0
    while True:
        for i in range(pending):
            v, members, left, right = moves[0, i], moves[1, i], moves[2, i], moves[3, i]
            total = 0.0 if left < 0 else paid[left] + (paid[right] if right >= 0 else cost[~right])
            estimate = total + base[v]
            for t in range(k):
                estimate -= ahead[v, t] * ((members >> t) & 1)
            estimate = total if members == whole and is_root[v] else estimate
            if estimate > limit or (is_leaf[v] and left >= 0 and members != whole):
                continue
            if count == most or set_count == most or scans > _SCANS_PER_LABEL * most:
                return -1, bound
            slot = _slot(set_table, members)
            if set_table[slot, 0] == 0:
                set_table[slot, 0], set_table[slot, 1] = members, set_count
                bits[set_count], anchors[set_count], tie[set_count] = members, 0, np.inf
                set_count += 1
            s = set_table[slot, 1]
            if right >= 0:
                a, b = labels[_SET, left], labels[_SET, right]
                if tie[a] + tie[b] < tie[s] and not (anchors[a] & bits[b] and anchors[b] & bits[a]):
                    tie[s], anchors[s] = tie[a] + tie[b], (anchors[a] | anchors[b]) & ~members
            if total > tie[s] * (1 + 1e-13) and not is_leaf[v]:  # at a root that is a leaf, there is no rest to tie to
                continue
            slot = _slot(label_table, s * n + v + 1)
            if label_table[slot, 0] == 0:
                label_table[slot, 0], label_table[slot, 1] = s * n + v + 1, count
                labels[_NODE, count], labels[_SET, count], labels[_PLACE, count] = v, s, -1
                count += 1
            elif total >= paid[label_table[slot, 1]] or labels[_PLACE, label_table[slot, 1]] < 0:
                continue
            label = label_table[slot, 1]
            labels[_LEFT, label], labels[_RIGHT, label], paid[label], key[label] = left, right, total, estimate
            waiting = push(labels[_HEAP], labels[_PLACE], key, waiting, label)
        if waiting == 0:
            return -1, np.inf
        label, waiting = pop(labels[_HEAP], labels[_PLACE], key, waiting)
        v, s, bound, pending = labels[_NODE, label], labels[_SET, label], key[label], 0
        members = bits[s]
        if members == whole and is_root[v]:
            return label, bound
        if paid[label] > tie[s] * (1 + 1e-13):
            continue
        fresh = tie[s] == np.inf
        for t in range(k):
            gap = far[v, t]
            for u in range(k if fresh else 0):
                gap = min(gap, between[u, t]) if (members >> u) & 1 else gap
            if not (members >> t) & 1 and paid[label] + gap < tie[s]:
                tie[s], anchors[s] = paid[label] + gap, 1 << t
        for slot in range(start[v], start[v + 1]):
            moves[0, pending], moves[1, pending], moves[2, pending], moves[3, pending] = (
                other[slot],
                members,
                label,
                ~arc[slot],
            )
            pending += other[slot] < n
        begin, used = stretch[0, v], stretch[1, v]
        scans += used + pending * k // 4
        for j in range(begin, begin + used):
            if not done[0, j] & members:
                moves[0, pending], moves[1, pending], moves[2, pending] = v, members | done[0, j], label
                moves[3, pending], scans = done[1, j], scans + 20
                pending += paid[done[1, j]] <= tie[labels[_SET, done[1, j]]] * (1 + 1e-13)
        if used == stretch[2, v]:
            for j in range(used):
                done[0, top + j], done[1, top + j] = done[0, begin + j], done[1, begin + j]
            begin, stretch[0, v], stretch[2, v] = top, top, max(4, 2 * used)
            top += stretch[2, v]
        done[0, begin + used], done[1, begin + used], stretch[1, v] = members, label, used + 1
