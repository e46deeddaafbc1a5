"""An LP that is solved again and again, as links are taken or dropped and limits change."""

import math
from dataclasses import replace
from types import ModuleType
from typing import cast

import numpy as np

from degnet.engine.edge_model import Cut, EdgeFormulation
from degnet.engine.formulation import Row
from degnet.engine.rounding import OnEdges
from degnet.graphs.candidates import union
from degnet.graphs.graph import Graph
from degnet.model.arrays import ints
from degnet.model.instance import Instance
from degnet.model.run import Infeasible, Run
from degnet.model.vertex import TREE_LP, Restrictions, Vertex

_MOST_TREE_LINKS = 5000  # in a tree LP that lists all its links; its rows grow with the square of the sites


def needs_a_face(instance: Instance, vertex: Vertex, restrictions: Restrictions) -> bool:
    """Whether a tree LP has too many links left to be kept open. The search for a face takes only whole limits."""
    is_wide = vertex.lp == TREE_LP and restrictions.allowed is None and len(instance.edges) > _MOST_TREE_LINKS
    return is_wide and all(limit == math.inf or float(limit).is_integer() for limit in restrictions.limits.values())


def solve_on_a_face(kind: ModuleType, instance: Instance, restrictions: Restrictions, run: Run) -> Vertex:
    """Solve a tree LP as if it were the first, with the taken links fixed."""
    restricted, former_ids = restrictions.applied_to(instance)
    before, after = (len(np.unique(Graph.of(own, ints(own.fixed)).components())) for own in (instance, restricted))
    if before - after < len(restricted.fixed) - len(instance.fixed):
        raise Infeasible  # a taken link closes a cycle
    vertex: Vertex = kind.solve(restricted, run)
    return replace(vertex, links=former_ids[vertex.links])


class OpenLP:
    """Each `solve` starts from the basis of the one before, and must keep that one's links taken and dropped.

    A file holds no basis, so the first starts from the cuts and prices of the vertex, wherever that came from.
    """

    def __init__(self, kind: ModuleType, instance: Instance, vertex: Vertex, first: Restrictions, run: Run) -> None:
        self._kind = kind
        self._instance = instance
        self._limits = Restrictions().limits_of(instance)
        allowed = None if first.allowed is None else union(first.allowed, first.taken, ints(instance.fixed))
        self._lp = kind.reopen(instance, vertex, allowed, run)
        self._lp.at_root = False
        self._form = cast(OnEdges, self._lp.formulation)
        # A tree's fixed links are contracted, and have no columns.
        self._contracted = ints(instance.fixed if vertex.lp == TREE_LP else [])
        if vertex.lp == TREE_LP and Graph.of(instance, allowed).components().any():
            raise Infeasible

    def solve(self, restrictions: Restrictions, run: Run) -> Vertex:
        """Raises `Infeasible` if the restrictions leave no solution."""
        self._restrict_links(restrictions)
        limits = restrictions.limits_of(self._instance)
        for v in np.flatnonzero(limits != self._limits).tolist():
            self._set_limit(v, float(limits[v]))
        self._limits = limits
        self._lp.run = run
        if not self._lp.solve():
            raise Infeasible
        vertex: Vertex = self._kind.read(self._instance, self._lp)
        return vertex

    def _restrict_links(self, restrictions: Restrictions) -> None:
        form, simplex = self._form, self._lp.simplex
        if isinstance(form, EdgeFormulation) and not form.sealed:
            # Pricing would bring in a link that has no column, and could not know what was decided about it.
            decided = union(restrictions.taken, restrictions.dropped)
            form.add_edges(np.setdiff1d(decided, form.graph.ids), simplex.rows)
            simplex.holds()
            form.sealed = restrictions.allowed is not None

        graph = form.graph
        columns = form.first + np.arange(len(graph))
        is_taken = graph.among(restrictions.taken)
        if is_taken.sum() < len(np.setdiff1d(restrictions.taken, self._contracted)):
            raise Infeasible  # a link closes a cycle with the fixed ones
        for column in columns[is_taken & (form.lower[columns] == 0)].tolist():
            simplex.set_bounds(column, 1.0, 1.0)

        is_dropped = graph.among(restrictions.dropped)
        if restrictions.allowed is not None:
            is_dropped |= ~graph.among(restrictions.allowed)
        simplex.close(columns[is_dropped & (form.lower[columns] == 0) & (form.upper[columns] > 0)])

    def _set_limit(self, v: int, limit: float) -> None:
        form, simplex = self._form, self._lp.simplex
        room = limit - self._instance.degrees(self._contracted)[v]
        if row := form.degree_rows.get(v):
            if room < row.lower:
                raise Infeasible
            row.upper = room
            simplex.update_sides([row])
        elif room < math.inf:
            columns = form.first + np.flatnonzero((form.graph.tail == v) | (form.graph.head == v))
            row = Row(
                columns, np.ones(len(columns)), upper=room, cut=Cut("degree", ints([v])), permanent=True, limits=v
            )
            form.degree_rows[v] = row
            simplex.add_rows([row])
