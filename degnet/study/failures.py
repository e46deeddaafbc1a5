"""Telling a person which runs have failed."""

from typing import Any

UNFINISHED = "its job did not finish"
_MOST_FAILURES = 20


def list_failures(failures: list[dict[str, Any]], most: int = _MOST_FAILURES) -> str:
    """The first few failures with their logs. Runs that share a case and a cause are listed once, with one log."""
    alike: dict[tuple[str, str], list[dict[str, Any]]] = {}
    for failure in failures:
        alike.setdefault((failure["case"], failure["cause"]), []).append(failure)
    lines = []
    for (case, cause), (first, *others) in alike.items():
        more = f" and {len(others)} more" if others else ""
        lines.append(f"  {case}, {first['run']}{more}: {cause}\n    log: {first['log']}")
    rest = [f"  and {len(lines) - most} more, in failures.parquet"] if len(lines) > most else []
    return "\n".join(lines[:most] + rest)
