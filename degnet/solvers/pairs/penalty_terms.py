"""A penalty's Lovász extension as columns and rows of an LP whose first columns are z, the pairs' unmet shares.

Amounts of money stay in the objective wherever they can. As coefficients of a row, 1 beside 10^9 is lost in the LP
solver's tolerances.
"""

from typing import Any

import numpy as np

from degnet.engine.formulation import Row, violated
from degnet.model.arrays import Floats, Ints, floats, ints
from degnet.model.budget import paced
from degnet.model.instance import Instance
from degnet.model.penalties import Additive, Capped, Coverage

_SMALLEST_SHARE = 1e-7  # of the full penalty; a smaller marginal value is left out, which only weakens the row


class Terms:
    """An additive penalty is a cost on z. `cost` is that of z and of the penalty's own columns."""

    whole = True  # whether those columns are 0 or 1 in a design

    def __init__(self, instance: Instance) -> None:
        self.instance, self.count = instance, len(instance.pairs)
        self.cost = floats([pair.penalty or 0.0 for pair in instance.pairs])
        self.worthless: Ints = np.flatnonzero(self.cost == 0)  # pairs that are known to cost nothing if unmet

    def separate(self, x: Floats) -> list[Row]:
        """The rows that x violates."""
        return []

    def describe(self, row: Row, dual: float) -> dict[str, Any]:
        """One of those rows with its dual, as an entry of the certificate."""
        return {"kind": "charge", **row.cut, "multiplier": dual}


class _CappedTerms(Terms):
    """An unmet pair is paid for by its own column, or by the last one, which costs the cap."""

    def __init__(self, instance: Instance, cap: float) -> None:
        super().__init__(instance)
        self.cost = np.r_[np.zeros(self.count), self.cost, cap]

    def separate(self, x: Floats) -> list[Row]:
        count, values = self.count, floats([-1, 1, 1])
        return violated((Row(ints([i, count + i, 2 * count]), values, 0.0, cut={"pair": i}) for i in range(count)), x)


class _CoverageTerms(Terms):
    """Each set has a column, which is at least the share of each of its pairs."""

    def __init__(self, instance: Instance, penalty: Coverage) -> None:
        super().__init__(instance)
        self.cost = np.r_[np.zeros(self.count), [price for _, price in penalty.sets]]
        members = [(i, s) for s, (pairs, price) in enumerate(penalty.sets) if price for i in pairs]
        self._members = ints(members).reshape(-1, 2)
        self.worthless = np.setdiff1d(np.arange(self.count), self._members[:, 0])

    def separate(self, x: Floats) -> list[Row]:
        short = self._members[x[self._members[:, 0]] > x[self.count + self._members[:, 1]]].tolist()
        rows = (Row(ints([i, self.count + s]), floats([-1, 1]), 0.0, cut={"pair": i, "set": s}) for i, s in short)
        return violated(rows, x)


class _FunctionTerms(Terms):
    """One column, the share of the full penalty, is held above the marginal values along orders of the pairs.

    The function is cut off at `ceiling`, which keeps it submodular and makes no marginal value larger.
    """

    whole = False

    def __init__(self, instance: Instance, ceiling: float) -> None:
        super().__init__(instance)
        self._full = min(instance.penalty.value(instance.pairs, range(self.count)), ceiling)
        self.cost, self.worthless = np.r_[np.zeros(self.count), self._full], ints([])

    def separate(self, x: Floats) -> list[Row]:
        if not self._full:
            return []
        order = np.argsort(-x[: self.count], kind="stable")
        shares = np.diff(np.minimum(totals(self.instance, order), self._full)) / self._full
        large = shares >= _SMALLEST_SHARE
        row = Row(np.r_[order[large], self.count], np.r_[-shares[large], 1.0], 0.0, cut=order)
        return [row] if row.violation(x) > 1e-8 else []

    def describe(self, row: Row, dual: float) -> dict[str, Any]:
        return {"kind": "penalty", "order": row.cut.tolist(), "multiplier": dual / self._full}


def penalty_terms(instance: Instance, ceiling: float) -> Terms:
    """The terms of the instance's penalty, where no design that matters pays more than `ceiling` of it."""
    penalty = instance.penalty
    if isinstance(penalty, Additive):
        return Terms(instance)
    if isinstance(penalty, Capped):
        return _CappedTerms(instance, penalty.cap)
    return _CoverageTerms(instance, penalty) if isinstance(penalty, Coverage) else _FunctionTerms(instance, ceiling)


def totals(instance: Instance, order: Ints) -> Floats:
    """The penalties of no pair, of the first in this order, of the first two, and so on."""
    pairs = order.tolist()
    return floats([instance.penalty.value(instance.pairs, pairs[:size]) for size in paced(range(len(pairs) + 1))])
