"""What Snakemake's main process tells the Snakemake that reads the Snakefile again for one job, as on a cluster node.

A node must arrive at the same jobs as the main process. But it may have none of the study's files, and the config or a
folder may have changed while the job was queued. So the main process notes what it found each time it looked something
up, and a node is given those answers, in an environment variable that Snakemake passes on to every job.
"""

import base64
import json
import os
import zlib
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

VARIABLE = "DEGNET_HANDOVER"
_MOST_BYTES = 100_000  # Linux takes 128 KiB for one variable, and for the command that holds it

_P = ParamSpec("_P")
_T = TypeVar("_T")

_noted: dict[str, Any] = {}
_received: dict[str, Any] = {}


def ask(question: str, look: Callable[[], _T]) -> _T:
    """What `look()` gave in the main process. It must be JSON data."""
    answer: _T = _received[question] if question in _received else look()
    _noted[question] = answer
    return answer


def remembered(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """Make a function answer on a node as it did in the main process, where its arguments had the same `str`."""

    @wraps(function)
    def asking(*arguments: _P.args, **keywords: _P.kwargs) -> _T:
        question = json.dumps([function.__name__, arguments, keywords], default=str)
        return ask(question, lambda: function(*arguments, **keywords))

    return asking


def send() -> bool:
    """Put the answers in the variable. Returns False if the longest were left out, for the nodes to look up."""
    questions = sorted(_noted, key=lambda question: len(json.dumps(_noted[question])))
    count = len(questions)
    while len(packed := _packed(questions[:count])) > _MOST_BYTES:
        count = max(0, 2 * count - len(questions) - 1)  # leave out twice as many each time
    os.environ[VARIABLE] = packed
    return count == len(questions)


def receive() -> None:
    if packed := os.environ.get(VARIABLE):
        _received.update(json.loads(zlib.decompress(base64.b64decode(packed))))


def _packed(questions: list[str]) -> str:
    text = json.dumps({question: _noted[question] for question in sorted(questions)})
    return base64.b64encode(zlib.compress(text.encode())).decode()
