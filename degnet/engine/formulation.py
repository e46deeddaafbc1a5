"""What a problem supplies to the cutting-plane LP, to diving and to branch-and-cut."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from degnet.model.arrays import Floats, Ints, Mask, floats
from degnet.model.budget import TooLarge, checkpoint, paced
from degnet.model.run import Run

ZERO = 1e-7  # a value this close to a whole number is that number
VIOLATION = 1e-6  # a row is violated if it misses its side by more than this
_MOST_COLUMNS = 5_000_000  # that are listed, whether or not they are in the LP
_ROUND_ENTRIES = 1_000_000  # in the rows that one separator adds at a time
_BATCH_ENTRIES = 300_000  # between two looks at the clock


@dataclass(eq=False, slots=True)
class Row:
    """lower ≤ values · x[columns] ≤ upper, with no column twice. `cut` describes it for pricing and proofs."""

    columns: Ints
    values: Floats
    lower: float = -math.inf
    upper: float = math.inf
    cut: Any = None
    permanent: bool = False  # never dropped for being slack
    limits: int | None = None  # the node whose degree bound this is

    def violation(self, x: Floats) -> float:
        """By how much x misses the row."""
        activity = float(self.values @ x[self.columns])
        return max(self.lower - activity, activity - self.upper)


def terms(*parts: tuple[Ints, float]) -> tuple[Ints, Floats]:
    """A row's columns and values from groups of columns that share a coefficient."""
    columns = np.concatenate([columns for columns, _ in parts])
    values, first = np.empty(len(columns)), 0
    for part, value in parts:
        values[first : first + len(part)] = value
        first += len(part)
    return columns, values


class Formulation:
    """Minimise offset + cost · x over bounded columns, first rows and separated rows.

    Every design that matters must map to an integral point of no greater cost. For branch-and-cut, a continuous column
    may share rows only with columns that have a priority.
    """

    # Whether the LP's bound holds for all designs better than the best known; not so for a restriction.
    relaxation = True
    patience = 4  # rounds of optional cuts that may gain little
    at_root = True  # until branching starts

    def __init__(self, cost: Floats, offset: float = 0.0) -> None:
        if len(cost) > _MOST_COLUMNS:
            raise TooLarge
        self.cost, self.offset = floats(cost), offset
        self.lower, self.upper = np.zeros(len(cost)), np.ones(len(cost))
        self.integer: Mask = np.ones(len(cost), dtype=np.bool_)
        self.core: Mask = np.ones(len(cost), dtype=np.bool_)  # the columns to start from; the rest are priced
        self.priority: Ints = np.zeros(len(cost), dtype=np.int64)  # branch on higher ones first

    def first_rows(self) -> Iterable[Row]:
        """The rows to start from. If they may be many, an iterator lets the LP refuse them before all are built."""
        raise NotImplementedError

    def separate(self, x: Floats) -> list[Row]:
        """Violated rows. An integral x that satisfies the permanent rows and gets none is a design."""
        raise NotImplementedError

    def strengthen(self, x: Floats) -> list[Row]:
        """Violated rows that hold for designs but are no part of the plain relaxation."""
        return []

    def whole_sums(self) -> list[Row]:
        """Rows, with no sides, whose activity is a whole number in every design. They are branched on first."""
        return []

    def accept(self, x: Floats, run: Run) -> None:
        """Offer the design that an integral, feasible x stands for."""
        raise NotImplementedError

    def guess(self, x: Floats, run: Run) -> None:
        """Offer a design built with a fractional x as a guide."""

    def grow(
        self, rows: Sequence[Row], duals: Floats, weight: float, below: float, most: int, extend: Sequence[Row]
    ) -> tuple[float, float]:
        """Append unlisted columns whose reduced cost, with costs times `weight`, is under `below`.

        At most `most` are appended, and the rows in `extend` get their entries. Returns the sum of the negative
        reduced costs, and the least reduced cost, of the columns that stay unlisted; a lower bound will do for either.
        """
        return 0.0, math.inf

    def certificate(self, rows: Sequence[Row], duals: Floats, bound: float) -> Callable[[], dict[str, Any]] | None:
        """How to write these duals as a certificate, if they are one for the instance as it was given."""
        return None

    def _append(self, cost: Floats) -> None:
        count = len(cost)
        self.cost = np.concatenate([self.cost, cost])
        self.lower, self.upper = np.r_[self.lower, np.zeros(count)], np.r_[self.upper, np.ones(count)]
        self.integer, self.core = (np.r_[mask, np.ones(count, dtype=np.bool_)] for mask in (self.integer, self.core))
        self.priority = np.r_[self.priority, np.zeros(count, dtype=np.int64)]


def stack(rows: Sequence[Row]) -> tuple[Ints, Ints, Floats]:
    """The rows' entries: for each, its row's position, its column and its value."""
    if not rows:
        return np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64), np.zeros(0)
    owners = np.repeat(np.arange(len(rows)), [len(row.columns) for row in rows])
    return owners, np.concatenate([row.columns for row in rows]), np.concatenate([row.values for row in rows])


def batches(rows: Iterable[Row]) -> Iterator[list[Row]]:
    """The rows in lists of a bounded size, with a checkpoint between two."""
    batch, size = list[Row](), 0
    for row in rows:
        batch.append(row)
        if (size := size + 10 + len(row.columns)) > _BATCH_ENTRIES:
            yield batch
            checkpoint()
            batch, size = [], 0
    if batch:
        yield batch


def leading(rows: Iterable[Row], rounds: int = 1) -> Iterator[Row]:
    """The first rows, until they have the entries of so many rounds of cuts. The others are never built."""
    entries = rounds * _ROUND_ENTRIES
    for row in rows:
        yield row
        if (entries := entries - len(row.columns)) < 0:
            return


def violated(rows: Iterable[Row], x: Floats) -> list[Row]:
    """Rows that x violates, each once: all of them, or as many as one round has room for."""
    hit = leading(row for row in paced(rows) if row.violation(x) > VIOLATION)
    return list({(int(r.columns.sum()), int(r.columns @ r.columns), r.lower, r.upper): r for r in hit}.values())


def cleaned(x: Floats) -> Floats:
    """Shares without the LP solver's noise: 0 and 1 exactly, and the others to twelve decimals."""
    return np.where(x < ZERO, 0.0, np.where(x > 1 - ZERO, 1.0, x.round(12)))


def fractional(formulation: Formulation, x: Floats) -> Ints:
    """The integer columns that x leaves fractional."""
    return np.flatnonzero(formulation.integer & (np.abs(x - np.rint(x)) > ZERO))
