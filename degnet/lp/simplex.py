"""SCIP's LP interface, on arrays, holding a subset of a formulation's columns."""

import math
from collections.abc import Sequence

import numpy as np
from pyscipopt import LP, SCIP_LPPARAM

from degnet.lp.formulation import Formulation, Row, stack
from degnet.model.arrays import Floats, Ints, Mask, floats
from degnet.model.errors import SolverError
from degnet.model.run import Run

_TYPICAL_COST = 64.0  # costs are scaled to about this, which the tolerances suit
_LARGEST_COST = 1e10
_PIVOTS_PER_CALL = 2000  # between looks at the clock and at Ctrl-C
_TOLERANCE = 1e-9
_NOISE = 1e-5
_ROUND_WORK = 60_000  # what separating and pricing cost at least; the clock runs at about 6e7 a second
_BASIC, _WALL_CLOCK = 1, 2


class Simplex:
    """An LP that is solved again from its last basis."""

    def __init__(self, formulation: Formulation, columns: Ints, rows: Sequence[Row]) -> None:
        self.formulation = formulation
        costs = formulation.cost[columns]
        positive = np.sort(costs[costs > 0])
        self.scale = _power_of_two(_TYPICAL_COST / positive[len(positive) // 2]) if len(positive) else 1.0
        self.perturbed = False
        self.work = 0  # pivots times size, a clock that every machine reads alike
        self._load(columns, rows)

    def _load(self, columns: Ints, rows: Sequence[Row]) -> None:
        self._lp = LP()
        self._lp.setIntParam(SCIP_LPPARAM.PRESOLVING, 0)
        self._lp.setIntParam(SCIP_LPPARAM.SCALING, 0)
        self._lp.setIntParam(SCIP_LPPARAM.TIMING, _WALL_CLOCK)
        self._lp.setIntParam(SCIP_LPPARAM.LPITLIM, _PIVOTS_PER_CALL)
        self._lp.setRealParam(SCIP_LPPARAM.FEASTOL, _TOLERANCE)
        self._lp.setRealParam(SCIP_LPPARAM.DUALFEASTOL, _TOLERANCE)
        self.columns, self._place = np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64)
        self.rows: list[Row] = []
        self._entries = 0
        # A column and a row that bind nothing, since the solver cannot take an empty LP.
        self._lp.addCol([], 0.0, 0.0, 1.0)
        self._lp.addRow([(0, 1.0)], 0.0, 1.0)
        self.add_columns(columns)
        self.add_rows(rows)

    def holds(self) -> Mask:
        """Which of the formulation's columns are in the LP."""
        self._place = np.r_[self._place, np.zeros(len(self.formulation.cost) - len(self._place), dtype=np.int64)]
        return self._place > 0

    def add_columns(self, columns: Ints) -> None:
        """Bring these columns in, with their entries in the present rows."""
        form, first = self.formulation, len(self.columns) + 1
        self.holds()
        self._place[columns] = first + np.arange(len(columns))
        self.columns = np.concatenate([self.columns, columns])
        if len(columns):
            owners, entries, values = stack(self.rows)
            places = self._place[entries] - first
            new = np.flatnonzero(places >= 0)
            new = new[np.argsort(places[new], kind="stable")]
            costs = np.minimum(form.cost[columns] * self.scale, _LARGEST_COST)
            costs += self.perturbed * _NOISE * np.modf(columns * columns * math.sqrt(2))[0]
            lists = _lists(places[new], owners[new] + 1, values[new], len(columns))
            self._lp.addCols(lists, costs.tolist(), form.lower[columns].tolist(), form.upper[columns].tolist())
            self._entries += len(new)

    def add_rows(self, rows: Sequence[Row]) -> None:
        """Append rows."""
        if rows:
            owners, entries, values = stack(rows)
            places = self._place[entries]
            held = places > 0
            lower, upper = zip(*map(self._sides, rows), strict=True)
            self._lp.addRows(_lists(owners[held], places[held], values[held], len(rows)), lower, upper)
            self.rows += rows
            self._entries += int(held.sum())

    def set_bounds(self, column: int, lower: float, upper: float) -> None:
        """Change a column's bounds, here and in the formulation."""
        self.formulation.lower[column], self.formulation.upper[column] = lower, upper
        if self._place[column]:
            self._lp.chgBound(int(self._place[column]), lower, upper)
        elif lower > 0:
            self.add_columns(np.array([column]))

    def update_sides(self, rows: Sequence[Row]) -> None:
        """Take over the changed sides of these rows."""
        changed = set(rows)
        for i, row in enumerate(self.rows, 1):
            if row in changed:
                self._lp.chgSide(i, *self._sides(row))

    def perturb(self, on: bool) -> None:
        """Break the ties between costs by tiny amounts, or stop doing so."""
        self.perturbed = on
        self.drop_rows(np.zeros(len(self.rows), dtype=np.bool_))

    def drop_rows(self, marked: Mask) -> None:
        """Load the LP again without those of the marked rows that are basic, keeping the basis."""
        column_status, row_status = (np.array(status) for status in self._lp.getBase())
        rows = np.r_[True, ~marked | (row_status[1:] != _BASIC)]
        self._load(self.columns, [row for row, kept in zip(self.rows, rows[1:], strict=True) if kept])
        self._lp.setBase(column_status.tolist(), row_status[rows].tolist())

    def solve(self, run: Run) -> tuple[Floats | None, Floats]:
        """An optimal vertex over all of the formulation's columns and its duals, or None and a Farkas ray."""
        restarts = 0
        while True:
            run.check_time()
            self._lp.setRealParam(SCIP_LPPARAM.LPTILIM, min(run.remaining() + 0.01, 1e9))
            try:
                self._lp.solve(dual=restarts % 2 == 0)
                pivots = self._lp.getNIterations()
            except Exception:  # PySCIPOpt raises the bare class when the LP solver gives up
                pivots = -1
            self.work += _ROUND_WORK + (pivots + 20) * (len(self.rows) + len(self.columns) + self._entries // 8)
            if pivots >= 0 and self._lp.isOptimal():
                x = np.zeros(len(self.formulation.cost))
                x[self.columns] = self._lp.getPrimal()[1:]
                dearest = self.formulation.cost[x > 1e-9].max(initial=0)
                if dearest * self.scale <= _LARGEST_COST:
                    return np.maximum(x, 0.0), floats(self._lp.getDual()[1:]) / self.scale
                self.scale = _power_of_two(1e-3 * _LARGEST_COST / dearest)
                self._load(self.columns, self.rows)
            elif pivots >= 0 and (ray := self._lp.getDualRay()) is not None:
                return None, floats(ray[1:])
            elif pivots < _PIVOTS_PER_CALL and not run.expired():
                if (restarts := restarts + 1) > 4:
                    raise SolverError("the LP solver failed on numerical grounds")
                self.scale /= 16
                self._load(self.columns, self.rows)

    def _sides(self, row: Row) -> tuple[float, float]:
        infinity = self._lp.infinity()
        if row.lower == -math.inf and row.upper == math.inf:
            # SoPlex can call a point optimal that is not when a nonbasic row turns free, so it keeps a slack side.
            return -infinity, float(np.abs(row.values) @ np.maximum(self.formulation.upper[row.columns], 1)) + 1
        return max(row.lower, -infinity), min(row.upper, infinity)


def _lists(owners: Ints, indices: Ints, values: Floats, count: int) -> list[list[tuple[int, float]]]:
    marks = np.searchsorted(owners, np.arange(count + 1)).tolist()
    entries = list(zip(indices.tolist(), values.tolist(), strict=True))
    return [entries[marks[i] : marks[i + 1]] for i in range(count)]


def _power_of_two(near: float) -> float:
    return 2.0 ** round(math.log2(min(near, 1e200)))
