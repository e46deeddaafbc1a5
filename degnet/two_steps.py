"""`approx` cut in two: a solve that ends with the LP's solution, and one that starts from it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import degnet
from degnet import methods
from degnet.model.errors import InputError, SolverError, UnfitRelaxation, warn
from degnet.model.fractional import SOLVED_STATUSES, Fractional
from degnet.model.instance import Instance
from degnet.model.labelling import labelled, vertex_of
from degnet.model.links import Links
from degnet.model.problems import is_two_edge_connected
from degnet.model.result import Result
from degnet.model.rounding_log import RoundingLog
from degnet.model.run import Infeasible, OutOfTime, Run
from degnet.model.vertex import DEGREE_LP, RANDOM_TREE_LP, Vertex
from degnet.solver import Solving, why_stopped
from degnet.verifier.design import Rejected
from degnet.verifier.relaxation import check_lower_bound, check_relaxation, posed_for

_NEARLY_OPTIMAL = "x is a vertex of the LP, but is not proved optimal; --to-optimum goes on until it is"
_NO_BOUND = "the value is that of a random tree, whose distances are longer than the graph's, so it is no lower bound"
_DEGREE_MARGIN = 1e-9  # relative, off the bound of the LP of the k problems, which is checked in floating point


class Relaxing(Solving):
    """The first step. It takes the settings of `Solving`."""

    def __init__(
        self, instance: Instance, problem: str | None, lp: str | None, to_optimum: bool = False, **settings: Any
    ) -> None:
        super().__init__(instance, problem, "approx", **settings)
        offered = self._plain.posed_as.lps
        if lp is not None and lp not in offered:
            raise InputError(f"{self.posed.problem} has no LP {lp!r}; it has {' and '.join(offered)}")
        self._lp = lp or offered[0]
        if self._plain.prizes is not None or (self._plain.fixed and self._lp == RANDOM_TREE_LP):
            what = "fixed links" if self._plain.prizes is None else "node prizes"
            raise instance.error(f"no LP of {self.posed.problem} takes {what}; use --method heuristic or exact")
        if to_optimum:
            self.run.options["to_optimum"] = self._settings["to_optimum"] = True
        self._vertex: Vertex | None = None

    def _find(self, instance: Instance, run: Run) -> None:
        from degnet import explain

        try:
            explain.rule_out(instance)
        except Infeasible as proof:
            # An instance without a design may still have an LP with a solution. For a tree the plain reasons bar both.
            if instance.problem == "spanning-tree":
                raise
            run.options["to_optimum"] = True
            try:
                self._vertex = methods.load_lp(self._lp).solve(instance, run)
            except Infeasible:
                raise proof from None
        else:
            self._vertex = methods.load_lp(self._lp).solve(instance, run)

    def relaxation(self) -> Fractional:
        """What has been found."""
        run, posed, vertex = self.run, self.posed, self._vertex
        found: dict[str, Any] = {"status": "unknown", "stopped": why_stopped(run)}
        notes = [*posed.notes, *self._notes]
        if self._reason:
            found = {"status": "infeasible", "reason": self._reason}
        elif vertex:
            found = labelled(posed, Links(posed), vertex, None)
            found["is_bound"] = vertex.is_optimal and vertex.lp != RANDOM_TREE_LP
            if not found["is_bound"]:
                notes.append(_NO_BOUND if vertex.lp == RANDOM_TREE_LP else _NEARLY_OPTIMAL)
        return Fractional(
            **found | self._bound(),
            problem=str(posed.problem),
            lp=self._lp,
            seed=run.seed if self._lp == RANDOM_TREE_LP else None,
            seconds=self._clock() - self._started,
            settings=self._settings,
            instance=posed.name,
            instance_digest=posed.digest,
            version=degnet.__version__,
            notes=tuple(notes),
        )

    def _bound(self) -> dict[str, Any]:
        """The duals of an optimal vertex are the certificate of its bound. Any other bound brings its own."""
        run, vertex = self.run, self._vertex
        if self._reason or self._lp == RANDOM_TREE_LP:
            return {}
        if vertex and vertex.is_optimal:
            margin = _DEGREE_MARGIN if self._lp == DEGREE_LP else 0.0
            return {"lower_bound": max(0.0, min(vertex.value, float(vertex.dual_value))) * (1 - margin)}
        if run.certificate and run.certified_bound:
            return {"lower_bound": max(0.0, run.certified_bound), "certificate": run.certificate()}
        return {}


class Rounding(Solving):
    """The second step. It takes the settings of `Solving`, and for a seed of None that of the relaxation.

    The design is verified as any is, so of the relaxation only the bound need be checked ahead, unless it `is_trusted`.
    """

    def __init__(
        self,
        instance: Instance,
        relaxation: Fractional,
        method: str = "approx",
        *,
        seed: int | None = None,
        is_trusted: bool = False,
        **settings: Any,
    ) -> None:
        problem = relaxation.settings.get("problem")
        problem = problem if is_two_edge_connected(problem) else relaxation.problem
        super().__init__(instance, problem, method, seed=(relaxation.seed or 0) if seed is None else seed, **settings)
        self._relaxation = relaxation
        self._is_trusted = is_trusted
        _require_same_instance(self.posed, relaxation)
        self._require_roundable()
        try:
            is_solved = relaxation.status in SOLVED_STATUSES
            self._vertex = vertex_of(self.posed, Links(self.posed), relaxation) if is_solved else None
        except InputError as error:
            raise UnfitRelaxation(error.cause) from None
        if not is_trusted:
            self._check_ahead()
        if self._vertex and relaxation.lp != RANDOM_TREE_LP:
            self.run.log = RoundingLog(self._vertex)

    def _require_roundable(self) -> None:
        relaxation, algorithm = self._relaxation, self._algorithm
        if relaxation.lp == DEGREE_LP:
            raise InputError(f"no algorithm rounds the LP of {relaxation.problem}; use degnet solve --method approx")
        if not algorithm.rounds:
            names = [row.name for row in methods.ALGORITHMS if row.rounds and relaxation.problem in row.problems]
            raise InputError(f"{self._method} rounds no LP; choose approx, {', '.join(names)}")
        if relaxation.lp != (first := self._plain.posed_as.lps[0]):
            raise InputError(f"{algorithm.name} rounds the LP {first!r}, and this is {relaxation.lp!r}; leave --lp out")
        if relaxation.restrictions:
            raise InputError(f"{algorithm.name} starts from the first LP, and this one has been changed by resolve")

    def _check_ahead(self) -> None:
        if self._relaxation.lp == RANDOM_TREE_LP or self._vertex is None:
            self._require_true()
        else:
            try:
                check_lower_bound(self.posed, self._relaxation, self._vertex)
            except Rejected as error:
                raise UnfitRelaxation(f"the relaxation is not true: {error}") from None

    def _require_true(self) -> None:
        if not (verdict := check_relaxation(self.posed, self._relaxation)):
            raise UnfitRelaxation(f"the relaxation is not true: {verdict.reason}")

    def _find(self, instance: Instance, run: Run) -> None:
        from degnet import explain

        relaxation = self._relaxation
        explain.rule_out(instance)
        if methods.needs_no_lp(self._algorithm, instance):
            run.log = None
            advice = "--method lau-singh-forest rounds the relaxation"
            self._notes += (warn(f"no node has a limit, so approx is mehlhorn, which uses no LP; {advice}"),)
            self._algorithm.load()(instance, run)
            return
        if relaxation.status == "infeasible" and self._is_trusted:
            self._reason = relaxation.reason
            return
        if relaxation.status == "infeasible":
            # The file holds no proof of that, and the result must not rest on its word.
            self._algorithm.load()(instance, run)
            raise UnfitRelaxation("the relaxation is not true: it is called infeasible, and its LP has a solution")
        raise_bound_of(relaxation, self._vertex, instance, run)
        if self._vertex is None:
            raise MemoryError if relaxation.stopped == "memory" else OutOfTime
        self._blaming_the_input(partial(self._algorithm.load(), instance, run, self._vertex))

    def result(self) -> Result:
        result: Result = self._blaming_the_input(super().result)
        if not (self.run.log and self.run.best):
            return result
        self.run.log.finish(self.run.best.edges)
        return replace(result, rounding_steps=self.run.log.records(self.posed))

    def _blaming_the_input(self, step: Callable[[], Any]) -> Any:
        """A rounding can fail only by a fault of degnet's, or on a relaxation that is not what it says."""
        try:
            return step()
        except (SolverError, KeyError, IndexError, TypeError):
            self._require_true()
            raise


