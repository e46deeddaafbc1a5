"""The LPs with every row written out, on HiGHS, for instances of a few nodes."""

from itertools import combinations

import networkx as nx
import numpy as np
from scipy.optimize import linprog

from tests.enumeration import price


def subsets(items, least=1):
    items = list(items)
    return [set(chosen) for size in range(least, len(items) + 1) for chosen in combinations(items, size)]


class PlainLP:
    def __init__(self):
        self.costs, self.bounds, self.rows = {}, {}, []

    def variable(self, name, cost=0, lower=0, upper=1):
        self.costs[name], self.bounds[name] = cost, (lower, upper)

    def at_least(self, terms, side):
        self.rows.append((terms, side))

    def at_most(self, terms, side):
        self.at_least({name: -factor for name, factor in terms.items()}, -side)

    def value(self):
        self.variable("so that there is a column")
        self.at_least({}, 0)
        matrix = [[-terms.get(name, 0) for name in self.costs] for terms, _ in self.rows]
        sides = [-side for _, side in self.rows]
        return linprog(list(self.costs.values()), np.array(matrix), sides, bounds=list(self.bounds.values())).fun


def lp_value(graph, lp, taken=(), dropped=(), limits=None):
    """The value on a multigraph, or None if the LP has no solution. Links are (u, v, key)."""
    problem, links, model = graph.graph["problem"], list(graph.edges(keys=True)), PlainLP()
    for link in links:
        data = graph.edges[link]
        ports = sum(graph.nodes[v].get("port_cost", 0) for v in link[:2])
        cost = 0 if lp == "degree" else data["cost"] + ports
        model.variable(link, cost, int(bool(data.get("fixed")) or link in taken), int(link not in dropped))

    def across(inside, without=None):
        return {e: 1 for e in links if (e[0] in inside) != (e[1] in inside) and without not in e[:2]}

    if lp == "degree":
        _degree_rows(graph, links, model, across)
        return model.value()
    for v, limit in (dict(graph.nodes(data="max_degree")) | (limits or {})).items():
        if limit is not None:
            model.at_most(across({v}), limit)
    if lp == "tree":
        _tree_rows(graph, links, model)
    elif problem == "prize-collecting":
        _prize_rows(graph, model, across)
    else:
        for inside in subsets(graph)[:-1]:
            model.at_least(across(inside), _need(graph, inside))
            for lost in set(graph) - inside if problem == "two-connected" and len(inside) < len(graph) - 1 else ():
                model.at_least(across(inside, lost), 1)
    return model.value()


def _need(graph, inside):
    data = graph.graph
    if data["problem"] == "steiner-tree":
        return int(0 < len(inside & set(data["terminals"])) < len(data["terminals"]))
    if data["problem"] == "survivable":
        return max(
            (p["requirement"] for p in data["pairs"] if (p["source"] in inside) != (p["target"] in inside)), default=0
        )
    return data.get("requirement", 2)


def _tree_rows(graph, links, model):
    fixed = [e for e in links if graph.edges[e].get("fixed")] if graph.graph["problem"] != "spanning-tree" else []
    contracted = nx.Graph([e[:2] for e in fixed])
    contracted.add_nodes_from(graph)
    free = [e for e in links if e not in fixed]
    parts = [frozenset(part) for part in nx.connected_components(contracted)]
    model.at_least(dict.fromkeys(free, 1), len(parts) - 1)
    for chosen in subsets(parts):
        inside = frozenset().union(*chosen)
        model.at_most({e: 1 for e in free if e[0] in inside and e[1] in inside}, len(chosen) - 1)


def _prize_rows(graph, model, across):
    """The paper's LP (4), with a variable for each set of unmet pairs."""
    pairs = graph.graph["pairs"]
    unmet_sets = [frozenset(chosen) for chosen in subsets(range(len(pairs)), 0)]
    for unmet in unmet_sets:
        model.variable(unmet, price(graph.graph, unmet))
    model.at_least(dict.fromkeys(unmet_sets, 1), 1)
    model.at_most(dict.fromkeys(unmet_sets, 1), 1)
    for i, pair in enumerate(pairs):
        for inside in subsets(graph):
            if pair["source"] in inside and pair["target"] not in inside:
                cut = across(inside)
                for size in range(pair["requirement"]):
                    need = pair["requirement"] - size
                    for left_out in combinations(cut, size):
                        kept = {e: 1 for e in cut if e not in left_out}
                        model.at_least(kept | {unmet: need for unmet in unmet_sets if i in unmet}, need)


def _degree_rows(graph, links, model, across):
    data = graph.graph
    model.variable("d", 1, upper=None)
    for terminal in data["terminals"]:
        model.variable(("y", terminal))
    model.at_least({("y", terminal): 1 for terminal in data["terminals"]}, data["k"])
    for v in graph:
        model.at_most({e: 1 for e in across({v}) if e[0] == v or not graph.is_directed()} | {"d": -1}, 0)
    for inside in subsets(set(graph) - {data["root"]}):
        entering = {e: 1 for e in across(inside) if e[1] in inside or not graph.is_directed()}
        for terminal in inside & set(data["terminals"]):
            model.at_least(entering | {("y", terminal): -1}, 0)
