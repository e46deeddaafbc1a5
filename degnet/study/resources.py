"""What a job asks of a cluster. An instance's size is the bytes of a plain file that would hold it."""

import math
from collections.abc import Sequence

from degnet.study.config.instances import Case
from degnet.study.stages import with_grace

NO_LIMIT = 24 * 3600.0  # the seconds that are planned for a run without a time limit
JSON_BYTES_PER_BYTE = 2.5  # instance JSON is so much longer than a list of the same nodes or links

_BYTES_PER_NODE = 25
_MOST_NODES = 1e12
_LIBRARIES_MB = 900
_LP_MB_PER_ROOT_OF_BYTES = 2.5
_BYTES_PER_INSTANCE_MB = 50_000
_MOST_SEARCH_MB = 8000.0  # a search tree is given 1 MB for each second, up to this
_START_UP_SECONDS = 600.0  # enough to compile the kernels on a slow node
_BYTES_READ_IN_A_SECOND = 100_000


def nodes_to_generate(case: Case) -> int | None:
    """The parameter `n` of a generated instance, if it has one."""
    n = case.recipe.get("params", {}).get("n")
    return int(n) if isinstance(n, int | float) and 1 <= n < _MOST_NODES else None


def size_to_generate(case: Case) -> int:
    return _BYTES_PER_NODE * (nodes_to_generate(case) or 0)


def memory_mb(size: float, time_limits: Sequence[float | None] = ()) -> int:
    """The libraries, the instance and its LP, and a search tree that grows with time."""
    instance = _LP_MB_PER_ROOT_OF_BYTES * math.sqrt(size) + size / _BYTES_PER_INSTANCE_MB
    search = min(max((limit or NO_LIMIT for limit in time_limits), default=0.0), _MOST_SEARCH_MB)
    return 100 * math.ceil((_LIBRARIES_MB + instance + search) / 100)


def minutes(size: float, items: int, time_limits: Sequence[float | None] = ()) -> int:
    """Enough to read an instance of this size for each item, and for every run to use its whole time limit."""
    reading = items * (1 + size / _BYTES_READ_IN_A_SECOND)
    solving = sum(NO_LIMIT if limit is None else with_grace(limit) for limit in time_limits)
    return math.ceil((_START_UP_SECONDS + reading + solving) / 60)
