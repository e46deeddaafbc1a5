"""`degnet.solve` and `degnet.verify`: from a user's graph to a checked result."""

import copy
import math
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import nullcontext
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import numpy as np

import degnet
from degnet import methods
from degnet.model.arrays import ints
from degnet.model.errors import InputError, SolverError, warn
from degnet.model.findings import Edge
from degnet.model.fractional import Fractional
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.memory import MemoryWatch
from degnet.model.penalties import Oracle
from degnet.model.posing import UNEQUAL, pose
from degnet.model.problems import is_two_edge_connected
from degnet.model.restating import restated
from degnet.model.result import Result, result_or_relaxation
from degnet.model.run import Infeasible, Run
from degnet.model.step import objective_step
from degnet.model.unused import notes_on_unused
from degnet.model.words import counted
from degnet.savings import Savings
from degnet.verifier import Verdict, check_figures, relative_gap
from degnet.verifier.audit import audit
from degnet.verifier.design import Rejected, measure
from degnet.verifier.multipliers import rounding_loss

_MOST_LIMITS = 20
_COMPILED = (
    "part of the time went to compiling kernels, which is done once; "
    "solve again, or compile them all with `python -m degnet.warmup`"
)


def solve(
    graph: Any,
    problem: str | None = None,
    method: str = "exact",
    *,
    time_limit: float | None = 60.0,
    seed: int = 0,
    mu: float | None = None,
    base: str | None = None,
    reduction_tests: bool | None = None,
    savings: bool = False,
    **options: Any,
) -> Result:
    """Design a network on an `Instance`, a networkx or igraph graph, a data frame or a matrix.

    `method` is `approx`, `heuristic`, `exact` or an algorithm's name. `time_limit` is in seconds, or None for no
    limit. `mu` and `base` tune `approx` for `prize-collecting`, and `reduction_tests=False` makes the strict methods
    keep every edge. `savings=True` solves again with one more port at each limited node, for `Result.port_savings`.
    The other options describe the instance, as in `degnet.read`.

    >>> import networkx as nx
    >>> degnet.solve(nx.wheel_graph(6), "two-connected", cost="unit", max_degree=2).objective
    6.0
    """
    started = time.monotonic()
    tuning = {"mu": mu, "base": base, "reduction_tests": reduction_tests, "savings": savings or None}
    return solve_instance(
        as_instance(graph, options), problem, method, time_limit=time_limit, seed=seed, options=tuning, started=started
    )


def verify(
    instance: Any,
    result: Result | Fractional | Mapping[str, Any],
    *,
    problem: str | None = None,
    strict: bool = False,
    **options: Any,
) -> Verdict:
    """Check a result or a relaxation, or its JSON data, against an `Instance` or a graph with the same options.

    With `problem`, a result of another one fails. With `strict`, a result with any unchecked claim fails.
    """
    claimed = result if isinstance(result, Result | Fractional) else result_or_relaxation(result)
    return audit(as_instance(instance, options), claimed, problem, strict)


def solve_instance(instance: Instance, problem: str | None = None, method: str = "exact", **settings: Any) -> Result:
    """`solve` with the settings of `Solving`."""
    solving = Solving(instance, problem, method, **settings)
    solving.search()
    return solving.result()


