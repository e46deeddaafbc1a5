"""Wong's dual ascent: a feasible dual of the directed cut LP, in a fraction of the time of solving it.

Each target grows the set of nodes that reach it by arcs of reduced cost zero, and raises that set's dual until another
arc falls to zero. Small cuts go first. The duals are a lower bound, the cuts start the LP, and the reduced costs guide
the heuristics and rule edges out.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from degnet.graphs.graph import Graph, bucket, split
from degnet.graphs.jit import kernel
from degnet.graphs.primitives import pop, push
from degnet.model.arrays import Floats, Ints, Mask, ints, mask_of
from degnet.model.budget import SLICE
from degnet.model.demands import tree_demands
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.solvers.steiner.arborescence import Arborescence, root_choices

_MOST_RECORDS = 4_000_000  # of nodes joining sets, and of raises; the ascent ends early beyond them


class _Targets(NamedTuple):
    """The targets that are still at work, in a heap by the width of their cuts."""

    nodes: Ints
    is_active: Mask  # by node
    latest: Ints  # the record of the last node to join each one's set
    heap: Ints
    place: Ints
    key: Floats
    counts: Ints  # of the targets in the heap, the joins and the raises


@dataclass(frozen=True, eq=False)
class Ascent:
    """Raise i lifts, by amounts[i], the set of the first sizes[i] nodes that joined the target owners[i]."""

    network: Arborescence
    bound: float
    reduced: Floats
    toll: float  # the multiplier that keeps the source, or a root with one port, to one arc
    joined: tuple[Ints, Ints]
    owners: Ints
    sizes: Ints
    amounts: Floats

    def chains(self) -> Iterator[tuple[Ints, list[int], list[float]]]:
        """For each target: its nodes in the order of joining, and the sizes and duals of its sets."""
        count = len(self.network.targets)
        start, order = bucket(self.joined[0], count)
        for nodes, raises in zip(split(start, self.joined[1][order]), split(*bucket(self.owners, count)), strict=True):
            yield nodes, self.sizes[raises].tolist(), self.amounts[raises].tolist()

    def sets(self) -> Iterator[Ints]:
        """The sets with a dual."""
        return (nodes[:size] for nodes, sizes, _ in self.chains() for size in sizes)

    def certificate(self) -> dict[str, Any]:
        cuts: list[dict[str, Any]] = []
        for nodes, sizes, amounts in self.chains():
            members = nodes.tolist()
            for before, size, amount in zip([0, *sizes], sizes, amounts, strict=False):
                cuts.append(
                    {"kind": "reach", "nodes": members[before:size], "extends": before > 0, "multiplier": amount}
                )
        if self.toll and len(self.network.roots) > 1:
            cuts.append({"kind": "one-root", "multiplier": -self.toll})
        elif self.toll:
            cuts.append({"kind": "degree", "node": int(self.network.roots[0]), "multiplier": self.toll})
        return self.network.certificate(cuts)


def ascend(network: Arborescence, run: Run) -> Ascent:
    """Ascend while there is time, and tell the run the bound, which on a reduced graph holds for the better designs."""
    roots, demands = network.roots, network.demands
    reduced, tolled = network.cost.copy(), network.root_arcs[:0]
    if len(roots) > 1 and len(demands.groups):
        tolled = network.root_arcs
    elif len(roots) == 1 and demands.bounds[roots[0]] == 1 and len(demands.terminals) + len(demands.groups) > 1:
        tolled = np.flatnonzero(network.tail[: len(network.edge)] == roots[0])
    toll = float(min(run.upper, network.graph.cost.sum())) if len(tolled) else 0.0
    reduced[tolled] += toll
    room = min(_MOST_RECORDS, len(network.targets) * network.size + 1) + network.size
    records, amounts = np.empty((5, room), dtype=np.int64), np.empty(room)
    count = len(network.targets)
    latest, heap, place = np.empty((3, count), dtype=np.int64)
    is_active = mask_of(network.size, network.targets)
    targets = _Targets(network.targets, is_active, latest, heap, place, np.empty(count), ints([0, 0, 0]))
    while _ascend(*network.entering, reduced, network.source, targets, records, amounts, 3 * SLICE):
        if run.expired():
            break
    _, joins, raises = targets.counts.tolist()
    amounts = amounts[:raises].copy()
    total = math.fsum(amounts.tolist())
    joined = records[0, :joins].copy(), records[1, :joins].copy()
    bound = total * (1 - 1e-14) - toll
    ascent = Ascent(
        network, bound, reduced, toll, joined, records[3, :raises].copy(), records[4, :raises].copy(), amounts
    )
    if network.certifies:
        run.raise_bound(bound, ascent.certificate)
    else:
        run.raise_bound(min(bound, run.upper))
    return ascent


def bound_by_ascent(instance: Instance, run: Run) -> None:
    """Give the run a certified bound for a posed Steiner, terminal Steiner or group Steiner instance."""
    demands, graph = tree_demands(instance), Graph.of(instance)
    assert demands is not None
    for roots in root_choices(graph, demands)[:3]:
        run.check_time()
        ascend(Arborescence(instance, graph, demands, roots), run)


@kernel
def _ascend(
    start: Ints, other: Ints, arc: Ints, reduced: Floats, source: int, queue: _Targets, records: Ints, amounts: Floats,
    work: int,
) -> bool:  # fmt: skip
    """Go on with the ascent, and say whether there is more to do.

    A target's set is a linked list in `records`. It is done once it holds the source or a target still at work.
    """
    n, (targets, is_active, latest, heap, place, key, counts) = len(start) - 1, queue
    owner, node, earlier, raised, sizes = records[0], records[1], records[2], records[3], records[4]
    mark, stack, cut = np.zeros(n, np.int64), np.empty(n, np.int64), np.empty(len(arc), np.int64)
    waiting, joins, raises, turn = counts[0], counts[1], counts[2], 0
    for t in range(0 if joins else len(targets)):
        owner[t], node[t], earlier[t], latest[t], place[t] = t, targets[t], -1, t, -1
        key[t] = start[targets[t] + 1] - start[targets[t]]
        waiting = push(heap, place, key, waiting, t)
        joins += 1
    while waiting and max(joins, raises) + n < len(amounts) and work > 0:
        t, waiting = pop(heap, place, key, waiting)
        turn += 1
        size, record = 0, latest[t]
        while record >= 0:
            mark[node[record]], stack[size] = turn, node[record]
            size, record = size + 1, earlier[record]
        done, width, finished = 0, 0, False
        while not finished:
            while done < size and not finished:
                work -= 2 + start[stack[done] + 1] - start[stack[done]]
                for slot in range(start[stack[done]], start[stack[done] + 1]):
                    u = other[slot]
                    if mark[u] != turn and reduced[arc[slot]] > 0:
                        cut[width] = slot
                        width += 1
                    elif mark[u] != turn:
                        finished |= u == source or is_active[u]
                        mark[u], stack[size] = turn, u
                        owner[joins], node[joins], earlier[joins], latest[t] = t, u, latest[t], joins
                        size, joins = size + 1, joins + 1
                done += 1
            kept, least = 0, np.inf
            for i in range(width):
                if mark[other[cut[i]]] != turn:
                    cut[kept], least = cut[i], min(least, reduced[arc[cut[i]]])
                    kept += 1
            width, finished = kept, finished or kept == 0
            if finished or (waiting and width > 1.25 * key[heap[0]]):
                break
            raised[raises], sizes[raises], amounts[raises] = t, size, least
            raises, work = raises + 1, work - 2 * width
            for i in range(width):
                reduced[arc[cut[i]]] -= least
                u = other[cut[i]]
                if reduced[arc[cut[i]]] <= 0 and mark[u] != turn:
                    finished |= u == source or is_active[u]
                    mark[u], stack[size] = turn, u
                    owner[joins], node[joins], earlier[joins], latest[t] = t, u, latest[t], joins
                    size, joins = size + 1, joins + 1
            if work < 0:
                break
        if finished:
            is_active[targets[t]] = False
        else:
            key[t] = width
            waiting = push(heap, place, key, waiting, t)
    counts[0], counts[1], counts[2] = waiting, joins, raises
    return waiting > 0 and work <= 0
