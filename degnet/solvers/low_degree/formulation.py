"""The integer program of one anchored question: the most terminals in a tree with few children at each node.

A column stands for each arc and each node. Under a depth limit there is a copy of each for every depth, which needs no
cuts; otherwise, or where the copies would be too many, the tree is kept connected and shallow by separated rows.
"""

from dataclasses import replace

import numpy as np

from degnet.engine.cutting import CutLP
from degnet.engine.formulation import VIOLATION, Formulation, Row, terms
from degnet.graphs.flows import Network
from degnet.graphs.graph import bucket, contains, split
from degnet.model.arrays import Floats, Ints, floats, ints, mask_of
from degnet.model.run import Run
from degnet.solvers.low_degree.graph import Growth, hops, starts
from degnet.solvers.low_degree.growth import follow, grow
from degnet.solvers.low_degree.reduction_tests import reduced

_MOST_COPIES = 100_000
_MOST_ROWS = 1000  # of one kind in a round
_GUESS_WORK = 100  # for each arc


class Found(Exception):
    """A tree with k terminals has been offered, which answers the question."""


def counting_lp(growth: Growth, run: Run) -> CutLP:
    """The question's LP. Solving it raises `Found`, or refutes the question if its own run ends up `proved`."""
    slack = np.zeros(growth.graph.n, dtype=np.int64)
    if run.options.get("reduction_tests", True):
        growth, slack = reduced(growth)
    model, counting = _TreeModel(growth, slack, run), run.child(step=1.0)
    # As if a tree with k − 1 terminals were known, so that the search looks only for those with k.
    counting.offer([], model.offset - growth.graph.k + 1)
    return CutLP(model, counting)


def node_prices(lp: CutLP) -> Floats:
    """What a question's LP would gain if each node could be in the tree once more."""
    model = lp.formulation
    assert isinstance(model, _TreeModel)
    prices = floats(np.bincount(model.node, np.maximum(-lp.reduced[model.y], 0.0), model.growth.graph.n))
    for row, y in zip(lp.dual_rows, lp.duals.tolist(), strict=True):
        if row.cut is not None:
            prices[row.cut] += max(-y, 0.0)
    return prices


