"""`degnet.relax`, and what can be done with a relaxation: `approx` in its two steps, and roundings of one's own."""

import math
import time
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

import degnet
from degnet import methods
from degnet.model import fractional
from degnet.model.arrays import Ints, ints
from degnet.model.errors import InputError
from degnet.model.fractional import SOLVED_STATUSES, Fractional
from degnet.model.instance import Instance
from degnet.model.labelling import labelled, labelled_restrictions, restrictions_of, vertex_of
from degnet.model.links import Links
from degnet.model.restating import restated
from degnet.model.result import Result
from degnet.model.rounding_log import RoundingLog
from degnet.model.run import Infeasible, Run
from degnet.model.summary import summarise_relaxation
from degnet.model.vertex import DEGREE_LP, RANDOM_TREE_LP, Restrictions, Vertex
from degnet.solver import as_instance
from degnet.two_steps import Relaxing, Rounding, posed_like

if TYPE_CHECKING:
    import networkx as nx

    from degnet.relaxations.resolving import OpenLP

UNUSED = "unused"
_NO_SOLUTION = {"kind": "search", "message": "The LP has no solution with these links and limits."}

Link = tuple[Hashable, ...]


def relax(
    graph: Any,
    problem: str | None = None,
    *,
    lp: str | None = None,
    time_limit: float | None = 60.0,
    seed: int = 0,
    to_optimum: bool = False,
    **options: Any,
) -> "Relaxation":
    """Solve the LP that `approx` starts from, on anything that `degnet.solve` takes and with its options.

    `lp="cuts"` gives the cut LP of `two-connected` in place of the tree LP. `seed` draws the random trees of the group
    problems. On a large instance a nearly optimal vertex will do, with the status `feasible`, unless `to_optimum`.

    >>> import networkx as nx
    >>> degnet.relax(nx.cycle_graph(5), "steiner-tree", cost="unit", terminals="all").value
    2.5
    """
    settings: dict[str, Any] = {"time_limit": time_limit, "seed": seed, "started": time.monotonic()}
    relaxing = Relaxing(as_instance(graph, options), problem, lp, to_optimum, **settings)
    relaxing.search()
    return _attached(relaxing.relaxation(), relaxing.posed, None)


@dataclass(eq=False)
class _Context:
    """What a relaxation is of. Its successors share the links and the log, and the latest of them has the LP."""

    instance: Instance
    links: Links
    log: RoundingLog | None = None
    open_lp: "OpenLP | None" = None
    vertex: Vertex | None = None
    restrictions: Restrictions | None = None


@dataclass(frozen=True, kw_only=True)
class Relaxation(Fractional):
    """A fractional solution with its duals, or why there is none. docs/relaxations.md describes each field."""

    _context: _Context = field(repr=False, compare=False)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], graph: Any, **options: Any) -> "Relaxation":
        """The inverse of `to_dict`, given the instance. One that is malformed or of another raises `InputError`."""
        fields = fractional.from_dict(data)
        return with_own_nodes(fields, posed_like(as_instance(graph, options), fields))

    def summary(self) -> str:
        """A few lines for a person."""
        return summarise_relaxation(self)

    def to_networkx(self) -> "nx.Graph[Any]":
        """Every node, and the links with x > 0, each with its `cost` and `x`. For the group problems it is the tree."""
        import networkx as nx

        instance = self._context.instance
        if self.lp == RANDOM_TREE_LP:
            graph: nx.Graph[Any] = nx.DiGraph()
        else:
            kinds = (nx.MultiGraph, nx.MultiDiGraph) if self._context.links.has_parallel else (nx.Graph, nx.DiGraph)
            graph = kinds[instance.directed]()
            graph.add_nodes_from((node, instance.node_attributes(v)) for v, node in enumerate(instance.nodes))
            for changed in (self.restrictions or {}).get("limits", ()):
                attributes = graph.nodes[changed["node"]]
                attributes.pop("max_degree", None)
                if changed["max_degree"] is not None:
                    attributes["max_degree"] = changed["max_degree"]
        for number, (u, v, cost, x) in enumerate(self.edges):
            graph.add_edge(u, v, *self.keys[number : number + 1], cost=cost, x=x)
        return graph

    def round(
        self,
        method: str = "approx",
        *,
        mu: float | None = None,
        base: str | None = None,
        seed: int | None = None,
        time_limit: float | None = 60.0,
    ) -> Result:
        """The design of `approx`, or of one of its algorithms. The seed is the relaxation's, if it has one, or 0."""
        options = {"mu": mu, "base": base}
        rounding = Rounding(self._context.instance, self, method, time_limit=time_limit, seed=seed, options=options)
        rounding.search()
        return rounding.result()

    def resolve(
        self,
        *,
        take: Iterable[Link] = (),
        drop: Iterable[Link] | str = (),
        unlimit: Iterable[Hashable] | Mapping[Hashable, float | None] = (),
    ) -> "Relaxation":
        """The next relaxation, in which all earlier decisions still hold. This one stays as it is.

        The links in `take` are held at 1 and those in `drop` at 0. A link is `(u, v)`, or `(u, v, key)` among parallel
        ones, and `drop="unused"` drops all that are at 0 now. The nodes in `unlimit` lose their limits; a mapping
        gives them new ones, which may be fractions and count the taken links too.
        """
        from degnet.relaxations import resolving

        if self.status not in SOLVED_STATUSES:
            raise InputError(f"this relaxation is {self.status}, so there is no solution to go on from")
        if self.lp == RANDOM_TREE_LP:
            raise InputError("the LP on random trees has no links of the instance to take or drop")
        context, started = self._context, time.monotonic()
        vertex = context.vertex or vertex_of(context.instance, context.links, self)
        before = context.restrictions or restrictions_of(context.links, self) or Restrictions()
        restrictions = _Decisions(context, vertex, before).added(take, drop, unlimit)

        run = Run(deadline=started + (self.settings.get("time_limit") or math.inf))
        open_lp, context.open_lp = context.open_lp, None
        following = _Context(context.instance, context.links, context.log, restrictions=restrictions)
        found: dict[str, Any] = {"status": "unknown"}
        try:
            with run.at_work():
                kind, plain = methods.load_lp(self.lp), restated(context.instance)
                if not open_lp and resolving.needs_a_face(plain, vertex, restrictions):
                    solved = resolving.solve_on_a_face(kind, plain, restrictions, run)
                else:
                    open_lp = open_lp or resolving.OpenLP(kind, plain, vertex, restrictions, run)
                    solved = open_lp.solve(restrictions, run)
                following.vertex, following.open_lp = solved, open_lp
                found = labelled(context.instance, context.links, solved, restrictions)
                if context.log:
                    context.log.solved(solved.value, solved.links, solved.x)
        except Infeasible:
            found = {"status": "infeasible", "reason": _NO_SOLUTION}
        if found["status"] == "unknown":
            found["stopped"] = "memory" if run.skipped else "time-limit"
        kept = {key: getattr(self, key) for key in ("problem", "lp", "settings", "instance", "instance_digest")}
        return Relaxation(
            **kept | found,
            version=degnet.__version__,
            seconds=time.monotonic() - started,
            restrictions=labelled_restrictions(context.instance, context.links, restrictions),
            _context=following,
        )


