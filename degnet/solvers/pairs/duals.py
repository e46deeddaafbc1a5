"""A lower bound for pairs from moats in layers, with no simplex call.

Of a few pairs, the leaders, each has a layer. It holds the design's component in which that pair is the first leader to
be served, oriented: the bridges point away from the leader's source, and by Nash-Williams' theorem each pair keeps half
of its paths each way. A last layer holds the other components, with no direction. Each link is in one layer, so every
layer may charge its whole cost. A pair pays what the moats around its ends are worth in its layer, or its penalty.

With no leader this is the undirected cut LP. The layers follow D. Schmidt, B. Zey and F. Margot, Stronger MIP
formulations for the Steiner forest problem, 2021.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from degnet.graphs.graph import Adjacency, Graph, bucket, contains
from degnet.graphs.moats import Moat, dig, flattened, grain_for
from degnet.graphs.unlisted import Unlisted
from degnet.model.arrays import Floats, Ints, floats, ints
from degnet.model.budget import paced
from degnet.model.certificates import certificate
from degnet.model.edges import CompleteEdges
from degnet.model.instance import Instance

_ROUNDING = 1e-13  # of all that is added up
_GROWTH, _MOST_ROUNDS = 0.15, 250  # of the moats that grow together


class Wanted(NamedTuple):
    """The pairs that count: their positions in the instance, and what leaving each costs at least."""

    numbers: Ints
    source: Ints
    target: Ints
    need: Ints
    penalty: Floats  # inf if it must be met
    order: list[int] | None  # along which those are the marginal values of a penalty that is not additive


@dataclass(eq=False)
class Layer:
    """`spare` is what the moats have left of `room`, by edge, or in an oriented layer by arc: first from the tails."""

    graph: Graph
    is_oriented: bool
    room: Floats
    spare: Floats
    moats: list[tuple[int, Moat]] = field(default_factory=list)  # with their pairs

    @classmethod
    def empty(cls, graph: Graph, is_oriented: bool, room: Floats) -> "Layer":
        room = np.tile(np.maximum(room, 0.0), 1 + is_oriented)
        return cls(graph, is_oriented, room, room.copy())

    @cached_property
    def ends(self) -> list[tuple[Ints, Ints]]:
        tail, head = self.graph.tail, self.graph.head
        return [(np.r_[tail, head], np.r_[head, tail])] if self.is_oriented else [(tail, head), (head, tail)]

    @cached_property
    def entering(self) -> Adjacency:
        if not self.is_oriented:
            return self.graph.adjacency
        start, arcs = bucket(self.ends[0][1], self.graph.n)
        return Adjacency(start, self.ends[0][0][arcs], arcs)

    def load(self) -> Floats:
        """By edge, in its dearer direction."""
        return floats((self.room - self.spare).reshape(1 + self.is_oriented, -1).max(axis=0))


@dataclass(eq=False)
class Duals:
    """Prices on the ports, and a layer for each leader and then for the rest. `worth` is by layer and pair."""

    instance: Instance
    graph: Graph
    wanted: Wanted
    leaders: Ints
    prices: Floats
    layers: list[Layer]
    worth: Floats
    work: float = 0.0

    def add(self, k: int, pair: int, amount: float, moat: Moat) -> None:
        self.layers[k].moats.append((pair, moat))
        self.worth[k, pair] += amount * moat.top
        self.work += 3000 + 100 * len(moat.nodes)

    def grow(self) -> None:
        """With no leader: grow a moat round each part that the spent links form, as Goemans and Williamson do.

        A part grows for a pair that it cuts and that has penalty left, and the pairs that want more paths go first.
        """
        layer, wanted, everywhere = self.layers[0], self.wanted, np.ones(self.graph.n, dtype=np.bool_)
        unit = float(np.median(self.graph.cost[self.graph.cost > 0])) if self.graph.cost.any() else 1.0
        pair, grain = np.tile(np.arange(len(wanted.need)), 2), grain_for(unit)
        end, partner = np.r_[wanted.source, wanted.target], np.r_[wanted.target, wanted.source]
        for least in np.unique(wanted.need)[::-1].tolist():
            grown = 0.0
            for _ in paced(range(_MOST_ROUNDS)):
                label, left = self.graph.sub(layer.spare < grain).components(), (wanted.penalty - self.worth[0])[pair]
                able = np.flatnonzero(
                    (label[end] != label[partner]) & (wanted.need[pair] >= least) & (left > 8 * grain)
                )
                able = able[np.lexsort((-left[able], -wanted.need[pair[able]]))]
                able = able[np.unique(label[end[able]], return_index=True)[1]]
                if not len(able):
                    break
                width, need = unit / 4 + _GROWTH * grown, wanted.need[pair[able]]
                most = np.minimum(width, left[able] / need / np.bincount(pair[able])[pair[able]])
                for i, moat in dig(layer.entering, layer.spare, everywhere, end[able], grain, partner[able], most):
                    self.add(0, int(pair[able[i]]), need[i], moat)
                grown, self.work = grown + float(most.mean()), self.work + 2e5 + 20 * len(self.graph)

    def reduced(self) -> Floats:
        """By edge of `graph`."""
        graph, load = self.graph, np.max([layer.load() for layer in self.layers], axis=0)
        return floats(graph.cost + self.prices[graph.tail] + self.prices[graph.head] - load)

    @cached_property
    def bound(self) -> float:
        """True if `graph` has every link; otherwise the negative reduced costs of the others must come off."""
        is_fixed, limits, reduced = self.graph.among(self.instance.fixed), self.instance.max_degree, self.reduced()
        links, ports = reduced[is_fixed | (reduced < 0)], self.prices * np.where(self.prices > 0, limits, 0)
        size = np.abs(links).sum() + 2 * ports.sum() + self.worth.sum()
        return math.fsum([self._assigned(), *links.tolist(), *(-ports).tolist()]) - _ROUNDING * float(size)

    def _assigned(self) -> float:
        """The least that the pairs pay, over all sets of layers whose leaders are served in them."""
        count, leaders = len(self.leaders), self.leaders
        is_open = (np.arange(2**count)[:, None] >> np.arange(count)) & 1 > 0
        pays = np.tile(self.wanted.penalty, (len(is_open), 1))
        for k, leader in enumerate(leaders.tolist()):
            worth = self.worth[k].copy()
            worth[leaders[:k]] = np.inf
            pays[is_open[:, k]] = np.minimum(pays[is_open[:, k]], worth)
            pays[is_open[:, k], leader] = worth[leader]
        rest = self.worth[count].copy()
        rest[leaders] = np.inf
        return float(np.minimum(pays, rest).sum(axis=1).min())

    def others_below(self, limit: float, most: float = math.inf) -> Graph | None:
        """The links of a complete graph that `graph` lacks and whose reduced cost is below the limit.

        That is given as their cost. None if there are more than `most`.
        """
        edges, n, found = self.instance.edges, self.graph.n, [(ints([]), floats([]))]
        assert isinstance(edges, CompleteEdges)
        own = np.sort(self.graph.ids)
        for scan in self._scans(edges):
            for tail, head, reduced in scan.below(np.full(n, limit + _ROUNDING * scan.size)):
                new = ~contains(own, ids := edges.ids(tail, head))
                found.append((ids[new], reduced[new] - _ROUNDING * scan.size))
                if (most := most - new.sum() / 2 / len(self.layers)) < 0:
                    break
            self.work += scan.work
            if most < 0:
                return None
        ids, reduced = map(np.concatenate, zip(*found, strict=True))
        order = np.lexsort((reduced, ids))
        order = order[np.diff(ids[order], prepend=-1) > 0]
        return Graph(n, ids[order], *np.divmod(ids[order], n), reduced[order])

    def _scans(self, edges: CompleteEdges) -> Iterator[Unlisted]:
        """Σ |h(v) − h(u)| is twice the climb from u to v, less the sum of the heights at v, plus that at u."""
        for layer in self.layers:
            owner, node, height = flattened([moat for _, moat in layer.moats])
            total = np.bincount(node, height, self.graph.n) * (not layer.is_oriented)
            yield Unlisted(
                edges, self.prices - total, self.prices + total, (owner, node, height * (2 - layer.is_oriented))
            )

    def certificate(self) -> dict[str, Any]:
        numbers, priced = self.wanted.numbers.tolist(), np.flatnonzero(self.prices).tolist()
        cuts = [{"kind": "degree", "node": v, "multiplier": float(self.prices[v])} for v in priced]
        for k, layer in enumerate(self.layers):
            cuts += [moat.entry() | {"pair": numbers[pair], "layer": k} for pair, moat in layer.moats]
        order = {} if self.wanted.order is None else {"order": self.wanted.order}
        return certificate(self.instance, "layers", cuts, leaders=[numbers[i] for i in self.leaders.tolist()], **order)