class Solving:
    """One solve, whose clock may have `started` earlier, on `time.monotonic`.

    A caller that gives a `clock` of its own decides what counts as time, and compiling is not forgiven on top of that.
    `result` may be called from another thread while `search` is at work, and gives what has been found by then.
    """

    def __init__(
        self,
        instance: Instance,
        problem: str | None = None,
        method: str = "exact",
        *,
        time_limit: float | None = 60.0,
        seed: int = 0,
        options: Mapping[str, Any] | None = None,
        started: float | None = None,
        clock: Callable[[], float] | None = None,
        interrupted: Callable[[], bool] = lambda: False,
        on_progress: Callable[[float | None, float], None] | None = None,
    ) -> None:
        self._forgives_compiling = clock is None
        self._clock = clock or time.monotonic
        self._started = self._clock() if started is None else started
        self.posed = posed = pose(instance, problem)
        self._plain = restated(posed)
        self._method, self._algorithm = method, methods.lookup(str(posed.problem), method)
        tuning = {key: value for key, value in (options or {}).items() if value is not None}
        _check_settings(self._algorithm, time_limit, seed, tuning)
        if isinstance(posed.penalty, Oracle):
            posed.penalty.spot_check(posed.pairs)
        self._notes = (*notes_on_unused(instance, str(posed.problem)), *_idle_settings(posed, self._algorithm, tuning))
        for note in posed.notes[len(instance.notes) :]:
            if UNEQUAL in note:
                warn(note)
        deadline = math.inf if time_limit is None else self._started + time_limit
        self._settings = {"time_limit": time_limit if deadline < math.inf else None, **tuning}
        self._settings |= {"problem": problem} if is_two_edge_connected(problem) else {}
        if self._algorithm.method == "approx":
            _refuse_rules(self._plain)
        self.run = Run(int(seed), deadline, tuning, interrupted, on_progress, objective_step(posed))
        self._reason: dict[str, Any] | None = None
        self._savings: Savings | None = None
        self._lost_to_compiling: Callable[[], float] = lambda: 0.0

    def search(self) -> None:
        """Run the algorithm, and then explain an infeasible instance or find the savings."""
        from degnet import explain
        from degnet.graphs.compile_clock import forgiving_clock

        instance, run = self._plain, self.run
        clocks = forgiving_clock() if self._forgives_compiling else nullcontext((self._clock, self._lost_to_compiling))
        with clocks as (run.clock, self._lost_to_compiling):
            run.short_of_memory = MemoryWatch()
            try:
                with run.at_work():
                    self._find(instance, run)
            except Infeasible as proof:
                self._reason = proof.reason or explain.unexplained(instance)
                self._reason = explain.complete(instance, self._reason, run)
            if run.options.get("savings") and run.best and self._algorithm.method != "approx":
                run.details["seconds_before_savings"] = self._clock() - self._started
                self._savings = Savings(instance, run, self._algorithm.load())
                self._savings.find()

    def _find(self, instance: Instance, run: Run) -> None:
        from degnet import explain

        explain.rule_out(instance)
        self._algorithm.load()(instance, run)

    def result(self) -> Result:
        """What has been found, verified."""
        run = copy.copy(self.run)
        run.details = run.details.copy()
        result = conclude(self.posed, run, self._method, self._algorithm.name, self._reason)
        rows, notes = self._savings.rows(run) if self._savings else (), (*result.notes, *self._notes)
        if self._savings and (left := self._savings.count - len(rows)):
            advice = "raise --time-limit, or use --method heuristic"
            notes += (f"there was no time for the savings of {counted(left, 'node')}; {advice}",)
        if result.stopped == "memory" or (result.stopped and run.skipped):
            notes += (f"{' and '.join(dict.fromkeys(run.skipped)) or 'the search'} did not fit in memory",)
        if result.stopped == "time-limit" and self._lost_to_compiling() > (run.deadline - self._started) / 10:
            notes += (_COMPILED,)
        seconds = self._clock() - self._started
        return replace(result, port_savings=rows, notes=notes, settings=self._settings, seconds=seconds)


def conclude(instance: Instance, run: Run, method: str, algorithm: str, reason: dict[str, Any] | None = None) -> Result:
    """The result of a run on a posed instance; infeasible if there is a `reason`. Any design is verified here."""
    result = Result(
        status="infeasible" if reason else "unknown",
        problem=str(instance.problem),
        method=method,
        algorithm=run.details.pop("algorithm", algorithm),
        reason=reason,
        rules=instance.rules,
        format_version=instance.format_version,
        seed=run.seed,
        stopped=None if reason else why_stopped(run),
        instance=instance.name,
        instance_digest=instance.digest,
        version=degnet.__version__,
        notes=instance.notes,
        details=run.details,
    )
    if reason:
        return result
    certificate = certified = None
    with run.if_it_fits("the certificate"):
        if run.certificate and run.certified_bound is not None:
            certificate = run.certificate()
            certified = run.rounded(run.certified_bound - rounding_loss(certificate))
    result = replace(result, lower_bound=run.bound, certified_bound=certified, certificate=certificate)
    try:
        return _with_design(instance, run, result) if run.best else result
    except Rejected as error:
        raise SolverError(f"the design of {result.algorithm} failed verification: {error}") from None


def why_stopped(run: Run) -> str | None:
    if run.proved or not (run.cut_short or run.skipped):
        return None
    if run.interrupted():
        return "interrupt"
    return "time-limit" if run.cut_short and not run.short_of_memory() else "memory"


