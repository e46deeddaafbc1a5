"""Extra ports for the k problems, found by solving with other limits."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from degnet.model.arrays import Ints
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.run import Infeasible, OutOfTime, Run
from degnet.solvers.low_degree.solve import exact


def ever_fewer_ports(instance: Instance, run: Run) -> Iterator[Ints]:
    """Extra ports by node that allow a design, until none of them can be spared. Nothing, if no ports would help."""
    extra = _ports_used(instance, np.full(instance.n, UNBOUNDED), run)
    if extra is None:
        return
    yield extra
    for v in np.flatnonzero(extra).tolist():
        while extra[v]:
            fewer = _ports_used(instance, instance.max_degree + extra - (np.arange(instance.n) == v), run)
            if fewer is None:
                break
            yield (extra := fewer)


def _ports_used(instance: Instance, bounds: Ints, run: Run) -> Ints | None:
    """By how much the first design found within these bounds exceeds the instance's; None if there is none."""
    child: Run = run.child(step=1.0, interrupted=lambda: child.best is not None or run.interrupted())
    try:
        with suppress(OutOfTime):
            exact(replace(instance, max_degree=bounds), child)
    except Infeasible:
        return None
    if child.best is None:
        raise OutOfTime
    return np.maximum(instance.degrees(child.best.edges) - instance.max_degree, 0)
