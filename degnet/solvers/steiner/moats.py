"""A dual solution of the directed cut LP as prices and moats, from heights that only nearly fit the costs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from degnet.engine.commodities import Lane, turns
from degnet.graphs.lanes import Singles
from degnet.graphs.moats import Moat, dig, grain_for
from degnet.model.arrays import Floats
from degnet.solvers.steiner.prices import Prices

_ROUNDING = 1e-13  # of all that is added up


@dataclass(frozen=True, eq=False)
class Moats:
    prices: Prices
    bound: float
    reduced: Floats
    moats: list[Moat] = field(default_factory=list)

    @classmethod
    def none(cls, prices: Prices) -> "Moats":
        cost = prices.costs()
        gains = -math.fsum(cost[cost < 0].tolist())  # an arc is used at most once
        return cls(prices, prices.offset - gains - _ROUNDING * (prices.size + gains), np.maximum(cost, 0.0))

    @classmethod
    def fitted(cls, prices: Prices, lanes: Sequence[Lane], heights: Singles, unit: float) -> "Moats":
        """From the lanes' heights, which are in this unit."""
        net, empty, moats = prices.rows.network, cls.none(prices), list[Moat]()
        spare = np.empty(len(net.cost))
        for turn in turns([(net.tail, net.head)], heights, unit, empty.reduced, spare):
            targets, is_free, _ = lanes[turn]
            ends = np.full(len(targets), -1), np.full(len(targets), np.inf)
            moats += [moat for _, moat in dig(net.entering, spare, is_free, targets, grain_for(unit), *ends)]
        return cls(prices, empty.bound + math.fsum(moat.top for moat in moats) * (1 - _ROUNDING), spare, moats)

    def cuts(self) -> list[dict[str, Any]]:
        """As entries of a certificate."""
        return self.prices.cuts() + [moat.entry() for moat in self.moats]
