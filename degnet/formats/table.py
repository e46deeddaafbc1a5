"""Named columns that know where each row came from. Every reader's values are checked here."""

import difflib
import math
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np

from degnet.formats import columns, numerals
from degnet.formats.cells import Records, Rows
from degnet.model.arrays import Floats, Ints, Mask, floats
from degnet.model.errors import InputError, did_you_mean, warn
from degnet.model.instance import MAX_COST
from degnet.model.words import number, some

_FLAGS = dict.fromkeys(("1", "1.0", "true", "yes", "y", "x", "t", "wahr", "ja", "vrai", "oui", "✓", "✔"), True)
_FLAGS |= dict.fromkeys(("", "-", "0", "0.0", "false", "no", "n", "f", "falsch", "nein", "faux", "non"), False)
_NO_VALUE = frozenset(("", "-", "–", "—", "na", "n/a", "null", "none"))
NO_LIMIT = frozenset(("inf", "infinity", "∞", "unlimited", "unbounded"))


@dataclass(eq=False)
class Table:
    """Columns of raw cells. `separator` is set where a person or a spreadsheet may have formatted the numbers."""

    cells: Mapping[str, Any]
    size: int
    file: str | None
    place: Callable[[int], str]
    separator: str | None = None
    decimal: str | None = None
    renamed: Mapping[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    used: set[str] = field(default_factory=set)
    units: dict[str, str] = field(default_factory=dict)  # from a row below the header
    faults: dict[str, InputError] = field(default_factory=dict)  # raised if the column is read
    crs: str | None = None  # of x and y
    is_matrix: bool = False  # its rows are the entries of one

    @classmethod
    def of_records(cls, records: Sequence[Mapping[Any, Any]], file: str | None, place: Callable[[int], str]) -> "Table":
        return cls(Records(records), len(records), file, place)

    def error(self, row: int, cause: str) -> InputError:
        return InputError(cause, self.file, self.place(int(row)))

    def rows(self, chosen: Ints) -> "Table":
        """These rows, any of them more than once. The notes and the record of used columns stay shared."""
        cells = Rows(self.cells, chosen.tolist())
        return replace(self, cells=cells, size=len(chosen), place=lambda row: self.place(int(chosen[row])))

    def warn(self, message: str) -> None:
        """Warn once, and keep the message as a note."""
        if message not in self.notes:
            self.notes.append(warn(message))

    def column(self, header: str) -> Any:
        """A column's raw cells."""
        if header in self.faults:
            raise self.faults[header]
        return self.cells[header]

    def described(self, header: str) -> str:
        """A header with the unit that stands below it, if any."""
        return f"{header} ({self.units[header]})" if header in self.units else header

    def named(self, name: str) -> str | None:
        """The header that a user means by this name."""
        header = name if name in self.cells else next((h for h in self.cells if columns.same_header(h, name)), None)
        self.used.add(header or "")
        return header

    def fitting(self, role: str) -> list[str]:
        """The headers that fit a role, best first."""
        if role in self.renamed:
            header = self.named(self.renamed[role]) if self.renamed[role] else None
            if header or not self.renamed[role]:
                return [header] if header else []
        ranks = {h: rank for h in self.cells if (rank := columns.rank(self.described(h), role)) is not None}
        likely = (h for h in ranks if not columns.is_loose(h, role) or self.is_numeric(h))
        return sorted(likely, key=ranks.__getitem__)

    def is_numeric(self, header: str) -> bool:
        """Whether any of a column's first cells is a number."""
        cells = islice((cell for cell in self.cells[header] if not is_empty(cell)), 50)
        return header in self.faults or any(numerals.is_number(cell) for cell in cells)

    def ends(self) -> tuple[str, str] | None:
        """The headers of a link's two ends. They are chosen together, so a lone `source` does not displace `from`."""
        pairs = columns.end_pairs(self.fitting("source"), self.fitting("target"))
        if not pairs:
            return None if self.renamed.keys() & {"source", "target"} else columns.numbered_ends(list(self.cells))
        _, source, target = pairs[0]
        # The keys source and target are part of the structure of a graph.
        if self.separator is not None or (source, target) != ("source", "target"):
            for together, s, t in pairs[1:]:
                if together and s != source and t != target and not self._same_links((source, target), (s, t)):
                    choice = f"--columns source=NAME,target=NAME chooses {s!r} and {t!r}, or confirms these"
                    self.warn(f"the links' ends were read from {source!r} and {target!r}; {choice}")
        return source, target

    def _same_links(self, ends: tuple[str, str], others: tuple[str, str]) -> bool:
        rows = zip(*(map(str, self.cells[header]) for header in (*ends, *others)), strict=True)
        return self.size > 0 and all({u, v} == {s, t} for u, v, s, t in rows)

    def require_ends(self) -> tuple[str, str]:
        """`ends`, for a table that must have them."""
        ends = self.ends() or (self.require("source"), self.require("target"))
        for header, role in zip(ends, ("source", "target"), strict=True):
            self._refuse_tie(header, self.fitting(role), role)
        self.used.update(ends)
        return ends

    def _refuse_tie(self, chosen: str, headers: list[str], role: str) -> None:
        for other in headers:
            if other != chosen and columns.rank(other, role) == columns.rank(chosen, role):
                both = f"both {chosen!r} and {other!r} could give the {role}"
                raise InputError(f"{both}; choose with --columns {role}=NAME", self.file)

    def find(self, role: str) -> str | None:
        """The header that fits a role best."""
        headers = self.fitting(role)
        if len(headers) > 1:
            self._refuse_tie(headers[0], headers, role)
            self.warn(f"the {role} was read from {headers[0]!r}, not {headers[1]!r}; choose with --columns {role}=NAME")
        if not headers and role in ("max_degree", "requirement", "penalty") and role not in self.renamed:
            for header in difflib.get_close_matches(role, self.cells.keys() - self.used, 1, 0.85):
                raise InputError(f"{header!r} is not known; did you mean {role!r}?", self.file)
        self.used.update(headers[:1])
        return headers[0] if headers else None

    def require(self, role: str) -> str:
        """`find`, for a column that must be there."""
        if header := self.find(role):
            return header
        if self.separator is None:
            raise self.error(0, f"the key {role!r} is missing")
        usual = " or ".join(columns.NAMES[role][:2])
        hint = did_you_mean(self.renamed.get(role, ""), self.cells) or f"; name one with --columns {role}=NAME"
        raise InputError(f"no column is called {usual} (there are: {some(list(self.cells), 12)}){hint}", self.file)

    def spare(self) -> list[str]:
        """The headers that nothing has asked for."""
        return [header for header in self.cells if header not in self.used]

    def texts(self, header: str) -> list[str]:
        """A column as text."""
        return [cell if type(cell) is str else "" if is_empty(cell) else str(cell) for cell in self.column(header)]

    def numbers(self, header: str, what: str, blank: float | None = None, **bounds: Any) -> Floats:
        """A column as numbers, checked as `check` does. An empty cell is `blank`, or an error if that is None."""
        cells = self.column(header)
        values = self._plain_numbers(cells)
        if values is not None and np.isfinite(values).all():
            return self.check(values, what, **bounds)
        mark = self._decimal_mark(header, bounds.get("high", MAX_COST))
        found = [self._number(row, cell, mark, what, blank) for row, cell in enumerate(cells)]
        empty = np.array([value is None for value in found], dtype=bool)
        values = self.check(floats([bounds.get("low", 0) if v is None else v for v in found]), what, **bounds)
        values[empty] = blank
        return values

    def check(self, values: Floats, what: str, low: float = 0.0, high: float = MAX_COST, whole: bool = False) -> Floats:
        """The values, if each is finite, in range and whole where it must be."""
        good = (values >= low) & (values <= high)
        for row in np.flatnonzero(~(good & (values == np.floor(values)) if whole else good))[:1]:
            raise self.error(row, f"the {what} {_fault(float(values[row]), low, high)}")
        return values + 0.0

    def flags(self, header: str | None) -> Mask:
        """A column of yes and no. Empty cells, and a column that is not there, mean no."""
        marks = np.zeros(self.size, dtype=bool)
        for row, cell in enumerate(self.column(header) if header else ()):
            flag = False if is_empty(cell) else _FLAGS.get(str(cell).strip().casefold())
            if flag is None:
                raise self.error(row, f"{header} is {brief(cell)}; write yes or no, or rename it to have it ignored")
            marks[row] = flag
        return marks

    def _plain_numbers(self, cells: Any) -> Floats | None:
        """The fast path, for a column that needs no judgement."""
        if isinstance(cells, np.ndarray):
            return floats(cells)
        kinds = set(map(type, cells))
        if kinds == {str}:
            text = "\n".join(cells)
            marks = [mark for mark in ".," if mark in text]
            if "_" in text or len(marks) > 1 or not all(self._is_decimal(mark, text) for mark in marks):
                return None
            if marks == [","]:
                cells = [cell.replace(",", ".") for cell in cells]
        elif not kinds <= {int, float}:
            return None
        with suppress(ValueError, OverflowError):
            return np.fromiter(map(float, cells), np.float64, len(cells))
        return None

    def _is_decimal(self, mark: str, text: str) -> bool:
        """Whether a column's only mark is surely decimal: by custom, or since some cell has no group of three."""
        if self.decimal or self.separator is None:
            return mark == (self.decimal or ".")
        return (mark == "." and self.separator != ";") or bool(re.search(rf"[{mark}](?!\d{{3}}(?!\d))", text))

    def _number(self, row: int, cell: Any, mark: str, what: str, blank: float | None) -> float | None:
        word = cell.strip().casefold() if isinstance(cell, str) else None
        # Words for "none" stand for no limit, no position or no prize, but never for a count.
        optional = self.separator is not None and blank is not None and not 0 < blank < math.inf
        if is_empty(cell) or word == "" or (optional and word in _NO_VALUE):
            if blank is None:
                raise self.error(row, f"the {what} is missing")
            return None
        value = None
        if word is None and not isinstance(cell, bool | np.bool_ | bytes):
            try:
                value = float(cell)
            except OverflowError:
                value = 1e308
            except (TypeError, ValueError):
                pass
        elif word in NO_LIMIT or word in ("nan", "-inf", "+inf", "-infinity"):
            value = math.inf if word in NO_LIMIT else float(word)
        elif word is not None and (self.separator is not None or "," not in cell):
            value = numerals.parse(cell, mark)
        if value is None:
            raise self.error(row, f"the {what} is {brief(cell)}, not a number")
        return None if value == blank or (math.isnan(value) and blank is not None and math.isnan(blank)) else value

    def _decimal_mark(self, header: str, high: float) -> str:
        """The column's own cells decide; then the other columns; then the separator, where that is safe."""
        cells = self.cells[header]
        if self.separator is None:
            return "."
        signs = {numerals.currency(cell): row for row, cell in enumerate(cells) if isinstance(cell, str)}
        if len(signs.keys() - {None}) > 1:
            raise self.error(max(row for sign, row in signs.items() if sign), f"{header} mixes currencies")
        if self.decimal:
            return self.decimal
        seen = numerals.evidence(cells)
        if "." in seen and "," in seen:
            first, second = sorted((seen["."], seen[","]))
            mixed = f"{header} mixes decimal marks: {brief(cells[second])} here, {brief(cells[first])} on"
            raise self.error(second, f"{mixed} {self.place(first)}")
        if seen.keys() != {"?"}:
            return "," if "," in seen else "."
        cell = cells[seen["?"]]
        shown = "," if "," in cell else "."
        if high < 1000 or (shown == "." and self.separator != ";"):
            return shown
        numeric = (h for h in self.cells if any(h in self.fitting(role) for role in ("cost", "lat", "lon", "x", "y")))
        others = {mark for other in numeric for mark in numerals.evidence(self.cells[other])} - {"?"}
        if len(others) == 1:
            return others.pop()
        readings = [number(numerals.parse(cell, mark) or 0) for mark in ".,"]
        if self.separator == ",":
            self.warn(f"{cell.strip()} in {header!r} was read as {readings[0]}; --decimal , reads {readings[1]}")
            return "."
        choice = f"give --decimal . for {readings[0]} or --decimal , for {readings[1]}"
        raise self.error(seen["?"], f"{brief(cell)} is ambiguous: its mark may be decimal or for thousands; {choice}")


def is_empty(cell: Any) -> bool:
    """Whether a cell is None, empty text, NaN, or one of the missing values of pandas."""
    if isinstance(cell, float | np.floating):
        return bool(cell != cell)
    return cell is None or (type(cell) is str and not cell) or type(cell).__name__ in ("NAType", "NaTType")


def scalar(value: Any, what: str, file: str | None = None, place: str = "", **bounds: Any) -> float:
    """One number, checked like a column."""
    return float(Table({"": [value]}, 1, file, lambda _: place).numbers("", what, **bounds)[0])


def brief(value: Any) -> str:
    """A value for an error message."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def _fault(value: float, low: float, high: float) -> str:
    if not math.isfinite(value):
        return f"is {value}, not a finite number"
    if value < low:
        return f"{number(value)} is " + ("negative" if low == 0 else f"below {number(low)}")
    return f"{number(value)} is " + (f"above {number(high)}" if value > high else "not a whole number")
