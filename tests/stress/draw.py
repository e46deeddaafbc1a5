"""Seeded instances of 8 to 40 nodes in which all features meet. A new feature is drawn here and modelled in `plain`."""

import math
import random
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

PROBLEMS = (
    "spanning-tree",
    "two-connected",
    "survivable",
    "prize-collecting",
    "steiner-tree",
    "terminal-steiner",
    "group-steiner",
    "k-arborescence",
    "k-tree",
)
_TIER = 4000  # more than the digits of one tier add up to in any design


class Amount(NamedTuple):
    """A cost, prize or penalty. Sums of `weight` are in the same order as sums of `value`, and are small."""

    value: float
    weight: float


class Link(NamedTuple):
    u: int
    v: int
    cost: Amount
    fixed: bool


class Pair(NamedTuple):
    source: int
    target: int
    requirement: int
    penalty: Amount


@dataclass
class Case:
    problem: str
    n: int
    scale: str
    links: list[Link]
    limits: dict[int, int]
    directed: bool = False
    points: list[tuple[int, int]] | None = None  # every pair is a link, at its rounded distance
    terminals: list[int] = field(default_factory=list)
    leaves: list[int] = field(default_factory=list)
    groups: list[list[int]] = field(default_factory=list)
    prizes: dict[int, Amount] = field(default_factory=dict)
    pairs: list[Pair] = field(default_factory=list)
    cap: Amount | None = None
    sets: list[tuple[list[int], Amount]] | None = None
    as_function: bool = False  # the solver sees the penalty only as a Python function
    root: int | None = None
    k: int | None = None
    diameter: int | None = None
    requirement: int | None = None
    disjoint: str | None = None
    max_hops: int | None = None
    port_costs: dict[int, Amount] = field(default_factory=dict)
    forbidden: list[Link] = field(default_factory=list)  # in the file, but no part of the plain model

    def price(self, link):
        """What a link and its two ports cost."""
        return [link.cost, *(self.port_costs[v] for v in link[:2] if v in self.port_costs)]

    def penalty(self, unmet):
        """What leaving these pairs unmet costs."""
        if self.sets is not None:
            return math.fsum(price.value for members, price in self.sets if set(members) & set(unmet))
        total = math.fsum(self.pairs[i].penalty.value for i in unmet)
        return total if self.cap is None else min(total, self.cap.value)

    def to_json(self):
        """Instance JSON, with the penalty written out."""
        graph = {key: getattr(self, key) for key in ("problem", "terminals", "leaves", "groups", "root", "k")}
        graph |= {"diameter": self.diameter, "complete": self.points and {"metric": "rounded"}}
        graph |= {key: getattr(self, key) for key in ("requirement", "disjoint", "max_hops")}
        graph["pairs"] = [
            {"source": s, "target": t, "requirement": r}
            | ({"penalty": p.value} if self.problem == "prize-collecting" and self.sets is None else {})
            for s, t, r, p in self.pairs
        ]
        if self.sets is not None:
            sets = [{"pairs": members, "penalty": price.value} for members, price in self.sets]
            graph["penalty"] = {"type": "coverage", "sets": sets}
        elif self.cap is not None:
            graph["penalty"] = {"type": "capped", "cap": self.cap.value}
        nodes = [{"id": v} for v in range(self.n)]
        for v, node in enumerate(nodes):
            node |= {"max_degree": self.limits[v]} if v in self.limits else {}
            node |= {"prize": self.prizes[v].value} if v in self.prizes else {}
            node |= {"port_cost": self.port_costs[v].value} if v in self.port_costs else {}
            node |= {"x": self.points[v][0], "y": self.points[v][1]} if self.points else {}
        edges = [{"source": u, "target": v, "cost": c.value, "fixed": fixed} for u, v, c, fixed in self.links]
        edges[:0] = [{"source": u, "target": v, "cost": c.value, "forbidden": True} for u, v, c, _ in self.forbidden]
        return {
            "directed": self.directed,
            "multigraph": not self.points,
            "graph": {key: value for key, value in graph.items() if value not in (None, [])},
            "nodes": nodes,
            "edges": [] if self.points else edges,
        }


