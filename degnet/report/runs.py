"""Runs, and the cases that they answer. This is where the report decides what counts as proved."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)

# Values this close, relatively, are equal: other solvers round costs and stop at small gaps.
TOLERANCE = 1e-6


@dataclass(eq=False, kw_only=True)
class Run:
    """A row of results.parquet, with its JSON decoded. Null stands as the default here."""

    index: int
    row: dict[str, Any]  # every column, for the plots that a study names
    case: "Case" = field(init=False, repr=False)
    run: str = ""
    group: str = ""
    instance: str = ""
    instance_id: str = ""
    problem: str = ""
    method: str = ""
    variant: str = ""
    algorithm: str = ""
    external: bool = False
    seed: int = 0
    time_limit: float | None = None
    mu: float | None = None
    base: str = ""
    reduction: str = ""
    source: str = ""
    options: dict[str, Any] = field(default_factory=dict)
    degree_limit: int | None = None
    generator: str = ""
    generator_params: dict[str, Any] = field(default_factory=dict)
    instance_nodes: int | None = None
    instance_edges: int | None = None
    directed: bool = False
    geographic: bool = False
    known: float | None = None
    known_kind: str = ""
    status: str = "unknown"
    verified: bool = False
    objective: float | None = None
    lower_bound: float | None = None
    certified_bound: float | None = None
    gap: float | None = None
    cost: float | None = None
    port_cost: float | None = None
    penalty: float | None = None
    design_edges: int | None = None
    max_degree: int | None = None
    degree_excess: int | None = None
    claimed_status: str = ""
    reduced_objective: float | None = None
    guarantee: str = ""
    cost_factor: float | None = None
    cost_ratio: float | None = None
    worst_degree: int | None = None
    worst_limit: int | None = None
    allowed_degree: float | None = None
    reason: str = ""
    remedy: str = ""
    port_savings: Sequence[dict[str, Any]] = ()
    unserved: Sequence[dict[str, Any]] = ()
    notes: Sequence[str] = ()
    details: dict[str, Any] = field(default_factory=dict)
    stopped: str = ""
    seconds: float | None = None
    process_seconds: float | None = None
    input_hash: str = ""
    instance_digest: str = ""
    relaxation: str = ""
    guarantee_kept: bool | None = None

    @property
    def is_own_rounding(self) -> bool:
        """A user's rounding may exceed limits, as the built-in ones do. A user's algorithm may not."""
        return self.external and bool(self.relaxation or self.guarantee)

    @property
    def has_design(self) -> bool:
        return self.verified and self.objective is not None and self.status in ("optimal", "feasible", "relaxed")

    @property
    def strict(self) -> bool:
        """Whether it has a verified design that keeps every limit."""
        return self.has_design and self.status != "relaxed"

    @property
    def breaks_limit(self) -> bool:
        return self.has_design and self.status == "relaxed"

    @property
    def above_best(self) -> float | None:
        """The share by which its design is above the best that is known, if it keeps every limit."""
        ratio = quotient(self.value, self.case.record) if self.strict else None
        return None if ratio is None else ratio - 1

    @property
    def value(self) -> float:
        """The objective of its design, and infinity without one."""
        return self.objective if self.has_design and self.objective is not None else math.inf

    @property
    def claim(self) -> str:
        """`optimal` or `infeasible` if the run says that it has proved so, and else nothing."""
        is_verified_claim = not self.external or (self.is_own_rounding and not self.claimed_status)
        said = self.status if is_verified_claim else self.claimed_status
        holds = self.strict if said == "optimal" else said == "infeasible" and self.status != "failed"
        return said if holds and (self.verified or self.external) else ""

    @cached_property
    def refuted(self) -> bool:
        """Whether a verified design, or the study's known value, contradicts its claim or its lower bound."""
        if self.claim == "infeasible":
            return math.isfinite(self.case.record) or self.known_kind == "open"
        return below(self.case.record, self.floor)

    @property
    def floor(self) -> float:
        """The objective below which, it says, there is no design within the limits."""
        return self.value if self.claim == "optimal" else self.lower_bound or 0.0

    @property
    def proved(self) -> bool:
        return bool(self.claim) and not self.refuted

    @property
    def spent(self) -> float | None:
        """Its seconds. A run that crashed before they were noted is charged its time limit."""
        return self.time_limit if self.seconds is None else self.seconds

    @property
    def finished(self) -> bool:
        """Whether it came to an answer by itself, within its time."""
        return self.proved or (self.has_design and not self.stopped)


