"""The cutting-plane LP: a sparse core of columns, separation, and pricing of all the rest.

No bound is taken from the solver's objective value. For any duals y of the right sign, y · sides plus each column's
least reduced cost within its bounds is a lower bound, whatever the solver's tolerances did to y.
"""

import math
from collections.abc import Sequence

import numpy as np

from degnet.engine.formulation import VIOLATION, Formulation, Row, batches, fractional, stack
from degnet.engine.simplex import Simplex
from degnet.model.arrays import Floats, floats
from degnet.model.errors import SolverError
from degnet.model.run import Infeasible, Run

SIMPLEX_WORK = 17.0  # in the schedule's work, for one unit of `Simplex.work`
_ROUNDING = 4e-15  # of the size of a sum's terms, taken off the sum
_LEVEL_ROUNDS = 4
_IDLE_ROUNDS = 3  # a row that has had no dual for this long may be dropped
_STALL_GAIN = (
    0.02  # optional cuts end when the formulation's `patience` in rounds gains less than this share of the gap
)


class CutLP:
    """After `solve`: the vertex `x` (None if infeasible), its `value`, the safe `bound`, `duals` and `reduced` costs.

    While `at_root`, bounds go to the run as they are found.
    """

    def __init__(self, formulation: Formulation, run: Run, price_every: int = 1) -> None:
        self.formulation, self.run, self.price_every = formulation, run, price_every
        core = (formulation.core & (formulation.upper > 0)) | (formulation.lower > 0)
        self.simplex = Simplex(formulation, np.flatnonzero(core), formulation.first_rows())
        self.at_root, self.solved = True, False
        self.x: Floats | None = None
        self.value = self.bound = -math.inf
        self.duals, self.reduced = np.zeros(0), formulation.cost
        self.dual_rows: list[Row] = []  # the rows that `duals` belongs to
        self.rounds = 0
        self._last_used: dict[Row, int] = {}
        self._value_at_purge = -math.inf

    def solve(
        self, *, strict: bool = False, work: float = math.inf, rounds: float = math.inf, goal: float = math.inf
    ) -> bool:
        """Solve to optimality, and say whether that was reached.

        With `strict`, the aim is a design that keeps every bound: optional cuts are added while they pay, designs are
        guessed on the way, and the work ends once the bound passes the run's cutoff. It also ends at the given total
        of `simplex.work` or of `rounds`, or when the bound reaches `goal`.
        """
        form, run = self.formulation, self.run
        history: list[float] = []
        level, self.solved = 0, False
        while True:
            self.rounds += 1
            self.x, duals = self.simplex.solve(run)
            if self.x is None:
                if self._price(*self._signed(self.simplex.rows, duals / np.abs(duals).max()), 0.0):
                    continue
                return False
            before, self.value = self.value, form.offset + float(form.cost @ self.x)
            cuts = form.separate(self.x)
            # Among many equal optima the cuts only chase x from one to the next, unless the ties are broken.
            level = level + 1 if cuts and self.value <= before + 1e-12 * abs(before) else 0
            if level == _LEVEL_ROUNDS and not self.simplex.perturbed:
                self.simplex.perturb(True)
            elif self.simplex.perturbed and not cuts:
                self.simplex.perturb(False)
                continue
            if strict and not cuts and not len(fractional(form, self.x)):
                form.accept(self.x, run)
            elif strict and self.at_root:
                if self.rounds & (self.rounds - 1) == 0 or self.rounds % 8 == 0 or not cuts:
                    form.guess(self.x, run)
                if not cuts or history:
                    history.append(self.value)
                    cuts += [] if self._stalled(history) else form.strengthen(self.x)
            spent = self.simplex.work > work or self.rounds >= rounds
            rows, duals = self._signed(self.simplex.rows, duals)
            self._purge(rows, cuts)
            due = not cuts or spent or self.rounds % self.price_every == 0 or (strict and self.value > run.cutoff)
            self.simplex.add_rows(cuts)
            grown = due and self._price(rows, duals, 1.0)
            if strict and due and (self.bound > run.cutoff or run.proved):
                return False
            if spent or self.bound >= goal or not (cuts or grown):
                self.solved = not (cuts or grown)
                return self.solved

    def solve_root(self, *, strict: bool = False, work: float = math.inf) -> bool:
        """`solve`, raising `Infeasible` if the relaxation shows that there is no design."""
        solved = self.solve(strict=strict, work=work)
        if self.bound == math.inf and not self.run.best and self.formulation.relaxation:
            raise Infeasible
        return solved

    def _stalled(self, history: list[float]) -> bool:
        if len(history) <= (rounds := self.formulation.patience):
            return False
        gap = min(self.run.upper - history[-1], 0.02 * abs(history[-1]))
        return history[-1] - history[-1 - rounds] <= _STALL_GAIN * gap

    def _purge(self, used: Sequence[Row], cuts: Sequence[Row]) -> None:
        """Drop idle rows once they are many. Only a risen value allows it, so it cannot cycle."""
        rows = self.simplex.rows
        self._last_used.update(dict.fromkeys([*used, *cuts], self.rounds))
        if (
            not cuts
            or (self.rounds % 2 and not self.simplex.crowded)
            or self.value <= self._value_at_purge + 1e-9 * abs(self.value)
        ):
            return
        oldest = self.rounds - (1 if self.simplex.crowded else _IDLE_ROUNDS)
        idle = np.array([not row.permanent and self._last_used.get(row, 0) <= oldest for row in rows], dtype=np.bool_)
        if idle.sum() > 30 + 0.25 * len(rows):
            self.simplex.drop_rows(idle)
            self._last_used = {row: self._last_used.get(row, 0) for row in [*self.simplex.rows, *cuts]}
            self._value_at_purge = self.value

    @staticmethod
    def _signed(rows: Sequence[Row], duals: Floats) -> tuple[list[Row], Floats]:
        """The rows whose dual is of a sign that has a side to go with it."""
        used = [
            i
            for i, y in zip(np.flatnonzero(duals).tolist(), duals[duals != 0].tolist(), strict=True)
            if math.isfinite(rows[i].lower if y > 0 else rows[i].upper)
        ]
        return [rows[i] for i in used], duals[used]

    def _price(self, rows: list[Row], duals: Floats, weight: float) -> bool:
        """Find the bound, with costs times `weight` (0 for a Farkas ray), and add columns; say whether any came."""
        form, simplex = self.formulation, self.simplex
        tolerance = 1e-8 / simplex.scale if weight else 1e-9
        most = 200 + len(simplex.columns) // 4
        beyond, _ = form.grow(rows, duals, weight, -tolerance, most, simplex.rows)
        reduced = reduced_costs(form, rows, duals, weight)
        sides = duals * floats([row.lower if y > 0 else row.upper for row, y in zip(rows, duals, strict=True)])
        least = np.minimum(reduced * form.lower, reduced * form.upper)
        bound = weight * form.offset + sides.sum() + least.sum() + beyond
        bound -= _ROUNDING * (np.abs(sides).sum() + np.abs(least).sum() + np.abs(duals).sum())
        wanted = np.flatnonzero((reduced < -tolerance) & ~simplex.holds() & (form.upper > 0))
        if not weight and bound > VIOLATION * 1e-3:
            self._record(math.inf, rows, duals, reduced)
            return False
        if weight:
            self._record(bound, rows, duals, reduced)
        elif not len(wanted):
            raise SolverError("the LP solver's proof of infeasibility does not hold")
        simplex.add_columns(wanted[np.lexsort((form.cost[wanted], reduced[wanted]))[:most]])
        if self.x is not None:
            self.x = np.r_[self.x, np.zeros(len(form.cost) - len(self.x))]
        return len(wanted) > 0

    def _record(self, bound: float, rows: list[Row], duals: Floats, reduced: Floats) -> None:
        self.bound, self.dual_rows, self.duals, self.reduced = bound, rows, duals, reduced
        form, run = self.formulation, self.run
        if not self.at_root or not form.relaxation or (bound == math.inf and not run.best):
            return
        certificate = form.certificate(rows, duals, bound) if bound < math.inf else None
        run.raise_bound(bound if certificate else min(bound, run.upper), certificate)
        if bound < math.inf:
            run.limit_prices = {
                r.limits: -y for r, y in zip(rows, duals, strict=True) if r.limits is not None and y < 0
            }


def reduced_costs(form: Formulation, rows: Sequence[Row], duals: Floats, weight: float = 1.0) -> Floats:
    """weight · cost − duals · rows, for every listed column."""
    credit, first = np.zeros(len(form.cost)), 0
    for batch in batches(rows):
        owners, columns, values = stack(batch)
        np.add.at(credit, columns, duals[first + owners] * values)
        first += len(batch)
    return weight * form.cost - credit
