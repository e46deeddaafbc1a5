from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings

import degnet
from degnet.engine.cutting import CutLP
from degnet.generators import generate
from degnet.model.arrays import ints
from degnet.model.run import Design, Run
from degnet.solvers.steiner.ascent import ascend
from degnet.solvers.steiner.bounds import Bounds
from degnet.solvers.steiner.branching import NodeBranching
from degnet.solvers.steiner.directed_cuts import DirectedFormulation
from degnet.solvers.steiner.flow_bound import FlowBound
from degnet.solvers.steiner.remainder import Remainder
from degnet.verifier.certificate import certified_bound
from tests.enumeration import build
from tests.solvers.steiner.drawn import FEATURES, core_of, mesh, seeds, tiny
from tests.strategies import posed


def _flowed(core, rounds):
    bounds = Bounds(core)
    bounds.ascend()
    for _ in range(rounds):
        bounds.flow(1e9)
    return bounds


def _certified(core):
    return certified_bound(core.instance, core.run.certificate(), None, ints([]))


def _check(instance, best):
    """The bound is true and certified, and what it rules out or in leaves an optimal design."""
    core = core_of(instance)
    bounds, run = _flowed(core, 3), core.run
    assert run.bound <= best * (1 + 1e-12)
    assert run.certified_bound - 1e-6 * best <= _certified(core) <= best * (1 + 1e-12)
    run.best, core.draft = Design(ints([]), best * (1 + 1e-9) + run.step), None
    rest = Remainder.of(core.graph, core.demands, core.is_fixed).with_terminals(bounds.ruled_in())
    rest = rest.changed(bounds.ruled_out())
    left = degnet.solve(rest.instance(), reduction_tests=False).objective + rest.offset
    assert left == pytest.approx(best, rel=1e-10)


@given(seeds)
@settings(max_examples=3 * settings.default.max_examples)
def test_against_enumeration(seed):
    instance, best = tiny(seed)
    if best:
        _check(instance, best)


@pytest.mark.parametrize("features", FEATURES)
@given(seeds)
@settings(max_examples=settings.default.max_examples // 4)
def test_with_every_feature(features, seed):
    instance, best = mesh(features, seed)
    if best:
        _check(instance, best)


def _triples(count):
    """A root, and a node for each three of so many terminals: a covering problem with a fractional LP."""
    triples = list(combinations(range(count), 3))
    links = [(t, str(triple), 1) for triple in triples for t in (*triple, "root")]
    return posed(build(links, terminals=["root", *range(count)]), "steiner-tree")


def test_the_flows_reach_a_fractional_lp():
    core = core_of(_triples(7))
    core.run.step = 0.0
    bounds = _flowed(core, 6)
    lp = CutLP(DirectedFormulation(bounds.plain.network, [], lambda *_: None), Run())
    lp.solve()
    assert lp.bound == pytest.approx(7 + 7 / 3)
    assert bounds.plain.bound < lp.bound - 0.1
    assert bounds.best.bound == pytest.approx(lp.bound, rel=1e-3)


def test_prices_on_the_ports_raise_the_bound():
    graph = build(
        [*(("hub", t, 1) for t in range(6)), *((t, t + 1, 5) for t in range(5))], terminals=["hub", *range(6)]
    )
    graph.nodes["hub"]["max_degree"] = 2
    core = core_of(posed(graph, "steiner-tree"))
    bounds = _flowed(core, 5)
    assert bounds.plain.bound == pytest.approx(6)
    assert core.run.bound == _certified(core) == 22
    assert core.run.limit_prices.keys() == {core.instance.position["hub"]}


@pytest.mark.parametrize("problem", ["steiner-tree", "group-steiner"])
def test_targets_that_share_lanes_still_give_a_true_bound(problem):
    sizes = {"terminals": 60} if problem == "steiner-tree" else {"groups": 40}
    instance = posed(generate("random", problem=problem, n=120, max_degree=3, **sizes))
    core = core_of(instance)
    flows = FlowBound(Bounds(core).ascend(), 16)
    flows.model.advance(500)
    ascent = ascend(flows.network, core.run, flows.moats())
    ascent.tell(core.run)
    assert not flows.is_whole
    assert 0.6 < ascent.bound / degnet.solve(instance).objective <= 1
    assert certified_bound(instance, flows.network.certificate(ascent.cuts()), ascent.bound * (1 - 1e-9), ints([]))


@pytest.mark.parametrize("features", FEATURES)
@given(seeds)
@settings(max_examples=settings.default.max_examples // 8)
def test_branching_alone_finds_and_proves_the_optimum(features, seed):
    instance, best = mesh(features, seed)
    if best:
        core = core_of(instance)
        core.run.best = Design(ints([]), 2 * best)
        NodeBranching(core).go_on(np.inf)
        assert core.run.bound <= best * (1 + 1e-12) <= core.run.upper * (1 + 2e-12)
        assert core.run.proved or core.run.bound > 0.9 * best


def test_branching_closes_the_gap_of_the_lp():
    core = core_of(_triples(7))
    core.run.step, core.run.best = 0.0, Design(ints([]), 20.0)
    NodeBranching(core).go_on(3e8)
    assert core.run.upper == 10
    assert core.run.bound > 7 + 7 / 3 - 0.01
