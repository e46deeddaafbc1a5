"""Textbook integer programs on HiGHS, and checks with networkx. Nothing here comes from degnet."""

import math
import time
from collections import Counter, defaultdict
from fractions import Fraction
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_matrix

_SECONDS = 15  # for one optimum
_LAZY_ROUNDS = 3  # after these, a tree gets flows, which are dearer to solve but end the rounds


class Design(NamedTuple):
    nodes: frozenset[int]
    links: tuple[int, ...]  # positions in the case's list


class Unsettled(Exception):
    """HiGHS did not finish."""


def optimum(case, spare_ports=0):
    """A best design, or None if there is none. With `spare_ports`, any design that exceeds the limits by so many."""
    model = _Model()
    built = [
        model.column(sum(part.weight for part in case.price(link)) * (not case.k), link.fixed) for link in case.links
    ]
    at = [[built[e] for e, link in enumerate(case.links) if v in link[:2]] for v in range(case.n)]
    spare = {v: model.column(high=spare_ports) for v in case.limits}
    model.row(_ones(spare.values()), high=spare_ports)
    for v, limit in case.limits.items():
        model.row([*_ones(at[v]), (spare[v], -1)], high=limit)
    if case.pairs:
        cuts, present = _pairs(model, case, built), None
    elif case.problem == "two-connected":
        cuts, present = _ring(model, case, built, at), None
    elif case.problem == "k-connected":
        cuts, present = _mesh(model, case, built, at), None
    else:
        cuts, present = _tree(model, case, built, at)
    while (x := model.solve(any_point=spare_ports > 0)) is not None:
        links = tuple(e for e, column in enumerate(built) if x[column] > 0.5)
        nodes = range(case.n) if present is None else (v for v in range(case.n) if x[present[v]] > 0.5)
        design = Design(frozenset(nodes), links)
        if not cuts(_graph(case, design)):
            return design
    return None


def value(case, design, limits=True):
    """The design's objective, exactly. Fails an assertion unless it is a design, and with `limits` one within them."""
    graph, links = _graph(case, design), [case.links[e] for e in design.links]
    assert set(graph) == design.nodes, "a link ends outside the design"
    assert all(e in design.links for e, link in enumerate(case.links) if link.fixed), "a fixed link is missing"
    assert not limits or all(degree <= case.limits.get(v, degree) for v, degree in graph.degree), "a limit is broken"
    cost = sum(Fraction(part.value) for link in links for part in case.price(link))
    if case.pairs:
        unmet = [i for i, pair in enumerate(case.pairs) if _paths(case, graph, *pair[:2]) < pair.requirement]
        assert case.problem == "prize-collecting" or not unmet, "a pair is unmet"
        return cost + Fraction(case.penalty(unmet))
    assert case.problem not in ("spanning-tree", "two-connected") or len(graph) == case.n, "it does not span"
    if case.problem == "two-connected":
        assert nx.is_biconnected(graph), "it is not two-connected"
        return cost
    if case.problem == "k-connected":
        assert len(graph) == case.n and not any(_weak_cuts(case, graph)), "it has too few routes"
        return cost
    assert nx.is_tree(graph), "it is not a tree"
    assert case.root is None or case.root in graph, "the root is missing"
    assert case.max_hops is None or nx.eccentricity(graph, case.root) <= case.max_hops, "it has too many hops"
    if case.k:
        assert len(_counted(case) & design.nodes) >= case.k, "it has too few terminals"
        assert case.diameter is None or nx.diameter(graph) <= case.diameter, "its diameter is too large"
        if case.problem == "k-tree":
            return max(degree for _, degree in graph.degree)
        arcs = list(nx.bfs_edges(graph, case.root))
        assert not case.directed or set(arcs) == {link[:2] for link in links}, "an arc points to the root"
        return max(Counter(u for u, _ in arcs).values())
    assert design.nodes >= set(case.terminals), "a terminal is missing"
    assert all(design.nodes & set(group) for group in case.groups), "a group is missed"
    assert all(graph.degree(v) <= 1 for v in case.leaves), "a required leaf is not one"
    return cost + sum(Fraction(prize.value) for v, prize in case.prizes.items() if v not in graph)


def _graph(case, design):
    graph = nx.MultiGraph(case.links[e][:2] for e in design.links)
    graph.add_nodes_from(design.nodes)
    return graph


