"""Checks a relaxation: that x is feasible, that it is worth its value, and from the multipliers that it is optimal."""

import math
from dataclasses import replace

import numpy as np

from degnet.model.arrays import Floats, Ints, ints
from degnet.model.errors import InputError
from degnet.model.fractional import SOLVED_STATUSES, Fractional
from degnet.model.instance import Instance
from degnet.model.labelling import restrictions_of, vertex_of
from degnet.model.links import Links
from degnet.model.posing import pose
from degnet.model.problems import is_two_edge_connected
from degnet.model.restating import restated
from degnet.model.vertex import (
    CUT_LP,
    DEGREE_LP,
    RANDOM_TREE_LP,
    TREE_LP,
    Restrictions,
    Vertex,
    expected_penalty,
    link_cost,
)
from degnet.model.words import number
from degnet.verifier import Verdict
from degnet.verifier.certificate import certified_bound
from degnet.verifier.design import Rejected, require
from degnet.verifier.edge_bounds import edge_bound
from degnet.verifier.feasibility import TOLERANCE, check_feasible
from degnet.verifier.lp_bounds import degree_bound, subtour_bound
from degnet.verifier.multipliers import Reader
from degnet.verifier.random_trees import check_random_trees
from degnet.verifier.reasons import NO_DESIGN, check_reason

NOT_OPTIMAL = "that x is optimal, which the relaxation does not claim"
_OPTIMALITY = 1e-6  # relative, between the value and the bound of the multipliers
_SAME_VALUE = 1e-9


def posed_for(instance: Instance, relaxation: Fractional) -> Instance:
    """The instance, posed as it was for this relaxation."""
    asked = relaxation.settings.get("problem") if relaxation.problem == "k-connected" else None
    return pose(instance, asked if is_two_edge_connected(asked) else relaxation.problem)


def check_relaxation(instance: Instance, relaxation: Fractional) -> Verdict:
    posed = posed_for(instance, relaxation)
    plain = restated(posed)
    try:
        same = posed.has_digest(relaxation.instance_digest)
        require(same, "the relaxation belongs to another instance, or to this one read with other options")
        require(relaxation.lp in plain.posed_as.lps, f"{relaxation.problem} has no LP {relaxation.lp!r}")
        is_bound = relaxation.status == "optimal" and relaxation.lp != RANDOM_TREE_LP and not relaxation.restrictions
        require(is_bound or not relaxation.is_bound, "its value is called a bound, and is none")
        if relaxation.status in SOLVED_STATUSES:
            return _check_solution(posed, plain, relaxation)
        require(relaxation.value is None and not relaxation.edges, f"it is {relaxation.status}, but has a solution")
        if relaxation.status == "unknown":
            return Verdict(ok=True, certified_bound=check_lower_bound(posed, relaxation, None))
        if relaxation.restrictions:
            return Verdict(ok=True, unchecked=(NO_DESIGN,))
        return Verdict(ok=True, unchecked=tuple(check_reason(plain, relaxation.reason or {})))
    except Rejected as error:
        return Verdict(ok=False, reason=str(error))
    except InputError as error:
        return Verdict(ok=False, reason=error.cause)


def check_lower_bound(posed: Instance, relaxation: Fractional, vertex: Vertex | None) -> float | None:
    """Reject a `lower_bound` that does not hold for every design. Returns what is proved."""
    stated = relaxation.lower_bound
    if not stated:
        return stated
    require(relaxation.lp != RANDOM_TREE_LP and not relaxation.restrictions, "such an LP gives no lower bound")
    if relaxation.lp == DEGREE_LP:
        proved = degree_bound(posed, vertex) if vertex else 0.0
        require(stated <= proved * (1 + _SAME_VALUE), f"the multipliers prove {number(proved)}, not {number(stated)}")
        return proved
    certificate = relaxation.certificate or (vertex and vertex.certificate(restated(posed)))
    if not certificate:
        raise Rejected("there is a lower bound but no certificate")
    return certified_bound(posed, certificate, stated, vertex.links if vertex else ints([]))


def _check_solution(posed: Instance, plain: Instance, relaxation: Fractional) -> Verdict:
    if relaxation.lp == RANDOM_TREE_LP:
        check_lower_bound(posed, relaxation, None)
        return Verdict(ok=True, unchecked=check_random_trees(plain, relaxation))

    links = Links(posed)
    vertex = vertex_of(posed, links, relaxation)
    certified = check_lower_bound(posed, relaxation, vertex)
    restrictions = restrictions_of(links, relaxation)
    limits = (restrictions or Restrictions()).limits_of(plain)
    if restrictions:
        plain, former_ids = restrictions.applied_to(plain)
        vertex = _renumbered(vertex, former_ids)

    check_feasible(plain, vertex, limits)
    if vertex.lp != DEGREE_LP:
        penalty = expected_penalty(plain, vertex.unmet) if len(vertex.unmet) else 0.0
        worth = link_cost(plain, vertex.links, vertex.x) + penalty
        for name, stated, actual in (("value", vertex.value, worth), ("penalty", relaxation.penalty or 0.0, penalty)):
            fits = math.isclose(stated, actual, rel_tol=_SAME_VALUE)
            require(fits, f"the {name} is {number(actual)}, not {number(stated)}")
    if not vertex.is_optimal:
        return Verdict(ok=True, certified_bound=certified, unchecked=(NOT_OPTIMAL,))

    bound = max(0.0, _dual_value(plain, vertex, limits))
    proves = bound >= vertex.value * (1 - _OPTIMALITY)
    require(proves, f"the multipliers prove {number(bound)}, so the value {number(vertex.value)} may not be optimal")
    require(bound <= vertex.value * (1 + TOLERANCE), f"the value is below {number(bound)}, so x is not feasible")
    return Verdict(ok=True, certified_bound=certified)


def _dual_value(instance: Instance, vertex: Vertex, limits: Floats) -> float:
    """The instance's own limits are these, rounded up."""
    if vertex.lp == DEGREE_LP:
        return degree_bound(instance, vertex)
    for v, price in vertex.prices.items():
        require(price >= 0 and limits[v] < math.inf, f"the price of {instance.names[v]} is negative, or of no limit")
    rounded_off = math.fsum(price * (instance.max_degree[v] - limits[v]) for v, price in vertex.prices.items())
    if vertex.lp == TREE_LP:
        return subtour_bound(instance, vertex) + rounded_off
    assert vertex.lp == CUT_LP
    plain_cuts = all(cut["kind"] in ("cut", "pair", "charge", "penalty") for cut in vertex.cuts)
    require(plain_cuts, "it has a cut that is no row of this LP")
    return edge_bound(Reader(instance, vertex.certificate(instance)), vertex.links) + rounded_off


def _renumbered(vertex: Vertex, former_ids: Ints) -> Vertex:
    """The vertex on the links that are left."""
    require(np.isin(vertex.links, former_ids).all(), "a link that was dropped has a share")

    def left(links: list[int]) -> list[int]:
        return [int(former_ids.searchsorted(link)) for link in links if link in former_ids]

    cuts = tuple(cut | {"links": left(cut["links"])} if "links" in cut else cut for cut in vertex.cuts)
    return replace(vertex, links=former_ids.searchsorted(vertex.links), cuts=cuts)
