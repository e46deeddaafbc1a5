"""A table of benchmark cases: a CSV with `file`, and optionally `suite`, `problem`, `args`, `value` and `kind`."""

import csv
import io
import math
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from degnet.model.errors import InputError, did_you_mean
from degnet.model.problems import PROBLEMS
from degnet.study.config.finding import read_text
from degnet.study.config.model import KNOWN_KINDS, InstanceEntry


def read_cases(path: Path, suites: list[str] | None) -> Iterator[tuple[str, str | None, InstanceEntry]]:
    """The place, the suite and the instance of each row in these suites. Files are relative to the table."""
    text = read_text(path)
    reader = csv.DictReader(io.StringIO(text), delimiter=max(",;\t", key=text.partition("\n")[0].count))
    if "file" not in (reader.fieldnames or ()):
        raise InputError("a table of cases needs the column 'file'", str(path), "line 1")
    rows = [(f"line {reader.line_num}", {key: value or None for key, value in row.items()}) for row in reader]
    present = list(dict.fromkeys(str(row["suite"]) for _, row in rows if row.get("suite")))
    for suite in suites or ():
        if suite not in present:
            hint = did_you_mean(suite, present) or f"; it has {', '.join(present) or 'none'}"
            raise InputError(f"there is no suite {suite!r}{hint}", str(path))
    for place, row in rows:
        if any(row.values()) and (suites is None or row.get("suite") in suites):
            try:
                yield place, row.get("suite"), _entry(row)
            except ValueError as error:
                raise InputError(str(error), str(path), place) from None


def _entry(row: dict[str, Any]) -> InstanceEntry:
    if not row["file"]:
        raise ValueError("the file is missing")
    for key, choices in (("problem", PROBLEMS), ("kind", KNOWN_KINDS)):
        if row.get(key) and row[key] not in choices:
            raise ValueError(f"unknown {key} {row[key]!r}{did_you_mean(row[key], choices)}")
    try:
        known = float(row["value"]) if row.get("value") else None
    except ValueError:
        known = math.nan
    if known is not None and not math.isfinite(known):
        raise ValueError(f"the value {row['value']!r} is not a number")
    return InstanceEntry(
        file=[row["file"]],
        problem=[row["problem"]] if row.get("problem") else None,
        options=_options(row.get("args") or ""),
        known=known,
        known_kind=row.get("kind"),
    )


def _options(args: str) -> dict[str, Any]:
    """Flags of the command line, as options."""
    options: dict[str, Any] = {}
    key = None
    for word in shlex.split(args):
        if word.startswith("--") or word == "-k":
            key, equals, value = word.lstrip("-").partition("=")
            key = key.replace("-", "_")
            options[key] = value if equals else True
        elif key is not None and options[key] is True:
            options[key] = word
        else:
            raise ValueError(f"{word!r} follows no flag in args")
    return options
