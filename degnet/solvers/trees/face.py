"""An optimal vertex of the spanning tree LP over all edges, found on a small face of it.

Under nearly optimal prices, most edges are clearly in or out of every minimum spanning tree. The LP is solved with
those decided. Its degree duals are prices again, and if their Lagrangian bound over all edges meets the face's value,
the vertex is optimal for the whole LP. If not, the tree that gave the bound shows which edges to set free.
"""

import math

import numpy as np

from degnet.engine.cutting import CutLP
from degnet.engine.formulation import ZERO
from degnet.graphs.candidates import best_per_node, union
from degnet.graphs.graph import Graph, contains
from degnet.graphs.spanning import FORCED, Tree
from degnet.model.arrays import Floats, Ints, ints, mask_of
from degnet.model.edges import CompleteEdges
from degnet.model.errors import SolverError
from degnet.model.run import Infeasible
from degnet.solvers.trees.prices import TreePrices
from degnet.solvers.trees.subtours import SubtourFormulation

_NEAR = 1e-3  # a face whose value is no further above the best bound is wide enough to finish
_ROUNDS = 25  # of cutting planes on the first face, before a wider one is tried


def optimal_face(
    prices: TreePrices, strict: bool = False, work: float = math.inf, patience: float = math.inf
) -> CutLP | None:
    """The solved LP of a face that holds an optimal vertex, with no degree row exceeded.

    Raises `Infeasible` if the LP is. With `strict` it returns None once the run's design is proved or `work` is spent.
    Among very many ties the last steps are slow, so after the work of `patience` a face within 0.1% will do.
    """
    instance, run = prices.instance, prices.run
    taken, free = _promising_face(prices, 1)
    overrun_price, breadth = 2 * float(prices.prices.max()) + prices.spacing, 1
    while work > 0:
        faces = (Graph.of(instance, ids) for ids in (taken, free))
        form = SubtourFormulation(instance, next(faces), next(faces), prices.prices, overrun_price)
        lp = CutLP(form, run)
        solved = lp.solve(work=work, rounds=_ROUNDS * breadth)
        if not solved and lp.value < prices.bound * (1 + _NEAR):
            solved = lp.solve(work=work)
        if lp.x is None:
            raise SolverError("a face of the tree LP is empty")
        work, patience = work - lp.simplex.work, patience - lp.simplex.work
        if strict and solved and (np.abs(lp.x - np.rint(lp.x)) < ZERO).all():
            form.accept(lp.x, run)
        duals = np.zeros(instance.n)
        for row, y in zip(lp.dual_rows, lp.duals, strict=True):
            if row.limits is not None:
                duals[row.limits] = -y
        if prices.settle(duals) > _dearest_design(prices):
            raise Infeasible
        if strict and run.proved:
            return None
        tolerance = _NEAR if solved and patience < 0 else 1e-11
        wider = _widen(prices, duals, taken, free) if prices.bound < lp.value * (1 - tolerance) else None
        taken, free = wider or (taken, free)
        if not solved or (wider and lp.value > prices.bound * (1 + _NEAR)):
            # The duals of a face that is far too small say little, so the best prices choose more edges.
            breadth *= 2
            sure, likely = _promising_face(prices, breadth)
            taken, free = np.intersect1d(taken, sure), union(free, likely, np.setxor1d(taken, sure))
        elif not wider and lp.x[len(form.graph) :].max(initial=0) > ZERO:
            overrun_price *= 8
        elif not wider:
            for column in range(len(form.graph), len(form.cost)):
                lp.simplex.set_bounds(column, 0.0, 0.0)
            return lp
    return None


def _promising_face(prices: TreePrices, breadth: int) -> tuple[Ints, Ints]:
    """The edges to take, and those to set free: the closest to entering the tree, and those that they could replace."""
    candidates = prices.candidates
    if breadth > 1 and candidates.whole is not None:
        prices.excess()
        for near, excess in candidates.near(prices.tree, prices.prices, prices.spacing * breadth):
            candidates.add(near.ids[best_per_node(near, excess, min(breadth, near.n))])
    excess, graph, tree = prices.excess(), prices.graph, prices.tree
    in_tree = mask_of(len(graph), tree.edges) | candidates.fixed
    priced = (prices.prices > 0) | (graph.degrees(in_tree) > prices.instance.max_degree)
    spare = np.flatnonzero(~in_tree & (excess < -FORCED / 2))
    # Ties far from any priced node would make the face large and change nothing.
    score = excess[spare] + 0.02 * prices.spacing * ~(priced[graph.tail] | priced[graph.head])[spare]
    spare = spare[np.argsort(score, kind="stable")[: breadth * min(5 + 2 * int(priced.sum()), graph.n)]]
    margin = float(excess[spare].max(initial=0)) * (1 + 1e-9)
    weight = prices.weights()
    weight[np.setdiff1d(np.flatnonzero(~in_tree), spare)] = math.inf
    loose = tree.edges[tree.replacements(graph, weight) <= weight[tree.edges] + margin + 1e-9 * prices.spacing]
    loose = loose[~candidates.fixed[loose]]  # on a cycle of fixed edges, one could pass for another's replacement
    in_tree[loose] = False
    return graph.ids[in_tree], union(graph.ids[loose], graph.ids[spare])


def _widen(prices: TreePrices, duals: Floats, taken: Ints, free: Ints) -> tuple[Ints, Ints] | None:
    """The face with the edges freed on which a minimum spanning tree under `duals` must differ from it."""
    graph = prices.graph
    weight = prices.weights(duals)
    nudge = 1e-11 * (prices.spacing + float(duals.max()))
    is_taken, is_free = contains(taken, graph.ids), contains(free, graph.ids)
    chosen = prices.candidates.fixed.copy()
    chosen[Tree.of(graph, weight - nudge * (2 * is_taken + is_free)).edges] = True
    differing = graph.ids[(chosen != is_taken) & ~is_free]
    return (ints(graph.ids[is_taken & chosen]), union(free, differing)) if len(differing) else None


def _dearest_design(prices: TreePrices) -> float:
    """More than any tree costs, so that a bound above it shows that none keeps the limits."""
    instance, edges = prices.instance, prices.instance.edges
    if isinstance(edges, CompleteEdges):
        # Every distance is at most twice the largest from one node, give or take the rounding.
        others = np.arange(1, instance.n)
        dearest = 2 * float(edges.take(edges.ids(0 * others, others)).cost.max(initial=0)) + 2
    else:
        dearest = float(edges.cost.max(initial=0))
    return (instance.n + len(instance.fixed)) * dearest * 1.001 + 1e-3 * prices.spacing
