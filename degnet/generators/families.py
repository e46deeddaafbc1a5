"""The random graphs. Nodes are named by number from 1."""

from typing import Any

import numpy as np

from degnet.generators.demands import draw
from degnet.generators.table import DEMANDS
from degnet.model.arrays import Floats, Ints, ints
from degnet.model.edges import CompleteEdges, EdgeList, Edges
from degnet.model.errors import InputError
from degnet.model.instance import UNBOUNDED, Instance

_SIDE = 10_000
_MOST = 20_000_000


def geometric(values: dict[str, Any]) -> Instance:
    """Sites with implicit links, so that memory is linear in n."""
    n, rng = check_size(values["n"], "nodes"), np.random.default_rng(values["seed"])
    points = rng.uniform(0, _SIDE, (n, 2))
    if towns := min(values["clusters"], n):
        spread = _SIDE / (8 * np.sqrt(towns))
        points = np.clip(points[rng.integers(towns, size=n)] + rng.normal(0, spread, (n, 2)), 0, _SIDE)
    points = points.round(2)
    return _with_demands(CompleteEdges(points, values["metric"]), values, coordinates=points)


def random(values: dict[str, Any]) -> Instance:
    """The ring makes every limit of 2 or more feasible for requirements up to 2."""
    rng = np.random.default_rng(values["seed"])
    tail, head = _ring_with_chords(values["n"], values["degree"], rng)
    return _with_demands(EdgeList(tail, head, rng.integers(1, 101, len(tail)).astype(float)), values)


def hubs(values: dict[str, Any]) -> Instance:
    """Every node has a link of cost 1 to 20 to two hubs, the first nodes; the other links cost 50 to 100."""
    n, count, rng = values["n"], values["hubs"], np.random.default_rng(values["seed"])
    if count >= n:
        raise InputError(f"hubs must be fewer than the {n} nodes, not {count}")
    tail, head = _ring_with_chords(n, values["degree"], rng)
    first = rng.integers(count, size=n)
    second = (first + rng.integers(1, max(count, 2), size=n)) % count
    tail, head = _simple(n, np.r_[tail, first, second], np.r_[head, np.arange(n), np.arange(n)])
    cost = np.where(tail < count, rng.integers(1, 21, len(tail)), rng.integers(50, 101, len(tail)))
    return _with_demands(EdgeList(tail, head, cost.astype(float)), values)


def overlay(values: dict[str, Any]) -> Instance:
    """Each newcomer is fed by earlier peers in proportion to their arcs; a fifth of the extra arcs point back."""
    n, rng = check_size(values["n"], "nodes"), np.random.default_rng(values["seed"])
    check_size(n * values["feeds"], "links")
    arcs, known = set(), [0]
    for v, extra in enumerate(rng.poisson(values["feeds"] - 1, n - 1).tolist(), 1):
        feeders = [known[i] for i in rng.integers(len(known), size=1 + extra)]
        arcs |= {(v, u) if i and rng.random() < 0.2 else (u, v) for i, u in enumerate(feeders)}
        known += [*feeders, v]
    tail, head = ints(sorted(arcs)).T
    return _with_demands(EdgeList(tail, head, np.ones(len(tail))), values, directed=True)


def check_size(count: Any, what: str) -> int:
    """Refuse an instance that would exhaust memory."""
    if count > _MOST:
        raise InputError(f"these parameters ask for more than {_MOST:,} {what}")
    return int(count)


def _ring_with_chords(n: int, degree: float, rng: np.random.Generator) -> tuple[Ints, Ints]:
    wanted = check_size(min(round(n * degree / 2), n * (n - 1) // 2), "links")
    ring = rng.permutation(n)
    tail, head = _simple(n, ring, np.roll(ring, 1))
    while len(tail) < wanted:
        u, v = rng.integers(n, size=(2, wanted))
        tail, head = (ends[:wanted] for ends in _simple(n, np.r_[tail, u], np.r_[head, v]))
    return tail, head


def _simple(n: int, u: Ints, v: Ints) -> tuple[Ints, Ints]:
    """The distinct links in their first order, the smaller end first, without loops."""
    keys = (np.minimum(u, v) * n + np.maximum(u, v))[u != v]
    return np.divmod(keys[np.sort(np.unique(keys, return_index=True)[1])], n)


def _with_demands(
    edges: Edges, values: dict[str, Any], directed: bool = False, coordinates: Floats | None = None
) -> Instance:
    n = values["n"]
    graph = Instance(
        nodes=tuple(map(str, range(1, n + 1))),
        edges=edges,
        max_degree=np.full(n, UNBOUNDED),
        directed=directed,
        coordinates=coordinates,
    )
    return draw(graph, values["problem"], values["seed"], **{key: values[key] for key in DEMANDS if key in values})