def _attached(fields: Fractional, posed: Instance, log: RoundingLog | None) -> Relaxation:
    return Relaxation(**vars(fields), _context=_Context(posed, Links(posed), log))


def with_own_nodes(fields: Fractional, posed: Instance, log: RoundingLog | None = None) -> Relaxation:
    """A stored relaxation, whose nodes are text, with the instance's node objects."""
    relaxation = _attached(fields, posed, log)
    if fields.status not in SOLVED_STATUSES:
        return relaxation
    context = relaxation._context
    context.vertex = vertex_of(posed, context.links, fields)
    context.restrictions = restrictions_of(context.links, fields)
    named = labelled(posed, context.links, context.vertex, context.restrictions)
    if context.restrictions:
        named["restrictions"] = labelled_restrictions(posed, context.links, context.restrictions)
    return replace(relaxation, **named)


class _Decisions:
    """Reads the arguments of `resolve`, and tells the log of them."""

    def __init__(self, context: _Context, vertex: Vertex, before: Restrictions) -> None:
        self._links = context.links
        self._log = context.log
        self._vertex = vertex
        self._before = before
        self._held = np.union1d(ints(context.instance.fixed), before.taken)

    def added(self, take: Iterable[Link], drop: Iterable[Link] | str, unlimit: Any) -> Restrictions:
        before = self._before
        if isinstance(drop, str) and drop != UNUSED:
            raise InputError(f"drop takes a list of links, or {UNUSED!r}, and not {drop!r}")
        taken = self._to_take(take)
        dropped = ints([] if isinstance(drop, str) else [link for named in drop for link in self._ids(named)])
        held, gone = np.union1d(self._held, taken), np.union1d(before.dropped, dropped)
        is_gone = np.isin(held, gone) | (before.allowed is not None and ~np.isin(held, before.allowed))
        for name in self._links.named(held[is_gone]):
            raise InputError(f"the link from {name['source']} to {name['target']} is both taken or fixed, and dropped")
        limits = self._limits(unlimit)

        allowed = np.union1d(self._vertex.links, held) if isinstance(drop, str) else before.allowed
        if allowed is not None:
            allowed, gone = np.setdiff1d(allowed, gone), ints([])
        if self._log:
            self._log.take(taken)
            self._log.drop(dropped)
            if isinstance(drop, str):
                self._log.drop_unused()
            for v, limit in limits.items():
                self._log.set_limit(v, limit)
        return Restrictions(np.union1d(before.taken, taken), gone, allowed, {**before.limits, **limits})

    def _ids(self, link: Any) -> list[int]:
        if isinstance(link, fractional.Share):
            link = link[:2]
        if not isinstance(link, tuple | list) or len(link) not in (2, 3):
            raise InputError(f"{link!r:.60} is not a link (u, v) or (u, v, key)")
        return self._links.between(*link)

    def _to_take(self, take: Iterable[Link]) -> Ints:
        """Of parallel links that are not told apart, the one with the largest x that is not yet taken."""
        share_of = dict(zip(self._vertex.links.tolist(), self._vertex.x.tolist(), strict=True))
        held, chosen = set(self._held.tolist()), []
        for named in take:
            link = max(self._ids(named), key=lambda link: (link in share_of, link not in held, share_of.get(link, 0)))
            held.add(link)
            chosen.append(link)
        return ints(chosen)

    def _limits(self, unlimit: Any) -> dict[int, float]:
        if isinstance(unlimit, str):
            raise InputError(f"unlimit takes a list of nodes, such as [{unlimit!r}]")
        given = unlimit if isinstance(unlimit, Mapping) else dict.fromkeys(unlimit)
        if given and self._vertex.lp == DEGREE_LP:
            raise InputError("the LP of the k problems has no limits to change")
        for node, limit in given.items():
            if limit is not None and not (isinstance(limit, Real) and float(limit) >= 0):
                raise InputError(f"the limit of {node} must be a number of 0 or more, or None, and not {limit!r}")
        return {self._links.node(node): math.inf if limit is None else float(limit) for node, limit in given.items()}
