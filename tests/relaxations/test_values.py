"""Every LP, first and after any decisions, against the same LP written out in full."""

import json
import random
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

import degnet
from degnet.generators import generate
from degnet.relaxations import resolving
from tests.enumeration import build, optimum
from tests.k_problems import random_k_instance
from tests.relaxations.plain_lp import lp_value
from tests.strategies import random_instance

pytestmark = pytest.mark.filterwarnings("ignore::degnet.InputWarning")
LPS = [
    ("spanning-tree", "tree"),
    ("two-connected", "tree"),
    ("two-connected", "cuts"),
    ("k-connected", "cuts"),
    ("survivable", "cuts"),
    ("prize-collecting", "cuts"),
    ("steiner-tree", "cuts"),
    ("k problems", "degree"),
]
seeds = st.integers(0, 2**32)


def draw(problem, seed):
    if problem == "k problems":
        graph = random_k_instance(seed)
        graph.graph.setdefault("root", 0)
        graph.graph["terminals"] = [v for v in graph.graph["terminals"] if v != graph.graph["root"]] or [1]
        return graph
    graph = random_instance(problem, seed, nodes=(3, 6), most_edges=10)
    for v in graph:
        graph.nodes[v].pop("prize", None)
        graph.nodes[v]["port_cost"] = (seed % 3 == 0) * (v % 2)
    if problem == "steiner-tree":
        graph.graph["terminals"] = graph.graph["terminals"] or [0]
    if problem == "k-connected":
        graph.graph.update(requirement=2 + seed % 2, disjoint="links")
    return graph


def agrees(graph, relaxation, expected):
    verdict = degnet.verify(graph, json.loads(json.dumps(relaxation.to_dict())))
    assert verdict, verdict.reason
    if expected is None:
        return relaxation.status == "infeasible"
    return (
        relaxation.status == "optimal"
        and not verdict.unchecked
        and relaxation.value == pytest.approx(expected, 1e-7, 1e-6)
    )


@pytest.mark.parametrize(("problem", "lp"), LPS)
@given(seed=seeds)
def test_the_first_lp(problem, lp, seed):
    graph = draw(problem, seed)
    relaxation = degnet.relax(graph, lp=lp)
    assert agrees(graph, relaxation, lp_value(graph, lp))
    if problem not in ("k problems", "k-connected") and not graph.nodes[1]["port_cost"]:
        best = optimum(graph, problem)
        assert best is None or relaxation.lower_bound <= best * (1 + 1e-12)


@pytest.mark.parametrize(("problem", "lp"), LPS)
@given(seed=seeds)
def test_resolving_after_any_decisions(problem, lp, seed):
    with mock.patch.object(resolving, "_MOST_TREE_LINKS", 100 * (seed % 2)):
        follow_random_decisions(problem, lp, seed)


def follow_random_decisions(problem, lp, seed):
    graph, rng = draw(problem, seed), random.Random(seed)
    relaxation = degnet.relax(graph, lp=lp)
    taken, dropped, limits = [], [], {}
    undecided = [link for link in graph.edges(keys=True) if not graph.edges[link].get("fixed")]
    rng.shuffle(undecided)
    while relaxation.status == "optimal" and undecided:
        step = rng.choice(["take", "drop", "unused", "unlimit", "limit", "stored"])
        node = rng.choice(list(graph))
        if step in ("take", "drop"):
            link = undecided.pop()
            (taken if step == "take" else dropped).append(link)
            relaxation = relaxation.resolve(**{step: [link]})
        elif step == "unused":
            support = relaxation.to_networkx()
            unused = [link for link in undecided if not support.has_edge(*link[: 2 + support.is_multigraph()])]
            dropped += unused
            undecided = [link for link in undecided if link not in unused]
            relaxation = relaxation.resolve(drop="unused")
        elif step == "stored":
            relaxation = degnet.Relaxation.from_dict(json.loads(json.dumps(relaxation.to_dict())), graph)
        elif lp != "degree":
            limits[node] = None if step == "unlimit" else rng.choice([1, 1.5, 2, 2.5, 3])
            relaxation = relaxation.resolve(unlimit={node: limits[node]})
        assert agrees(graph, relaxation, lp_value(graph, lp, taken, dropped, limits))


