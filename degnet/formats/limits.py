"""The largest input that is read. Each limit is far above real use, and is checked before memory is spent."""

from degnet.model.errors import InputError

MAX_BYTES = 512 * 2**20  # of a file, packed or unpacked
MAX_RATIO, RATIO_FROM = 200, 32 * 2**20  # of unpacked to packed size, from this unpacked size on
MAX_NESTING = 100
MAX_NODES = 5_000_000
MAX_EDGES = 50_000_000
MAX_COLUMNS = 1000
MAX_CELLS = 100_000_000
MAX_COORDINATE = 1e50


def check_size(size: int, file: str | None, packed: int | None = None) -> None:
    """Refuse a file of this many bytes if it is too large. `packed` is what they take before unpacking."""
    if size > MAX_BYTES:
        verb = "is larger" if packed is None else "unpacks to more"
        raise InputError(f"the file {verb} than the limit of {MAX_BYTES >> 20} MiB", file)
    if packed is not None and size > max(RATIO_FROM, MAX_RATIO * packed):
        raise InputError(f"the file unpacks to more than the limit of {MAX_RATIO} times its size", file)


def check_nesting(depth: int, file: str | None, place: str | None = None) -> None:
    """Refuse data nested this deep if that is too deep."""
    if depth > MAX_NESTING:
        raise InputError(f"the data is nested deeper than the limit of {MAX_NESTING} levels", file, place)


def declared(word: str, what: str, most: int, file: str | None, place: str | None = None) -> int:
    """A count that a header states."""
    if not (word.isascii() and word.isdigit()):
        raise InputError(f"the number of {what} is {word[:40]!r}, not a whole number", file, place)
    if len(word) > 18 or int(word) > most:
        raise InputError(f"{word[:40]} {what} are declared, above the limit of {most:,}", file, place)
    return int(word)
