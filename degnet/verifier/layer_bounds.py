"""The certificate model `layers`: moats around the ends of pairs, in one layer for each leader and one for the rest."""

import math
from itertools import product
from typing import Any

import numpy as np

from degnet.model.arrays import Floats, Ints, floats, ints
from degnet.model.instance import UNBOUNDED
from degnet.model.penalties import Additive
from degnet.verifier.arc_charges import Charges
from degnet.verifier.design import require
from degnet.verifier.multipliers import EPSILON, Entry, Reader, safe_sum

_MOST_LEADERS = 16


def layer_bound(reader: Reader) -> float:
    """What the pairs pay at least, less the prices of all ports, plus each link's worst reduced cost below zero."""
    instance = reader.instance
    leaders: Any = reader.data.get("leaders")
    require(instance.problem in ("survivable", "prize-collecting"), "the certificate's model does not fit the problem")
    needs = [pair.requirement for pair in instance.pairs]
    listed = isinstance(leaders, list) and all(type(i) is int and 0 <= i < len(needs) and needs[i] for i in leaders)
    require(listed and len(set(leaders)) == len(leaders) <= _MOST_LEADERS, "the certificate's leaders are not valid")
    reader.snap(4 + max(needs, default=0))
    layers = [Charges(instance.n, instance.n) for _ in range(len(leaders) + 1)]
    worth, prices = np.zeros((len(layers), len(needs))), np.zeros(instance.n)
    for entry in reader.entries:
        if entry.kind == "degree":
            entry.require(instance.max_degree[v := entry.node()] < UNBOUNDED, "the node has no limit")
            prices[v] += entry.multiplier
        elif entry.kind == "moat":
            k, i = entry.whole("layer", len(layers)), entry.whole("pair", len(needs))
            worth[k, i] += _add_moat(entry, layers[k], i, leaders[k] if k < len(leaders) else None)
        else:
            raise entry.unknown()
    for layer in layers:
        layer.leaving -= prices
        layer.entering -= prices
    paid = _least_paid(worth, _penalties(reader), leaders) * (1 - 4 * EPSILON)
    return safe_sum([paid, *(-prices * instance.max_degree).tolist()], _link_terms(reader, layers))


def _add_moat(entry: Entry, layer: Charges, i: int, leader: int | None) -> float:
    """Charge the layer, and return what the moat costs its pair there: its height times the paths that climb it."""
    pairs, (nodes, heights) = entry.reader.instance.pairs, entry.moat()
    pair = pairs[i]
    entry.require(nodes[0] in (pair.source, pair.target), "its first node is no end of its pair")
    parted = pair.source + pair.target - nodes[0] not in nodes
    if leader is None:
        # An edge is charged what it climbs either way: twice what it climbs one way, less what it rises.
        layer.moats.append((nodes, 2 * heights))
        layer.leaving[nodes] += heights
        layer.entering[nodes] -= heights
        return pair.requirement * parted * entry.multiplier
    layer.moats.append((nodes, heights))
    reached = pair.requirement > 0 and pairs[leader].source not in nodes
    return max(pair.requirement // 2 * parted, reached) * entry.multiplier


def _penalties(reader: Reader) -> Floats:
    """By submodularity, a set of pairs costs at least the sum of their marginal penalties along any order."""
    instance = reader.instance
    order: Any = reader.data.get("order")
    if instance.problem == "survivable":
        return np.full(len(instance.pairs), math.inf)
    if isinstance(instance.penalty, Additive):
        return floats([pair.penalty or 0.0 for pair in instance.pairs])
    valid = isinstance(order, list) and all(type(i) is int for i in order)
    require(valid and sorted(order) == list(range(len(instance.pairs))), "the certificate lacks an order of the pairs")
    totals = floats([instance.penalty.value(instance.pairs, order[:size]) for size in range(len(order) + 1)])
    return floats(np.diff(totals)[np.argsort(order)])


def _least_paid(worth: Floats, penalties: Floats, leaders: list[int]) -> float:
    """A layer is in use just if its leader is served in it. No leader is in a layer after its own."""
    worth, least = worth.copy(), math.inf
    for k, leader in enumerate(leaders):
        worth[k + 1 :, leader] = math.inf
    for in_use in product((False, True), repeat=len(leaders)):
        pays = np.minimum(worth[[*in_use, True]].min(axis=0), penalties)
        for k in np.flatnonzero(in_use).tolist():
            pays[leaders[k]] = worth[k, leaders[k]]
        least = min(least, math.fsum(pays.tolist()))
    return least


def _link_terms(reader: Reader, layers: list[Charges]) -> Floats:
    """A link is in one layer and one direction. A fixed one counts even if its reduced cost is above zero."""
    instance, anywhere = reader.instance, np.ones(reader.instance.n, dtype=np.bool_)
    fixed = instance.edges.take(ints(instance.fixed))
    found: list[tuple[Ints, Floats]] = []
    for layer in layers:
        found += layer.shortfalls(instance.edges, anywhere, anywhere)
        for ends in ((fixed.tail, fixed.head), (fixed.head, fixed.tail)):
            found.append((ints(instance.fixed), fixed.cost - layer.on(*ends)))
    ids, reduced = map(np.concatenate, zip(*found, strict=True))
    order = np.lexsort((reduced, ids))
    return floats(reduced[order[np.diff(ids[order], prepend=-1) > 0]])
