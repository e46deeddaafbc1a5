"""The plans for `two-connected`.

Both start from a Lin–Kernighan tour and the moat bound, and follow the schedule in search.py: kicks, new tours,
exchanges that use the spare ports, and branch-and-cut. `heuristic` stops after an amount of work, and `exact` goes on.
"""

import math

from degnet.engine.schedule import Budget
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.solvers.rings.search import RingSearch


def heuristic(instance: Instance, run: Run) -> None:
    RingSearch(instance, run, Budget.of_a_heuristic(instance)).solve()


def exact(instance: Instance, run: Run) -> None:
    RingSearch(instance, run, Budget(math.inf)).solve()