@pytest.mark.parametrize("problem", ["spanning-tree", "survivable", "two-connected"])
def test_resolving_prices_the_links_of_a_complete_graph(problem):
    instance = generate("geometric", problem=problem, n=30, max_degree=2, seed=3)
    first = degnet.relax(instance, lp="cuts" if problem == "two-connected" else None)
    dropped = [edge[:2] for edge in first.edges[::2]]
    following = first.resolve(drop=dropped[:3]).resolve(drop=dropped[3:])
    graph = instance.to_networkx()
    graph.remove_edges_from(dropped)
    assert following.value == pytest.approx(degnet.relax(graph, lp=first.lp).value)
    assert following.value > first.value and not following.is_bound and following.lower_bound is None
    assert degnet.verify(instance, following, strict=True)


def test_every_link_of_a_fixed_cycle_counts():
    cycle = [(u, v, 5, True) for u, v in ("ab", "bc", "ac")]
    graph = build([*cycle, ("a", "d", 1), ("b", "d", 2), ("c", "d", 3)], problem="two-connected")
    relaxation = degnet.relax(graph)
    assert (relaxation.value, len(relaxation.edges)) == (16, 4)


def triangle():
    return build([("a", "b", 1), ("b", "c", 1), ("a", "c", 1)], 2, problem="steiner-tree", terminals=list("abc"))


def test_a_relaxation_stays_as_it_is():
    first = degnet.relax(triangle())
    taking = first.resolve(take=[("a", "b")])
    assert taking.resolve(drop=[("b", "c"), ("a", "c")]).status == "infeasible"
    assert [first.resolve(drop=[("a", "b")]).value, taking.resolve().value, first.resolve().value] == [2, 2, 1.5]
    assert {x for *_, x in first.edges} == {0.5}


@pytest.mark.parametrize(
    ("decision", "message"),
    [
        ({"take": [("a", "z")]}, "no node 'z'"),
        ({"take": ["a"]}, "not a link"),
        ({"drop": "all"}, "or 'unused'"),
        ({"drop": [("a", "b", 1)]}, "has the key 1"),
        ({"take": [("a", "b")], "drop": [("b", "a")]}, "both taken or fixed, and dropped"),
        ({"unlimit": {"a": -1}}, "0 or more"),
        ({"unlimit": "a"}, "a list of nodes"),
    ],
)
def test_a_bad_decision_is_refused(decision, message):
    with pytest.raises(degnet.InputError, match=message):
        degnet.relax(triangle()).resolve(**decision)


def test_the_gap_family_has_the_value_1():
    relaxation = degnet.relax(generate("gap", delta=9))
    assert (relaxation.lp, relaxation.value, relaxation.is_bound) == ("degree", 1, True)
    with pytest.raises(degnet.InputError, match="no algorithm rounds"):
        relaxation.round()


@pytest.mark.parametrize("huge", [1e3, 1e12])
def test_a_penalty_function_far_beyond_the_value_changes_no_digit(huge):
    graph = build([("a", "b", 4), ("b", "c", 6)], problem="prize-collecting")
    graph.graph["pairs"] = [{"source": u, "target": v} for u, v in ("ab", "bc")]
    graph.graph["penalty"] = lambda unmet: huge * (0 in unmet) + 5 * (1 in unmet)
    relaxation = degnet.relax(graph)
    assert (relaxation.status, relaxation.value, [pair["unmet"] for pair in relaxation.pairs]) == ("optimal", 9, [0, 1])
    assert degnet.verify(graph, relaxation, strict=True)


def test_an_lp_that_meets_its_time_limit_claims_no_solution():
    instance = generate("geometric", problem="spanning-tree", n=300, max_degree=2)
    relaxation = degnet.relax(instance, time_limit=1e-4)
    assert (relaxation.status, relaxation.stopped, relaxation.value) == ("unknown", "time-limit", None)
    assert degnet.verify(instance, relaxation)
    assert (relaxation.round().status, relaxation.round().stopped) == ("unknown", "time-limit")
