"""The cutting-plane LP by first-order steps, for a bound where the simplex would take too long.

A round takes primal-dual steps with Pock and Chambolle's diagonal step sizes and Halpern's pull towards their start,
and then changes the rows and columns. No LP is ever solved to the end: any duals of the right signs give a bound.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.sparse import csr_array, vstack

from degnet.engine.formulation import Formulation, Row, batches, stack
from degnet.model.arrays import Floats, Ints, floats
from degnet.model.budget import TooLarge, paced
from degnet.model.run import Run

# Given the duals of the first rows and the reduced costs, it changes some duals for the better, in place.
Repair = Callable[[Sequence[Row], Floats, Floats], None]
_STEPS = 250  # in a round
_PLAIN_ROUNDS = 2  # before the optional cuts start
_IDLE_ROUNDS = 6  # after which a column that is neither used nor cheap leaves
_CHEAP = 0.1  # a reduced cost, in units
_ENTERING = 3  # cheap columns in a round, for each of the first rows
_NOISE, _VIOLATION = 1e-3, 1e-2  # a value that counts as zero, and the least violation of a row that is added
_MOST_ENTRIES = 10_000_000
_EPSILON = 2.0**-52


class FirstOrderLP:
    """All columns must be listed. The steps suit a `unit` that is about the cost of a column in use."""

    def __init__(self, formulation: Formulation, run: Run, unit: float, repair: Repair) -> None:
        self._form, self._run, self._unit, self._repair = formulation, run, unit, repair
        rows = list(paced(formulation.first_rows()))
        self._first = [row for row in rows if row.permanent]
        self._rows = self._first + [row for row in rows if not row.permanent]
        self._matrix = self._matrix_of(self._rows)
        self._x, self._duals = formulation.lower.copy(), np.zeros(len(rows))
        self._wanted_in = np.where(formulation.core, 0, -_IDLE_ROUNDS)  # the last such round, for each column
        self.rounds, self.bound = 0, -math.inf

    def go_on(self, work: float) -> float:
        """Take rounds for about so much work, and return what was done."""
        done = 0.0
        while done < work and not self._run.proved:
            done += self._round()
        self._form.guess(self._x, self._run)
        return done

    def _round(self) -> float:
        form, rows = self._form, self._rows
        lower, upper = floats([row.lower for row in rows]), floats([row.upper for row in rows])
        columns = np.flatnonzero((self.rounds - self._wanted_in < _IDLE_ROUNDS) & (form.upper > 0))
        work = self._step(columns, lower, upper) + 150 * self._matrix.nnz + 100 * len(form.cost)
        self.rounds += 1
        reduced = form.cost - self._duals @ self._matrix
        self._record(reduced, lower, upper)
        cheap = np.flatnonzero(reduced < _CHEAP * self._unit)
        self._wanted_in[cheap[np.argsort(reduced[cheap], kind="stable")[: _ENTERING * len(self._first)]]] = self.rounds
        self._wanted_in[(self._x > 0) | (form.cost <= 0)] = self.rounds

        x = np.where(self._x > _NOISE, self._x, 0.0)
        cuts = [row for row in form.separate(x) if row.violation(x) > _VIOLATION]
        cuts += form.strengthen(x) if self.rounds > _PLAIN_ROUNDS else []
        kept = np.flatnonzero((self._duals != 0) | (np.arange(len(rows)) < len(self._first)))
        self._rows, self._duals = [rows[i] for i in kept] + cuts, np.r_[self._duals[kept], np.zeros(len(cuts))]
        self._matrix = vstack([self._matrix[kept], self._matrix_of(cuts)], format="csr")
        if self._matrix.nnz > _MOST_ENTRIES:
            raise TooLarge
        return work + 1e5 * len(cuts) + 5e3 * len(rows)

    def _step(self, columns: Ints, lower: Floats, upper: Floats) -> float:
        form, matrix = self._form, self._matrix[:, columns]
        cost, least, most, transposed = form.cost[columns], form.lower[columns], form.upper[columns], matrix.T.tocsr()
        x_pace = 1 / np.maximum(abs(transposed).sum(axis=1), 1) / self._unit
        y_pace = self._unit / np.maximum(abs(matrix).sum(axis=1), 1)
        x, y = first_x, first_y = self._x[columns], self._duals
        for step in paced(range(2, _STEPS + 2)):
            new_x = np.clip(x - x_pace * (cost - transposed @ y), least, most)
            x = 2 * new_x - x
            shifted = matrix @ x - y / y_pace
            self._duals = y_pace * (np.clip(shifted, lower, upper) - shifted)
            y = 2 * self._duals - y
            x, y = x + (first_x - x) / step, y + (first_y - y) / step
        self._x = np.zeros(len(form.cost))
        self._x[columns] = new_x
        return float(_STEPS * (20_000 + 2 * matrix.nnz + 6 * sum(matrix.shape)))

    def _record(self, reduced: Floats, lower: Floats, upper: Floats) -> None:
        """The bound of the repaired duals, less all that rounding may have added."""
        form, matrix, duals = self._form, self._matrix, self._duals.copy()
        self._repair(self._first, duals[: len(self._first)], reduced)
        used = np.flatnonzero(duals)
        error = _EPSILON * (np.bincount(matrix.indices, minlength=len(form.cost)) + 2)
        reduced = form.cost - duals @ matrix - error * (np.abs(form.cost) + np.abs(duals) @ abs(matrix))
        sides = duals[used] * np.where(duals > 0, lower, upper)[used]
        terms = np.r_[form.offset, sides, np.minimum(reduced * form.lower, reduced * form.upper)]
        terms = terms[terms != 0]
        if (bound := math.fsum(terms.tolist()) - 2 * _EPSILON * float(np.abs(terms).sum())) > self.bound:
            self.bound = bound
            self._run.raise_bound(bound, form.certificate([self._rows[i] for i in used], duals[used], bound))

    def _matrix_of(self, rows: Sequence[Row]) -> csr_array:
        parts = [csr_array((0, len(self._form.cost)))]
        for batch in batches(rows):
            owners, columns, values = stack(batch)
            parts.append(csr_array((values, (owners, columns)), (len(batch), len(self._form.cost))))
        return vstack(parts, format="csr")
