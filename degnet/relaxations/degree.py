"""The paper's LP (1) for the k problems, which minimises the largest degree. No algorithm rounds it."""

from typing import Any

from degnet.engine.cutting import CutLP
from degnet.engine.formulation import cleaned
from degnet.graphs.graph import Graph
from degnet.model.arrays import Ints
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.model.vertex import DEGREE_LP, Vertex
from degnet.relaxations.reading import limit_prices, meets, shares
from degnet.solvers.low_degree.natural_lp import NaturalLP


def solve(instance: Instance, run: Run) -> Vertex:
    lp = CutLP(NaturalLP(instance, Graph.of(instance)), run)
    lp.solve_root()
    return read(instance, lp)


def reopen(instance: Instance, vertex: Vertex, allowed: Ints | None, run: Run) -> CutLP:
    return CutLP(NaturalLP(instance, Graph.of(instance, allowed)), run)


def read(instance: Instance, lp: CutLP) -> Vertex:
    form = lp.formulation
    assert isinstance(form, NaturalLP) and lp.x is not None
    links, x = shares(lp)
    value = round(lp.value, 9)
    duals = zip(lp.dual_rows, lp.duals.tolist(), strict=True)
    cuts: list[dict[str, Any]] = [row.cut | {"multiplier": dual} for row, dual in duals if dual > 0]
    return Vertex(
        lp=DEGREE_LP,
        value=value,
        dual_value=lp.bound,
        is_optimal=meets(lp.bound, value),
        links=links,
        x=x,
        reached=cleaned(lp.x[form.y]),
        prices=limit_prices(lp),
        cuts=tuple(cut | {"nodes": cut["nodes"].tolist()} if "nodes" in cut else cut for cut in cuts),
        rounds=lp.rounds,
    )
