"""A network that kernels change a link at a time, and a survey of it in one pass, for requirements of 1 and 2.

Each edge outside a spanning forest gets a random label, and each edge in it the XOR of those that go round it. An edge
with the label 0 is a bridge, and two with the same label are a cut: D. Pritchard and R. Thurimella, Fast computation of
small cuts via cycle space sampling, 2011. The pairs get labels too, so a cut knows whether any pair crosses it. Labels
that meet by chance could only mislead the search, since every design is checked again before it is offered.
"""

from typing import NamedTuple

from degnet.graphs.graph import Adjacency
from degnet.graphs.jit import inner, step
from degnet.graphs.primitives import scatter
from degnet.model.arrays import Floats, Ints, Mask

# The places in `Network.counts`. SURVEYED is how many nodes the last survey saw, and LINKS how many edges.
EXCESS, LOGGED, TURN, SURVEYED, LINKS, WORK = range(6)


class Ground(NamedTuple):
    """What a search does not change. Each node's edges stand in the order of `length`, which is by slot."""

    adjacency: Adjacency
    length: Floats
    tail: Ints
    head: Ints
    cost: Floats
    is_fixed: Mask
    ports: Ints
    pairs: Ints  # rows of source, target and requirement
    penalty: Floats  # 0 for a pair that is never left or taken up
    labels: Ints  # the edges' and then the pairs'
    starts: Ints  # the ends of the pairs and of the fixed edges
    fine: float  # for a port beyond a limit: more than any design costs


class Network(NamedTuple):
    used: Mask
    degree: Ints
    wanted: Mask  # the pairs that are served, or are to be
    ends: Ints  # by node: how many of those end there
    log: Ints  # an edge e as e, and a pair i as ~i
    counts: Ints
    value: Floats  # one number, from any starting point


class Survey(NamedTuple):
    """By node, for those whose `seen` is the survey's turn. A block is what the bridges leave connected."""

    seen: Ints
    order: Ints
    up: Ints
    depth: Ints
    root: Ints
    block: Ints
    label: Ints  # of the edge up, as are the next two
    crossing: Ints  # the XOR of the wanted pairs that cross it in the forest
    doubly: Ints  # the same, of those that want two paths
    links: Ints  # the edges seen
    table: Ints  # rows of turn, key, first `doubly` and whether another differs
    worth: Floats  # by row of the table


@step
def flip_edge(ground: Ground, net: Network, e: int) -> None:
    sign = -1 if net.used[e] else 1
    net.used[e] = sign > 0
    for v in (ground.tail[e], ground.head[e]):
        net.counts[EXCESS] += sign * (net.degree[v] + (sign > 0) > ground.ports[v])
        net.degree[v] += sign
    net.value[0] += sign * ground.cost[e]
    net.log[net.counts[LOGGED]] = e
    net.counts[LOGGED] += 1


@step
def flip_pair(ground: Ground, net: Network, i: int) -> None:
    sign = -1 if net.wanted[i] else 1
    net.wanted[i] = sign > 0
    net.ends[ground.pairs[i, 0]] += sign
    net.ends[ground.pairs[i, 1]] += sign
    net.value[0] -= sign * ground.penalty[i]
    net.log[net.counts[LOGGED]] = ~i
    net.counts[LOGGED] += 1


@inner
def take_back(ground: Ground, net: Network, value: float) -> None:
    """Undo all that is in the log, to the value before it."""
    count, net.counts[LOGGED] = net.counts[LOGGED], 0
    for i in range(count):
        if net.log[i] >= 0:
            flip_edge(ground, net, net.log[i])
        else:
            flip_pair(ground, net, ~net.log[i])
    net.value[0] = value


@inner
def look(ground: Ground, net: Network, survey: Survey) -> None:
    """Find the components, the labels and the blocks, by breadth-first search."""
    (start, other, edge), turn, count, links = ground.adjacency, net.counts[TURN] + 1, 0, 0
    seen, order, up, label = survey.seen, survey.order, survey.up, survey.label
    for root in ground.starts:
        done = count
        if seen[root] != turn:
            seen[root], order[count], up[root], survey.depth[root], count = turn, root, -1, 0, count + 1
        while done < count:
            u, done, slot = order[done], done + 1, start[order[done]]
            survey.root[u], label[u], left = root, 0, net.degree[u]
            while left:
                v, e, slot = other[slot], edge[slot], slot + 1
                left -= net.used[e]
                if net.used[e] and seen[v] != turn:
                    seen[v], order[count], up[v], survey.depth[v], count = turn, v, e, survey.depth[u] + 1, count + 1
                elif net.used[e] and e != up[u]:
                    label[u] ^= ground.labels[e]
                if net.used[e] and u == ground.tail[e]:
                    survey.links[links], links = e, links + 1
    _add_up(ground, survey, label, count)
    for i in range(count):
        v = order[i]
        survey.block[v] = v if up[v] < 0 or label[v] == 0 else survey.block[parent(ground, survey, v)]
    net.counts[TURN], net.counts[SURVEYED], net.counts[LINKS] = turn, count, links
    net.counts[WORK] += 100 + 30 * count


