"""The spanning tree LP with degree limits: x(E) = n − 1, x(E(S)) ≤ |S| − 1 and x(δ(v)) ≤ b(v).

Fixed links are at 1 and are contracted, so they may close cycles. The multipliers of the sets S follow from the prices
λ of the limits: each component that Kruskal's algorithm forms under c + λ gets the rise in weight until it next merges.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from degnet.engine.cutting import CutLP
from degnet.graphs.candidates import Candidates, best_per_node, union
from degnet.graphs.graph import Graph, classes
from degnet.graphs.spanning import FORCED, Tree
from degnet.model.arrays import Floats, Ints, ints, mask_of
from degnet.model.instance import Instance
from degnet.model.run import Infeasible, Run
from degnet.model.vertex import TREE_LP, Vertex, link_cost
from degnet.relaxations.reading import limit_prices, meets, shares
from degnet.solvers.trees.face import optimal_face
from degnet.solvers.trees.prices import TreePrices
from degnet.solvers.trees.subtours import SubtourFormulation

_SUBGRADIENT_STEPS = 300
_PATIENCE = 3e8  # of the simplex's work, after which a vertex within 0.1% of the optimum will do
_CORE_LINKS = 6  # for each node, that a reopened LP starts with


def solve(instance: Instance, run: Run) -> Vertex:
    candidates = Candidates(instance, run)
    fixed_degrees = instance.degrees(ints(instance.fixed))
    if candidates.graph.components().any() or (fixed_degrees > instance.max_degree).any():
        raise Infeasible
    prices = TreePrices(instance, run, candidates)
    prices.ascend(_SUBGRADIENT_STEPS)
    lp = optimal_face(prices, patience=np.inf if run.options.get("to_optimum") else _PATIENCE)
    assert lp is not None
    return _vertex(instance, lp, prices.graph, prices.weights(), prices.prices, prices.bound)


def reopen(instance: Instance, vertex: Vertex, allowed: Ints | None, run: Run) -> CutLP:
    """The LP on the allowed links, or on all."""
    fixed, free = Graph.of(instance, ints(instance.fixed)), Graph.of(instance, allowed)
    prices = vertex.price_vector(instance.n)
    form = SubtourFormulation(instance, fixed, free, prices)
    graph = form.graph
    form.core = graph.among(vertex.links)
    form.core[best_per_node(graph, graph.cost + prices[graph.tail] + prices[graph.head], _CORE_LINKS)] = True
    return CutLP(form, run)


def reopen_fractional_part(instance: Instance, vertex: Vertex, run: Run) -> CutLP:
    """The LP on the links with 0 < x < 1, with those at 1 contracted."""
    whole = vertex.x == 1
    taken, free = Graph.of(instance, vertex.links[whole]), Graph.of(instance, vertex.links[~whole])
    return CutLP(SubtourFormulation(instance, taken, free, vertex.price_vector(instance.n)), run)


def read(instance: Instance, lp: CutLP) -> Vertex:
    form = lp.formulation
    assert isinstance(form, SubtourFormulation)
    prices = np.zeros(instance.n)
    for v, price in limit_prices(lp).items():
        prices[v] = price
    graph = Graph.of(instance, union(form.taken.ids, form.graph.ids[form.upper > 0]))
    is_taken = graph.among(np.r_[form.taken.ids, form.graph.ids[form.lower > 0]])
    weights = np.where(is_taken, FORCED, graph.cost + prices[graph.tail] + prices[graph.head])
    return _vertex(instance, lp, graph, weights, prices, lp.bound)


def _vertex(instance: Instance, lp: CutLP, graph: Graph, weights: Floats, prices: Floats, bound: float) -> Vertex:
    """`graph` holds a minimum spanning tree of all links under the `weights`, which are the costs and the prices."""
    assert isinstance(lp.formulation, SubtourFormulation)
    taken = lp.formulation.taken.ids
    free, x = shares(lp)
    links, x = np.r_[taken, free], np.r_[np.ones(len(taken)), x]
    order = np.argsort(links)
    value = link_cost(instance, links, x)
    return Vertex(
        lp=TREE_LP,
        value=value,
        dual_value=bound,
        is_optimal=meets(bound, value),
        links=links[order],
        x=x[order],
        prices={v: float(prices[v]) for v in np.flatnonzero(prices).tolist()},
        cuts=_kruskal_cuts(graph, weights),
        rounds=lp.rounds,
    )


@dataclass
class _Component:
    """One of Kruskal's. It is made of `nodes` and of the earlier cuts in `sets`."""

    nodes: list[int]
    sets: list[int] = field(default_factory=list)
    side: int = 0  # the links that have joined it, fixed ones aside
    weight: float | None = None  # of the last of them

    def as_cut(self, kind: str, multiplier: float) -> dict[str, Any]:
        return {"kind": kind, "nodes": self.nodes, "sets": self.sets, "side": self.side, "multiplier": multiplier}


def _kruskal_cuts(graph: Graph, weights: Floats) -> tuple[dict[str, Any], ...]:
    joins = Tree.of(graph, weights).edges
    is_forced = weights[joins] == FORCED
    leader = graph.sub(joins[is_forced]).components()
    components = {int(nodes[0]): _Component(nodes.tolist()) for nodes in classes(leader)}
    above: list[int] = leader.tolist()

    def top_of(v: int) -> int:
        while above[v] != v:
            above[v] = above[above[v]]
            v = above[v]
        return v

    cuts: list[dict[str, Any]] = []
    joins = np.flatnonzero(mask_of(len(graph), joins[~is_forced]))
    joins = joins[np.argsort(weights[joins], kind="stable")]
    for u, v, weight in zip(
        graph.tail[joins].tolist(), graph.head[joins].tolist(), weights[joins].tolist(), strict=True
    ):
        tops = [top_of(u), top_of(v)]
        for top in tops:
            part = components[top]
            if part.weight is not None and part.weight < weight:
                cuts.append(part.as_cut("subtour", weight - part.weight))
                components[top] = _Component([], [len(cuts) - 1], part.side)
        small, large = sorted(tops, key=lambda top: len(components[top].nodes) + len(components[top].sets))
        merged, absorbed = components[large], components.pop(small)
        merged.nodes += absorbed.nodes
        merged.sets += absorbed.sets
        merged.side += absorbed.side + 1
        merged.weight = weight
        above[small] = large
    (whole,) = components.values()
    return (*cuts, whole.as_cut("tree", whole.weight or 0.0))
