"""Posing an instance as one problem: what that problem needs is checked, and what it ignores is cleared."""

from dataclasses import replace
from typing import Any

import numpy as np

from degnet.model.arrays import mask_of
from degnet.model.edges import EdgeList, listed
from degnet.model.errors import InputError
from degnet.model.instance import Instance
from degnet.model.mirrors import mirrors
from degnet.model.penalties import Additive, Capped
from degnet.model.problems import PROBLEMS, Problem, is_two_edge_connected, problem_hint, problem_named, users_of
from degnet.model.words import counted

UNEQUAL = ", at the higher cost where the two differ"  # a note with this in it is a warning too


def pose(instance: Instance, problem: str | None = None) -> Instance:
    """The instance as solvers and the verifier see it. Posing it again as the same problem changes nothing."""
    problem = problem or instance.problem or instance.usual_problem
    if problem is None:
        raise instance.error(f"no problem is named; give --problem, one of {', '.join(PROBLEMS)}")
    if is_two_edge_connected(problem):
        instance, problem = _two_edge_connected(instance, problem), "k-connected"
    if problem not in PROBLEMS:
        raise InputError(f"unknown problem {problem!r}{problem_hint(problem)}")
    if instance.n == 0:
        raise instance.error("the instance has no nodes")
    record = problem_named(problem)
    if instance.directed and not record.directed:
        if "directed" in instance.given:
            raise instance.error(f"the graph is directed, and {problem} needs an undirected one; leave --directed out")
        instance = _undirected(instance, problem)
    if not record.by_degree and not instance.costs_known:
        raise instance.error("the links have no cost; give --cost with an attribute's name, 'distance' or 'unit'")
    if instance.diameter is not None and not record.uses("diameter"):
        raise instance.error(f"a diameter applies to {' and '.join(users_of('diameter'))} only, not to {problem}")
    if instance.fixed and not record.uses("fixed"):
        raise instance.error(f"fixed links apply to the cost problems only, not to {problem}")
    parts: dict[str, Any] = {"terminals": (), "leaves": (), "groups": (), "pairs": (), "penalty": Additive()}
    parts |= {"prizes": None, "root": None, "k": None}
    if own := {"pairs": _pair_parts, "steiner": _steiner_parts, "low_degree": _degree_parts}.get(record.family):
        parts |= own(instance, record)
    return replace(instance, problem=problem, **parts | _rules(instance, record))


def _two_edge_connected(instance: Instance, name: str) -> Instance:
    meaning = f"{name} is --problem k-connected --requirement 2 --disjoint links"
    if instance.disjoint == "nodes" or (instance.requirement not in (None, 2) and not instance.pairs):
        raise instance.error(f"{meaning}; for other routes, give k-connected")
    return replace(instance, requirement=2, disjoint="links", notes=tuple(dict.fromkeys((*instance.notes, meaning))))


def _rules(instance: Instance, problem: Problem) -> dict[str, Any]:
    """A rule is refused where going on without it would look like an answer to it."""
    name, rules = problem.name, dict[str, Any](requirement=None, disjoint=None)
    if problem.uses("requirement"):
        rules = {"requirement": instance.requirement or problem.connectivity, "disjoint": instance.disjoint or "nodes"}
    elif "requirement" in instance.given and not instance.pairs:
        raise instance.error("--requirement needs pairs, from --pairs FILE or --demands N; or --problem k-connected")
    elif problem.uses("disjoint"):
        rules["disjoint"] = "nodes" if instance.disjoint == "nodes" else None
    elif problem.connectivity == 2 and instance.disjoint == "links" and "disjoint" in instance.given:
        raise instance.error(f"{name} routes share no site; for --disjoint links, use --problem k-connected")
    if instance.max_hops is not None:
        if not problem.uses("max_hops"):
            users = " and ".join(users_of("max_hops"))
            raise instance.error(f"a limit on hops applies to {users} only, not to {name}; --ignore max_hops drops it")
        if instance.root is None:
            raise instance.error("--max-hops counts from a hub; give --root")
        rules["root"] = instance.root
    return rules | ({} if problem.uses("port_cost") else {"port_cost": None})


