"""Branch-and-cut in SCIP, continuing from a root LP with the same separators.

SCIP never holds a solution. Designs go to the run, valued by our own code, and SCIP gets the run's cutoff as its
objective limit. So no tolerance of SCIP's can pass a design off as cheaper than it is.
"""

import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, SCIP_RESULT, Conshdlr, Model
from pyscipopt.scip import Expr, ExprCons, Term

from degnet.engine.cutting import SIMPLEX_WORK, CutLP, reduced_costs
from degnet.engine.diving import dive
from degnet.engine.formulation import Row
from degnet.model.arrays import Floats, Ints
from degnet.model.budget import TooLarge, paced
from degnet.model.errors import SolverError
from degnet.model.run import Infeasible, OutOfTime

_MOST_NEW_COLUMNS = 30_000
_MOST_COLUMNS, _MOST_ENTRIES = 300_000, 3_000_000  # which SCIP holds in about a gigabyte
_TYPICAL_VALUE, _LARGEST_VALUE = 1e6, 1e7  # the best design's value after scaling; the latter tells fine steps apart
_MARGIN = 1e-5  # after scaling: more than SCIP's tolerances can add to a bound
_CALL_WORK, _DIVE_WORK = 60_000, 1e6  # as the simplex counts it
_GUESS_EVERY = 5  # nodes
_SETTINGS = {
    # Presolving, symmetry handling and dual reductions cannot see the rows that are not there yet.
    "misc/usesymmetry": 0,
    "misc/allowstrongdualreds": False,
    "misc/allowweakdualreds": False,
    "misc/scaleobj": False,  # it rounds an objective that is nearly whole, and then prunes better designs
    "presolving/maxrestarts": 0,
    "estimation/restarts/restartpolicy": "n",
    "misc/catchctrlc": False,
    "timing/clocktype": 2,
    "lp/presolving": False,
    "conflict/enable": False,
    "separating/maxroundsroot": 30,
    "separating/maxstallroundsroot": 5,
    "separating/maxrounds": 3,
    "branching/relpscost/maxreliable": 2.0,
    "branching/relpscost/initcand": 12,
    "branching/relpscost/inititer": 60,
}


def branch_and_cut(lp: CutLP, settings: dict[str, Any] | None = None) -> None:
    """Close the gap that the root LP left, or raise `Infeasible` or `OutOfTime`. `settings` are SCIP parameters."""
    Branching(lp, settings).go_on(math.inf)


class Branching:
    """Branch-and-cut that can pause."""

    def __init__(self, lp: CutLP, settings: dict[str, Any] | None = None) -> None:
        self._lp, self._settings = lp, settings or {}
        self._search: _Search | None = None
        lp.at_root = lp.formulation.at_root = False

    def go_on(self, work: float) -> float:
        """Search for about so much work, as `Simplex` counts it, and return what was done."""
        run, done = self._lp.run, 0.0
        # Fixing and scaling rest on the best design, so a search starts again when it finds the first, or a far better
        # one. So does one that could not list all the columns that it needed.
        while not run.proved and done < work:
            if self._search and self._search.outgrown:
                self.close()
            search = self._search or _Search(self._lp, self._settings)
            self._search, done = None, done - search.work
            ceiling = search.solve(work - done)
            done += search.work
            if ceiling == math.inf and not run.best:
                raise Infeasible
            if ceiling is not None:
                run.raise_bound(min(ceiling, run.upper))
            elif search.is_paused:
                self._search = search
            elif not search.outgrown:
                run.cut_short = True
                raise OutOfTime
        return done

    def close(self) -> None:
        """Free a paused search."""
        if self._search:
            self._search.model.freeProb()
        self._search = None


