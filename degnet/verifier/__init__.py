"""Checks a result against its instance, with igraph and NumPy and none of the solvers' code."""

import math
from dataclasses import dataclass

import numpy as np

from degnet.model.arrays import Ints
from degnet.model.guarantee import allowed_degrees
from degnet.model.instance import Instance
from degnet.model.posing import pose
from degnet.model.problems import is_two_edge_connected
from degnet.model.restating import restated
from degnet.model.result import DESIGN_STATUSES, Result
from degnet.model.step import objective_step, reaches
from degnet.model.words import number
from degnet.verifier.certificate import certified_bound
from degnet.verifier.design import Measures, Rejected, locate, measure, require
from degnet.verifier.reasons import check_reason

BOUND = "the lower bound"  # how that claim starts among the unchecked ones
_GAP_TOLERANCE = 1e-9


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """What the verifier found. It is true exactly when the result passed.

    `certified_bound` is the part of the lower bound that the certificate proves. `unchecked` lists the claims that
    rest on the solver's search alone.
    """

    ok: bool
    reason: str | None = None
    certified_bound: float | None = None
    unchecked: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.ok


def check(instance: Instance, result: Result) -> Verdict:
    """Check the design, its figures, its guarantee and its certificate, or the reason why there is no design."""
    asked = result.settings.get("problem") if result.problem == "k-connected" else None
    instance = pose(instance, asked if is_two_edge_connected(asked) else result.problem)
    try:
        same = result.instance_digest is None or instance.has_digest(result.instance_digest)
        require(same, "the result belongs to another instance, or to this one read with other options")
        require(result.rules in ({}, instance.rules), "the result states other rules than the instance's")
        nodes, edges = locate(instance, result)
        if result.status in DESIGN_STATUSES:
            check_figures(instance, result, measure(instance, nodes, edges))
        else:
            empty = result.objective is None and not result.edges and not result.nodes
            require(empty, f"the status is {result.status}, but there is a design")
        if result.status == "infeasible":
            return Verdict(ok=True, unchecked=tuple(check_reason(restated(instance), result.reason or {})))
        return _check_bound(instance, result, edges)
    except Rejected as error:
        return Verdict(ok=False, reason=str(error))


def _check_bound(instance: Instance, result: Result, edges: Ints) -> Verdict:
    certified = None
    if result.certificate is not None:
        certified = certified_bound(instance, result.certificate, result.certified_bound, edges)
    else:
        require(not result.certified_bound, "there is a certified bound but no certificate")
    unchecked = []
    if not reaches(certified or 0, result.lower_bound or 0, objective_step(instance)):
        beyond = f", beyond the certified {number(certified)}" if certified is not None else ""
        unchecked.append(f"{BOUND} {number(result.lower_bound or 0)}{beyond}")
    if result.port_savings:
        unchecked.append("the savings of one more port")
    return Verdict(ok=True, certified_bound=certified, unchecked=tuple(unchecked))


def check_figures(instance: Instance, result: Result, found: Measures) -> None:
    """Check all that a result says about its design."""
    require(result.objective is not None, "the objective is missing")
    for key in ("objective", "cost", "port_cost", "penalty", "max_degree", "degree_excess"):
        stated, actual = getattr(result, key), getattr(found, key)
        if stated is not None:
            require(math.isclose(stated, actual, rel_tol=1e-12), f"the {key} is {number(actual)}, not {number(stated)}")
    if result.served or result.unserved:
        served = sorted(set(range(len(instance.pairs))) - set(found.unmet))
        listed = [[pair["pair"] for pair in pairs] for pairs in (result.served, result.unserved)]
        require(listed == [served, list(found.unmet)], "the lists of served and unserved pairs are wrong")
    if result.status == "relaxed":
        require(found.degree_excess, "the status is relaxed, but every limit is kept")
    else:
        v = int(np.argmax(found.degrees - instance.max_degree))
        excess = f"{instance.names[v]} has {found.degrees[v]} links and a limit of {instance.max_degree[v]}"
        require(not found.degree_excess, excess)
    if result.lower_bound is None:
        raise Rejected("the design has no lower bound")
    bound, step = result.lower_bound, objective_step(instance)
    above = f"the lower bound {number(bound)} is above the objective {number(found.objective)}"
    require(found.degree_excess or reaches(found.objective, bound, step), above)
    require(
        result.status != "optimal" or reaches(bound, found.objective, step), "it is called optimal with an open gap"
    )
    if result.gap is not None:
        require(abs(result.gap - relative_gap(found.objective, bound)) <= _GAP_TOLERANCE, "the gap is misstated")
    if result.guarantee:
        _check_guarantee(instance, result, found, bound)


def relative_gap(objective: float, bound: float) -> float:
    """(objective − bound) / objective, and 0 where the bound is not below the objective."""
    return (objective - bound) / objective if objective > max(bound, 0) else 0.0


def _check_guarantee(instance: Instance, result: Result, found: Measures, bound: float) -> None:
    guarantee = result.guarantee or {}
    numbers = [guarantee.get(key) for key in ("cost_factor", "degree_factor", "degree_offset", "degree_scale")]
    require(all(x is None or isinstance(x, int | float) for x in numbers), "the guarantee is malformed")
    if (factor := guarantee.get("cost_factor")) is not None:
        kept = found.objective <= factor * bound * (1 + 1e-6)
        require(kept, f"the objective is more than the guaranteed {factor:g} times the lower bound")
    over = np.flatnonzero(found.degrees > allowed_degrees(guarantee, instance.max_degree))
    for v in over:
        raise Rejected(f"{instance.names[v]} has {found.degrees[v]} links, more than the guarantee allows")