class _TreeModel(Formulation):
    """Minimise the terminals left out. Designs go to `designs`, since the search itself only counts terminals."""

    def __init__(self, growth: Growth, slack: Ints, designs: Run) -> None:
        """`slack` is how many levels each node needs below itself to be of use."""
        self.growth, self.designs, graph = growth, designs, growth.graph
        layers = None if graph.diameter is None else _layers(growth, slack)
        self.layered = layers is not None
        self.arc, level = layers or (growth.arcs, np.zeros(len(growth.arcs), dtype=np.int64))
        ends = graph.tail[self.arc] + level * graph.n, graph.head[self.arc] + (level + self.layered) * graph.n
        copies, places = np.unique(np.concatenate([*ends, growth.anchors]), return_inverse=True)
        m = len(self.arc)
        self.node, self.tail, self.head, self.anchors = copies % graph.n, places[:m], places[m : 2 * m], places[2 * m :]
        self.y = m + np.arange(len(copies))
        super().__init__(np.r_[np.zeros(m), -graph.terminal[self.node]], float(graph.terminal.sum()))
        self.lower[self.y[self.anchors]] = 1
        self.priority[self.y] = 1
        # The opposite arc, which with copies is the one that arrives from the level above.
        keys = level * (len(graph.tail) + 1) + self.arc
        wanted, order = (level - self.layered) * (len(graph.tail) + 1) + graph.reverse[self.arc], np.argsort(keys)
        self.back = np.where(contains(keys[order], wanted), np.r_[order, -1][keys[order].searchsorted(wanted)], -1)

    def first_rows(self) -> list[Row]:
        graph, count, rows = self.growth.graph, len(self.node), []
        entering, leaving = (split(*bucket(ints(end), count)) for end in (self.head, self.tail))
        anchored = mask_of(count, self.anchors)
        for c, (ins, outs) in enumerate(zip(entering, leaving, strict=True)):
            own = self.y[c : c + 1]
            if not anchored[c]:
                rows.append(Row(*terms((ins, 1), (own, -1)), 0, 0, permanent=True))
            if len(outs):
                cap = min(len(outs), int(self.growth.cap[self.node[c]]))
                rows.append(Row(*terms((outs, 1), (own, -cap)), upper=0, permanent=True))
        for v, copies in enumerate(split(*bucket(ints(self.node), graph.n))):
            if len(copies) > 1 or v == graph.root:
                rows.append(Row(*terms((self.y[copies], 1)), float(v == graph.root), 1, cut=v, permanent=True))
        return rows

    def separate(self, x: Floats) -> list[Row]:
        # An arc, with its opposite, is used no more than its tail.
        used, y = x[: len(self.arc)], x[self.y]
        excess = used + np.r_[used, 0][self.back] - y[self.tail]
        worst = np.argsort(-excess, kind="stable")[: min(_MOST_ROWS, int((excess > VIOLATION).sum()))]
        both = (ints([a] if self.back[a] < 0 else [a, self.back[a]]) for a in worst)
        rows = [Row(*terms((pair, 1), (self.y[self.tail[pair[:1]]], -1)), upper=0) for pair in both]
        if self.layered or len(rows) == _MOST_ROWS:
            return rows
        return rows + self._cuts(used, y) or self._deep_paths(used)

    def _cuts(self, used: Floats, y: Floats) -> list[Row]:
        """x(δ⁻(S)) ≥ y_v for v in S, or the same by the arcs within S if they are fewer."""
        count, support = len(y), np.flatnonzero(used > 0)
        source = int(self.anchors[0])
        tail = np.where(mask_of(count, self.anchors)[self.tail[support]], source, self.tail[support])
        targets = np.flatnonzero((y > 1e-4) & ~mask_of(count, self.anchors))
        targets = targets[np.argsort(-y[targets], kind="stable")]
        network = Network(count, tail, self.head[support])
        rows = []
        for i, members in network.weak_sets(used[support], np.zeros(len(support)), source, targets, y[targets]):
            inside, v = mask_of(count, members), targets[i]
            arriving = np.flatnonzero(inside[self.head])
            within, across = arriving[inside[self.tail[arriving]]], arriving[~inside[self.tail[arriving]]]
            if used[across].sum() > y[v] - 1e-4:
                continue
            if len(within) + len(members) < len(across):
                rows.append(Row(*terms((within, 1), (self.y[members[members != v]], -1)), upper=0))
            else:
                rows.append(Row(*terms((across, 1), (self.y[[v]], -1)), lower=0))
        return rows

    def _deep_paths(self, used: Floats) -> list[Row]:
        """No path from an anchor has more arcs than the depth limit."""
        graph, count, taken = self.growth.graph, len(self.node), np.flatnonzero(used > 1 - 1e-4)
        if graph.diameter is None:
            return []
        depth, into = hops(starts(count, self.tail[taken]), self.head[taken], ints(self.anchors), graph.height + 1)
        rows = []
        for v in np.flatnonzero((depth == graph.height + 1) & (into >= 0)).tolist():
            path = []
            while into[v] >= 0:
                path.append(taken[into[v]])
                v = self.tail[path[-1]]
            rows.append(Row(*terms((ints(path), 1)), upper=graph.height))
        return rows

    def accept(self, x: Floats, run: Run) -> None:
        graph = self.growth.graph
        if graph.terminal[self.node[x[self.y] > 0.5]].sum() >= graph.k:
            self.growth.offer(self.designs, self.arc[x[: len(self.arc)] > 0.5])
            raise Found

    def guess(self, x: Floats, run: Run) -> None:
        growth, graph, work = self.growth, self.growth.graph, _GUESS_WORK * len(self.growth.arcs)
        guide = np.bincount(self.arc, x[: len(self.arc)], len(graph.tail)).astype(float)
        if grow(growth, work, 0.15, self.designs, guide):
            raise Found
        if growth.is_path and graph.directed:
            # The LP's nodes lie on a path and some cycles, so a walk among them alone meets few dead ends.
            chosen = np.bincount(graph.head, guide, graph.n) > 0.5
            among = replace(growth, arcs=growth.arcs[chosen[graph.head[growth.arcs]]])
            if follow(among, 10 * work, 0.1, self.designs):
                raise Found


def _layers(growth: Growth, slack: Ints) -> tuple[Ints, Ints] | None:
    """Each arc once for every depth at which its tail can stand, with that depth; None if that is too many."""
    graph, arcs = growth.graph, growth.arcs
    tail, head, standing = graph.tail[arcs], graph.head[arcs], mask_of(graph.n, growth.anchors)
    layers = [arcs[:0]]
    for depth in range(1, graph.height + 1):
        usable = standing[tail] & (depth + slack[head] <= graph.height)
        layers.append(arcs[usable])
        standing = mask_of(graph.n, head[usable])
        if sum(map(len, layers)) > _MOST_COPIES:
            return None
    return np.concatenate(layers), np.repeat(np.arange(len(layers)) - 1, [len(layer) for layer in layers])
