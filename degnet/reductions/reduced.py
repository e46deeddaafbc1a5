"""What a reduction returns, and the steps that the reductions share."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from degnet.model.arrays import Ints, ints
from degnet.model.edges import EdgeList, listed
from degnet.model.instance import Instance
from degnet.model.run import Design


@dataclass(frozen=True)
class Reduced:
    """The new instance, and how its designs and its lower bounds become those of the original."""

    instance: Instance
    lift: Callable[[Design], Design]
    lift_bound: Callable[[float], float] = lambda bound: bound
    details: dict[str, Any] = field(default_factory=dict)


def written_out(instance: Instance) -> tuple[Ints, EdgeList]:
    """All edges with their ids, in rising order of id."""
    instance.check_listable("a reduction")
    return listed(instance.edges)


def fresh_names(wanted: Iterable[str], taken: Iterable[str]) -> list[str]:
    """The wanted names, with primes added until all are new and distinct."""
    used, names = set(taken), []
    for name in wanted:
        while name in used:
            name += "'"
        used.add(name)
        names.append(name)
    return names


def minimal_group_tree(instance: Instance, edge_ids: Ints, node: int | None) -> Design:
    """An inclusion-minimal subtree that still meets every group and holds the fixed links. Dear leaves go first."""
    edges = instance.edges.take(edge_ids)
    ends = list(zip(edges.tail.tolist(), edges.head.tolist(), strict=True))
    links: dict[int, set[int]] = {}
    for i, pair in enumerate(ends):
        for v in pair:
            links.setdefault(v, set()).add(i)
    groups_at: dict[int, list[int]] = {v: [] for v in links}
    for g, group in enumerate(instance.groups):
        for v in links.keys() & group:
            groups_at[v].append(g)
    met = Counter(g for groups in groups_at.values() for g in groups)
    fixed, kept = np.isin(edge_ids, ints(instance.fixed)), np.ones(len(ends), dtype=np.bool_)
    leaves = sorted((v for v in links if len(links[v]) == 1), key=lambda v: edges.cost[min(links[v])])
    while leaves:
        v = leaves.pop()
        if len(links[v]) != 1 or fixed[i := min(links[v])] or any(met[g] == 1 for g in groups_at[v]):
            continue
        node = sum(ends[i]) - v
        met.subtract(groups_at[v])
        kept[i] = False
        links[v].clear()
        links[node].remove(i)
        leaves.append(node)
    return Design(edge_ids[kept], float(edges.cost[kept].sum()), None if kept.any() else node)
