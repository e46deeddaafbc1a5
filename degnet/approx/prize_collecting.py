"""Theorem 1.4: prize-collecting networks from any base algorithm of cost ρ LP and degree αb + β.

Solve LP (4). Call a pair good if its unmet share z_i is at most μ. Then x / (1 − μ) is feasible for the good pairs
with bounds ⌈b / (1 − μ)⌉, so the base algorithm serves them for at most ρ / (1 − μ) times the LP's edge cost. The
other pairs cost at most 1/μ times the LP's penalty.
"""

from collections.abc import Sequence

import numpy as np

from degnet.approx.scope import refuse_extras
from degnet.approx.survivable import BASES, pruned
from degnet.engine.cutting import CutLP
from degnet.engine.rounding import Rule, log_solution, round_iteratively
from degnet.graphs.candidates import Candidates
from degnet.graphs.graph import Graph
from degnet.model.arrays import Ints, ints
from degnet.model.errors import InputError, did_you_mean
from degnet.model.guarantee import promise, scaled_bounds, widened
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.penalties import Pair
from degnet.model.run import Run
from degnet.model.vertex import Vertex, link_cost
from degnet.relaxations import cuts as cut_lp
from degnet.solvers.pairs.cuts import PairFormulation
from degnet.solvers.pairs.routing import Router

_RHO = 2
_TIE = 1e-10  # a share this close to μ counts as μ


def solve(instance: Instance, run: Run, stored: Vertex | None = None) -> None:
    """`approx` for `prize-collecting`, with the options `mu` and `base`."""
    refuse_extras(instance)
    mu, name = float(run.options.get("mu", 1 / 3)), str(run.options.get("base", "louis-vishnoi"))
    if name not in BASES:
        raise InputError(
            f"unknown base algorithm {name!r}{did_you_mean(name, BASES) or '; choose ' + ', '.join(BASES)}"
        )
    base = BASES[name](instance, max(pair.requirement for pair in instance.pairs))
    vertex = stored or cut_lp.solve(instance, run)

    is_good = vertex.unmet <= mu + _TIE
    good = [instance.pairs[i] for i in np.flatnonzero(is_good)]
    bounds = ints(np.minimum(scaled_bounds(instance.max_degree, 1 / (1 - mu)), UNBOUNDED))
    if run.log:
        for i in np.flatnonzero(~is_good).tolist():
            run.log.give_up(i, float(vertex.unmet[i]))
        for v in np.flatnonzero(bounds > instance.max_degree).tolist():
            run.log.set_limit(v, int(bounds[v]))
        run.log.next_phase()
    network = _serve(instance, vertex, good, bounds, base.rule, run.child(details=run.details, log=run.log))
    met = Router(instance, network, instance.pairs).met(np.ones(len(network), dtype=np.bool_))
    penalty = instance.penalty.value(instance.pairs, np.flatnonzero(~met).tolist())

    factor = max(_RHO / (1 - mu), 1 / mu)
    degree = f"{base.factor if base.factor > 1 else ''}⌈b/{1 - mu:.4g}⌉+{base.offset}"
    statement = f"cost + penalty ≤ {factor:.4g} LP, degree ≤ {degree}"
    promised = promise(statement, factor, base.factor, base.offset, 1 / (1 - mu))
    run.guarantee = widened(promised, vertex.value, run.bound)
    edge_cost = link_cost(instance, vertex.links, vertex.x)
    run.details |= {"mu": mu, "base": name, "lp_cost": edge_cost, "lp_penalty": vertex.value - edge_cost}
    if not vertex.is_optimal:
        run.details["vertex_value"] = vertex.value
    run.offer(network.ids, network.total + penalty)


def _serve(instance: Instance, vertex: Vertex, pairs: Sequence[Pair], bounds: Ints, rule: Rule, run: Run) -> Graph:
    """The base algorithm: round the cut LP of these pairs and bounds.

    Where LP (4) was too large to be solved on all links, this one has only the links of x, as the theorem allows.
    """
    if not pairs:
        return Graph.of(instance, ints([]))
    candidates = Candidates(instance, run, None if vertex.is_optimal else vertex.links)
    candidates.add(vertex.links)
    form = PairFormulation(candidates, pairs, bounds)
    form.sealed = not vertex.is_optimal
    lp = CutLP(form, run)
    lp.solve()
    log_solution(lp)
    return pruned(instance, round_iteratively(lp, rule), pairs)