def raise_bound_of(relaxation: Fractional, vertex: Vertex | None, plain: Instance, run: Run) -> None:
    """Give a run the bound of a relaxation, with its certificate and the prices of the limits."""
    if relaxation.lower_bound is None:
        return
    if relaxation.lp == DEGREE_LP:
        run.raise_bound(relaxation.lower_bound)
    elif certificate := relaxation.certificate:
        run.raise_bound(relaxation.lower_bound, lambda: certificate)
    elif vertex:
        run.raise_bound(relaxation.lower_bound, partial(vertex.certificate, plain))
        run.limit_prices = dict(vertex.prices)


def posed_like(instance: Instance, relaxation: Fractional) -> Instance:
    """The instance, posed as the relaxation's problem. A relaxation of another raises `InputError`."""
    posed = posed_for(instance, relaxation)
    _require_same_instance(posed, relaxation)
    return posed


def _require_same_instance(posed: Instance, relaxation: Fractional) -> None:
    if not posed.has_digest(relaxation.instance_digest):
        theirs, ours = relaxation.instance or "an unnamed instance", posed.name or "this one"
        if theirs == ours:
            raise UnfitRelaxation(
                f"this is a relaxation of another {theirs}: its links, limits or options were different"
            )
        raise UnfitRelaxation(f"this is a relaxation of {theirs}, and not of {ours}")