def draw(seed):
    """The case of a seed. The problems take turns."""
    rng, problem = random.Random(seed), PROBLEMS[seed % len(PROBLEMS)]
    n = 8 + int(33 * rng.random() ** 5)
    scale, amount = _scale(rng)
    case = Case(problem, n, scale, [], _limits(rng, n, problem))
    case.directed = problem == "k-arborescence" and rng.random() < 0.7
    if scale == "whole" and n <= 14 and not case.directed and rng.random() < 0.4:
        case.points = [(rng.randint(0, 20), rng.randint(0, 20)) for _ in range(n)]
        for u, v in combinations(range(n), 2):
            length = math.floor(math.dist(case.points[u], case.points[v]) + 0.5)
            case.links.append(Link(u, v, Amount(length, length), False))
    else:
        case.links = _links(rng, case, amount)
    if problem in ("survivable", "prize-collecting"):
        _pairs(rng, case, amount)
    elif problem.startswith("k-"):
        _reach(rng, case)
    elif "steiner" in problem:
        _steiner(rng, case, amount)
    if has_rules(seed):
        _rules(rng, case, amount)
    return case


def has_rules(seed):
    """Every fifth turn of the problems has routes, hops, prices of ports or forbidden links."""
    return seed // len(PROBLEMS) % 5 == 3