@dataclass(eq=False)
class Case:
    """A problem on an instance with its options, and all the runs on it."""

    runs: list[Run]
    name: str = ""

    @property
    def first(self) -> Run:
        return self.runs[0]

    @property
    def problem(self) -> str:
        return self.first.problem

    @cached_property
    def best(self) -> Run | None:
        """The cheapest design that keeps every limit, the proved one among equals."""
        strict = [run for run in self.runs if run.strict]
        least = min((run.value for run in strict), default=math.inf)
        equals = (run for run in strict if math.isclose(run.value, least, rel_tol=1e-12))
        return min(equals, key=lambda run: (run.status != "optimal", run.method != "exact"), default=None)

    @cached_property
    def shown(self) -> Run | None:
        """The design that stands for the case: the best, or failing that the one that exceeds the limits least."""
        relaxed = (run for run in self.runs if run.has_design)
        return self.best or min(relaxed, key=lambda run: (run.degree_excess or 0, run.value), default=None)

    @cached_property
    def record(self) -> float:
        """The least objective that a design within the limits is known to reach, here or in the literature."""
        published = (r.known for r in self.runs if r.known is not None and r.known_kind in ("optimal", "upper"))
        return min([self.best.value if self.best else math.inf, *published])

    @cached_property
    def bound(self) -> float | None:
        """The best lower bound of any verified run."""
        bounds = (r.lower_bound for r in self.runs if r.verified and r.lower_bound is not None and not r.refuted)
        return max(bounds, default=None)

    @cached_property
    def status(self) -> str:
        """What the runs together establish. An external method's word alone is no proof here."""
        claims = {run.claim for run in self.runs if run.proved and not run.external}
        if self.best:
            return "optimal" if "optimal" in claims else "feasible"
        if "infeasible" in claims:
            return "infeasible"
        return "relaxed" if self.shown else "failed" if all(r.status == "failed" for r in self.runs) else "unknown"

    @property
    def optimum(self) -> float | None:
        return self.best.value if self.best and self.status == "optimal" else None

    @property
    def gap(self) -> float | None:
        if not self.best or self.bound is None:
            return None
        return max(0.0, 1 - self.bound / self.best.value) if self.best.value and self.status != "optimal" else 0.0


def gather(runs: Sequence[Run]) -> list[Case]:
    """The runs' cases, each named by its instance and by the options that set it apart from its namesakes."""
    cases = [Case(own) for own in grouped(runs, lambda run: (run.instance_id or run.instance, run.problem)).values()]
    for namesakes in grouped(cases, lambda case: (case.first.instance, case.problem)).values():
        options = [case.first.options for case in namesakes]
        keys = dict.fromkeys(key for own in options for key in own)
        differing = [key for key in keys if len({repr(own.get(key)) for own in options}) > 1]
        for case, own in zip(namesakes, options, strict=True):
            told = [f"{'limit' if key == 'max_degree' else key} {own[key]}" for key in differing if key in own]
            case.name = case.first.instance + (f" ({', '.join(told)})" if told else "")
        counts = Counter(case.name for case in namesakes)
        for case in namesakes:
            case.name += f" [{case.first.instance_id}]" if counts[case.name] > 1 else ""
    for case in cases:
        for run in case.runs:
            run.case = case
    return cases


def below(a: float, b: float) -> bool:
    """Whether a is less than b by more than rounding."""
    return a < b and not math.isclose(a, b, rel_tol=TOLERANCE)


def quotient(a: float | None, b: float | None) -> float | None:
    """a ÷ b, where 0 ÷ 0 is 1; None where it has no finite value."""
    if a is None or b is None or not math.isfinite(a) or not math.isfinite(b):
        return None
    return a / b if b else 1.0 if a == 0 else None


def present(values: Iterable[Item | None]) -> list[Item]:
    """The values that are not None."""
    return [value for value in values if value is not None]


def mean(values: Iterable[float | None]) -> float | None:
    """The mean of the values that there are."""
    known = present(values)
    return math.fsum(known) / len(known) if known else None


def largest(values: Iterable[float | None]) -> float | None:
    """The largest of the values that there are."""
    return max(present(values), default=None)


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """The items by key, in their order."""
    groups: dict[Key, list[Item]] = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)