def _paths(case, graph, s, t):
    if s not in graph or t not in graph:
        return 0
    simple = nx.Graph((u, v, {"capacity": graph.number_of_edges(u, v)}) for u, v in graph.edges())
    simple.add_nodes_from(graph)
    if case.disjoint == "nodes":
        simple.remove_edges_from([(s, t)])
        return graph.number_of_edges(s, t) + nx.connectivity.local_node_connectivity(simple, s, t)
    return nx.maximum_flow_value(simple, s, t)


def _weak_cuts(case, graph):
    """Sides, each with its lost nodes, that the design crosses too few times."""
    if not nx.is_connected(graph):
        yield from ((part, set()) for part in nx.connected_components(graph))
    elif case.disjoint == "links":
        simple = nx.Graph((u, v, {"weight": graph.number_of_edges(u, v)}) for u, v in graph.edges())
        size, (side, _) = nx.stoer_wagner(simple)
        yield from [(set(side), set())] * (size < case.requirement)
    elif len(lost := nx.minimum_node_cut(nx.Graph(graph))) < case.requirement:
        yield from ((part, lost) for part in nx.connected_components(graph.subgraph(set(graph) - lost)))


def _mesh(model, case, built, at):
    for columns in at:
        model.row(_ones(columns), low=case.requirement)

    def cuts(graph):
        for side, lost in (found := list(_weak_cuts(case, graph))):
            across = [e for e, (u, v, *_) in enumerate(case.links) if (u in side) != (v in side) and not {u, v} & lost]
            model.row(_ones(built[e] for e in across), low=case.requirement - len(lost))
        return bool(found)

    return cuts


def _counted(case):
    return set(case.terminals or range(case.n)) - {case.root}


def _pairs(model, case, built):
    """A flow of its own for each pair."""
    optional = case.problem == "prize-collecting"
    unmet = [model.column(high=optional) for _ in case.pairs]
    for (s, t, requirement, _), lost in zip(case.pairs, unmet, strict=True):
        balance = defaultdict(list, {s: [(lost, requirement)]})
        for link, column in zip(case.links, built, strict=True):
            there, back = model.column(whole=False), model.column(whole=False)
            model.row([(there, 1), (back, 1), (column, -1)], high=0)
            balance[link.u] += [(there, 1), (back, -1)]
            balance[link.v] += [(there, -1), (back, 1)]
        for v, entries in balance.items():
            if v != t:
                model.row(entries, requirement * (v == s), requirement * (v == s))
            if v not in (s, t) and case.disjoint == "nodes":
                model.row([entry for entry in entries if entry[1] > 0], high=1)
    if case.sets is not None:
        for members, price in case.sets:
            paid = model.column(price.weight)
            for i in members:
                model.row([(paid, 1), (unmet[i], -1)], low=0)
    elif optional:
        capped = model.column(case.cap.weight if case.cap else 0, high=case.cap is not None)
        for pair, lost in zip(case.pairs, unmet, strict=True):
            model.row([(model.column(pair.penalty.weight), 1), (capped, 1), (lost, -1)], low=0)
    return lambda graph: False


def _ring(model, case, built, at):
    """Two links at each node. Whenever a design falls apart, with or without a node, the cuts that show it."""
    for columns in at:
        model.row(_ones(columns), low=2)

    def cuts(graph):
        for lost in list(nx.articulation_points(graph)) if (whole := nx.is_connected(graph)) else [None]:
            for part in nx.connected_components(graph.subgraph(set(graph) - {lost})):
                across = [e for e, (u, v, *_) in enumerate(case.links) if (u in part) != (v in part) and u != lost != v]
                model.row(_ones(built[e] for e in across), low=2 - whole)
        return not nx.is_biconnected(graph)

    return cuts


