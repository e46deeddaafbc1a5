"""SCIP's LP interface, on arrays, holding a subset of a formulation's columns."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from pyscipopt import LP, SCIP_LPPARAM

from degnet.engine.formulation import Formulation, Row, batches, stack
from degnet.model.arrays import Floats, Ints, Mask, floats
from degnet.model.budget import TooLarge, paced
from degnet.model.errors import SolverError
from degnet.model.run import Run

_TYPICAL_COST = 64.0  # costs are scaled to about this, which the tolerances suit
_SMALLEST_COST, _LARGEST_COST = 0.1, 1e10  # for the dearest column in use; no other is given a higher cost
_FEWEST_PIVOTS, _MOST_PIVOTS, _WORK_PER_CALL = 20, 2000, 15_000_000  # between looks at the clock and at Ctrl-C
_COLUMNS_PER_CALL = 50_000
# What fits in about a gigabyte: the entries of the rows, those of them that are in the LP's columns, and these columns.
_MOST_ENTRIES, _MOST_HELD, _MOST_COLUMNS = 15_000_000, 6_000_000, 1_000_000
_TOLERANCE = 1e-9
_NOISE = 1e-5
_ROUND_WORK = 60_000  # what separating and pricing cost at least; the clock runs at about 6e7 a second
_BASIC, _WALL_CLOCK = 1, 2


class Simplex:
    """An LP that is solved again from its last basis. Whatever would make it too large raises `TooLarge`."""

    def __init__(self, formulation: Formulation, columns: Ints, rows: Iterable[Row]) -> None:
        self.formulation = formulation
        costs = formulation.cost[columns]
        positive = np.sort(costs[costs > 0])
        self.scale = _power_of_two(_TYPICAL_COST / positive[len(positive) // 2]) if len(positive) else 1.0
        self.perturbed = False
        self.work = 0  # pivots times size, a clock that every machine reads alike
        self._load(columns, rows)

    def _load(self, columns: Ints, rows: Iterable[Row]) -> None:
        self._lp = LP()
        self._lp.setIntParam(SCIP_LPPARAM.PRESOLVING, 0)
        self._lp.setIntParam(SCIP_LPPARAM.SCALING, 0)
        self._lp.setIntParam(SCIP_LPPARAM.TIMING, _WALL_CLOCK)
        self._lp.setRealParam(SCIP_LPPARAM.FEASTOL, _TOLERANCE)
        self._lp.setRealParam(SCIP_LPPARAM.DUALFEASTOL, _TOLERANCE)
        self.columns, self._place = np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64)
        self.rows: list[Row] = []
        self._entries = self._stored = 0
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
        if first + len(columns) > _MOST_COLUMNS:
            raise TooLarge
        self.holds()
        self._place[columns] = first + np.arange(len(columns))
        self.columns = np.concatenate([self.columns, columns])
        if not len(columns):
            return
        parts, count, self._stored = [stack([])], 1, 0
        for batch in batches(self.rows):
            owners, entries, values = stack(batch)
            new = self._place[entries] >= first
            parts.append((self._place[entries[new]] - first, owners[new] + count, values[new]))
            count += len(batch)
            self._count(len(entries), int(new.sum()))
        places, owners, values = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(places, kind="stable")
        marks = places[order].searchsorted(np.arange(len(columns) + 1))
        costs = np.minimum(form.cost[columns] * self.scale, _LARGEST_COST)
        costs += self.perturbed * _NOISE * np.modf(columns * columns * math.sqrt(2))[0]
        ends = np.flatnonzero(np.diff((marks // 6 + np.arange(len(marks))) // _COLUMNS_PER_CALL)[:-1]) + 1
        for some in paced(np.split(np.arange(len(columns)), ends)):
            own, chosen = order[marks[some[0]] : marks[some[-1] + 1]], columns[some]
            lists = _lists(places[own] - some[0], owners[own], values[own], len(some))
            self._lp.addCols(lists, costs[some].tolist(), form.lower[chosen].tolist(), form.upper[chosen].tolist())

    def add_rows(self, rows: Iterable[Row]) -> None:
        """Append rows."""
        for batch in batches(rows):
            owners, entries, values = stack(batch)
            places = self._place[entries]
            held = places > 0
            self._count(len(entries), int(held.sum()))
            lower, upper = zip(*map(self._sides, batch), strict=True)
            self._lp.addRows(_lists(owners[held], places[held], values[held], len(batch)), lower, upper)
            self.rows += batch

    @property
    def crowded(self) -> bool:
        """Whether half of the room for rows is taken."""
        return 2 * self._stored > _MOST_ENTRIES or 2 * self._entries > _MOST_HELD

    def _count(self, stored: int, held: int) -> None:
        self._stored, self._entries = self._stored + stored, self._entries + held
        if self._stored > _MOST_ENTRIES or self._entries > _MOST_HELD:
            raise TooLarge

    def close(self, columns: Ints) -> None:
        """Hold these columns at zero."""
        self.formulation.lower[columns] = self.formulation.upper[columns] = 0.0
        for place in self._place[columns[self.holds()[columns]]].tolist():
            self._lp.chgBound(place, 0.0, 0.0)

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
        restarts = rescalings = 0
        self.work += _ROUND_WORK + 20 * self._size
        while True:
            run.check_time()
            most = min(max(_WORK_PER_CALL // (self._size + 1), _FEWEST_PIVOTS), _MOST_PIVOTS)
            self._lp.setIntParam(SCIP_LPPARAM.LPITLIM, most)
            self._lp.setRealParam(SCIP_LPPARAM.LPTILIM, min(run.remaining() + 0.01, 1e9))
            try:
                self._lp.solve(dual=restarts % 2 == 0)
                pivots = self._lp.getNIterations()
            except MemoryError:
                raise
            except Exception:  # PySCIPOpt raises the bare class when the LP solver gives up
                pivots = -1
            self.work += max(pivots, 0) * self._size
            if pivots >= 0 and self._lp.isOptimal():
                x = np.zeros(len(self.formulation.cost))
                x[self.columns] = self._lp.getPrimal()[1:]
                dearest = self.formulation.cost[x > 1e-9].max(initial=0)
                if dearest * self.scale > _LARGEST_COST:
                    self.scale = _power_of_two(1e-3 * _LARGEST_COST / dearest)
                elif 0 < dearest * self.scale < _SMALLEST_COST and not restarts and (rescalings := rescalings + 1) < 5:
                    self.scale = _power_of_two(_TYPICAL_COST / dearest)
                else:
                    return np.maximum(x, 0.0), floats(self._lp.getDual()[1:]) / self.scale
                self._load(self.columns, self.rows)
            elif pivots >= 0 and (ray := self._lp.getDualRay()) is not None:
                return None, floats(ray[1:])
            elif pivots < most and not run.expired():
                if (restarts := restarts + 1) > 4:
                    raise SolverError("the LP solver failed on numerical grounds")
                self.scale /= 16
                self._load(self.columns, self.rows)

    @property
    def _size(self) -> int:
        """The work of one pivot."""
        return len(self.rows) + len(self.columns) + self._entries // 8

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
