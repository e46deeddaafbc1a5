"""The rows of a spreadsheet that are not data: units below the header, and totals."""

import math
import re
from typing import Any

from degnet.formats import columns, numerals
from degnet.formats.table import Table
from degnet.model.arrays import ints

_TOTAL = re.compile(r"(?i)(grand |sub-?|zwischen)?(totals?|sum|summe|gesamt|gesamtsumme|somme|totale|totaal):?")
_UNIT = re.compile(
    r"(?i)[\[(].*[\])]|(k|m|mio\.? ?)?([$€£¥]|eur|euro|usd|chf|gbp)|k?m|mi(les)?|ft|met(er|re)s?|deg(rees)?|°|#|-|%|"
    r"ports?|count|number|text|name|id|yes/no|"
)
_NUMERIC_ROLES = {"cost", "max_degree", "lat", "lon", "x", "y", "prize", "penalty", "requirement", "demand"}


def without_margins(table: Table) -> Table:
    """The table less such rows, each with a note. The units are kept for choosing the cost."""
    if table.size < 2:
        return table
    numeric = [h for h in table.cells if _NUMERIC_ROLES & set(columns.roles(h)) or h in table.renamed.values()]
    numeric = [h for h in numeric if table.is_numeric(h) and h not in (table.ends() or ())]
    dropped = {}
    if (units := _units(table, numeric)) or all(cells[0] in ("", "-") for cells in table.cells.values()):
        table.units, dropped[0] = units, "units"
    for row in _suspects(table):
        if row not in dropped and _is_total(table, numeric, row, dropped):
            dropped[row] = "a total"
    table.notes += [f"{table.place(row)} holds {what}, and was left out" for row, what in dropped.items()]
    if not dropped:
        return table
    kept = table.rows(ints([row for row in range(table.size) if row not in dropped]))
    kept.cells = dict(kept.cells)
    return kept


def _units(table: Table, numeric: list[str]) -> dict[str, str]:
    first = {header: str(cells[0]) for header, cells in table.cells.items()}
    all_units = all(
        _UNIT.fullmatch(part.strip())
        for text in first.values()
        for part in re.split(r"/(?!no)|\bper\b", text.strip("[]()"))
    )
    stated = {
        h: first[h].strip("[]()") for h in numeric if first[h] not in ("", "-") and not numerals.is_number(first[h])
    }
    bracketed = all(not text or _UNIT.fullmatch(text) for text in first.values())
    return stated if all_units or bracketed else {}


def _suspects(table: Table) -> list[int]:
    """The last row, and any in which an end of a link is missing."""
    rows = {table.size - 1}
    for header in table.ends() or ():
        if "" in (cells := table.cells[header]):
            rows |= {row for row, cell in enumerate(cells) if cell == ""}
    return sorted(rows)[:1000]


def _is_total(table: Table, numeric: list[str], row: int, dropped: dict[int, str]) -> bool:
    """A site may be called Total, so the word needs a sum beside it, or a missing end of a link."""
    ends = [table.cells[header][row] for header in table.ends() or ()]
    texts = [
        str(cells[row]) for cells in table.cells.values() if cells[row] != "" and not numerals.is_number(cells[row])
    ]
    labelled = any(_TOTAL.fullmatch(text) for text in texts)
    if labelled and "" in ends:
        return all(end == "" or _TOTAL.fullmatch(str(end)) for end in ends)
    if ends.count("") < len(ends) or not (labelled or (ends and not texts)):
        return False
    sums = {header: _adds_up(table.cells[header], row, dropped) for header in numeric if table.cells[header][row] != ""}
    telling = [header for header in sums if {"lat", "lon", "x", "y"}.isdisjoint(columns.roles(header))]
    return any(map(sums.get, telling)) or (bool(sums) and all(sums.values()))


def _adds_up(cells: Any, row: int, dropped: dict[int, str]) -> bool:
    for mark in ".,":
        total, *above = (numerals.parse(str(cells[i]), mark) for i in (row, *range(row)) if i not in dropped)
        parts = [value for value in above if value]
        if total and len(parts) > 1 and math.isclose(total, math.fsum(parts), rel_tol=1e-3):
            return True
    return False
