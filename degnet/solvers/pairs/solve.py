"""The plans for `survivable` and `prize-collecting`.

Pairs that one tree must serve go to the Steiner search. For the others both methods follow the schedule in search.py:
annealing and bounds in rounds of growing effort, with the LP once it can pay. `heuristic` stops after an amount of
work, and `exact` goes on from there.
"""

import math

from degnet.engine.schedule import Budget
from degnet.model.demands import tree_demands
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.solvers.pairs.search import NetworkSearch
from degnet.solvers.steiner import solve as steiner


def heuristic(instance: Instance, run: Run) -> None:
    if tree_demands(instance):
        steiner.heuristic(instance, run)
    else:
        NetworkSearch(instance, run, Budget.of_a_heuristic(instance)).solve()


def exact(instance: Instance, run: Run) -> None:
    if tree_demands(instance):
        steiner.exact(instance, run)
    else:
        NetworkSearch(instance, run, Budget(math.inf)).solve()
