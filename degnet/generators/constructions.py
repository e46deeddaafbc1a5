"""The paper's constructions: the integrality gap of LP (1), and the set covers of Proposition 1.3."""

from typing import Any

import numpy as np

from degnet.generators.families import check_size
from degnet.model.edges import EdgeList
from degnet.model.errors import InputError
from degnet.model.instance import UNBOUNDED, Instance
from degnet.reductions import reduce


def gap(values: dict[str, Any]) -> Instance:
    """The complete Δ-ary tree with k = ⌊(n − 1)/(Δ + 1)⌋. At height 2, k = Δ and the optimum is ⌈√Δ⌉."""
    delta = values["delta"]
    n = check_size(sum(delta**level for level in range(min(values["height"], 30) + 1)), "nodes")
    child = np.arange(1, n)
    return _unit_graph(["r", *map(str, range(1, n))], (child - 1) // delta, child, root=0, k=(n - 1) // (delta + 1))


def set_cover(values: dict[str, Any]) -> Instance:
    """Random sets of one size that hold every element, as a star with groups or as the graph of a k problem."""
    elements, sets, size = values["elements"], values["sets"], values["set_size"]
    if not size <= elements <= check_size(sets * size, "links"):
        raise InputError(f"elements must lie between set_size and sets × set_size, here {size} and {sets * size}")
    rng = np.random.default_rng(values["seed"])
    dealt, groups = rng.permutation(elements), [list[int]() for _ in range(elements)]
    for s in range(sets):
        members = dict.fromkeys([*dealt[s::sets].tolist(), *rng.choice(elements, size, replace=False).tolist()])
        for element in list(members)[:size]:
            groups[element].append(s + 1)
    names = ["r", *(f"s{s}" for s in range(1, sets + 1))]
    star = _unit_graph(names, np.zeros(sets), np.arange(1, sets + 1), terminals=(0,), groups=tuple(map(tuple, groups)))
    if values["problem"] == "group-steiner":
        return star
    return reduce(star, "cover-to-tree" if values["problem"] == "k-tree" else "cover-to-arborescence")


def _unit_graph(names: list[str], tail: Any, head: Any, **demands: Any) -> Instance:
    edges = EdgeList(tail, head, np.ones(len(tail)))
    return Instance(nodes=tuple(names), edges=edges, max_degree=np.full(len(names), UNBOUNDED), **demands)