def _tree(model, case, built, at):
    """Each node of the tree is its top or has one parent. Whenever a design has a cycle, the rows that forbid it."""
    needed = set(range(case.n)) if case.problem == "spanning-tree" else {*([] if case.k else case.terminals), case.root}
    needed, hops = needed - {None}, case.max_hops is not None
    present = [model.column(-case.prizes[v].weight if v in case.prizes else 0, v in needed) for v in range(case.n)]
    first = None if case.diameter is not None else case.root if case.k or hops else min(needed, default=None)
    top = [model.column(high=first in (None, v)) for v in range(case.n)]
    model.row(_ones(top), 1, 1)
    arcs = []
    for (u, v, *_), column in zip(case.links, built, strict=True):
        arcs += [(u, v, model.column()), (v, u, model.column(high=not case.directed))]
        model.row([(arcs[-2][2], 1), (arcs[-1][2], 1), (column, -1)], 0, 0)
        for end in (u, v):
            model.row([(present[end], 1), (column, -1)], low=0)
    for v in range(case.n):
        model.row([*_ones(arc for _, head, arc in arcs if head == v), (top[v], 1), (present[v], -1)], 0, 0)
    for group in case.groups:
        model.row(_ones(present[v] for v in group), low=1)
    for v in case.leaves:
        model.row(_ones(at[v]), high=1)
    if case.k:
        _low_degree(model, case, present, top, arcs, at)
    if hops:
        _depths(model, 2 * case.max_hops, top, arcs)

    def cuts(graph):
        cyclic = [part for part in nx.connected_components(graph) if not nx.is_tree(graph.subgraph(part))]
        for part in [*cyclic, *({u for u, *_ in nx.find_cycle(graph.subgraph(part))} for part in cyclic)]:
            inside = [column for link, column in zip(case.links, built, strict=True) if part >= set(link[:2])]
            for v in part:
                model.row([*_ones(inside), *((present[u], -1) for u in part - {v})], high=0)
        if cyclic and model.rounds == _LAZY_ROUNDS:
            for members in [*case.groups, *([v] for v in (*needed, *case.prizes))]:
                _flow(model, top, arcs, members, present[members[0]] if len(members) == 1 else model.column(low=1))
        return bool(cyclic)

    return cuts, present


def _flow(model, top, arcs, members, amount):
    """So much flows from the top to these nodes."""
    balance = defaultdict(list)
    for tail, head, arc in [*arcs, *(("source", v, column) for v, column in enumerate(top))]:
        flow = model.column(whole=False)
        model.row([(flow, 1), (arc, -1)], high=0)
        balance[tail].append((flow, -1))
        balance[head].append((flow, 1))
    model.row([*balance.pop("source"), (amount, 1)], 0, 0)
    for v, entries in balance.items():
        model.row(entries, 0, v in members)


def _low_degree(model, case, present, top, arcs, at):
    degree = model.column(1, high=case.n)
    model.row(_ones(present[v] for v in _counted(case)), low=case.k)
    for v in range(case.n):
        links = at[v] if case.problem == "k-tree" else [arc for tail, _, arc in arcs if tail == v]
        model.row([*_ones(links), (degree, -1)], high=0)
    if case.diameter is not None:
        _depths(model, case.diameter, top, arcs)


def _depths(model, diameter, top, arcs):
    """A copy of each arc for each depth of its head. The top is the centre; an odd diameter has one arc of depth 0."""
    into = defaultdict(list, {(v, 0): [column] for v, column in enumerate(top)})
    copies = [[model.column() for _ in range(diameter // 2 + 1)] for _ in arcs]
    model.row(_ones(own[0] for own in copies), high=diameter % 2)
    for (_, head, arc), own in zip(arcs, copies, strict=True):
        model.row([*_ones(own), (arc, -1)], 0, 0)
        for depth, copy in enumerate(own):
            into[head, depth].append(copy)
    for (tail, _, _), own in zip(arcs, copies, strict=True):
        for depth, copy in enumerate(own):
            model.row([*_ones(into[tail, depth - 1] if depth else [top[tail]]), (copy, -1)], low=0)


def _ones(columns):
    return [(column, 1) for column in columns]


class _Model:
    def __init__(self):
        self.columns, self.rows, self.rounds, self.deadline = [], [], 0, time.monotonic() + _SECONDS

    def column(self, cost=0, low=0, high=1, whole=True):
        self.columns.append((cost, low, high, whole))
        return len(self.columns) - 1

    def row(self, entries, low=-math.inf, high=math.inf):
        self.rows.append((entries, low, high))

    def solve(self, any_point):
        cost, low, high, whole = np.array(self.columns, dtype=float).T
        i, j, values = np.array([(i, *entry) for i, row in enumerate(self.rows) for entry in row[0]], dtype=int).T
        matrix = csr_matrix((values, (i, j)), shape=(len(self.rows), len(cost)))
        rows = LinearConstraint(matrix, [row[1] for row in self.rows], [row[2] for row in self.rows])
        options = {"mip_rel_gap": 1e9 if any_point else 0, "time_limit": max(0.01, self.deadline - time.monotonic())}
        self.rounds += 1
        found = milp(cost, constraints=rows, integrality=whole, bounds=Bounds(low, high), options=options)
        if found.status not in (0, 2) or time.monotonic() > self.deadline:
            raise Unsettled(found.message)
        return found.x
