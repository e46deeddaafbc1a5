"""A search as rounds of growing effort, shared among steps by how well each has paid.

Effort is counted in work, of which a step does about 10^9 in a second. No clock decides anything, so a seed reproduces
a run, and a search with a larger budget goes through the same states first.
"""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from degnet.model.instance import Instance
from degnet.model.run import Run

_WORK, _WORK_PER_EDGE, _MOST_EDGES = 4e9, 1e5, 150_000  # of a heuristic
_GROWTH = 1.6  # of the effort, from one round to the next
_DESIGN_PAYS, _BOUND_PAYS = 0.004, 0.03  # shares of the gap that a step must close
_PERSISTENCE = 20  # times the budget, while there is no design at all
_IDLE_ROUNDS = 3  # that end a search which can no longer lead to a proof
_MOST_EFFORT = 1e18
_log = logging.getLogger(__name__)


@dataclass(eq=False)
class Budget:
    most: float
    spent: float = 0.0

    @classmethod
    def of_a_heuristic(cls, instance: Instance) -> "Budget":
        return cls(_WORK + _WORK_PER_EDGE * min(len(instance.edges), 5 * instance.n, _MOST_EDGES))

    def is_spent(self, run: Run) -> bool:
        return self.spent >= self.most * (1 if run.best else _PERSISTENCE)


@dataclass(eq=False)
class Step:
    """`act` is offered an amount of work and returns what it has done, which is 0 if it has no use for so little.

    A step that does not fit in memory is dropped. The last resort is the one that would end in a proof.
    """

    name: str
    act: Callable[[float], float]
    weight: float
    is_last_resort: bool = False
    least_share: float = 1 / 8
    share: float = 1.0
    debt: float = 0.0  # what it has done beyond its offers


def follow(
    steps: Sequence[Step], run: Run, budget: Budget, effort: float, is_over: Callable[[], bool] = lambda: False
) -> None:
    """Take rounds until the design is proved or the budget is spent. A step that does not pay gets half as much."""
    left, idle = list(steps), 0
    while idle < _IDLE_ROUNDS and effort < _MOST_EFFORT:
        idle += not any(step.is_last_resort for step in left)
        for step in left.copy():
            if run.proved or budget.is_spent(run) or is_over():
                return
            offer = effort * step.weight * step.share - step.debt
            try:
                work, paid = _take(step, offer, run) if offer > 0 else (0.0, False)
            except MemoryError:
                run.skipped.append(step.name)
                left.remove(step)
                continue
            step.debt, budget.spent, idle = max(work - offer, 0.0), budget.spent + work, 0 if paid else idle
            if work:
                step.share = min(2 * step.share, 1.0) if paid else max(step.share / 2, step.least_share)
        effort *= _GROWTH


def _take(step: Step, offer: float, run: Run) -> tuple[float, bool]:
    """The work done, and whether it has paid."""
    run.check_time()
    upper, bound = run.upper, run.bound
    work = step.act(offer)
    if work:
        _log.debug("%s: work %.3g of %.3g, design %.10g, bound %.10g", step.name, work, offer, run.upper, run.bound)
    gap = min(upper, 2 * run.bound) - bound
    return work, run.upper < upper - _DESIGN_PAYS * gap or run.bound > bound + _BOUND_PAYS * gap
