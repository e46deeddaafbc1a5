"""What a study's instances and runs are called, in paths and in messages.

A path is made of the item's own names and settings, whether or not the study varies them, so it stays as it is when the
study grows. Only where two items would get one path does the later one get a number.
"""

import json
import re
from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Any

from degnet.formats.options import FILE_OPTIONS
from degnet.study.config.instances import Case
from degnet.study.config.runs import Run

# In bytes, of which a file's name holds 255.
_LONGEST_FOLDER = 160
_LONGEST_VALUE = 32
_LONGEST_OPTIONS = 100
_LONGEST_PARAMS = 64

_LONGEST_TOLD_VALUE = 40
_NO_OPTIONS = "plain"
_NO_PROBLEM = "own-problem"


class Names:
    """Gives each instance and run of a study its name: its file's path within a stage's folder, without `.json`."""

    def __init__(self) -> None:
        self._given: dict[Hashable, str] = {}
        self._taken: set[str] = set()

    def of_instance(self, case: Case) -> str:
        """Such as `polska/max_degree=2`."""
        posed = {"problem": case.recipe.get("problem")}
        settings = _joined(_settings(posed, _LONGEST_PARAMS), _options(case))
        return self._distinct(case.id, f"{self._folder(case)}/{settings or _NO_OPTIONS}")

    def of_reduced(self, case: Case, reduction: str) -> str:
        """Such as `polska/terminal-to-group/max_degree=2`."""
        folder, _, settings = self.of_instance(case).partition("/")
        return f"{folder}/{reduction}/{settings}"

    def of_run(self, run: Run) -> str:
        """Such as `polska/spanning-tree/exact/max_degree=2+seed=0+time_limit=30`."""
        call = run.solver.call
        common = {
            "isolate": call["isolate"] or None,
            "lp": call.get("lp"),
            "seed": run.seed,
            "time_limit": run.time_limit,
        }
        params = _settings(call["params"], _LONGEST_PARAMS)
        settings = _joined(_options(run.case), params, _settings(common, _LONGEST_PARAMS))
        return self._distinct(run.task, f"{self._folder(run.case)}/{method_folder(run)}/{settings}")

    def of_relaxation(self, run: Run) -> str:
        """Such as `polska/spanning-tree/max_degree=2+time_limit=30`."""
        assert run.relaxation
        own = _settings({key: run.relaxation[key] for key in ("lp", "seed", "time_limit")}, _LONGEST_PARAMS)
        settings = _joined(_options(run.case), own) or _NO_OPTIONS
        return self._distinct(run.relaxation_id, f"{self._folder(run.case)}/{relaxation_folder(run)}/{settings}")

    def _folder(self, case: Case) -> str:
        word = _word(case.full_name, _LONGEST_FOLDER) or "unnamed"
        return self._distinct((case.graph, case.full_name), word)

    def _distinct(self, item: Hashable, wanted: str) -> str:
        if item not in self._given:
            name, number = wanted, 1
            while name.casefold() in self._taken:  # some file systems ignore case
                number += 1
                name = f"{wanted}~{number}"
            self._taken.add(name.casefold())
            self._given[item] = name
        return self._given[item]


def method_folder(run: Run) -> str:
    """Such as `terminal-steiner/exact-via-terminal-to-group`."""
    method = _word(run.solver.name, _LONGEST_FOLDER) or "unnamed"
    if run.solver.reduction:
        method += f"-via-{run.solver.reduction}"
    return f"{run.settings.get('problem') or _NO_PROBLEM}/{method}"


def relaxation_folder(run: Run) -> str:
    """Such as `terminal-steiner-via-terminal-to-group`."""
    problem = run.settings.get("problem") or _NO_PROBLEM
    return f"{problem}-via-{run.solver.reduction}" if run.solver.reduction else problem


def batch_word(number: int) -> str:
    """What stands in a path for the names that the items of a batch do not share. No other name begins like it."""
    return f"_batch-{number}"


def _options(case: Case) -> str:
    options = dict(case.recipe["options"])
    for key in FILE_OPTIONS:
        if isinstance(options.get(key), str):
            options[key] = Path(options[key]).name
    return _settings(options, _LONGEST_OPTIONS)


def _settings(settings: Mapping[str, Any], longest: int) -> str:
    words = [
        f"{_word(key, _LONGEST_VALUE)}={_word(_spelled(value), _LONGEST_VALUE, in_front=False)}"
        for key, value in sorted(settings.items())
        if value is not None
    ]
    return _cut(_joined(*words), longest)


def _joined(*parts: str) -> str:
    return "+".join(filter(None, parts))


def _spelled(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return f"{value:.15g}"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, sort_keys=True)


def _word(text: str, longest: int, in_front: bool = True) -> str:
    """The text without the characters that a shell, Snakemake or a storage service would read as more than a name."""
    word = re.sub(r"[^\w.-]+", "_", text).strip("_")
    return _cut(word.lstrip("_.-") if in_front else word, longest)


def _cut(text: str, longest: int) -> str:
    return text.encode()[:longest].decode(errors="ignore")


def case_title(case: Case) -> str:
    """Such as `polska (max_degree=2)`."""
    options = [f"{key}={_short(value)}" for key, value in sorted(case.recipe["options"].items())]
    return f"{case.name} ({', '.join(options)})" if options else case.name


def method_title(run: Run) -> str:
    """Such as `spanning-tree by exact, seed 0, 30 s`."""
    what = " by ".join(filter(None, (run.settings.get("problem"), run.solver.variant)))
    return f"{what}, seed {run.seed}" + (f", {run.time_limit:g} s" if run.time_limit else "")


def _short(value: object) -> str:
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    return text if len(text) <= _LONGEST_TOLD_VALUE else f"{text[: _LONGEST_TOLD_VALUE - 1]}…"
