"""The LP of the layers in duals.py as a flow model, for primal-dual steps.

Each layer is a copy of the graph, and a pair has up to three flows in it: from the leader's source to the pair's, and
then to its target or both ways between its ends. In the last layer it has one, with no direction. A pair's flows in a
layer may come over a bypass instead, and side rows leave each pair one layer without, unless it pays its penalty.
"""

import copy
from typing import Any, NamedTuple

import numpy as np

from degnet.engine.commodities import Lane, batches, off_the_borders, tour, turns
from degnet.engine.primal_dual import Arcs, FlowModel, Rows, rows_of
from degnet.graphs.graph import Graph
from degnet.graphs.lanes import WIDTH, Singles
from degnet.graphs.moats import dig, grain_for
from degnet.model.arrays import Floats, Ints, floats, ints
from degnet.model.instance import Instance
from degnet.solvers.pairs.duals import Duals, Layer, Wanted

_HEADROOM = 1.02  # over its height, for a moat whose pair can go elsewhere if it is charged more
_DEAREST = 1e12  # in the model's unit


class _Flows(NamedTuple):
    """The flows of one layer."""

    pair: Ints
    source: Ints
    target: Ints
    amount: Floats
    lanes: list[Ints]  # the flows in each


def lanes_for(wanted: Wanted, leaders: int) -> int:
    """How many lanes it takes for each flow to have its own."""
    count = len(wanted.need) + (len(wanted.need) + int((wanted.need > 1).sum()) if leaders else 0)
    return -(-count // WIDTH) * WIDTH


class FlowBound:
    """With fewer lanes than `lanes_for` there must be no leader. Each end then has a flow in its own region."""

    def __init__(
        self, instance: Instance, graph: Graph, wanted: Wanted, leaders: Ints, lanes: int, unit: float
    ) -> None:
        self.instance, self.graph, self.wanted, self.leaders, self._unit = instance, graph, wanted, leaders, unit
        self.is_whole = lanes >= lanes_for(wanted, len(leaders))
        self._flows = [self._oriented(k, lanes) for k in range(len(leaders))] + [self._plain(lanes)]
        n, count = graph.n, len(self._flows)
        self._may = np.array([np.bincount(flows.pair, minlength=len(wanted.need)) > 0 for flows in self._flows])
        self._has_choice = (self._may.sum(axis=0) > 1) | (wanted.penalty < np.inf)
        self._bypass = np.cumsum(self._may & self._has_choice).reshape(count, -1) - 1
        self._size = count * n + 2 * (int(self._bypass.max()) + 1) + 2
        self._lanes = [self._lane(i) for i in range(lanes)]
        self.model = self._model()

    def _oriented(self, k: int, lanes: int) -> _Flows:
        wanted, root = self.wanted, self.wanted.source[self.leaders[k]]
        pairs = np.setdiff1d(np.arange(len(wanted.need)), self.leaders[:k])
        once, twice = pairs[wanted.need[pairs] == 1], pairs[wanted.need[pairs] > 1]
        s, t, half = wanted.source[twice], wanted.target[twice], wanted.need[twice] // 2
        source = np.r_[np.full(len(pairs) + len(once), root), s, t]
        target, amount = (
            np.r_[wanted.source[pairs], wanted.target[once], t, s],
            np.r_[np.ones(len(pairs) + len(once)), half, half],
        )
        own = np.flatnonzero(source != target)
        each = [np.arange(len(own))[i : i + 1] for i in range(lanes)]
        return _Flows(np.r_[pairs, once, twice, twice][own], source[own], target[own], amount[own], each)

    def _plain(self, lanes: int) -> _Flows:
        wanted = self.wanted
        pairs = np.setdiff1d(np.arange(len(wanted.need)), self.leaders)
        if self.is_whole:
            each = [np.arange(len(pairs))[i : i + 1] for i in range(lanes)]
            return _Flows(pairs, wanted.source[pairs], wanted.target[pairs], floats(wanted.need[pairs]), each)
        pairs = np.lexsort((-wanted.penalty, -wanted.need))
        ends = np.column_stack([wanted.source, wanted.target])[pairs]
        each = [own for batch in batches(tour(self.graph)[ends.ravel()], lanes) for own in batch]
        return _Flows(
            np.repeat(pairs, 2), ends[:, ::-1].ravel(), ends.ravel(), floats(np.repeat(wanted.need[pairs], 2)), each
        )

    def _lane(self, i: int) -> Lane:
        """The nodes are those of the layers, two for each bypass, and two sources for the columns of the penalties."""
        n, is_free, targets, amounts = self.graph.n, np.ones(self._size, dtype=np.bool_), [], []
        for k, flows in enumerate(self._flows):
            own = flows.lanes[i]
            is_free[k * n : (k + 1) * n] = off_the_borders(self.graph.adjacency, flows.target[own], self.graph.cost) & (
                len(own) > 0
            )
            is_free[k * n + flows.source[own]] = False
            pairs = flows.pair[own][self._has_choice[flows.pair[own]]]
            is_free[len(self._flows) * n + 2 * self._bypass[k, pairs]] = False
            targets.append(k * n + flows.target[own])
            amounts.append(flows.amount[own])
        is_free[-2:] = False
        return Lane(np.concatenate(targets), is_free, np.concatenate(amounts))

    def _model(self) -> FlowModel:
        """The arcs are the bypasses, their two ways on, the penalties, and then each edge's in all layers."""
        graph, wanted, n, oriented = self.graph, self.wanted, self.graph.n, len(self.leaders)
        layer, pair = np.nonzero(self._may & self._has_choice)
        gate, optional = len(self._flows) * n + 2 * np.arange(len(pair)), np.flatnonzero(wanted.penalty < np.inf)
        width = floats(np.where(layer < oriented, np.maximum(wanted.need[pair] // 2, 1), wanted.need[pair]))
        last, self._first = np.full(len(optional), self._size - 1), 3 * len(pair) + len(optional)
        shift = n * (np.arange(2 * oriented + 1) // 2)
        ends = np.column_stack([graph.tail, graph.head])
        tail, head = (ends[:, (np.arange(len(shift)) + side) % 2] + shift for side in (0, 1))
        edge = self._first + np.arange(len(graph))[:, None] * len(self._flows) + shift // n
        cost = np.r_[np.zeros(3 * len(pair)), wanted.penalty[optional], np.repeat(graph.cost, len(shift))]
        arcs = Arcs(
            np.r_[gate, gate + 1, gate + 1, last - 1, tail.ravel()],
            np.r_[gate + 1, layer * n + wanted.source[pair], layer * n + wanted.target[pair], last, head.ravel()],
            np.r_[np.arange(self._first), edge.ravel()],
            np.minimum(cost / self._unit, _DEAREST),
            np.r_[np.zeros(self._first, np.bool_), np.tile(np.arange(len(shift)) == 2 * oriented, len(graph))],
            np.r_[np.tile(width, 3), np.ones(len(cost) - 3 * len(pair))],
        )
        return FlowModel(arcs, self._lanes, self._rows(layer, pair, width, optional))

    def _rows(self, layer: Ints, pair: Ints, width: Floats, optional: Ints) -> Rows:
        """One for each pair, one for each bypass beside its leader's, one for each node, and one for each edge."""
        graph, pairs, each = self.graph, len(self.wanted.need), 2 * len(self.leaders) + 1
        bypass, arcs = np.arange(len(pair)), self._first + np.arange(len(graph) * each)
        leader = np.r_[self.leaders, 0][layer]
        led = np.flatnonzero((layer < len(self.leaders)) & (pair != leader) & self._has_choice[leader])
        first = self._bypass[layer[led], leader[led]]
        self._nodes = nodes = pairs + len(pair) + np.arange(graph.n)
        edge, limits, is_fixed = (
            (arcs - self._first) // each,
            self.instance.max_degree,
            graph.among(self.instance.fixed),
        )
        tight, capped = limits < graph.degrees(), (is_fixed | (each > 1))[edge]
        parts: list[tuple[Ints, Ints, Any]] = [
            (pair, bypass, 1 / width),
            (optional, 3 * len(pair) + np.arange(len(optional)), -1.0),
            (pairs + led, first, 1 / width[first]),
            (pairs + led, led, -1 / width[led]),
            *(
                (nodes[ends[edge]][tight[ends[edge]]], arcs[tight[ends[edge]]], 1.0)
                for ends in (graph.tail, graph.head)
            ),
            (nodes[-1] + 1 + edge[capped], arcs[capped], 1.0),
        ]
        side = np.r_[
            self._may.sum(axis=0) - 1, np.zeros(len(pair)), np.minimum(limits, len(graph)), np.ones(len(graph))
        ]
        owners, columns, values = (
            np.concatenate([np.broadcast_to(part[i], len(part[0])) for part in parts]) for i in range(3)
        )
        return rows_of(
            ints(owners),
            ints(columns),
            floats(values),
            floats(side),
            np.r_[np.zeros(nodes[-1] + 1, np.bool_), is_fixed],
        )

    def start_from(self, duals: Duals) -> None:
        """Begin at these duals, of the same pairs with fewer leaders, which give every layer its heights."""
        n, wanted, size = self.graph.n, self.wanted, len(self._flows) * self.graph.n
        rising = np.zeros((len(wanted.need), n))  # from each pair's source to its target, in the last layer
        for i, moat in duals.layers[-1].moats:
            rising[i, moat.nodes] += moat.steps * moat.grain * (1 if moat.nodes[0] == wanted.target[i] else -1)
        heights = np.zeros((len(self._lanes), self._size), np.float32)
        layer, pair = np.nonzero(self._may & self._has_choice)
        for k, flows in enumerate(self._flows):
            own, lanes = rising[flows.pair], np.arange(len(flows.pair))
            sign = np.where(flows.target == wanted.target[flows.pair], 1.0, -1.0)
            # A pair that has its flows both ways needs no height on the way from the leader.
            is_spare = (k < len(self.leaders)) & (wanted.need[flows.pair] > 1) & (lanes < len(np.unique(flows.pair)))
            own = np.maximum((own - own[lanes, flows.source][:, None]) * (sign * ~is_spare)[:, None], 0.0)
            heights[lanes, k * n : (k + 1) * n] = np.minimum(own / self._unit, _DEAREST)
        gates = np.maximum(heights[:, layer * n + wanted.source[pair]], heights[:, layer * n + wanted.target[pair]])
        heights[:, size:-2] = np.repeat(gates, 2, axis=1)
        heights *= np.array([lane.is_free for lane in self._lanes])
        multipliers = np.zeros(len(self.model.multipliers()))
        multipliers[: len(wanted.need)] = np.minimum(duals.worth[-1], wanted.penalty) * self._has_choice
        multipliers[self._nodes] = duals.prices
        self.model.start_from(heights, np.minimum(multipliers / self._unit, _DEAREST))

    def on(self, graph: Graph) -> "FlowBound":
        """The same state for a graph with more edges, which come last."""
        wider, multipliers = copy.copy(self), self.model.multipliers()
        wider.graph = graph
        wider.model = wider._model()
        wider.model.go_on_from(
            self.model, np.arange(len(self.model.x())), np.r_[multipliers, np.zeros(len(graph) - len(self.graph))]
        )
        return wider

    def duals(self, graph: Graph) -> Duals:
        """The moats that the last steps lead to, in a graph that may have more edges after those of the model."""
        n, multipliers, grain = graph.n, self.model.multipliers() * self._unit, grain_for(self._unit)
        prices, heights = multipliers[self._nodes], self.model.heights()
        room = graph.cost + prices[graph.tail] + prices[graph.head]
        room[: len(self.graph)] += multipliers[self._nodes[-1] + 1 :]
        room[: len(self.graph)] += self._full(heights, room[: len(self.graph)])
        layers = [Layer.empty(graph, k < len(self.leaders), room) for k in range(len(self._flows))]
        duals = Duals(self.instance, graph, self.wanted, self.leaders, prices, layers, np.zeros(self._may.shape))
        for k, (layer, flows) in enumerate(zip(layers, self._flows, strict=True)):
            own = heights[: sum(len(lane) > 0 for lane in flows.lanes), k * n : (k + 1) * n].copy()
            for turn in turns(layer.ends, own, self._unit, layer.room, layer.spare):
                chosen = flows.lanes[turn]
                targets, is_free = flows.target[chosen], self._lanes[turn].is_free[k * n : (k + 1) * n]
                most = np.where(
                    self._has_choice[flows.pair[chosen]], _HEADROOM * self._unit * own[turn, targets], np.inf
                )
                for i, moat in dig(layer.entering, layer.spare, is_free, targets, grain, flows.source[chosen], most):
                    duals.add(k, int(flows.pair[chosen[i]]), flows.amount[chosen[i]], moat)
            duals.work += 10 * len(own) * len(graph)
        return duals

    def _full(self, heights: Singles, room: Floats) -> Floats:
        """With one layer no row keeps an edge to 1, and one that is bought in full may be charged beyond its cost."""
        more, graph = np.zeros(len(room)), self.graph
        if not len(self.leaders):
            full = np.flatnonzero(self.shares() > 0.98)
            load = np.abs(heights[:, graph.tail[full]] - heights[:, graph.head[full]]).sum(axis=0) * self._unit
            more[full] = np.maximum(load - room[full], 0.0)
        return more

    def shares(self) -> Floats:
        """How much of each edge is bought."""
        return floats(self.model.x()[self._first :].reshape(-1, 2 * len(self.leaders) + 1).sum(axis=1))

    def unmet(self) -> Floats:
        """How much of its penalty each pair pays."""
        unmet, optional = np.zeros(len(self.wanted.need)), np.flatnonzero(self.wanted.penalty < np.inf)
        unmet[optional] = self.model.x()[self._first - len(optional) : self._first]
        return unmet