def _rules(rng, case, amount):
    if case.problem in ("two-connected", "terminal-steiner", "k-tree") and not (case.k and case.n > 14):
        if case.problem == "two-connected" or rng.random() < 0.7:
            _mesh(rng, case, amount)
    elif case.pairs:
        case.disjoint = "nodes"
        case.limits = {v: limit + rng.choice([0, 1, 2]) for v, limit in case.limits.items()}
        case.pairs = [pair._replace(requirement=pair.requirement + (rng.random() < 0.4)) for pair in case.pairs]
    elif case.problem in ("spanning-tree", "steiner-tree"):
        case.root, case.max_hops = rng.randrange(case.n), rng.choice([0, 1, 2, 3, 3, 4, 4, 5, 6, case.n // 2])
    if not case.k and rng.random() < 0.4:
        case.port_costs = {v: amount() for v in range(case.n) if rng.random() < 0.6}
    if not case.points:
        case.forbidden = [Link(*rng.sample(range(case.n), 2), Amount(0.0, 0), False) for _ in range(rng.randint(0, 3))]


def _mesh(rng, case, amount):
    case.problem, case.terminals, case.leaves, case.root, case.k, case.diameter = (
        "k-connected",
        [],
        [],
        None,
        None,
        None,
    )
    case.requirement, case.disjoint = rng.choice([1, 2, 2, 3, 3, 4]), rng.choice(["links", "nodes"])
    case.limits = {v: limit + case.requirement - 2 + (limit < 2) for v, limit in case.limits.items()}
    case.limits = {v: max(limit, case.requirement - (rng.random() < 0.01)) for v, limit in case.limits.items()}
    for v in range(case.n) if not case.points else ():
        others = rng.sample([u for u in range(case.n) if u != v], max(case.requirement - 2, 0) + (rng.random() < 0.5))
        case.links += [Link(v, u, amount(), rng.random() < 0.3 * (case.requirement == 1)) for u in others]


def _scale(rng):
    """A name, and a function that draws an amount of about so many links' cost."""

    def tiers(units, digits):
        def amount(size=1):
            drawn = digits(size)
            value = sum(digit * unit for digit, unit in zip(drawn, units, strict=True))
            return Amount(float(value), sum(digit * _TIER**i for i, digit in enumerate(drawn)))

        return amount

    def one_of(count, share):
        def digits(size):
            tier = rng.randrange(1, count) if rng.random() < share * (1 + (size > 1)) else 0
            return [rng.randint(1, 9 * size if tier == 0 else 3) * (i == tier) for i in range(count)]

        return digits

    kind = rng.choice(["whole", "whole", "ties", "cents", "real", "scaled", "near", "near", "wide", "wide", "wider"])
    if kind in ("whole", "ties"):
        return kind, tiers([1], lambda size: [rng.randint(kind == "whole", (30 if kind == "whole" else 2) * size)])
    if kind == "cents":
        return kind, lambda size=1: Amount((cents := rng.randint(1, 2000 * size)) / 100, cents)
    if kind in ("real", "scaled"):
        unit = 1.0 if kind == "real" else rng.choice([1e-9, 1e-6, 1e9, 1e13, 1e19])
        return f"{kind} {unit:g}", lambda size=1: Amount((x := rng.uniform(0.1, 10 * size)) * unit, 1000 * x)
    if kind == "near":
        units = rng.choice([(1, 1e6), (1, 1e8), (1, 1e9), (1, 1e10), (1, 1e10), (1, 1e12), (1e-8, 1), (1e11, 1e20)])
        return f"near {units}", tiers(units, lambda size: [rng.randint(0, 9), rng.randint(1, size)])
    units = (1e-9, 1, 1e20)
    if kind == "wide":
        units = rng.choice([(1, 1e7), (1, 1e9), (1, 1e9), (1, 1e12), (1, 1e15), (1, 1e20), (1e-9, 1), (0.25, 1e10)])
    return f"wide {units}", tiers(units, one_of(len(units), rng.choice([0.05, 0.15, 0.4])))


def _limits(rng, n, problem):
    choices = [[None], [3], [2, 3], [2, 2, 3, 4], [2, 3, 3, None]]
    if problem == "two-connected":
        choices += [[2], [2, 2, 2, 3], [0, 1, *[3] * 40]]
    elif problem == "spanning-tree":
        choices += [[2], [1, 2, 2, 2, 2, 2, 2, 2], [1, 2, 3, 3, None], [0, *[1, 2, 3, 4] * 10]]
    else:
        choices += [[None], [2], [1, 2, 3, 3, None], [1, None, None, None], [0, 1, 2, 2, 3, 3, 3, 4, None, None]]
    options = rng.choice(choices)
    return {v: limit for v in range(n) if (limit := rng.choice(options)) is not None}


def _links(rng, case, amount):
    n, order = case.n, rng.sample(range(case.n), case.n)
    shape = rng.choice(["ring", "ring", "grid", "hubs", "tree"])
    if shape == "grid":
        width = rng.randint(2, 5)
        ends = [(v, v + step) for v in range(n) for step in (1, width) if v + step < n]
    elif shape == "tree":
        ends = [(order[rng.randrange(i)], order[i]) for i in range(1, n)]
    else:
        ends = list(zip(order, order[1:] + order[:1], strict=True))
        ends += [(hub, v) for hub in order[: 2 * (shape == "hubs")] for v in order[2:] if rng.random() < 0.6]
    extra = rng.choice([n // 4, n // 2, n, n, 2 * n if n < 20 else n]) // (1 + (shape in ("grid", "hubs")))
    ends += [rng.sample(range(n), 2) for _ in range(extra + n * case.directed)]
    ends += rng.sample(ends, rng.choice([0, 0, 1, 4]))
    share = rng.choice([0, 0, 0, 0.03, 0.1]) * (not case.problem.startswith("k-"))
    return [Link(u, v, amount(), rng.random() < share) for u, v in ends]


def _pairs(rng, case, amount):
    most, rooted = rng.choice([1, 1, 2, 2, 3]), rng.random() < 0.25
    for _ in range(rng.choice([1, 2, 3, 4, 5, case.n + 1 if case.n < 11 else 4])):
        s, t = (0, rng.randrange(1, case.n)) if rooted else rng.sample(range(case.n), 2)
        penalty = amount(rng.randint(1, 6)) if rng.random() < 0.9 else Amount(0.0, 0)
        case.pairs.append(Pair(s, t, rng.randint(rng.random() > 0.05, most), penalty))
    if case.problem == "prize-collecting":
        kind, count = rng.choice(["additive", "capped", "coverage"]), len(case.pairs)
        if kind == "capped":
            case.cap = amount(rng.randint(2, 12))
        elif kind == "coverage":
            case.sets = [(rng.sample(range(count), rng.randint(1, min(3, count))), p.penalty) for p in case.pairs]
        case.as_function = rng.random() < 0.25


def _steiner(rng, case, amount):
    def some(least, most):
        return rng.sample(range(case.n), rng.randint(least, most))

    if case.problem == "group-steiner":
        case.terminals = some(0, 3) if rng.random() < 0.6 else []
        case.groups = [some(1, 4) for _ in range(rng.randint(1, 7))]
        for t in case.terminals:
            if rng.random() < 0.5 and t not in (group := rng.choice(case.groups)):
                group.append(t)
    elif case.problem == "steiner-tree" and rng.random() < 0.5:
        case.terminals = some(0, 3) if rng.random() < 0.5 else []
        case.prizes = {v: amount(rng.randint(1, 4)) for v in some(1, case.n)}
    else:
        case.terminals = some(1, max(4, case.n // 2))
    if case.problem == "terminal-steiner":
        case.leaves = case.terminals[: rng.randint(1, 5)]
    elif rng.random() < 0.35:  # terminals with one port, among nodes that have all they can use
        case.limits = {t: 1 for t in case.terminals if rng.random() < 0.6}
    case.root = rng.randrange(case.n) if rng.random() < 0.15 else None


def _reach(rng, case):
    case.root = rng.randrange(case.n) if case.problem == "k-arborescence" or rng.random() < 0.5 else None
    others = [v for v in range(case.n) if v != case.root]
    case.terminals = rng.sample(others, rng.randint(2, len(others))) if rng.random() < 0.6 else []
    count = len(case.terminals or others)
    case.k = max(rng.randint(1, count), rng.randint(1, count))
    if case.problem == "k-tree" and rng.random() < 0.5 and case.n <= 18:  # the plain model is weak beyond
        case.diameter = rng.randint(1, 8)
