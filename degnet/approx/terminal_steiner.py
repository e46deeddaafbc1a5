"""Theorem 1.5 (i): a terminal Steiner tree of expected cost O(log² n log s) times the least, through group Steiner."""

from degnet.approx.group_steiner import trials
from degnet.approx.scope import refuse_extras
from degnet.model.guarantee import promise
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.model.vertex import Vertex
from degnet.relaxations import random_trees
from degnet.solvers.steiner.solve import bound_by_ascent


def solve(instance: Instance, run: Run, stored: Vertex | None = None) -> None:
    """Reduce, run Garg–Konjevod–Ravi, and lift. Required leaves are kept, and other degree limits ignored."""
    refuse_extras(instance)
    run.guarantee = promise("expected cost O(log² n log s) OPT; leaves are kept, other degree limits are ignored")
    reduced = random_trees.as_groups(instance)
    vertex = stored or random_trees.solve(reduced.instance, run)
    for design in map(reduced.lift, trials(reduced.instance, vertex, run)):
        run.offer(design.edges, design.value, design.node)
    bound_by_ascent(instance, run)
