"""LP diving: a depth-first search that rounds up, within a budget of work."""

import math

import numpy as np

from degnet.engine.cutting import CutLP
from degnet.engine.formulation import fractional
from degnet.model.arrays import Ints
from degnet.model.run import Infeasible

_PERSISTENCE = 20  # times the budget, while there is no design at all


def dive(lp: CutLP, work: float) -> None:
    """Offer the designs met below the root LP, and leave that LP as it was, but for more rows.

    A search that runs out of branches with no design has proved that there is none.
    """
    form, run, simplex = lp.formulation, lp.run, lp.simplex
    start = simplex.work

    def limit() -> float:
        return start + work * (1 if run.best else _PERSISTENCE)

    if run.proved or not (lp.solved or lp.solve_root(strict=True, work=limit())):
        return
    root, lp.at_root = (lp.x, lp.value, lp.bound, lp.dual_rows, lp.duals, lp.reduced), False
    path: list[tuple[int, bool]] = []  # columns fixed, and whether the other value is still to try
    steps = 0
    while simplex.work < limit() and not run.proved:
        if lp.solved and lp.x is not None and len(open_columns := _open(lp)):
            if (steps := steps + 1) % 4 == 0:
                form.guess(lp.x, run)
            column = int(open_columns[np.argmax(lp.x[open_columns] + form.priority[open_columns])])
            path.append((column, True))
            simplex.set_bounds(column, 1.0, 1.0)
        elif not _backtrack(lp, path):
            if not run.best and form.relaxation:
                raise Infeasible
            break
        if not lp.solve(strict=True, work=limit()) and lp.bound < math.inf and lp.bound <= run.cutoff:
            break
    for column, _ in path:
        simplex.set_bounds(column, 0.0, 1.0)
    lp.x, lp.value, lp.bound, lp.dual_rows, lp.duals, lp.reduced = root


def _open(lp: CutLP) -> Ints:
    """The fractional columns. A formulation's integer columns must be whole once its binary ones are."""
    assert lp.x is not None
    columns = fractional(lp.formulation, lp.x)
    return columns[lp.formulation.upper[columns] == 1]


def _backtrack(lp: CutLP, path: list[tuple[int, bool]]) -> bool:
    while path:
        column, untried = path.pop()
        lp.simplex.set_bounds(column, 0.0, 0.0 if untried else 1.0)
        if untried:
            path.append((column, False))
            return True
    return False
