"""What one more port at a node saves, found by solving again with it.

An LP price is no such figure: it holds for a sliver of a port, and only orders the work here. A node need not be full
in the best design for another port to pay, so every limited node is tried. Most save nothing, and one solve with
another port at each of them shows that for all.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from degnet.model.arrays import Ints, ints, mask_of
from degnet.model.edges import CompleteEdges
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.run import Run
from degnet.model.step import reaches

_SHARE = 0.25  # of the time that is left, for one solve of the first pass


class _Outcome(NamedTuple):
    value: float
    proved: bool


class Savings:
    """For a run that has a design within the limits. Any better such design that turns up goes to the run."""

    def __init__(self, instance: Instance, run: Run, algorithm: Callable[[Instance, Run], None]) -> None:
        self.instance, self.run, self.algorithm = instance, run, algorithm
        limited = instance.max_degree < UNBOUNDED
        edges, self.count = instance.edges, int(limited.sum())
        links = instance.n - 1 if isinstance(edges, CompleteEdges) else instance.degrees(np.arange(len(edges)))
        useless = (instance.max_degree >= links) | (mask_of(instance.n, instance.leaves) & (instance.max_degree > 0))
        self._useless, self._open = np.flatnonzero(limited & useless), np.flatnonzero(limited & ~useless)
        self._outcomes: dict[int, _Outcome] = {}
        self._unfinished: list[Ints] = []

    def find(self) -> None:
        """Solve for as many nodes as time allows. Those that outlast their share get what is left at the end."""
        assert self.run.best is not None
        prices, full = self.run.limit_prices, self.instance.degrees(self.run.best.edges) >= self.instance.max_degree
        priced = sorted((v for v in self._open.tolist() if full[v] and prices.get(v, 0) > 0), key=lambda v: -prices[v])
        for v in priced:
            self._settle(ints([v]), _SHARE)
        self._settle(np.setdiff1d(self._open, ints(priced)), _SHARE)
        unfinished, self._unfinished = self._unfinished, []
        for turn, nodes in enumerate(unfinished):
            self._settle(nodes, 1 / (len(unfinished) - turn))

    def rows(self, base: Run) -> tuple[dict[str, Any], ...]:
        """`Result.port_savings` for the design of `base`, the largest first."""
        found = [(0.0, True, v) for v in self._useless.tolist()]
        for v, (value, proved) in self._outcomes.copy().items():
            saving = 0.0 if reaches(value, base.upper, base.step) else base.upper - value
            found.append((round(saving, 6) if base.step else saving, proved and base.proved, v))
        found.sort(key=lambda row: (-row[0], row[2]))
        return tuple(
            {"node": self.instance.nodes[v], "saving": saving, "proved": proved} for saving, proved, v in found
        )

    def _settle(self, nodes: Ints, share: float) -> None:
        """Give all these nodes a port. If the best design then uses none of them, or one, that settles them or it."""
        while len(nodes) and self.run.remaining() > 0:
            wider = self._solve(nodes, share)
            assert wider.best is not None
            users = np.flatnonzero(self.instance.degrees(wider.best.edges) > self.instance.max_degree)
            if len(users) > 1:
                for v in users:
                    self._settle(ints([v]), share)
            elif len(users):
                self._record(users, wider)
            else:
                self.run.offer(wider.best.edges, wider.upper, wider.best.node)
                self._record(nodes, wider)
                return
            nodes = np.setdiff1d(nodes, users)

    def _record(self, nodes: Ints, wider: Run) -> None:
        """A solve that was cut short before it found anything says nothing."""
        unfinished = wider.cut_short and not wider.proved
        if unfinished:
            self._unfinished.append(nodes)
        for v in nodes.tolist() if wider.upper < self.run.upper or not unfinished else ():
            if wider.proved or v not in self._outcomes or wider.upper < self._outcomes[v].value:
                self._outcomes[v] = _Outcome(wider.upper, wider.proved)

    def _solve(self, nodes: Ints, share: float) -> Run:
        instance, run = self.instance, self.run
        deadline = run.clock() + share * run.remaining()
        wider = run.child(step=run.step, best=run.best, deadline=deadline, skipped=[])
        with wider.at_work():
            self.algorithm(replace(instance, max_degree=instance.max_degree + mask_of(instance.n, nodes)), wider)
        return wider
