"""The directed cut LP without a simplex call, by primal-dual steps on its flow model.

The steps start from the moats of a dual ascent, and price the ports as they go. Their heights become a true bound in
moats.py, and their x guides the designs.
"""

import copy

import numpy as np

from degnet.engine.commodities import Lane, batches, off_the_borders, tour
from degnet.engine.primal_dual import Arcs, FlowModel, Rows
from degnet.graphs.lanes import WIDTH
from degnet.model.arrays import Floats, Ints, floats, ints
from degnet.solvers.steiner.arborescence import Arborescence
from degnet.solvers.steiner.ascent import Ascent
from degnet.solvers.steiner.moats import Moats
from degnet.solvers.steiner.prices import Prices, SideRows

_DEAREST = 1e12  # in the model's unit
_UNIT, _FOR_GROUPS = 2.5, 2.5  # the model's unit in typical costs; flows that split among members want a larger one


class FlowBound:
    """`is_whole` says that each target has a lane of its own, so that the steps approach the LP itself."""

    def __init__(self, guide: Ascent, most_lanes: int) -> None:
        self.network = net = guide.network
        self._ahead = SideRows(net).paid_ahead()
        cost = np.maximum(self._ahead.costs(), 0.0)
        targets = net.targets[np.argsort(-np.bincount(guide.joined[0], minlength=len(net.targets)), kind="stable")]
        targets = targets if len(net.roots) > 1 else targets[targets != net.roots[0]]
        self._lanes = _deal(net, targets, cost, -(-min(most_lanes, max(len(targets), 1)) // WIDTH) * WIDTH)
        self.is_whole = len(self._lanes) >= len(targets)

        lane, node, height, total = self._first_heights(guide)
        typical = _median(cost[: len(net.edge)][guide.reduced[: len(net.edge)] <= 0], _median(net.cost, 1.0))
        moat = max((total - guide.toll) / max(len(targets), 1), typical)
        self._unit = _UNIT * typical**0.75 * moat**0.25 * (_FOR_GROUPS if net.demands.groups else 1.0)
        heights = np.zeros((len(self._lanes), net.size), np.float32)
        heights[lane, node] = np.minimum(height / self._unit, _DEAREST)
        self.model = self._model()
        self.model.start_from(heights, self._ahead.rows.are("one-root") * min(guide.toll / self._unit, _DEAREST))

    def _model(self) -> FlowModel:
        net, rows = self.network, self._ahead.rows
        edge = np.r_[net.edge, len(net.graph) + np.arange(len(net.cost) - len(net.edge))]
        sides = Rows(rows.start, rows.arcs, rows.values, rows.side, rows.is_equation)
        cost = np.clip(self._ahead.costs() / self._unit, -_DEAREST, _DEAREST)
        arcs = Arcs(net.tail, net.head, edge, cost, np.zeros(len(cost), dtype=np.bool_), np.ones(len(cost)))
        return FlowModel(arcs, self._lanes, sides)

    def _first_heights(self, guide: Ascent) -> tuple[Ints, Ints, Floats, float]:
        """The ascent's moats as far as they stay clear of the sources: lanes, nodes and heights, and their worth."""
        net, rows = self.network, self._ahead.rows
        lane_of, paid = np.full(net.size, -1), np.zeros(net.size)
        for i, own in enumerate(self._lanes):
            lane_of[own.targets] = i
        if guide.start is None:
            paid[rows.what[rows.are("parent")]] = self._ahead.multipliers[rows.are("parent")]
        owner, node, height = guide.heights()
        lane, is_top, lost = lane_of[net.targets[owner]], node == net.targets[owner], np.zeros(len(net.targets))
        height += paid[node] * is_top
        is_free = np.array([own.is_free for own in self._lanes])[lane, node] & (lane >= 0)
        np.maximum.at(lost, owner[~is_free], height[~is_free])
        height -= lost[owner]
        kept = is_free & (height > 0)
        return lane[kept], node[kept], height[kept], float(height[kept & is_top].sum())

    def on(self, network: Arborescence) -> "FlowBound":
        """The same state for a network with more edges, which come last. No two arcs may have the same ends."""
        old, wider, rows = self.network, copy.copy(self), SideRows(network)
        wider.network, wider._ahead = network, self._ahead.on(rows)
        wider.model, keys = wider._model(), network.tail * network.size + network.head
        order = np.argsort(keys)
        arcs = order[keys[order].searchsorted(old.tail * old.size + old.head)]
        wider.model.go_on_from(
            self.model, arcs, Prices(self._ahead.rows, self.model.multipliers()).on(rows).multipliers
        )
        return wider

    def moats(self) -> Moats:
        """The dual solution that the last steps lead to."""
        prices = Prices(self._ahead.rows, self._ahead.multipliers + self.model.multipliers() * self._unit)
        return Moats.fitted(prices, self._lanes, self.model.heights(), self._unit)

    def presence(self) -> Floats:
        """How much of each node is in the tree."""
        net = self.network
        return floats(np.bincount(net.head, self.model.x(), net.size)[: net.source])

    def shares(self) -> Floats:
        """How much of each edge is bought."""
        net = self.network
        return floats(np.bincount(net.edge, self.model.x()[: len(net.edge)], len(net.graph)))


def _deal(net: Arborescence, targets: Ints, length: Floats, count: int) -> list[Lane]:
    """Each target wants a unit from the source. A cut with several terminals is left to the first, so earlier ones are
    sources too."""
    is_free, lanes, along = np.arange(net.size) != net.source, [], np.arange(net.size)
    is_free[net.roots] = len(net.roots) > 1
    if len(targets) > count:  # a sink is where its first member is
        along = tour(net.graph)[np.r_[: net.source, 0, ints([sink[0] for sink in net.sinks])]]
    for batch in batches(along[targets], count):
        for own in (targets[positions] for positions in batch):
            lanes.append(Lane(own, is_free & off_the_borders(net.entering, own, length), np.ones(len(own))))
            is_free[own] &= len(batch[0]) > 1
        is_free[targets[np.concatenate(batch)]] = False
    return lanes


def _median(costs: Floats, otherwise: float) -> float:
    return float(np.median(costs[costs > 0])) if (costs > 0).any() else otherwise
