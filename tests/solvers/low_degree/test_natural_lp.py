from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import linprog

import degnet
from degnet.formats import as_instance
from degnet.generators import generate
from degnet.model.posing import pose
from degnet.model.run import Infeasible, Run
from degnet.solvers.low_degree.natural_lp import natural_lp
from tests.k_problems import k_instances


def written_in_full(graph):
    """LP (1) with every cut, on the columns x, y and d."""
    links, terminals, root = list(graph.edges()), graph.graph["terminals"], graph.graph["root"]
    m, count, others = len(links), len(terminals), [v for v in graph if v != root]
    rows = [[0] * m + [-1] * count + [0]] + [[v in link for link in links] + [0] * count + [-1] for v in graph]
    for inside in (set(side) for size in range(1, len(graph)) for side in combinations(others, size)):
        cut = [-((u in inside) != (v in inside)) for u, v in links]
        rows += [cut + [t == v for t in terminals] + [0] for v in inside & set(terminals)]
    sides = [-graph.graph["k"]] + [0] * (len(rows) - 1)
    return linprog([0] * (m + count) + [1], np.array(rows), sides, bounds=[(0, 1)] * (m + count) + [(0, None)]).fun


@given(k_instances().filter(lambda graph: not graph.is_directed() and "root" in graph.graph))
def test_cutting_planes_reach_the_full_lp(graph):
    instance, value = pose(as_instance(graph)), written_in_full(graph)
    if value is None:
        with pytest.raises(Infeasible):
            natural_lp(instance, Run())
    else:
        assert natural_lp(instance, Run()) == pytest.approx(value)


def test_it_needs_a_root():
    with pytest.raises(degnet.InputError, match="--root"):
        degnet.solve(generate("random", n=8, problem="k-tree"), method="natural-lp")
