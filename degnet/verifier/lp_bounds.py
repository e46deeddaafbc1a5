"""Dual values of the tree LP and of the LP of the k problems: Σ multiplier · side, plus the negative reduced costs."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from degnet.model.arrays import Floats, Ints, floats, ints, mask_of
from degnet.model.edges import listed
from degnet.model.instance import Instance
from degnet.model.vertex import Vertex
from degnet.verifier.design import require
from degnet.verifier.feasibility import components

_MARGIN = 1e-12  # relative, for the rounding of a sum


def subtour_bound(instance: Instance, vertex: Vertex) -> float:
    """The cuts are nested sets. A link's reduced cost is its priced cost less the height of the least set around it.

    The last cut is x(E) = n − 1, whose multiplier is the greatest height. Each set lies lower by its own multiplier.
    """
    fixed = instance.edges.take(ints(instance.fixed))
    part = components(instance.n, fixed.tail, fixed.head)
    order, gaps, constant = _nested_sets(instance, vertex.cuts, part)
    rank = np.argsort(order)
    prices = vertex.price_vector(instance.n)

    terms = [constant, *(-price * int(instance.max_degree[v]) for v, price in vertex.prices.items())]
    terms += (fixed.cost + prices[fixed.tail] + prices[fixed.head]).tolist()
    highest = _RangeMaxima(gaps)
    for _, edges in instance.edges.blocks():
        edges = edges.take(np.flatnonzero(part[edges.tail] != part[edges.head]))
        first, second = rank[edges.tail], rank[edges.head]
        height = highest.between(np.minimum(first, second), np.maximum(first, second))
        reduced = edges.cost + prices[edges.tail] + prices[edges.head] - height
        terms.append(float(reduced[reduced < 0].sum()))
    return math.fsum(terms)


def _nested_sets(instance: Instance, cuts: tuple[dict[str, Any], ...], part: Ints) -> tuple[Ints, Floats, float]:
    """An order of the nodes in which each set is a stretch, the height between neighbours, and Σ multiplier · side."""
    kinds = [cut["kind"] for cut in cuts]
    require(kinds == ["subtour"] * (len(cuts) - 1) + ["tree"], "its cuts are not subtours followed by the whole tree")
    inner = [number for cut in cuts for number in cut.get("sets", ())]
    nested = all(type(number) is int and number < i for i, cut in enumerate(cuts) for number in cut.get("sets", ()))
    require(nested and sorted(inner) == list(range(len(cuts) - 1)), "each subtour must lie in exactly one later cut")
    members = [v for cut in cuts for v in cut.get("nodes", ())]
    require(sorted(members) == list(range(instance.n)), "each node must be listed by exactly one cut")
    require(all(cut["multiplier"] >= 0 for cut in cuts), "a multiplier is negative")

    # A set's side is one less than the components of the fixed links in it, each of which one cut must list whole.
    own_parts = [len(set(part[cut.get("nodes", [])].tolist())) for cut in cuts]
    require(sum(own_parts) == part.max() + 1, "a cut parts the ends of a fixed link")
    sizes: list[int] = []
    for number, cut in enumerate(cuts):
        sizes.append(own_parts[number] + sum(sizes[inner] for inner in cut.get("sets", ())))
        require(cut.get("side") == sizes[-1] - 1 >= 0, f"the side of cut {number} is not {sizes[-1] - 1}")
    sides = [-cut["multiplier"] * cut["side"] for cut in cuts[:-1]] + [cuts[-1]["multiplier"] * cuts[-1]["side"]]
    order, gaps = zip(*_walk(cuts), strict=True)
    return ints(order), floats(gaps[1:]), math.fsum(sides)


def _walk(cuts: tuple[dict[str, Any], ...]) -> Iterator[tuple[int, float]]:
    """Each node, depth first, with the height of the least set that also holds the node before it."""
    waiting = [(cuts[-1], cuts[-1]["multiplier"], math.inf)]  # a set, its height, and the gap before its first node
    while waiting:
        cut, height, gap = waiting.pop()
        for v in cut.get("nodes", ()):
            yield v, gap
            gap = height
        inner = []
        for number in cut.get("sets", ()):
            inner.append((cuts[number], height - cuts[number]["multiplier"], gap))
            gap = height
        waiting += reversed(inner)


class _RangeMaxima:
    """Level j holds the maximum of each 2^j neighbouring values."""

    def __init__(self, values: Floats) -> None:
        levels = [values]
        while (width := 2 ** (len(levels) - 1)) * 2 <= len(values):
            levels.append(np.r_[np.maximum(levels[-1][:-width], levels[-1][width:]), np.full(width, -math.inf)])
        self._levels = np.array(levels)

    def between(self, start: Ints, stop: Ints) -> Floats:
        """The maxima of values[start:stop], where start < stop."""
        level = np.frexp(stop - start)[1] - 1
        return np.maximum(self._levels[level, start], self._levels[level, stop - 2 ** level.astype(np.int64)])


def degree_bound(instance: Instance, vertex: Vertex) -> float:
    """For LP (1), whose columns are x, y and the largest degree d."""
    ids, edges = listed(instance.edges)
    prices = vertex.price_vector(instance.n)
    require((prices >= 0).all() and all(cut["multiplier"] >= 0 for cut in vertex.cuts), "a multiplier is negative")
    of_links = prices[edges.tail] + (0 if instance.directed else prices[edges.head])
    of_nodes, for_count = np.zeros(instance.n), 0.0
    for number, cut in enumerate(vertex.cuts):
        if cut["kind"] == "count":
            for_count += cut["multiplier"]
            continue
        inside = mask_of(instance.n, cut.get("nodes", []))
        is_row = cut["kind"] == "reach" and cut.get("node") in instance.terminals and inside[cut["node"]]
        require(is_row and instance.root is not None and not inside[instance.root], f"cut {number} is not valid")
        crosses = inside[edges.tail] != inside[edges.head]
        of_links[crosses & inside[edges.head] if instance.directed else crosses] -= cut["multiplier"]
        of_nodes[cut["node"]] += cut["multiplier"]
    of_terminals = of_nodes[ints(instance.terminals)] - for_count
    terms = [for_count * (instance.k or 0), *of_terminals[of_terminals < 0]]
    terms += of_links[(of_links < 0) | np.isin(ids, instance.fixed)].tolist()
    # d costs 1. If the prices add up to more, all multipliers are scaled down.
    return float(math.fsum(terms) / max(1.0, math.fsum(prices)) * (1 - _MARGIN))
