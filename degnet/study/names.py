"""What jobs and runs are called, in file names, logs and messages."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence

from degnet.study.config.instances import Case
from degnet.study.config.runs import Run

_OF_RUNS = ("instances", "problems", "methods")
WILDCARDS = {
    "import": ("instances",),
    "reduce": ("instances", "reduction"),
    **dict.fromkeys(("solve", "lift", "verify"), _OF_RUNS),
}
_LONGEST_WORD, _LONGEST_PART = 48, 60  # bytes; a file's name holds 255
_ID_DIGITS = 10


def pattern(stage: str) -> str:
    """The name of a stage's jobs, with Snakemake's wildcards."""
    return ".".join(f"{{{key},[^./]+}}" for key in (*WILDCARDS[stage], "id"))


def filled(wildcards: Mapping[str, str]) -> str:
    """The name of the job with these wildcards."""
    return ".".join(
        wildcards[key] for key in ("instances", "reduction", "problems", "methods", "id") if key in wildcards
    )


def job_name(stage: str, runs: Sequence[Run], digest: str) -> str:
    """Such as `polska.spanning-tree.exact+heuristic.3fa2c07d19`."""
    held = {
        "instances": (run.case.name for run in runs),
        "reduction": (str(run.solver.reduction) for run in runs),
        "problems": (run.settings.get("problem") or "own-problem" for run in runs),
        "methods": (run.solver.name for run in runs),
    }
    return ".".join([*(_listed(held[key]) for key in WILDCARDS[stage]), digest[:_ID_DIGITS]])


def _listed(names: Iterable[str]) -> str:
    words = sorted({_word(name) for name in set(names)})
    for count in range(min(len(words), 6), 0, -1):
        text = "+".join(words[:count] + [f"{len(words) - count}-more"] * (count < len(words)))
        if len(text.encode()) <= _LONGEST_PART:
            break
    return text


def _word(name: str) -> str:
    word = re.sub(r"[^\w-]+", "_", name).strip("_-") or "unnamed"
    return word.encode()[:_LONGEST_WORD].decode(errors="ignore")


def case_title(case: Case) -> str:
    """Such as `polska (max_degree=2)`."""
    options = (f"{key}={_short(value)}" for key, value in case.recipe["options"].items())
    return f"{case.name} ({', '.join(options)})" if case.recipe["options"] else case.name


def method_title(run: Run) -> str:
    """Such as `spanning-tree by exact, seed 0, 30 s`."""
    what = " by ".join(filter(None, (run.settings.get("problem"), run.solver.variant)))
    return f"{what}, seed {run.seed}" + (f", {run.time_limit:g} s" if run.time_limit else "")


def _short(value: object) -> str:
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    return text if len(text) <= 40 else f"{text[:39]}…"
