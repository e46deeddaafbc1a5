"""A design that kernels change a link or a node at a time, with a log by which a change is taken back or kept.

Between two changes it is one tree that meets every demand, though it may exceed limits. Within one it is a forest.
"""

from typing import NamedTuple

from degnet.graphs.graph import Adjacency
from degnet.graphs.jit import inner, step
from degnet.graphs.primitives import find
from degnet.model.arrays import Floats, Ints, Mask

# The places in `Forest.counts`. A turn is one change, and work is in about nanoseconds.
NODES, LINKS, EXCESS, UNMET, LOGGED, TURN, WORK = range(7)


class Lists(NamedTuple):
    """List i is items[start[i]:start[i + 1]]."""

    start: Ints
    items: Ints


class Ground(NamedTuple):
    """What a search does not change. Each node's edges stand in the order of `length`, which is by slot."""

    adjacency: Adjacency
    length: Floats  # what paths are chosen by; `cost` is what they are judged by
    tail: Ints
    head: Ints
    cost: Floats
    is_fixed: Mask
    ports: Ints
    is_terminal: Mask
    prize: Floats
    groups: Lists  # by node
    members: Lists  # by group
    has_prizes: bool
    fine: float  # for a port beyond a limit: more than any design costs


class Forest(NamedTuple):
    used: Mask
    inside: Mask
    degree: Ints
    cover: Ints  # by group: how many of its nodes are inside
    up: Ints  # each node's edge towards the root when a change was last kept, or -1
    piece: Ints  # a union-find over the nodes whose `seen` is this turn
    seen: Ints
    log: Ints  # an edge e as e, and a node v as ~v
    counts: Ints
    value: Floats  # one number: the cost and the missed prizes, from any starting point


@step
def flip_edge(ground: Ground, forest: Forest, e: int) -> None:
    sign = -1 if forest.used[e] else 1
    forest.used[e] = sign > 0
    for v in (ground.tail[e], ground.head[e]):
        forest.counts[EXCESS] += sign * (forest.degree[v] + (sign > 0) > ground.ports[v])
        forest.degree[v] += sign
    forest.value[0] += sign * ground.cost[e]
    forest.counts[LINKS] += sign
    _note(forest, e)


@step
def flip_node(ground: Ground, forest: Forest, v: int) -> None:
    sign = -1 if forest.inside[v] else 1
    forest.inside[v] = sign > 0
    for i in range(ground.groups.start[v], ground.groups.start[v + 1]):
        group = ground.groups.items[i]
        forest.counts[UNMET] -= sign * (forest.cover[group] == (sign < 0))
        forest.cover[group] += sign
    forest.value[0] -= sign * ground.prize[v]
    forest.counts[NODES] += sign
    _note(forest, ~v)


@step
def _note(forest: Forest, item: int) -> None:
    forest.log[forest.counts[LOGGED]] = item
    forest.counts[LOGGED] += 1
    forest.counts[WORK] += 25


@inner
def flip_all(ground: Ground, forest: Forest, items: Ints, count: int) -> None:
    """Flip the first so many items, which may be the log itself."""
    for i in range(count):
        if items[i] >= 0:
            flip_edge(ground, forest, items[i])
        else:
            flip_node(ground, forest, ~items[i])


@step
def pieces(forest: Forest) -> int:
    return int(forest.counts[NODES] - forest.counts[LINKS])


@step
def is_needed(ground: Ground, forest: Forest, v: int) -> bool:
    """Whether a node of the forest is a terminal, or alone in meeting a group."""
    needed = ground.is_terminal[v]
    for i in range(ground.groups.start[v], ground.groups.start[v + 1]):
        needed |= forest.cover[ground.groups.items[i]] == 1
    return bool(needed)


@step
def piece_of(ground: Ground, forest: Forest, v: int) -> int:
    """A name for the piece that holds v: the top of what is left of the old tree there, or of what it has joined."""
    top, turn = v, forest.counts[TURN]
    while forest.seen[top] != turn and forest.up[top] >= 0 and forest.used[forest.up[top]]:
        top = ground.tail[forest.up[top]] + ground.head[forest.up[top]] - top
    if forest.seen[top] != turn:
        forest.seen[top], forest.piece[top] = turn, top
    while v != top:
        forest.seen[v], forest.piece[v] = turn, top
        v = ground.tail[forest.up[v]] + ground.head[forest.up[v]] - v
        forest.counts[WORK] += 8
    return find(forest.piece, top)


@step
def begin(forest: Forest) -> None:
    forest.counts[LOGGED] = 0
    forest.counts[TURN] += 1


@step
def take_back(ground: Ground, forest: Forest, value: float) -> None:
    """Undo the change, to the value that it began with."""
    count, forest.counts[LOGGED] = forest.counts[LOGGED], 0
    flip_all(ground, forest, forest.log, count)
    forest.value[0] = value


@inner
def keep(ground: Ground, forest: Forest) -> None:
    """Bring `up` into line with the change. A new edge hangs one of its pieces from the other, by the edge's end."""
    up, count = forest.up, forest.counts[LOGGED]
    for i in range(count):
        e = forest.log[i]
        if e >= 0 and not forest.used[e]:
            for v in (ground.tail[e], ground.head[e]):
                up[v] = -1 if up[v] == e else up[v]
    for i in range(count):
        e = forest.log[i]
        if e >= 0 and forest.used[e] and up[ground.tail[e]] != e and up[ground.head[e]] != e:
            v = ground.tail[e] if up[ground.tail[e]] < 0 else ground.head[e]
            while e >= 0:
                up[v], e = e, up[v]
                v = ground.tail[e] + ground.head[e] - v
                forest.counts[WORK] += 4
