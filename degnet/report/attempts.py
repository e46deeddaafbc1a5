"""A method's runs on one case, taken together over the seeds. Comparisons count these."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import geometric_mean

from degnet.report.runs import Case, Run, grouped, present

QUICKEST = 1e-4  # seconds; a time below this is the clock's noise, and would make ratios infinite


@dataclass(frozen=True)
class Attempt:
    """It is as good as its worst seed, and takes the geometric mean of their times."""

    runs: list[Run]

    @property
    def proved(self) -> bool:
        return all(run.proved for run in self.runs)

    @property
    def value(self) -> float:
        """The objective within the limits, and infinity without one."""
        return max(run.value if run.strict else math.inf for run in self.runs)

    @property
    def seconds(self) -> float:
        return _typical(run.spent for run in self.runs) or QUICKEST

    @property
    def process_seconds(self) -> float | None:
        return _typical(run.process_seconds for run in self.runs)


def attempts(runs: Iterable[Run]) -> dict[str, dict[Case, Attempt]]:
    """The attempts by variant and case. A case that a method cannot model is no attempt, and a crash is one."""
    tried = grouped((run for run in runs if run.status != "unsupported"), lambda run: run.variant)
    return {
        variant: {case: Attempt(seeds) for case, seeds in grouped(own, lambda run: run.case).items()}
        for variant, own in tried.items()
    }


def _typical(times: Iterable[float | None]) -> float | None:
    known = [max(time, QUICKEST) for time in present(times)]
    return geometric_mean(known) if known else None
