"""The state of one solve, shared by the algorithms that take part in it.

An algorithm is a function `(instance, run) -> None` on a posed instance. It reports through `run` as it goes, so the
best design and bound so far survive a time limit or an interrupt.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from degnet.model.arrays import Ints, ints
from degnet.model.budget import answering_to
from degnet.model.step import cutoff

if TYPE_CHECKING:
    from degnet.model.rounding_log import RoundingLog

_IDLE_ROUNDS = 3


class OutOfTime(Exception):
    """The time limit has passed, the user has interrupted, or memory is about to run out."""


class Infeasible(Exception):
    """It is proved that no design keeps the degree bounds. `reason` becomes `Result.reason`."""

    def __init__(self, reason: dict[str, Any] | None = None) -> None:
        super().__init__(reason)
        self.reason = reason


@dataclass(frozen=True)
class Design:
    """Edge ids and their objective value. `node` is the whole of a tree that has no edge."""

    edges: Ints
    value: float
    node: int | None = None


@dataclass(eq=False)
class Run:
    """Settings going in, and findings coming out."""

    seed: int = 0
    deadline: float = math.inf  # on `clock`
    options: dict[str, Any] = field(default_factory=dict)
    interrupted: Callable[[], bool] = lambda: False
    on_progress: Callable[[float | None, float], None] | None = None  # called with (best value, bound)
    step: float = 0.0  # every objective value is a multiple of this, if it is positive
    clock: Callable[[], float] = time.monotonic
    short_of_memory: Callable[[], bool] = lambda: False

    best: Design | None = None
    bound: float = 0.0
    certified_bound: float | None = None
    certificate: Callable[[], dict[str, Any]] | None = None  # built only for the bound that wins
    limit_prices: dict[int, float] = field(default_factory=dict)  # LP duals of the degree bounds, by node
    guarantee: dict[str, Any] | None = None
    details: dict[str, Any] = field(default_factory=dict)
    log: "RoundingLog | None" = None  # where a rounding notes its steps, if they are wanted
    cut_short: bool = False
    skipped: list[str] = field(default_factory=list)  # the steps that did not fit in memory, here or in a child

    def __post_init__(self) -> None:
        self.rng = np.random.default_rng(self.seed)

    def child(self, **changes: Any) -> "Run":
        """A run for a subproblem: the same settings and clock, and no findings."""
        shared = ("seed", "deadline", "options", "interrupted", "clock", "short_of_memory", "skipped")
        return Run(**{name: getattr(self, name) for name in shared} | changes)

    def remaining(self) -> float:
        """The seconds left."""
        return 0.0 if self.interrupted() or self.short_of_memory() else max(0.0, self.deadline - self.clock())

    def expired(self) -> bool:
        """Whether to stop. Once it has said so, the result is marked as cut short."""
        self.cut_short |= self.remaining() <= 0
        return self.cut_short

    def check_time(self) -> None:
        """Raise `OutOfTime` if it is time to stop."""
        if self.expired():
            raise OutOfTime

    @contextmanager
    def at_work(self) -> Iterator[None]:
        """Within the block, checkpoints answer to this run. Running out of time or memory ends the block quietly."""
        try:
            with answering_to(self.check_time), self.if_it_fits("the search"):
                yield
        except OutOfTime:
            self.cut_short = True

    @contextmanager
    def if_it_fits(self, step: str) -> Iterator[None]:
        """Give up the block if it does not fit in memory. What it has offered and proved stays."""
        try:
            yield
        except MemoryError:
            self.skipped.append(step)

    def while_improving(self, search: Callable[[], object]) -> None:
        """Repeat a local search until the design is proved or a few rounds in a row have not improved it."""
        idle = 0
        while idle < _IDLE_ROUNDS and not self.proved:
            before = self.upper
            search()
            idle = 0 if self.upper < before else idle + 1

    @property
    def upper(self) -> float:
        """The best design's value."""
        return self.best.value if self.best else math.inf

    @property
    def cutoff(self) -> float:
        """A part of the search whose bound is above this holds no better design."""
        return cutoff(self.upper, self.step)

    @property
    def proved(self) -> bool:
        """Whether the best design is known to be optimal."""
        return self.best is not None and (self.bound > self.cutoff or self.bound >= self.upper)

    def offer(self, edges: Ints | Sequence[int], value: float, node: int | None = None) -> bool:
        """Keep this design if it is the best so far."""
        if value >= self.upper:
            return False
        self.best = Design(np.sort(ints(edges)), float(value), node)
        self._report()
        return True

    def raise_bound(self, bound: float, certificate: Callable[[], dict[str, Any]] | None = None) -> None:
        """Record a lower bound on every design that keeps the degree bounds, with its certificate if it has one."""
        if certificate and (self.certified_bound is None or bound > self.certified_bound):
            self.certified_bound, self.certificate = float(bound), certificate
        if (bound := self.rounded(bound)) > self.bound:
            self.bound = float(bound)
            self._report()

    def rounded(self, bound: float) -> float:
        """The least value that a design can have, given this bound."""
        whole = self.step and 0 < bound < math.inf
        return max(0.0, math.ceil(bound / self.step * (1 - 1e-13) - 1e-4) * self.step if whole else bound)

    def _report(self) -> None:
        if self.on_progress:
            self.on_progress(self.best.value if self.best else None, self.bound)