def _with_design(instance: Instance, run: Run, result: Result) -> Result:
    assert run.best is not None
    edges, label = instance.edges.take(run.best.edges), instance.nodes
    nodes = np.union1d(edges.tail, edges.head) if len(edges) or run.best.node is None else ints([run.best.node])
    found = measure(instance, nodes, run.best.edges)
    if not math.isclose(found.objective, run.best.value, rel_tol=1e-9):
        raise Rejected(f"its value is {found.objective}, not {run.best.value}")
    optimal = run.proved and not found.degree_excess
    if optimal and run.bound > found.objective * (1 + 1e-9):
        raise Rejected(f"its value {found.objective} is below the lower bound {run.bound}")
    bound = float(found.objective) if optimal else run.bound
    pairs = [
        {"pair": i, "source": label[p.source], "target": label[p.target], "requirement": p.requirement}
        for i, p in enumerate(instance.pairs)
    ]
    unmet = set(found.unmet)
    binding = [v for v, price in run.limit_prices.items() if price > 1e-9 * found.objective]
    binding = sorted(
        (v for v in binding if found.degrees[v] >= instance.max_degree[v]), key=lambda v: -run.limit_prices[v]
    )
    result = replace(
        result,
        status="relaxed" if found.degree_excess else "optimal" if optimal else "feasible",
        objective=found.objective,
        lower_bound=bound,
        gap=relative_gap(found.objective, bound),
        cost=found.cost,
        port_cost=None if instance.port_cost is None else found.port_cost,
        penalty=found.penalty,
        max_degree=found.max_degree,
        degree_excess=found.degree_excess,
        guarantee=run.guarantee,
        nodes=tuple(label[v] for v in nodes.tolist()),
        edges=tuple(
            Edge(label[u], label[v], cost)
            for u, v, cost in zip(edges.tail.tolist(), edges.head.tolist(), edges.cost.tolist(), strict=True)
        ),
        served=tuple(pair for pair in pairs if pair["pair"] not in unmet),
        unserved=tuple(pair for pair in pairs if pair["pair"] in unmet),
        binding_limits=tuple(
            {
                "node": label[v],
                "max_degree": int(instance.max_degree[v]),
                "estimated_saving": float(run.limit_prices[v]),
            }
            for v in binding[:_MOST_LIMITS]
        ),
    )
    check_figures(instance, result, found)
    return result


def as_instance(graph: Any, options: dict[str, Any]) -> Instance:
    if isinstance(graph, Instance) and not options:
        return graph
    from degnet import formats

    return formats.as_instance(graph, **options)


def _check_settings(algorithm: methods.Algorithm, time_limit: Any, seed: Any, tuning: dict[str, Any]) -> None:
    if time_limit is not None and not (isinstance(time_limit, Real) and float(time_limit) > 0):
        raise InputError(f"the time limit must be a positive number of seconds, not {time_limit!r}")
    if not isinstance(seed, Integral) or not 0 <= int(seed) < 2**63:
        raise InputError(f"the seed must be a whole number from 0 to 2^63 − 1, not {seed!r}")
    # mu and base only earn a warning with the strict methods of their problem, so one command line serves all three.
    for key in tuning.keys() - methods.options_for(*algorithm.problems):
        raise InputError(f"{algorithm.name} takes no option {key!r}")
    if "mu" in tuning and not (isinstance(tuning["mu"], Real) and 0 < float(tuning["mu"]) < 1):
        raise InputError(f"mu must lie strictly between 0 and 1, not {tuning['mu']!r}")


def _refuse_rules(instance: Instance) -> None:
    """Before any work, so that the answer does not depend on whether the instance has a design."""
    what = "a limit on hops" if instance.max_hops is not None else ""
    if instance.disjoint == "nodes":
        what = f"{instance.routes or 'several'} routes that share no site"
    if what:
        raise instance.error(f"no approximation for {instance.problem} takes {what}; use --method heuristic or exact")


def _idle_settings(instance: Instance, algorithm: methods.Algorithm, tuning: dict[str, Any]) -> Iterator[str]:
    """Warn of the settings that this algorithm has no use for."""
    if algorithm.method == "approx":
        strict_only = {
            "--savings": tuning.get("savings"),
            "--no-reduction-tests": not tuning.get("reduction_tests", True),
        }
        idle, users = [flag for flag, given in strict_only.items() if given], "heuristic or exact"
    else:
        idle, users = [f"--{key}" for key in ("mu", "base") if key in tuning], "approx"
    for flag in idle:
        yield warn(f"{algorithm.method} does not use {flag}; leave it out, or use --method {users}")
    if tuning.get("savings") and not (instance.max_degree < UNBOUNDED).any():
        yield warn("--savings has nothing to find, since no node has a limit; leave it out, or give --max-degree")