def _undirected(instance: Instance, problem: str) -> Instance:
    """An arc and its opposite are one link."""
    arcs = listed(instance.edges)[1]
    pairs = mirrors(arcs)
    kept, fixed = pairs.fold(mask_of(len(arcs), instance.fixed))
    note = f"the graph is directed, and was read as undirected for {problem}"
    note += f": {counted(len(pairs.other), 'pair')} of opposite arcs became one link each" if len(pairs.other) else ""
    note += f"{UNEQUAL}; --mirrored fold confirms that, and keep makes two links" if pairs.unequal else ""
    changes: dict[str, Any] = {"fixed": tuple(np.flatnonzero(fixed).tolist()), "notes": (*instance.notes, note)}
    return replace(instance, edges=arcs.take(kept), directed=False, shapes=None, **changes)


def _pair_parts(instance: Instance, problem: Problem) -> dict[str, Any]:
    if not instance.pairs:
        hint = f"; node prizes go with --problem {users_of('prizes')[0]}" if instance.prizes is not None else ""
        raise instance.error(f"{problem.name} needs pairs; give --pairs FILE{hint}")
    if not problem.uses("penalties"):
        return {"pairs": tuple(replace(pair, penalty=None) for pair in instance.pairs)}
    if isinstance(instance.penalty, Additive | Capped):
        for number, pair in enumerate(instance.pairs, 1):
            if pair.penalty is None:
                ends = f"{instance.names[pair.source]} to {instance.names[pair.target]}"
                raise instance.error(f"it has no penalty, which {problem.name} needs", f"pair {number} ({ends})")
    return {"pairs": instance.pairs, "penalty": instance.penalty}


def _steiner_parts(instance: Instance, problem: Problem) -> dict[str, Any]:
    """A root or a leaf is a terminal; in a group problem a terminal is a group of one."""
    extras = {
        "leaves": ("required leaves", bool(instance.leaves)),
        "groups": ("groups", bool(instance.groups)),
        "prizes": ("node prizes", instance.prizes is not None),
    }
    for part, (what, present) in extras.items():
        if present and not problem.uses(part):
            owner = users_of(part)[0]
            raise instance.error(f"the instance has {what}, which {problem.name} does not take; use --problem {owner}")
    root = () if instance.root is None else (instance.root,)
    terminals = tuple(dict.fromkeys(instance.terminals + instance.leaves + root))
    if "groups" in problem.needs:
        groups = tuple(tuple(dict.fromkeys(group)) for group in instance.groups) + tuple((t,) for t in terminals)
        if not groups:
            raise instance.error(f"{problem.name} needs groups; give --groups FILE or --terminals-as-groups")
        return {"groups": groups}
    if not terminals and instance.prizes is None:
        raise instance.error(f"{problem.name} needs terminals; give --terminals A,B or --terminals all")
    return {"terminals": terminals, "leaves": tuple(dict.fromkeys(instance.leaves)), "prizes": instance.prizes}


def _degree_parts(instance: Instance, problem: Problem) -> dict[str, Any]:
    """The terminals default to all nodes and never include the root. An undirected link is an arc each way."""
    if instance.k is None or instance.k < 1:
        raise instance.error(f"{problem.name} needs the number of terminals to reach; give -k with 1 or more")
    if "root" in problem.needs and instance.root is None:
        raise instance.error(f"{problem.name} needs a root; give --root")
    terminals = tuple(t for t in dict.fromkeys(instance.terminals or range(instance.n)) if t != instance.root)
    if instance.terminals and not terminals:
        raise instance.error("the root is the only terminal, and a root does not count towards k")
    parts: dict[str, Any] = {"terminals": terminals, "root": instance.root, "k": instance.k}
    if problem.directed and not instance.directed:
        _, both = listed(instance.edges)
        arcs = EdgeList(np.r_[both.tail, both.head], np.r_[both.head, both.tail], np.r_[both.cost, both.cost])
        parts |= {"edges": arcs, "directed": True}
    return parts
