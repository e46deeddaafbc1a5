"""How work is packed into jobs, and what a job asks of a cluster.

Nothing here can change a result: the estimates only decide which runs share a process.
"""

import math
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from degnet.formats.options import TOPOHUB
from degnet.study.files import digest
from degnet.study.stages import with_grace

JOB_SECONDS = 30.0  # the expected work in one job, against a start-up of a second or two
FEW_GRAPHS = 40  # up to here every graph has jobs of its own
_LONGEST_JOB = 4 * 3600.0  # if every run of a job used its whole time limit
_BYTES_PER_NODE = 25
_BYTES_PER_SECOND = 2000
_NO_LIMIT = 24 * 3600.0
_START_UP = 600.0  # enough to compile the kernels on a slow node


def pack(weights: Mapping[str, float]) -> list[list[str]]:
    """Split names into batches that weigh at most 1, or hold one name.

    The set is halved by the bits of each name's digest until it is light enough. So the batches do not depend on the
    order of the names, and a new name disturbs only the batch that it falls in.
    """
    bits = {name: int(digest(name), 16) for name in weights}

    def split(names: list[str], bit: int) -> list[list[str]]:
        if len(names) < 2 or math.fsum(weights[name] for name in names) <= 1 + 1e-9:
            return [names] if names else []
        halves = ([name for name in names if bits[name] >> bit & 1 == side] for side in (0, 1))
        return [batch for half in halves for batch in split(half, bit + 1)]

    return split(sorted(weights), 0)


def size_of(recipe: Mapping[str, Any]) -> int:
    """An instance's size before it is made: the bytes of its file, or what a list of its nodes would take."""
    if (file := recipe.get("file")) is None:
        n = recipe["params"].get("n", 50)
        return _BYTES_PER_NODE * (int(n) if isinstance(n, int | float) and 0 < n < 1e12 else 50)
    if not file.startswith(TOPOHUB):
        return Path(file).stat().st_size
    spec = find_spec("topohub")
    stored = Path(str(spec and spec.origin)).parent / "data" / f"{file.removeprefix(TOPOHUB)}.json"
    # Most of such a file is demands and statistics.
    return stored.stat().st_size // 20 if stored.is_file() else 50 * _BYTES_PER_NODE


def weight_of(size: int, time_limit: float | None, isolate: bool, batch_size: int) -> float:
    """The share of a job that one run takes."""
    limit = time_limit or _NO_LIMIT
    expected = min(limit, size / _BYTES_PER_SECOND) + isolate
    return max(expected / JOB_SECONDS, limit / _LONGEST_JOB, 1 / batch_size)


def memory_mb(size: int, time_limit: float | None = 0.0) -> int:
    """The libraries, the instance and its LP, and a search tree that grows with time."""
    search = min(_NO_LIMIT if time_limit is None else time_limit, 8000.0)
    return 100 * math.ceil((900 + 2.5 * math.sqrt(size) + size / 50_000 + search) / 100)


def minutes(sizes: Sequence[int], time_limits: Sequence[float | None] = ()) -> int:
    """Enough to read every instance and for every run to use its whole time limit."""
    solving = sum(_NO_LIMIT if limit is None else with_grace(limit) for limit in time_limits)
    return math.ceil((_START_UP + sum(1 + size / 100_000 for size in sizes) + solving) / 60)
