"""Theorem 1.4: prize-collecting networks from any base algorithm of cost ρ LP and degree αb + β.

Solve LP (4). Call a pair good if its unmet share z_i is at most μ. Then x / (1 − μ) is feasible for the good pairs
with bounds ⌈b / (1 − μ)⌉, so the base algorithm serves them for at most ρ / (1 − μ) times the LP's edge cost. The
other pairs cost at most 1/μ times the LP's penalty.
"""

import math

import numpy as np

from degnet.approx.faces import on_a_face, solve_within
from degnet.approx.scope import refuse_extras
from degnet.approx.survivable import BASES, serve
from degnet.engine.cutting import CutLP
from degnet.graphs.candidates import Candidates
from degnet.model.arrays import ints
from degnet.model.errors import InputError, did_you_mean
from degnet.model.guarantee import promise, scaled_bounds
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.run import Run
from degnet.solvers.pairs.cuts import PrizeFormulation
from degnet.solvers.pairs.penalty_terms import totals
from degnet.solvers.pairs.routing import Router

_RHO = 2
_SPREAD = 100


def solve(instance: Instance, run: Run) -> None:
    """`approx` for `prize-collecting`, with the options `mu` and `base`."""
    refuse_extras(instance)
    on_a_face(_round, instance, run)


def _round(instance: Instance, run: Run, work: float) -> None:
    mu, name = float(run.options.get("mu", 1 / 3)), str(run.options.get("base", "louis-vishnoi"))
    if name not in BASES:
        raise InputError(
            f"unknown base algorithm {name!r}{did_you_mean(name, BASES) or '; choose ' + ', '.join(BASES)}"
        )
    base = BASES[name](instance, max(pair.requirement for pair in instance.pairs))

    candidates = Candidates(instance, run)
    factor = max(_RHO / (1 - mu), 1 / mu)
    form, lp = _relaxation(candidates, factor, run, work)
    assert lp.x is not None
    good = [pair for pair, z in zip(instance.pairs, form.unmet(lp.x), strict=True) if z <= mu + 1e-10]

    bounds = ints(np.minimum(scaled_bounds(instance.max_degree, 1 / (1 - mu)), UNBOUNDED))
    network = serve(candidates, good, bounds, base.rule, run.child(details=run.details))
    met = Router(instance, network, instance.pairs).met(np.ones(len(network), dtype=np.bool_))
    penalty = instance.penalty.value(instance.pairs, np.flatnonzero(~met).tolist())

    degree = f"{base.factor if base.factor > 1 else ''}⌈b/{1 - mu:.4g}⌉+{base.offset}"
    statement = f"cost + penalty ≤ {factor:.4g} LP, degree ≤ {degree}"
    run.guarantee = promise(statement, factor, base.factor, base.offset, 1 / (1 - mu))
    edge_cost = float(form.graph.cost @ lp.x[form.first :])
    run.details |= {"mu": mu, "base": name, "lp_cost": edge_cost, "lp_penalty": lp.value - edge_cost}
    run.offer(network.ids, network.total + penalty)


def _relaxation(candidates: Candidates, factor: float, run: Run, work: float) -> tuple[PrizeFormulation, CutLP]:
    """LP (4), solved. A function that goes far beyond the LP's value is cut off, for the sake of the LP's precision.

    The cut is above all that the theorem lets the design pay, so its penalty is the same with and without.
    """
    ceiling = math.inf
    while True:
        form = PrizeFormulation(candidates, ceiling=ceiling)
        lp = CutLP(form, run)
        solve_within(lp, work)
        assert lp.x is not None
        if form.penalty.whole:
            return form, lp
        z = form.unmet(lp.x).round(9)
        order = np.argsort(-z, kind="stable")
        value = form.graph.cost @ lp.x[form.first :].round(9) + z[order] @ np.diff(totals(form.instance, order))
        if not 0 < _SPREAD * (ceiling := 2 * factor * float(value)) < form.penalty.cost[-1]:
            return form, lp
