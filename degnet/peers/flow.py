"""The textbook flow models on SCIP with its default settings, for the cases that no other peer takes."""

import time
from typing import Any

from pyscipopt import Model, quicksum

from degnet.model.edges import listed
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.penalties import Additive

_MOST_FLOW_VARIABLES = 1_000_000


def solve(instance: Instance, *, seed: int, time_limit: float | None) -> dict[str, Any]:
    """One flow for a spanning tree, one for each lost node of a two-connected network, and one for each pair."""
    started, n = time.monotonic(), instance.n
    if instance.posed_as.family not in ("trees", "rings", "pairs") or not isinstance(instance.penalty, Additive):
        raise NotImplementedError("the flow models cover spanning designs, and pairs with additive penalties")
    size = 2 * len(instance.edges) * (n if instance.problem == "two-connected" else len(instance.pairs) or 1)
    if size > _MOST_FLOW_VARIABLES:
        raise NotImplementedError(f"the flow model would have {size:,} variables")
    model = _FlowModel(instance)
    if instance.problem == "spanning-tree":
        model.span(None)
        model.scip.addCons(quicksum(model.x) == n - 1)
    elif instance.problem == "two-connected":
        for lost in range(n):
            model.span(lost)
            model.scip.addCons(quicksum(model.at[lost]) >= 2)
    for pair in instance.pairs:
        unmet = 0 if pair.penalty is None else model.scip.addVar(vtype="B", obj=pair.penalty)
        wanted = pair.requirement * (1 - unmet)
        model.send({pair.source: wanted, pair.target: -wanted}, 1, None)

    scip = model.scip
    scip.setParam("randomization/randomseedshift", seed % 2**31)
    scip.setParam("limits/time", max(0.0, (time_limit or 1e9) - (time.monotonic() - started)))
    scip.optimize()
    if not scip.getNSols():
        return {"status": "infeasible" if scip.getStatus() == "infeasible" else "unknown"}
    chosen = (link for link, x in zip(model.links, model.x, strict=True) if scip.getVal(x) > 0.5)
    return {
        "edges": [(instance.nodes[u], instance.nodes[v], cost) for u, v, cost in chosen],
        "status": "optimal" if scip.getStatus() == "optimal" else "feasible",
        "lower_bound": max(0.0, scip.getDualbound()),
    }


class _FlowModel:
    """A binary variable for each link, and the nodes' limits."""

    def __init__(self, instance: Instance) -> None:
        ids, edges = listed(instance.edges)
        self.n, self.scip = instance.n, Model()
        self.scip.hideOutput()
        self.links = list(zip(edges.tail.tolist(), edges.head.tolist(), edges.cost.tolist(), strict=True))
        self.x = [
            self.scip.addVar(vtype="B", lb=int(e in instance.fixed), obj=cost)
            for e, cost in zip(ids.tolist(), edges.cost.tolist(), strict=True)
        ]
        self.at: list[list[Any]] = [[] for _ in range(self.n)]
        for (u, v, _), x in zip(self.links, self.x, strict=True):
            self.at[u].append(x)
            self.at[v].append(x)
        for links, limit in zip(self.at, instance.max_degree.tolist(), strict=True):
            if limit < UNBOUNDED:
                self.scip.addCons(quicksum(links) <= limit)

    def span(self, lost: int | None) -> None:
        """The first node sends a unit to every other, without the lost one."""
        root, *others = (v for v in range(self.n) if v != lost)
        self.send({root: len(others)} | dict.fromkeys(others, -1), len(others), lost)

    def send(self, supply: dict[int, Any], capacity: int, lost: int | None) -> None:
        """A flow of at most `capacity` on each chosen link."""
        net: list[list[Any]] = [[] for _ in range(self.n)]
        for (u, v, _), x in zip(self.links, self.x, strict=True):
            if lost not in (u, v):
                there, back = self.scip.addVar(), self.scip.addVar()
                self.scip.addCons(there + back <= capacity * x)
                net[u].append(there - back)
                net[v].append(back - there)
        for v in range(self.n):
            self.scip.addCons(quicksum(net[v]) == supply.get(v, 0))
