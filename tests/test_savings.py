import itertools
import random

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import degnet
from degnet.solver import solve_instance
from tests.enumeration import build, optimum
from tests.strategies import COST_PROBLEMS, instances, posed

CLAW = [("hub", v, 1) for v in "abc"] + [("a", "b", 6), ("b", "c", 9)]


def hubs():
    rng, graph = random.Random(3), nx.complete_graph(12)
    for u, v in graph.edges:
        graph[u][v]["cost"] = rng.randint(1, 20) if u < 2 else rng.randint(40, 90)
    nx.set_node_attributes(graph, 2, "max_degree")
    return graph


def with_port(graph, v):
    wider = graph.copy()
    wider.nodes[v]["max_degree"] += 1
    return wider


@pytest.mark.parametrize("problem", COST_PROBLEMS)
@given(data=st.data())
def test_each_saving_is_the_one_that_enumeration_finds(problem, data):
    graph = data.draw(instances(problem, nodes=(3, 6), most_edges=8))
    result = (
        degnet.solve(graph, savings=True) if any(limit is not None for _, limit in graph.nodes("max_degree")) else None
    )
    if result and result.objective is not None:
        limited = [v for v, limit in graph.nodes("max_degree") if limit is not None]
        true = {v: result.objective - optimum(with_port(graph, v), problem) for v in limited}
        assert {row["node"]: row["saving"] for row in result.port_savings} == pytest.approx(true, abs=1e-6)
        assert all(row["proved"] for row in result.port_savings)


def test_no_node_that_saves_is_left_out_and_the_largest_comes_first():
    graph = hubs()
    result = degnet.solve(graph, "spanning-tree", savings=True)
    true = {v: result.objective - degnet.solve(with_port(graph, v), "spanning-tree").objective for v in graph}
    assert [(row["node"], row["saving"]) for row in result.port_savings] == sorted(true.items(), key=lambda x: -x[1])
    assert result.port_savings[0]["saving"] > 0
    assert degnet.Result.from_dict(result.to_dict()).port_savings[0]["node"] == str(result.port_savings[0]["node"])
    assert "the savings of one more port" in degnet.verify(graph, result).unchecked


def test_a_node_with_a_free_port_can_save():
    """The hub pays only once it can serve all three, so the best design leaves it out."""
    graph = build([("hub", v, 4) for v in "abc"] + [("a", "b", 7), ("b", "c", 7)], {"hub": 2}, terminals=list("abc"))
    result = degnet.solve(graph, "steiner-tree", savings=True)
    assert ("hub" in result.nodes, result.port_savings) == (False, ({"node": "hub", "saving": 2, "proved": True},))


def test_a_port_can_lower_the_largest_degree():
    links = [("r", v, 1) for v in "abc"] + [("a", "b", 1), ("b", "c", 1)]
    result = degnet.solve(build(links, {"a": 1, "b": 1, "c": 1}, root="r", k=3), "k-tree", savings=True)
    assert (result.objective, [row["saving"] for row in result.port_savings]) == (3, [1, 1, 1])


def test_people_are_shown_solved_savings_and_no_lp_price():
    graph = build(CLAW, {"hub": 2, "a": 3})
    assert "hub; --savings finds what one more port would save" in degnet.solve(graph, "spanning-tree").summary()
    summary = degnet.solve(graph, "spanning-tree", savings=True).summary()
    assert "one more port  saves 5 at hub; saves nothing at 1 other node" in summary


def test_savings_that_are_cut_short_claim_nothing_false():
    graph = hubs()
    true = {row["node"]: row["saving"] for row in degnet.solve(graph, "spanning-tree", savings=True).port_savings}
    counter, sizes = itertools.count(), set()
    solve_instance(posed(graph, "spanning-tree"), options={"savings": True}, interrupted=lambda: next(counter) < 0)
    total = next(counter)
    for looks in range(0, total, total // 12):
        counter = itertools.count()
        stop = lambda c=counter, n=looks: next(c) >= n  # noqa: E731
        result = solve_instance(posed(graph, "spanning-tree"), options={"savings": True}, interrupted=stop)
        assert all(row["saving"] == true[row["node"]] for row in result.port_savings if row["proved"])
        assert (
            len(result.port_savings) == len(true) or not result.edges or "no time for the savings" in result.notes[-1]
        )
        sizes.add(len(result.port_savings))
    assert len(sizes) > 1


def test_savings_that_cannot_be_found_get_a_warning():
    with pytest.warns(degnet.InputWarning, match="approx does not use --savings"):
        assert not degnet.solve(build(CLAW, 2), "spanning-tree", "approx", savings=True).port_savings
    with pytest.warns(degnet.InputWarning, match="no node has a limit"):
        assert not degnet.solve(build(CLAW), "spanning-tree", savings=True).port_savings
