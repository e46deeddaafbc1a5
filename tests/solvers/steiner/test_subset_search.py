import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import degnet
from degnet.graphs.graph import Graph
from degnet.model.demands import tree_demands
from degnet.model.run import Run
from degnet.solvers.steiner import subset_search
from degnet.solvers.steiner.arborescence import Arborescence, root_choices
from degnet.solvers.steiner.ascent import ascend
from tests.enumeration import optimum
from tests.strategies import COST_PROBLEMS, instances, posed


@pytest.mark.parametrize("problem", COST_PROBLEMS[4:])
@pytest.mark.parametrize("small", [True, False])
@given(data=st.data())
def test_it_finds_the_optimum_with_no_design_to_start_from(problem, small, data):
    shape = {"nodes": (4, 7)} if small else {"nodes": (14, 22), "most_edges": 45}
    graph = data.draw(instances(problem, extras=False, **shape))
    for v in graph:
        graph.nodes[v].pop("max_degree", None)
    best = optimum(graph, problem) if small else degnet.solve(graph, reduction_tests=False).objective
    instance, run = posed(graph), Run()
    whole, demands = Graph.of(instance), tree_demands(instance).without_met_groups()
    network = Arborescence(instance, whole, demands, data.draw(st.sampled_from(root_choices(whole, demands))))
    # More targets could use up the labels.
    if best is not None and subset_search.applies(instance, demands, whole) and len(network.targets) <= 10:
        subset_search.SubsetSearch(ascent := ascend(network, run), 100_000, run).go_on(math.inf)
        assert run.upper == pytest.approx(best, rel=1e-10)
        assert run.proved or 1e-14 * ascent.toll > 0.9 * (run.upper - run.cutoff)  # the toll's rounding blurs the keys
