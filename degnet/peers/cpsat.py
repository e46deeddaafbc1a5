"""OR-Tools CP-SAT with its circuit constraint. With limits of 2, a ring is a tour and a spanning tree is a path."""

import math
import time
from typing import Any

from ortools.sat.python import cp_model

from degnet.model.instance import Instance
from degnet.model.step import objective_step
from degnet.peers.graphs import answer, simple_graph


def solve(instance: Instance, *, seed: int, time_limit: float | None) -> dict[str, Any]:
    """Set up as OR-Tools advises for tours. A path is a tour through one more node."""
    started, step, n = time.monotonic(), objective_step(instance), instance.n
    if not instance.posed_as.connectivity or (instance.max_degree != 2).any() or n < 3:
        raise NotImplementedError("the circuit model needs three nodes or more, all with a limit of 2")
    if not step:
        raise NotImplementedError("CP-SAT needs costs with few decimals")
    graph, model = simple_graph(instance).to_directed(), cp_model.CpModel()
    if instance.problem == "two-connected" and min(degree for _, degree in graph.degree) == 0:
        return {"status": "infeasible"}  # a circuit does not know of a node without arcs
    arcs = [(u, v, model.new_bool_var("")) for u, v in graph.edges]
    ends = [arc for v in range(n) for arc in ((n, v), (v, n))] if instance.problem == "spanning-tree" else []
    model.add_circuit(arcs + [(u, v, model.new_bool_var("")) for u, v in ends])
    costs = [round(graph[u][v]["weight"] / step) for u, v, _ in arcs]
    model.minimize(cp_model.LinearExpr.weighted_sum([used for _, _, used in arcs], costs))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.max_time_in_seconds = max(0.0, (time_limit or math.inf) - (time.monotonic() - started))
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return {"status": "infeasible" if status == cp_model.INFEASIBLE else "unknown"}
    links = [(u, v) for u, v, used in arcs if solver.boolean_value(used)]
    return answer(instance, links, status == cp_model.OPTIMAL, solver.best_objective_bound * step)
