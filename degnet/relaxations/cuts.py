"""The cut LPs: the paper's LP (2) for pairs and terminals, its LP (4) with penalties, and that of `two-connected`."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from degnet.engine.cutting import CutLP
from degnet.engine.edge_model import Cut, EdgeFormulation
from degnet.engine.formulation import Row, cleaned
from degnet.graphs.candidates import Candidates
from degnet.model.arrays import Ints, floats, ints
from degnet.model.instance import Instance
from degnet.model.penalties import Oracle, Pair
from degnet.model.restating import as_pairs
from degnet.model.run import Infeasible, Run
from degnet.model.vertex import CUT_LP, Vertex, expected_penalty, link_cost
from degnet.relaxations.faces import promising_links
from degnet.relaxations.reading import limit_prices, meets, shares
from degnet.solvers.pairs.cuts import PairFormulation, PrizeFormulation
from degnet.solvers.rings.formulation import TwoConnectedFormulation

_LP_WORK = 2e8  # of the simplex on all links, after which the LP is solved on a face
_MOST_FLOWS = 100_000  # nodes times pairs, up to which all links are tried
_CEILING = 6.0  # times the LP's value, at which a penalty function is first cut off
_SPREAD = 100.0  # it is cut off only if it goes so many times beyond that


def solve(instance: Instance, run: Run) -> Vertex:
    if instance.problem == "k-connected":
        instance = as_pairs(instance)
    if instance.problem == "two-connected" and instance.max_degree.min() < 2:
        raise Infeasible
    has_faces = instance.problem != "two-connected" and not instance.fixed
    if has_faces and not run.options.get("to_optimum"):
        is_small = instance.n * max(len(instance.pairs), len(instance.terminals)) <= _MOST_FLOWS
        if is_small and (vertex := _solved(instance, None, run, _LP_WORK)):
            return vertex
        face = promising_links(instance, run)
        with suppress(Infeasible):  # the face was too small, which says nothing of the whole
            vertex = _solved(instance, face, run.child())
            assert vertex
            return replace(vertex, is_optimal=False)
    vertex = _solved(instance, None, run)
    assert vertex
    return vertex


def pairs_of(instance: Instance) -> Sequence[Pair]:
    """The pairs whose cuts the LP has."""
    if instance.problem == "k-connected":
        return as_pairs(instance).pairs
    return instance.pairs or [Pair(instance.terminals[0], terminal) for terminal in instance.terminals[1:]]


def _solved(instance: Instance, allowed: Ints | None, run: Run, work: float = math.inf) -> Vertex | None:
    """None if the work does not suffice.

    A penalty function that goes far beyond the LP's value is cut off, for the sake of the LP's precision. A solution
    that is worth as much with the true function is optimal for that too. Until it is, the ceiling is raised.
    """
    candidates = Candidates(instance, run, allowed)
    is_function = isinstance(instance.penalty, Oracle)
    full = instance.penalty.value(instance.pairs, range(len(instance.pairs))) if is_function else 0.0
    ceiling, may_lower = math.inf, True
    while True:
        lp = CutLP(_formulation(candidates, allowed is not None, ceiling), run)
        if not lp.solve_root(work=work):
            return None
        vertex = read(instance, lp)
        if may_lower and 0 < _SPREAD * _CEILING * vertex.value < min(full, ceiling):
            ceiling = _CEILING * vertex.value
        elif ceiling < full and not vertex.is_optimal:
            ceiling, may_lower = _CEILING * ceiling, False
        else:
            return vertex


def _formulation(candidates: Candidates, is_sealed: bool, ceiling: float = math.inf) -> EdgeFormulation:
    instance = candidates.instance
    form: EdgeFormulation
    if instance.problem == "two-connected":
        form = TwoConnectedFormulation(candidates, candidates.graph, guide=lambda graph, x: None)
    elif instance.problem == "prize-collecting":
        form = PrizeFormulation(candidates, ceiling=ceiling)
    else:
        form = PairFormulation(candidates, pairs_of(instance), instance.max_degree)
    form.sealed = is_sealed
    return form


def reopen(instance: Instance, vertex: Vertex, allowed: Ints | None, run: Run) -> CutLP:
    """The LP on the allowed links, or on all, with the cuts that made the vertex optimal."""
    candidates = Candidates(instance, run, allowed)
    if allowed is None:
        candidates.add(vertex.links)
    form = _formulation(candidates, allowed is not None)
    lp = CutLP(form, run)
    lp.simplex.add_rows(_row(form, cut) for cut in vertex.cuts if "nodes" in cut)
    return lp


def _row(form: EdgeFormulation, cut: dict[str, Any]) -> Row:
    nodes = ints(cut["nodes"])
    if isinstance(form, PrizeFormulation):
        return form.pair_row(cut["pair"], nodes, tuple(cut.get("links", ())))
    return form.cut_row(Cut("cut", nodes, cut.get("without", -1)), float(cut["side"]))


def read(instance: Instance, lp: CutLP) -> Vertex:
    form = lp.formulation
    assert isinstance(form, EdgeFormulation) and lp.x is not None
    links, x = shares(lp)
    value, unmet = link_cost(instance, links, x), floats([])
    if isinstance(form, PrizeFormulation):
        unmet = cleaned(form.unmet(lp.x))
        value += expected_penalty(instance, unmet)
    return Vertex(
        lp=CUT_LP,
        value=value,
        dual_value=lp.bound,
        is_optimal=meets(lp.bound, value),
        links=links,
        x=x,
        unmet=unmet,
        prices=limit_prices(lp),
        cuts=tuple(_cut(form, lp.dual_rows[i], float(lp.duals[i])) for i in np.flatnonzero(lp.duals > 0)),
        rounds=lp.rounds,
    )


def _cut(form: EdgeFormulation, row: Row, multiplier: float) -> dict[str, Any]:
    cut = form.describe(row, multiplier)
    return cut | {"links": list(row.cut.omitted)} if "links" in cut else cut