class Proof:
    """A root LP and then branch-and-cut, as a step of a schedule. With no design by then it dives first."""

    def __init__(self, lp: CutLP, after_the_root: Callable[[CutLP], None] = lambda _: None) -> None:
        self.lp, self._after_the_root = lp, after_the_root
        self._branching: Branching | None = None

    @property
    def is_branching(self) -> bool:
        return self._branching is not None

    def go_on(self, work: float) -> float:
        lp, before = self.lp, self.lp.simplex.work
        if not self._branching and lp.solve_root(strict=True, work=before + work / SIMPLEX_WORK):
            if not lp.run.best:
                dive(lp, _DIVE_WORK)
            self._after_the_root(lp)
            self._branching = Branching(lp)
        done = SIMPLEX_WORK * (lp.simplex.work - before)
        if self._branching and done < work:
            done += SIMPLEX_WORK * self._branching.go_on((work - done) / SIMPLEX_WORK)
        return done

    def close(self) -> None:
        if self._branching:
            self._branching.close()


class _Search:
    def __init__(self, lp: CutLP, settings: dict[str, Any]) -> None:
        self.form, self.run = lp.formulation, lp.run
        form, run = self.form, self.run
        self.started_from = run.upper
        self.error: BaseException | None = None
        self.abandoned = False  # a callback ran out of time, so what SCIP concludes after it is not to be trusted
        fixing = run.options.get("reduction_tests", True)
        room = run.cutoff - lp.bound + 1e-12 * run.upper if fixing else math.inf
        _, least = form.grow(lp.dual_rows, lp.duals, 1.0, room, _MOST_NEW_COLUMNS, lp.simplex.rows)
        # A design that uses a column left unlisted costs at least this.
        self.ceiling = lp.bound + max(least, 0.0)
        reduced = reduced_costs(form, lp.dual_rows, lp.duals)
        lower = np.where(form.integer & (-reduced > room), form.upper, form.lower)
        upper = np.where(form.integer & (reduced > room), form.lower, form.upper)
        self.free = np.flatnonzero(lower < upper)
        if len(self.free) > _MOST_COLUMNS:
            raise TooLarge
        self.base = np.where(lower < upper, 0.0, lower)
        self.place = np.full(len(lower), -1)
        self.place[self.free] = np.arange(len(self.free))
        self.offset = form.offset + float(form.cost @ self.base)
        if run.best:
            scale = min(max(_MARGIN / (run.upper - run.cutoff), _TYPICAL_VALUE / run.upper), _LARGEST_VALUE / run.upper)
        else:
            scale = _TYPICAL_VALUE / max(float(form.cost[self.free].max(initial=0)), 1e-100)
        self.scale = 2.0 ** round(math.log2(scale))
        self.model = self._model(lp, lower, upper, _SETTINGS | settings)
        self.transformed: list[Any] = []
        self._last_guess = 0
        self.work, self._pivots, self._pause_at, self.is_paused = 0.0, 0, math.inf, False

    @property
    def outgrown(self) -> bool:
        """Whether the run now has its first design, or one that the scale is too coarse for."""
        run = self.run
        if not run.best or self.started_from == math.inf:
            return run.upper < self.started_from
        return run.upper < self.started_from / 3 and (run.upper - run.cutoff) * self.scale < 100 * _MARGIN

    def _model(self, lp: CutLP, lower: Floats, upper: Floats, settings: dict[str, Any]) -> Model:
        form, run, model = self.form, self.run, Model()
        model.hideOutput()
        model.setPresolve(SCIP_PARAMSETTING.OFF)
        model.setHeuristics(SCIP_PARAMSETTING.OFF)
        model.setSeparating(SCIP_PARAMSETTING.OFF)
        model.setParams({"separating/zerohalf/freq": 10, "constraints/linear/sepafreq": 0} | settings)
        if run.best and run.upper > 1e6 * (run.upper - run.cutoff):
            model.setParam("numerics/feastol", 1e-8)
        # A column that costs more than the best design is in no better one, whatever it costs.
        costs = np.minimum(form.cost, np.where(form.integer, 2, 100) * run.upper) * self.scale
        kinds = np.where(form.integer, np.where(upper > 1, "I", "B"), "C")
        self.variables = [model.addVar("", kinds[j], lower[j], upper[j], costs[j]) for j in paced(self.free.tolist())]
        for i in np.flatnonzero(form.priority[self.free]).tolist():
            model.chgVarBranchPriority(self.variables[i], int(form.priority[self.free[i]]))
        monomials, used = [Term(variable) for variable in self.variables], set(lp.dual_rows)
        x = np.zeros(len(lower)) if lp.x is None else np.r_[lp.x, np.zeros(len(lower) - len(lp.x))]
        entries = 0
        for row in paced(lp.simplex.rows):
            if row.permanent or row in used or row.violation(x) > -1e-6:
                places, values, low, high = self._restrict(row)
                if (entries := entries + len(places)) > _MOST_ENTRIES:
                    raise TooLarge
                expression = Expr(dict(zip([monomials[i] for i in places.tolist()], values.tolist(), strict=True)))
                lazy = not row.permanent
                model.addCons(ExprCons(expression, low, high), removable=lazy, dynamic=lazy, propagate=not lazy)
        for row in paced(form.whole_sums()):
            places, values, _, _ = self._restrict(row)
            count = model.addVar("", "I", 0, None)
            model.chgVarBranchPriority(count, 2)
            expression = Expr(dict(zip([monomials[i] for i in places.tolist()], values.tolist(), strict=True)))
            model.addCons(expression + float(row.values @ self.base[row.columns]) == count)
        handler = _Handler(self)
        model.includeConshdlr(
            handler, "cuts", "separated rows", sepapriority=10**6, enfopriority=-10, chckpriority=10, sepafreq=1
        )
        model.addPyCons(model.createCons(handler, "cuts", propagate=False))
        return model

    def _restrict(self, row: Row) -> tuple[Ints, Floats, float | None, float | None]:
        """The row over the free columns."""
        places, constant = self.place[row.columns], float(row.values @ self.base[row.columns])
        low, high = (side - constant if math.isfinite(side) else None for side in (row.lower, row.upper))
        return places[places >= 0], row.values[places >= 0], low, high

    def solve(self, pause_at: float) -> float | None:
        """Search up to this total of work. If that ends by itself, return a bound on the designs not offered."""
        self.run.check_time()
        self._pause_at, self.is_paused = pause_at, False
        self.model.setParam("limits/time", min(self.model.getSolvingTime() + self.run.remaining(), 1e9))
        self._tighten()
        try:
            with self._keeping_ctrl_c():
                self.model.optimizeNogil()
            if self.error:
                raise self.error
            if self.outgrown or self.abandoned:
                return None
            if self.model.getStatus() == "infeasible":
                return self.ceiling
            if self.model.getStatus() == "memlimit":
                raise TooLarge
            if self.model.getStatus() not in ("timelimit", "userinterrupt"):
                raise SolverError(f"SCIP stopped with the status {self.model.getStatus()}")
            self._publish()
            self.is_paused = self.work >= pause_at and not self.run.expired()
            return None
        finally:
            if not self.is_paused:
                self.model.freeProb()

    @contextmanager
    def _keeping_ctrl_c(self) -> Iterator[None]:
        """Python would raise `KeyboardInterrupt` as the next callback starts, where nothing can catch it."""
        main = threading.current_thread() is threading.main_thread()
        if not main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return
        signal.signal(signal.SIGINT, lambda *_: setattr(self, "error", KeyboardInterrupt()))
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def _tighten(self) -> None:
        limit = (min(self.run.cutoff, self.ceiling) - self.offset) * self.scale
        if limit + _MARGIN < self.model.getObjlimit():
            self.model.setObjlimit(limit + _MARGIN)

    def _publish(self) -> None:
        bound = self.offset + (self.model.getDualbound() - _MARGIN) / self.scale
        if self.run.best and self.form.relaxation and not self.outgrown and abs(self.model.getDualbound()) < 1e19:
            self.run.raise_bound(min(bound - 1e-9 * abs(bound), self.ceiling, self.run.cutoff))

    def guarded(self, step: Callable[[], Any], otherwise: Any) -> dict[str, Any]:
        """Run a callback. SCIP would swallow its exception, so that is kept for later."""
        result = otherwise
        try:
            result = step()
        except OutOfTime:
            self.abandoned = True
        except BaseException as error:
            self.error = self.error or error
        pivots = self.model.getNLPIterations() + self.model.getNStrongbranchLPIterations()
        size = len(self.free) + 4 * self.model.getNLPRows()
        self.work, self._pivots = self.work + _CALL_WORK + (20 + pivots - self._pivots) * size, pivots
        if self.error or self.abandoned or self.run.expired() or self.outgrown or self.work >= self._pause_at:
            self.model.interruptSolve()
        return {"result": result}

    def _point(self) -> Floats:
        if not self.transformed:
            self.transformed = [self.model.getTransformedVar(variable) for variable in self.variables]
        x = self.base.copy()
        x[self.free] = [variable.getLPSol() for variable in self.transformed]
        return np.maximum(x, 0.0)

    def separate(self) -> Any:
        x = self._point()
        if (nodes := self.model.getNNodes()) >= self._last_guess + _GUESS_EVERY + self._last_guess // 50:
            self._last_guess = nodes
            self.form.guess(x, self.run)
            self._tighten()
            self._publish()
        return self._add(self.form.separate(x) or self.form.strengthen(x), force=False) or SCIP_RESULT.DIDNOTFIND

    def enforce(self) -> Any:
        """Deal with an LP point that is integral within SCIP's tolerance."""
        x = self._point()
        whole = np.where(self.form.integer, np.rint(x), x)
        rows = self.form.separate(whole)
        if violated := [row for row in rows if row.violation(x) > 1e-5]:
            return self._add(violated, force=True)
        # A row on a continuous column that is missed by so little only misjudges the value, which `accept` works out.
        if all(not self.form.integer[row.columns].all() for row in rows):
            self.form.accept(whole, self.run)
            self._tighten()
            if self._continuous_are_decided():
                return SCIP_RESULT.CUTOFF
        # If tolerances keep the LP's value under the cutoff, a better design may hide here still: branch on.
        settled = self.offset + self.model.getLPObjVal() / self.scale > self.run.cutoff
        return SCIP_RESULT.CUTOFF if settled or not self.model.getPseudoBranchCands()[1] else SCIP_RESULT.INFEASIBLE

    def _continuous_are_decided(self) -> bool:
        """If so, their rows misjudge all designs of this node alike, and the LP's point is the best of them."""
        deciding = (self.transformed[i] for i in np.flatnonzero(self.form.priority[self.free]).tolist())
        return not self.form.integer.all() and all(v.getLbLocal() == v.getUbLocal() for v in deciding)

    def _add(self, rows: list[Row], force: bool) -> Any:
        model, result = self.model, None
        for row in paced(rows):
            places, values, low, high = self._restrict(row)
            cut = model.createEmptyRowUnspec("", low, high, local=False, removable=True)
            model.cacheRowExtensions(cut)
            for i, value in zip(places.tolist(), values.tolist(), strict=True):
                model.addVarToRow(cut, self.transformed[i], value)
            model.flushRowExtensions(cut)
            infeasible = model.addCut(cut, forcecut=force)
            if len(places):
                model.addPoolCut(cut)
            model.releaseRow(cut)
            if infeasible:
                return SCIP_RESULT.CUTOFF
            result = SCIP_RESULT.SEPARATED
        return result


class _Handler(Conshdlr):
    def __init__(self, search: _Search) -> None:
        self.search = search

    def conssepalp(self, constraints: Any, nusefulconss: int) -> dict[str, Any]:
        return self.search.guarded(self.search.separate, SCIP_RESULT.DIDNOTFIND)

    def consenfolp(self, constraints: Any, nusefulconss: int, solinfeasible: bool) -> dict[str, Any]:
        return self.search.guarded(self.search.enforce, SCIP_RESULT.INFEASIBLE)

    def consenfops(
        self, constraints: Any, nusefulconss: int, solinfeasible: bool, objinfeasible: bool
    ) -> dict[str, Any]:
        return {"result": SCIP_RESULT.INFEASIBLE if self.model.getPseudoBranchCands()[1] else SCIP_RESULT.SOLVELP}

    def conscheck(self, *arguments: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.INFEASIBLE}

    def conslock(self, constraint: Any, locktype: Any, positive: int, negative: int) -> None:
        for variable in self.search.variables:
            variable = variable if constraint.isOriginal() else self.model.getTransformedVar(variable)
            self.model.addVarLocksType(variable, locktype, positive + negative, positive + negative)
