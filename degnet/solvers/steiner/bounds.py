"""The steps that raise the bound with no simplex call, and what their reduced costs rule out."""

import math

import numpy as np

from degnet.engine.primal_dual import Progress, pass_work
from degnet.model.arrays import Floats, Ints, Mask
from degnet.solvers.steiner.arborescence import Arborescence
from degnet.solvers.steiner.ascent import Ascent, ascend
from degnet.solvers.steiner.core import Core
from degnet.solvers.steiner.flow_bound import FlowBound

_FEWEST_PASSES = 100  # between two looks at the bound, each of which costs about 30
_FEWEST_LANES = 64
_ENTRIES, _MOST_ENTRIES = 6e6, 7e7  # edges times lanes: at first, and ever


class Bounds:
    """`plain` is the best ascent from no duals, and `best` the best of all. `shares` is the flows' x, by edge."""

    _most_passes = math.inf  # between two looks at the bound

    def __init__(self, core: Core) -> None:
        self.core = core
        self.plain: Ascent | None = None
        self.best: Ascent | None = None
        self.flows: FlowBound | None = None
        self.shares: Floats | None = None
        self.is_stalled = self._is_spent = False
        self._tried, self._progress = 0, Progress()
        self._lanes = max(int(_ENTRIES / (len(core.graph) + 1)), _FEWEST_LANES)
        self._with = np.zeros(len(core.graph))  # by edge: no design with it costs less
        self._without = np.zeros(core.graph.n)  # by prize: no design without it costs less

    @property
    def has_roots_left(self) -> bool:
        return self._tried < len(self.core.roots)

    @property
    def passes(self) -> int:
        return self.flows.model.passes if self.flows else 0

    def presence(self) -> Floats:
        return self.flows.presence() if self.flows else np.zeros(self.core.graph.n)

    def ruled_out(self) -> Mask:
        """The test by reduced costs, which spares the best tree. It needs only trees with no needless leaf."""
        core = self.core
        gone = (self._with > core.run.cutoff) & ~core.is_fixed
        return gone & ~core.draft.used if core.draft else gone

    def ruled_in(self) -> Ints:
        """The prizes that every better design collects."""
        return np.flatnonzero(self._without > self.core.run.cutoff)

    def ascend(self) -> Ascent:
        """From the next root."""
        core = self.core
        roots, self._tried = core.roots[self._tried % len(core.roots)], self._tried + 1
        ascent = ascend(Arborescence(core.instance, core.graph, core.demands, roots), core.run)
        if not self.plain or ascent.bound > self.plain.bound:
            self.plain = ascent
        self._note(ascent)
        return ascent

    def flow(self, work: float) -> float:
        """Take primal-dual steps, at most as many again as so far, and then an ascent on what they leave."""
        core, done = self.core, 0.0
        if self._is_spent:
            return 0.0
        if self.flows is None:
            self.plain = self.plain or self.ascend()
            edges, lanes = len(self.plain.network.cost) // 2, min(self._lanes, len(self.plain.network.targets) + 15)
            done = 1e6 + (60 if len(self.plain.network.targets) > lanes else 30) * pass_work(edges, lanes)
            if work < done + _FEWEST_PASSES * pass_work(edges, lanes) or edges * lanes > _MOST_ENTRIES:
                return 0.0
            self.flows, self._progress = FlowBound(self.plain, self._lanes), Progress()
        flows, model = self.flows, self.flows.model
        passes = int(min(work / model.pass_work, max(model.passes, 2 * _FEWEST_PASSES), self._most_passes))
        if passes < max(_FEWEST_PASSES, min(model.passes // 10, self._most_passes)):
            return done
        done += model.advance(passes) + 1e6 + 30 * model.pass_work
        self.shares, ascent = flows.shares(), ascend(flows.network, core.run, flows.moats())
        self._judge_progress(ascent.bound)
        self._note(ascent)
        return done + ascent.work

    def _judge_progress(self, bound: float) -> None:
        """Once the steps stall, they start again with more lanes if that can help."""
        assert self.flows is not None
        self.is_stalled, self._is_spent = self._progress.judge(self.passes, bound, self.core.run.upper)
        if self.is_stalled and not self.flows.is_whole and 3 * self._lanes * len(self.core.graph) < _MOST_ENTRIES / 2:
            self.flows, self._lanes, self.is_stalled, self._is_spent = None, 3 * self._lanes, False, False

    def _note(self, ascent: Ascent) -> None:
        if not self.best or ascent.bound > self.best.bound:
            self.best = ascent
            self.core.run.limit_prices = ascent.start.prices.of_limits() if ascent.start else {}
        self._conclude(ascent)

    def _conclude(self, ascent: Ascent) -> None:
        net, least = ascent.network, np.full(len(self._with), np.inf)
        ascent.tell(self.core.run)
        self.core.run.check_time()
        np.minimum.at(least, net.edge, net.detours(ascent.reduced)[: len(net.edge)])
        self._with = np.maximum(self._with, ascent.bound + least)
        unpaid = ascent.bound + ascent.reduced[len(net.cost) - len(net.prized) :]
        self._without[net.prized] = np.maximum(self._without[net.prized], unpaid)
