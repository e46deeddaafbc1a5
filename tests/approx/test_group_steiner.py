import math
import statistics

import pytest
from hypothesis import given, settings

import degnet
from degnet.approx.group_steiner import trials
from degnet.generators import generate
from degnet.model.posing import pose
from degnet.model.run import Run
from degnet.relaxations import random_trees
from tests.enumeration import build, optimum
from tests.strategies import instances


@pytest.mark.parametrize("problem", ["group-steiner", "terminal-steiner"])
def test_designs_and_bounds_against_enumeration(problem):
    @settings(max_examples=50)
    @given(instances(problem, extras=False, most_edges=9))
    def check(graph):
        result, free = degnet.solve(graph, method="approx"), optimum(graph, problem, keep_limits=False)
        strict = optimum(graph, problem)
        assert degnet.verify(graph, result)
        if result.status == "infeasible":
            assert strict is None
            return
        assert free * (1 - 1e-9) <= result.objective <= free * math.log2(len(graph)) ** 2 * (1 + 1e-9)
        assert strict is None or result.lower_bound <= strict * (1 + 1e-9)

    check()


def test_the_mean_of_single_trials_is_far_within_the_guarantee():
    instance = pose(generate("geometric", n=40, problem="group-steiner", groups=8, group_size=4))
    values = [design.value for design in trials(instance, random_trees.solve(instance, Run()), Run())]
    assert len(set(values)) > 1
    assert statistics.fmean(values) <= math.log(40) * degnet.solve(instance).objective


def test_near_members_are_found_beside_far_ones():
    far = [("a1", "a2", 1000), ("a2", "b2", 1000), ("b2", "c2", 1000)]
    graph = build([("a1", "b1", 1), ("b1", "c1", 1), *far], groups=[["a2", "a1"], ["b2", "b1"], ["c2", "c1"]])
    assert degnet.solve(graph, "group-steiner", method="approx").objective == 2


@pytest.mark.parametrize(
    "problem, demands", [("group-steiner", {"groups": [[1], [3]]}), ("terminal-steiner", {"terminals": [1, 3]})]
)
def test_fixed_links_are_refused(problem, demands):
    with pytest.raises(degnet.InputError, match="fixed links"):
        degnet.solve(build([(1, 2, 1, True), (2, 3, 1)], **demands), problem, method="approx")
