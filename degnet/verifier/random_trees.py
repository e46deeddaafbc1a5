"""Checks the LPs on random trees, each for the tree that the relaxation lists."""

import math
from typing import Any

import igraph
import numpy as np

from degnet.model.fractional import Fractional
from degnet.model.instance import Instance
from degnet.model.labelling import tree_edges
from degnet.model.words import number
from degnet.verifier.design import require
from degnet.verifier.feasibility import TOLERANCE

_DRAWN = "that each tree is the cheapest part of a random embedding"
_REDUCED = "that the groups are those of the reduction"
_OPTIMALITY = 1e-6


def check_random_trees(instance: Instance, relaxation: Fractional) -> tuple[str, ...]:
    """Returns the claims that are left unchecked."""
    require(relaxation.trees, "it lists no tree")
    for index, tree in enumerate(relaxation.trees):
        label = f"tree {index}"
        require(_is_well_formed(tree), f"{label} is malformed")
        if instance.problem == "group-steiner":
            wanted = [{instance.names[v] for v in group} for group in instance.groups]
            listed = [{tree["site"][leaf] for leaf in leaves} for leaves in tree["groups"]]
            fits = len(listed) == len(wanted) and all(map(set.issubset, listed, wanted))
            require(fits, f"the groups of {label} are not the instance's")
        _check_flows(tree, label)
        _check_value(tree, label)
    cheapest = min(relaxation.trees, key=lambda tree: tree["value"])
    stated = [(str(u), str(v), cost, x) for u, v, cost, x in relaxation.edges]
    actual = [(str(u), str(v), cost, x) for u, v, cost, x in tree_edges(instance, cheapest)]
    same = stated == actual and relaxation.value == cheapest["value"] and list(relaxation.cuts) == cheapest["cuts"]
    require(same, "its value, edges and cuts are not those of its cheapest tree")
    return (_DRAWN,) if instance.problem == "group-steiner" else (_DRAWN, _REDUCED)


def _is_well_formed(tree: dict[str, Any]) -> bool:
    parent, groups = tree["parent"], tree["groups"]
    clusters = range(len(parent))

    def is_amount(value: Any) -> bool:
        return type(value) in (int, float) and 0 <= value < 1e300

    def is_among(value: Any, choices: range) -> bool:
        return type(value) is int and value in choices

    def is_leaf(cluster: Any) -> bool:
        return is_among(cluster, clusters) and isinstance(tree["site"][cluster], str)

    def is_price(cut: Any) -> bool:
        placed = isinstance(cut, dict) and is_among(cut.get("cluster"), clusters)
        return placed and is_among(cut.get("group"), range(len(groups))) and is_amount(cut.get("multiplier"))

    return (
        parent[:1] == [-1]
        and all(len(tree[key]) == len(parent) for key in ("length", "x", "site"))
        and all(is_among(parent[cluster], range(cluster)) for cluster in clusters[1:])
        and all(map(is_amount, tree["length"] + tree["x"]))
        and all(site is None or isinstance(site, str) for site in tree["site"])
        and bool(groups)
        and all(isinstance(leaves, list) and leaves and all(map(is_leaf, leaves)) for leaves in groups)
        and all(map(is_price, tree["cuts"]))
    )


def _check_flows(tree: dict[str, Any], label: str) -> None:
    require(tree["x"][0] == 1 and max(tree["x"]) <= 1, f"{label} has an x above 1, or less than 1 at its top")
    used = [cluster for cluster, x in enumerate(tree["x"]) if x and cluster]
    arcs, capacity = [(tree["parent"][cluster], cluster) for cluster in used], [tree["x"][cluster] for cluster in used]
    sink = len(tree["x"])
    for group, leaves in enumerate(tree["groups"]):
        network = igraph.Graph(sink + 1, arcs + [(leaf, sink) for leaf in leaves], directed=True)
        flow = network.mincut_value(0, sink, capacity + [1.0] * len(leaves))
        require(flow >= 1 - TOLERANCE, f"in {label}, only {flow:.6g} reaches group {group}")


def _check_value(tree: dict[str, Any], label: str) -> None:
    """Each group pays at least its cheapest way from the top, at its own prices for the edges."""
    worth = math.fsum(length * x for length, x in zip(tree["length"], tree["x"], strict=True))
    require(math.isclose(worth, tree["value"], rel_tol=1e-9), f"{label} is worth {number(worth)}, not {tree['value']}")
    prices = {(cut["cluster"], cut["group"]): cut["multiplier"] for cut in tree["cuts"]}
    left = np.array(tree["length"], dtype=float)
    for (cluster, _), price in prices.items():
        left[cluster] -= price

    def way_to(cluster: int, group: int) -> float:
        total = 0.0
        while cluster > 0:
            total += prices.get((cluster, group), 0.0)
            cluster = tree["parent"][cluster]
        return total

    ways = [min(way_to(leaf, group) for leaf in leaves) for group, leaves in enumerate(tree["groups"])]
    bound = math.fsum([*ways, *left[left < 0]])
    require(bound >= worth * (1 - _OPTIMALITY), f"the multipliers of {label} prove only {number(bound)}")
