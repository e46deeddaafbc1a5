import numpy as np
import pytest
from hypothesis import given, settings

import degnet
from degnet.model.arrays import ints
from degnet.solvers.steiner import reduction_tests as tests
from degnet.solvers.steiner.remainder import Remainder
from tests.enumeration import build
from tests.solvers.steiner.drawn import FEATURES, core_of, mesh, seeds, tiny, value_of
from tests.strategies import posed

EACH = [tests.by_degree, tests.by_prizes, tests.by_walks, tests.by_stars, tests.by_regions]


def _whole(core):
    return Remainder.of(core.graph, core.demands, core.is_fixed)


def _check(instance, best, test):
    """The remainder's optimum is that of the whole, and so is what its design stands for."""
    core = core_of(instance)
    rest = test(_whole(core))
    part = core.part(rest, False)
    found = degnet.solve(part.instance, reduction_tests=False)
    if found.objective is not None:
        edges = [max(part.instance.edges.between(u, v), key=rest.is_fixed.__getitem__) for u, v, _ in found.edges]
        part.run.offer(edges, found.objective, found.nodes[0])
        assert found.objective + rest.offset >= best * (1 - 1e-10)
    assert value_of(core, core.draft) == pytest.approx(best, rel=1e-10)


@given(seeds)
@settings(max_examples=5 * settings.default.max_examples)
def test_together_they_keep_the_optimum_of_enumeration(seed):
    instance, best = tiny(seed)
    if best:
        _check(instance, best, lambda rest: tests.reduce(rest, best * 1.001))


@pytest.mark.parametrize("features", FEATURES)
@given(seeds)
@settings(max_examples=settings.default.max_examples // 4)
def test_each_keeps_the_optimum_with_every_feature(features, seed):
    instance, best = mesh(features, seed)
    for test in [*EACH, lambda rest: tests.reduce(rest, best * 1.001)] if best else ():
        _check(instance, best, lambda rest, test=test: test(tests.by_degree(rest)))


@pytest.mark.parametrize("test", EACH)
def test_each_has_an_effect(test):
    wholes = [_whole(core_of(mesh("rooted prizes", seed)[0])) for seed in range(4)]
    assert any(test(rest).graph.n + len(test(rest).graph) < rest.graph.n + len(rest.graph) for rest in wholes)


def test_a_walk_passes_no_limited_node():
    links = [(0, 1, 1), (1, 2, 1), (0, 2, 3), (1, 3, 1), (1, 4, 9)]
    graph = build(links, terminals=[0, 2, 3])
    assert len(tests.by_walks(_whole(core_of(posed(graph, "steiner-tree")))).graph) == 4
    graph.nodes[1]["max_degree"] = 2
    assert len(tests.by_walks(_whole(core_of(posed(graph, "steiner-tree")))).graph) == 5


def test_the_dearest_prize_is_a_terminal_only_if_no_other_tree_competes():
    graph = build([(0, 1, 2), (1, 2, 50), (2, 3, 1)])
    for v, prize in enumerate([10, 3, 7, 7]):
        graph.nodes[v]["prize"] = prize
    rest = _whole(core_of(posed(graph, "steiner-tree")))
    assert tests.by_root(rest, 13.0 - 1e-6).is_terminal.tolist() == [True, False, False, False]
    assert not tests.by_root(rest, 16.0).is_terminal.any()  # the tree on 2 and 3 costs 14


def test_a_merged_node_keeps_its_edges_when_it_is_bypassed():
    graph = build([(0, 1, 5), (1, 2, 5), (1, 3, 1)], terminals=[0, 2])
    graph.nodes[3]["prize"] = 3
    rest = tests.by_prizes(_whole(core_of(posed(graph, "steiner-tree"))))
    assert (rest.graph.n, rest.offset) == (1, 11)
    assert rest.expand(np.ones(0, dtype=bool), np.ones(1, dtype=bool))[0].all()
    assert rest.image(ints([0, 1, 2])).tolist() == [0, -1, 0]
