"""Iterative rounding: one loop, with the rule for heavy edges and the rule for dropping degree rows passed in.

From an optimal vertex it deletes the edges at 0 and takes those at 1. Then it drops a degree row or takes a heavy edge,
as the rule allows, and solves again from the same basis. Each rule's theorem says that some step always applies.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, cast

import numpy as np

from degnet.engine.cutting import CutLP
from degnet.engine.edge_model import EdgeFormulation
from degnet.engine.formulation import ZERO, Row, cleaned
from degnet.graphs.graph import Graph
from degnet.model.arrays import Floats, Ints, Mask
from degnet.model.errors import SolverError

_BATCH = 40  # with more fractional edges than this, one step is taken for each so many of them


class OnEdges(Protocol):
    """A formulation that can be rounded: from the column `first` on, it has one for each edge of `graph`."""

    graph: Graph
    first: int
    lower: Floats
    upper: Floats
    degree_rows: dict[int, Row]


@dataclass(frozen=True)
class Nodes:
    """By node: how many edges are undecided, the sum of their values, and the residual bound (inf if it has none)."""

    undecided: Floats
    load: Floats
    residual: Floats


@dataclass(frozen=True)
class Rule:
    """An edge of at least `threshold` may be taken if `may_take` holds at both ends.

    It lowers their bounds by `charge`, or by `charge_at_one` if it is at 1. A row may go where `may_drop` holds.
    """

    may_drop: Callable[[Nodes], Mask]
    threshold: float = 1.0
    may_take: Callable[[Nodes], Mask] = lambda nodes: np.ones(len(nodes.load), dtype=np.bool_)
    charge: float = 1.0
    charge_at_one: float = 1.0


def round_iteratively(lp: CutLP, rule: Rule) -> Ints:
    """Round a solved LP, and return the ids of the edges that end at 1. The run's details count the steps."""
    form, simplex = cast(OnEdges, lp.formulation), lp.simplex
    if isinstance(lp.formulation, EdgeFormulation):
        lp.formulation.sealed = True
    lp.at_root = False
    graph, rows = form.graph, form.degree_rows
    columns = form.first + np.arange(len(graph))
    steps = lp.run.details.setdefault("rounding", {"heavy_edges": 0, "dropped_rows": 0})
    log = lp.run.log

    def take(edges: Ints, charge: float) -> None:
        for e in edges.tolist():
            simplex.set_bounds(columns[e], 1.0, 1.0)
        # The edge now counts 1 in its ends' rows, so their sides rise by what it is not charged.
        ends = [rows[v] for v in np.r_[graph.tail[edges], graph.head[edges]].tolist() if v in rows]
        for row in ends:
            row.upper += 1 - charge
        simplex.update_sides(ends)
        if log:
            log.take(graph.ids[edges])

    while True:
        if lp.x is None:
            raise SolverError("iterative rounding met an infeasible LP")
        x, undecided = lp.x[columns], form.lower[columns] < form.upper[columns]
        for column in columns[undecided & (x < ZERO)].tolist():
            simplex.set_bounds(column, 0.0, 0.0)
        if log:
            log.drop_unused()
        ones = np.flatnonzero(undecided & (x > 1 - ZERO))
        take(ones, rule.charge_at_one)
        undecided &= (x >= ZERO) & (x <= 1 - ZERO)
        if not undecided.any():
            return graph.ids[form.lower[columns] == 1]
        if rule.charge_at_one == 1 or not len(ones):
            residual = np.full(graph.n, math.inf)
            residual[list(rows)] = [row.upper for row in rows.values()]
            residual -= graph.degrees(form.lower[columns])
            nodes = Nodes(graph.degrees(undecided), graph.degrees(x * undecided), residual)
            heavy, drops = _steps(rule, nodes, graph.tail, graph.head, np.where(undecided, x, 0.0))
            take(heavy, rule.charge)
            for v in drops:
                rows[v].upper = math.inf
                if log:
                    log.set_limit(v, math.inf)
            simplex.update_sides([rows[v] for v in drops])
            steps["heavy_edges"] += len(heavy)
            steps["dropped_rows"] += len(drops)
        lp.solve()
        log_solution(lp)


def log_solution(lp: CutLP) -> None:
    """Tell the run's log, if it keeps one, of the LP's present solution."""
    if lp.run.log and lp.x is not None:
        form = cast(OnEdges, lp.formulation)
        lp.run.log.solved(lp.value, form.graph.ids, cleaned(lp.x[form.first :]))


def _steps(rule: Rule, nodes: Nodes, tail: Ints, head: Ints, x: Floats) -> tuple[Ints, list[int]]:
    """The heaviest edges that may be taken, no two at one node; failing that, the rows whose loss can harm least."""
    count = 1 + int((x > 0).sum()) // _BATCH
    allowed = rule.may_take(nodes)
    heavy = np.flatnonzero((x >= rule.threshold - ZERO) & allowed[tail] & allowed[head])
    chosen: list[int] = []
    met: set[int] = set()
    for e in heavy[np.argsort(-x[heavy], kind="stable")].tolist():
        if len(chosen) < count and tail[e] not in met and head[e] not in met:
            chosen.append(e)
            met |= {tail[e], head[e]}
    if chosen:
        return np.array(chosen), []
    drops = np.flatnonzero(np.isfinite(nodes.residual) & (nodes.undecided > 0) & rule.may_drop(nodes))
    if not len(drops):
        raise SolverError("iterative rounding stalled, which its theorem rules out")
    harm = (nodes.undecided - nodes.residual)[drops]
    harmless = drops[harm <= 0]
    return heavy[:0], (harmless if len(harmless) else drops[np.argsort(harm, kind="stable")[:count]]).tolist()
