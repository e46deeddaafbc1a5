"""Numbers as spreadsheets print them: either decimal mark, grouped digits and a currency sign."""

import re
from collections.abc import Iterable

_CURRENCY = re.compile(r"^([+-]?)\s*([$€£¥₹])\s*|\s*([$€£¥₹]|EUR|USD|GBP|CHF)$")
_SPACES = str.maketrans(dict.fromkeys("\u00a0\u202f\u2009'’", " ") | {"−": "-"})


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:(?:{group}\d{{3}})+|(?: \d{{3}})+)|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:{grouped})(?:{mark}\d*)?|(?:\d+(?:{mark}\d*)?|{mark}\d+)(?:[eE][+-]?\d+)?)", re.A)


_PATTERNS = {".": _pattern(r"\.", ","), ",": _pattern(",", r"\.")}


def parse(cell: str, mark: str) -> float | None:
    """The number that a cell shows if `mark` is the decimal mark, or None."""
    text = _CURRENCY.sub(r"\1", cell.strip()[:400]).translate(_SPACES).strip()
    if len(cell) > 400 or not _PATTERNS[mark].fullmatch(text):
        return None
    return float(text.replace(" ", "").replace("," if mark == "." else ".", "").replace(",", "."))


def is_number(cell: object) -> bool:
    """Whether a cell shows a number with either decimal mark."""
    return not isinstance(cell, bool) and any(parse(str(cell), mark) is not None for mark in ".,")


def currency(cell: str) -> str | None:
    """The currency sign of a cell."""
    found = _CURRENCY.search(cell.strip()[:400])
    return found and (found[2] or found[3])


def evidence(cells: Iterable[object]) -> dict[str, int]:
    """For each decimal mark, the first cell that is a number with that mark only; under "?", one that is with both."""
    first: dict[str, int] = {}
    for row, cell in enumerate(cells):
        if isinstance(cell, str) and ("." in cell or "," in cell):
            marks = [mark for mark in ".," if parse(cell, mark) is not None]
            if marks:
                first.setdefault(marks[0] if len(marks) == 1 else "?", row)
    return first
