"""Theorem 1.5 (i): a terminal Steiner tree of expected cost O(log² n log s) times the least, through group Steiner."""

from dataclasses import replace

import numpy as np

from degnet import reductions
from degnet.approx.group_steiner import trials
from degnet.approx.scope import refuse_extras
from degnet.model.guarantee import promise
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.run import Run
from degnet.solvers.steiner.solve import bound_by_ascent


def solve(instance: Instance, run: Run) -> None:
    """Reduce, run Garg–Konjevod–Ravi, and lift. Required leaves are kept, and other degree limits ignored."""
    refuse_extras(instance)
    run.guarantee = promise("expected cost O(log² n log s) OPT; leaves are kept, other degree limits are ignored")
    reduced = reductions.apply(replace(instance, max_degree=np.full(instance.n, UNBOUNDED)), "terminal-to-group")
    for design in map(reduced.lift, trials(reduced.instance, run)):
        run.offer(design.edges, design.value, design.node)
    bound_by_ascent(instance, run)
