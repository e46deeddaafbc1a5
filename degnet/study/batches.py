"""How the items of a large study are packed into jobs, since starting a job costs as much as fifty tiny runs.

Batches follow from the config alone, never from a file, so they do not change when a file is made or edited.
"""

import math
from collections.abc import Mapping

from degnet.study.config.instances import Case
from degnet.study.config.runs import Run
from degnet.study.files import digest
from degnet.study.resources import NO_LIMIT, nodes_to_generate

MOST_UNPACKED_RUNS = 400  # up to here, every instance and every run has a job of its own

_JOB_SECONDS = 30.0  # the expected work in one batch
_LONGEST_JOB = 4 * 3600.0  # if every run of a batch used its whole time limit
_LONGEST_BLIND_JOB = 3600.0  # the same, where the size of the instances is not known
_NODES_SOLVED_IN_A_SECOND = 80
_NODES_GENERATED_IN_A_SECOND = 2000
_ISOLATION_SECONDS = 1.0
_FULL = 1 + 1e-9


def pack(weights: Mapping[str, float]) -> dict[int, list[str]]:
    """Split names into numbered batches that weigh at most 1, or hold one name.

    Batch 1 is the whole set. While a batch n is too heavy, a bit of each name's digest sends it to batch 2n or 2n + 1.
    So the batches do not depend on the order of the names, and a new name disturbs only the batch that it falls in.
    """
    bits = {name: int(digest(name), 16) for name in weights}
    batches = {}
    waiting = {1: sorted(weights)}
    while waiting:
        number, names = waiting.popitem()
        if len(names) < 2 or math.fsum(weights[name] for name in names) <= _FULL:
            batches[number] = names
            continue
        depth = number.bit_length() - 1
        for name in names:
            side = bits[name] >> depth & 1
            waiting.setdefault(2 * number + side, []).append(name)
    return {number: names for number, names in sorted(batches.items()) if names}


def weight_of_instance(case: Case, batch_size: int) -> float:
    """The share of a batch that reading or generating one instance takes."""
    seconds = (nodes_to_generate(case) or 0) / _NODES_GENERATED_IN_A_SECOND
    return max(seconds / _JOB_SECONDS, 1 / batch_size)


def weight_of_run(run: Run, batch_size: int) -> float:
    """The share of a batch that one run takes."""
    return _weight(run, batch_size, _ISOLATION_SECONDS if run.settings["isolate"] else 0.0)


def weight_of_relaxation(run: Run, batch_size: int) -> float:
    """The same for the relaxation of a run."""
    return _weight(run, batch_size, 0.0)


def _weight(run: Run, batch_size: int, extra_seconds: float) -> float:
    limit = run.time_limit or NO_LIMIT
    nodes = nodes_to_generate(run.case)
    expected = min(limit, (nodes or 0) / _NODES_SOLVED_IN_A_SECOND) + extra_seconds
    longest = _LONGEST_JOB if nodes else _LONGEST_BLIND_JOB
    return max(expected / _JOB_SECONDS, limit / longest, 1 / batch_size)