@step
def parent(ground: Ground, survey: Survey, v: int) -> int:
    return int(ground.tail[survey.up[v]] + ground.head[survey.up[v]] - v)


@step
def _add_up(ground: Ground, survey: Survey, labels: Ints, count: int) -> None:
    for i in range(count - 1, -1, -1):
        if survey.up[survey.order[i]] >= 0:
            labels[parent(ground, survey, survey.order[i])] ^= labels[survey.order[i]]


@step
def is_met(ground: Ground, survey: Survey, i: int) -> bool:
    s, t, need = ground.pairs[i, 0], ground.pairs[i, 1], ground.pairs[i, 2]
    return bool(survey.block[s] == survey.block[t] if need > 1 else survey.root[s] == survey.root[t])


@step
def labels_of(ground: Ground, survey: Survey, e: int) -> tuple[int, int, int]:
    """An edge's label, and the XORs of the pairs that cross it in the forest: all, and those that want two paths."""
    v = ground.tail[e] if survey.up[ground.tail[e]] == e else ground.head[e]
    return (survey.label[v], survey.crossing[v], survey.doubly[v]) if survey.up[v] == e else (ground.labels[e], 0, 0)


@step
def _row(survey: Survey, turn: int, key: int, mask: int, doubly: int) -> int:
    table, row = survey.table, (key >> 20) & mask
    while table[row, 0] == turn and table[row, 1] != key:
        row = (row + 1) & mask
    if table[row, 0] != turn:
        table[row, 0], table[row, 1], table[row, 2], table[row, 3], survey.worth[row] = turn, key, doubly, 0, 0.0
    table[row, 3] |= table[row, 2] != doubly
    return int(row)


@inner
def prune(ground: Ground, net: Network, survey: Survey, noise: float) -> bool:
    """After `look`, with all wanted pairs met: drop the needless bridges, and the dearest edges that can go together.

    Edges with one label can lose one of them if no two part a pair that wants two paths. Those that then part no pair
    at all go with it. Say whether any such went, in which case the survey is stale.
    """
    turn, links, mask, best, most = net.counts[TURN], net.counts[LINKS], 15, 0, -1.0
    _mark_pairs(ground, net, survey)
    while mask < 3 * links:
        mask = 2 * mask + 1
    for i in range(links):
        label, _, doubly = labels_of(ground, survey, survey.links[i])
        _row(survey, turn, label, mask, doubly)
    for i in range(links):
        e = survey.links[i]
        label, crossing, doubly = labels_of(ground, survey, e)
        if label != 0 and not ground.is_fixed[e] and not survey.table[_row(survey, turn, label, mask, doubly), 3]:
            key, u, v = 3 * label + crossing, ground.tail[e], ground.head[e]
            row, crowded = _row(survey, turn, key, mask, doubly), net.degree[u] > ground.ports[u]
            survey.worth[row] += ground.cost[e] + ground.fine * (int(crowded) + (net.degree[v] > ground.ports[v]))
            if survey.worth[row] * (1 + noise * scatter(row, turn)) > most:
                best, most = key, survey.worth[row] * (1 + noise * scatter(row, turn))
    for i in range(links):
        label, crossing, _ = labels_of(ground, survey, survey.links[i])
        key = 3 * label + crossing
        if (key == 0 or (key == best and most >= 0)) and not ground.is_fixed[survey.links[i]]:
            flip_edge(ground, net, survey.links[i])
    net.counts[WORK] += 100 + 30 * links
    return most >= 0


@step
def _mark_pairs(ground: Ground, net: Network, survey: Survey) -> None:
    for i in range(net.counts[SURVEYED]):
        survey.crossing[survey.order[i]] = survey.doubly[survey.order[i]] = 0
    for i in range(len(ground.pairs)):
        label = ground.labels[len(ground.cost) + i] * net.wanted[i]
        for v in (ground.pairs[i, 0], ground.pairs[i, 1]):
            survey.crossing[v] ^= label
            survey.doubly[v] ^= label * (ground.pairs[i, 2] > 1)
    _add_up(ground, survey, survey.crossing, net.counts[SURVEYED])
    _add_up(ground, survey, survey.doubly, net.counts[SURVEYED])
