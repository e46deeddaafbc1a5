import numpy as np
import pytest
from hypothesis import given, settings

import degnet
from degnet.generators import generate
from degnet.model.run import OutOfTime
from degnet.solvers.steiner import search
from degnet.solvers.steiner.designs import Designs
from tests.solvers.steiner.drawn import FEATURES, core_of, mesh, seeds, tiny, value_of
from tests.strategies import posed


def _check(instance, best, seed):
    """Every tree on the way is a design of the value that it claims. Return whether the last is optimal."""
    core, drafts = core_of(instance, seed), []
    for root in core.roots[0].tolist():
        if draft := core.local.grow(root):
            drafts.append(draft)
            for heat in (30.0, 1.0):
                drafts.append(core.local.anneal(drafts[-1], 3e6, heat, None, lambda _: None))
                assert (drafts[-1].excess, drafts[-1].value * (1 - 1e-12)) <= (drafts[-2].excess, drafts[-2].value)
    values = [value_of(core, draft) for draft in drafts if not draft.excess]
    assert values == pytest.approx([draft.value for draft in drafts if not draft.excess])
    assert min(values, default=np.inf) >= best * (1 - 1e-12)
    return min(values, default=np.inf) <= best * (1 + 1e-12)


@given(seeds)
@settings(max_examples=3 * settings.default.max_examples)
def test_against_enumeration(seed):
    instance, best = tiny(seed)
    if best is not None:
        _check(instance, best, seed)


@pytest.mark.parametrize("features", FEATURES)
def test_annealing_nearly_always_finds_the_optimum(features):
    cases = [(*mesh(features, seed), seed) for seed in range(8)]
    found = [_check(*case) for case in cases if case[1] is not None]
    assert found.count(False) <= 1 < len(found)


@pytest.mark.parametrize("step", ["windows", "merge"])
@pytest.mark.parametrize("limit", [3, 400])
def test_exact_windows_improve_a_tree_and_keep_its_limits(step, limit):
    core = core_of(posed(generate("random", problem="steiner-tree", n=400, terminals=120, max_degree=limit)))
    designs = Designs(core)
    for _ in range(3):
        designs.grow(np.random.default_rng(_).random(len(core.graph)), 1e4)
    before = core.run.upper
    getattr(designs, step)(2e8, search._solve_window)
    assert value_of(core, core.draft) == pytest.approx(core.run.upper)
    assert core.run.upper < before < np.inf
    assert core.run.bound == 0  # a window's bound is none of the whole


def test_an_interrupted_annealing_hands_over_its_best_tree():
    core = core_of(posed(generate("random", problem="steiner-tree", n=400, terminals=120, max_degree=3)))
    draft, kept, looks = core.local.grow(int(core.roots[0][0])), [], iter(range(10**6))
    core.run.interrupted = lambda: next(looks) > 10
    with pytest.raises(OutOfTime), degnet.model.budget.answering_to(core.run.check_time):
        core.local.anneal(draft, 1e8, 1.0, None, kept.append)
    assert value_of(core, kept[0]) < draft.value
