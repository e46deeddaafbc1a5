"""Simulated annealing for a tree that gathers enough weight with few children at each node."""

import math
from typing import NamedTuple

import numpy as np

from degnet.graphs.jit import inner, kernel, step
from degnet.graphs.primitives import uniform
from degnet.model.arrays import Ints

OUTSIDE, ANCHOR = -1, -2


class Question(NamedTuple):
    """Is there a tree of at most `height` levels that weighs `target`, with at most cap[v] children at node v?"""

    start: Ints  # node v's arcs are start[v]:start[v + 1]
    tail: Ints
    head: Ints
    cap: Ints
    weight: Ints
    height: int
    target: int


class _Tree(NamedTuple):
    into: Ints  # each node's arc from its parent, or OUTSIDE or ANCHOR
    depth: Ints
    size: Ints  # how many children
    child: Ints  # node v's stand from start[v] on
    moved: Ints  # room for the subtree that a move carries over
    lost: Ints  # and for the one that it drops


@kernel
def anneal(question: Question, into: Ints, temperature: float, work: int, state: Ints) -> int:
    """Improve the tree `into`, each node's arc from its parent, until it weighs the target, and return its weight."""
    depth, size = np.zeros(len(into), np.int64), np.zeros(len(into), np.int64)
    moved, lost = np.zeros(len(into), np.int64), np.zeros(len(into), np.int64)
    tree = _Tree(into, depth, size, np.zeros(len(question.head), np.int64), moved, lost)
    return _improve(question, tree, temperature, work, state)


@inner
def _improve(question: Question, tree: _Tree, temperature: float, work: int, state: Ints) -> int:
    total = _fill(question, tree)
    while total < question.target and work > 0 and len(question.head) > 0:
        gain, effort = _try_arc(question, tree, int(uniform(state) * len(question.head)), temperature, state)
        total, work = total + gain, work - 4 - effort
    return total


@step
def _fill(question: Question, tree: _Tree) -> int:
    """Grow breadth-first, each node taking its arcs in their order, and return the tree's weight."""
    start, head, queue = question.start, question.head, tree.moved
    total = first = last = 0
    for v in range(len(tree.into)):
        if tree.into[v] >= 0:
            _adopt(question, tree, tree.into[v])
        elif tree.into[v] == ANCHOR:
            queue[last], last = v, last + 1
    while first < last:
        u, first = queue[first], first + 1
        total += question.weight[u]
        for a in range(start[u], start[u + 1]):
            if tree.into[head[a]] == OUTSIDE and tree.size[u] < question.cap[u] and tree.depth[u] < question.height:
                _adopt(question, tree, a)
        for i in range(start[u], start[u] + tree.size[u]):
            tree.depth[tree.child[i]], queue[last], last = tree.depth[u] + 1, tree.child[i], last + 1
    return total


@step
def _adopt(question: Question, tree: _Tree, a: int) -> None:
    u, w = question.tail[a], question.head[a]
    tree.into[w], tree.child[question.start[u] + tree.size[u]] = a, w
    tree.size[u] += 1


@step
def _try_arc(question: Question, tree: _Tree, a: int, temperature: float, state: Ints) -> tuple[int, int]:
    """By the arc u → w, w joins or comes over with its subtree. If u is full, it drops a child with all below it.

    Returns the weight gained and the work done.
    """
    u, w = question.tail[a], question.head[a]
    if tree.into[u] == OUTSIDE or tree.into[w] == a or tree.depth[u] >= question.height:
        return 0, 0
    gain = question.weight[w] if tree.into[w] == OUTSIDE else 0
    slot, dropped, effort = question.start[u] + tree.size[u], 0, 0
    if tree.size[u] >= question.cap[u]:
        slot = question.start[u] + int(uniform(state) * tree.size[u])
        floor = temperature * math.log(1.0 - uniform(state))
        gain, dropped, effort = _weigh_loss(question, tree, tree.child[slot], w, gain, floor)
        if gain < floor:
            return 0, effort
    fits, seen = _sink(question, tree, u, w)
    if not fits:
        return 0, effort + seen
    _leave_parent(question, tree, w)
    for i in range(dropped):
        tree.into[tree.lost[i]], tree.size[tree.lost[i]] = OUTSIDE, 0
    tree.into[w], tree.child[slot] = a, w
    tree.size[u] += dropped == 0
    return gain, effort + seen


@step
def _weigh_loss(question: Question, tree: _Tree, top: int, kept: int, gain: int, floor: float) -> tuple[int, int, int]:
    """List the subtree of `top` without that of `kept`, and take its weight off the gain while that is above the floor.

    Returns the gain, and how many nodes were listed and weighed.
    """
    tree.lost[0], weighed, listed = top, 0, 1
    while weighed < listed and gain >= floor:
        v, weighed = tree.lost[weighed], weighed + 1
        gain -= question.weight[v]
        for i in range(question.start[v], question.start[v] + tree.size[v]):
            if tree.child[i] != kept:
                tree.lost[listed], listed = tree.child[i], listed + 1
    return gain, listed, weighed


@step
def _sink(question: Question, tree: _Tree, u: int, w: int) -> tuple[bool, int]:
    """Give w's subtree its depths below u, unless it holds u or would lie too deep. Also say how many nodes it saw."""
    shift, queue = tree.depth[u] + 1 - tree.depth[w], tree.moved
    queue[0], first, last = w, 0, 1
    while first < last and queue[first] != u and tree.depth[queue[first]] + shift <= question.height:
        v, first = queue[first], first + 1
        for i in range(question.start[v], question.start[v] + tree.size[v]):
            queue[last], last = tree.child[i], last + 1
    for i in range(last if first == last else 0):
        tree.depth[queue[i]] += shift
    return first == last, last


@step
def _leave_parent(question: Question, tree: _Tree, w: int) -> None:
    if tree.into[w] != OUTSIDE:
        v = question.tail[tree.into[w]]
        tree.size[v] -= 1
        last = question.start[v] + tree.size[v]
        for i in range(question.start[v], last):
            if tree.child[i] == w:
                tree.child[i] = tree.child[last]
