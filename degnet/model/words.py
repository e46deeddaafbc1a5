"""Numbers, counts and lists as people write them."""

from collections.abc import Sequence

NO_ARGUMENT = "takes no argument"  # a note with this in it is about a user's function, and is shown as a warning


def number(value: float) -> str:
    """A number without needless digits."""
    return f"{value:.0f}" if float(value).is_integer() and abs(value) < 1e15 else f"{value:.10g}"


def plural(count: int, noun: str, spec: str = "") -> str:
    """A count, in the format `spec`, and its noun."""
    return f"{count:{spec}} {noun}{'' if count == 1 else 's'}"


def counted(count: int, noun: str) -> str:
    """The same with thousands separators."""
    return plural(count, noun, ",")


def some(names: Sequence[str], most: int = 6) -> str:
    """The first few names, and how many more there are."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
