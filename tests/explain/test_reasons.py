from dataclasses import replace

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import degnet
from tests.enumeration import build, fewest_extra_ports, optimum
from tests.strategies import COST_PROBLEMS, instances

BOWTIE = [(u, v, 1) for u, v in ("ab", "bc", "ac", "cd", "de", "ce")]
STAR = [("hub", leaf, 1) for leaf in "abcd"]
APART = [("a", "b", 1), ("b", "c", 1), ("y", "z", 1)]
PAIR = [{"source": "a", "target": "e", "requirement": 3}]


@pytest.mark.parametrize(
    ("graph", "problem", "kind", "words"),
    [
        (build(APART), "spanning-tree", "disconnected", "joins y, z to the other nodes"),
        (build(BOWTIE), "two-connected", "cut-node", "The loss of c cuts a, b off"),
        (build(STAR[:1]), "two-connected", "too-few-nodes", "three nodes"),
        (build(BOWTIE, pairs=PAIR), "survivable", "small-cut", "a and e need 3 separate paths"),
        (build(APART, terminals=["a", "z"]), "steiner-tree", "out-of-reach", "z cannot be joined"),
        (build(STAR, terminals=["a", "b"], leaves=["hub"]), "terminal-steiner", "out-of-reach", "required leaf"),
        (build(APART, groups=[["a"], ["y", "z"]]), "group-steiner", "out-of-reach", "The group y, z"),
        (build(APART, root="a", k=3), "k-arborescence", "too-few-terminals", "2 terminals within reach of a"),
        (build([(*edge, True) for edge in BOWTIE]), "spanning-tree", "fixed-cycle", "form a cycle"),
        (build([(*edge, True) for edge in STAR], 3), "spanning-tree", "too-few-ports", "hub needs 4 links"),
        (build(STAR, 1), "spanning-tree", "port-total", "uses 8 ports, and there are 5"),
    ],
)
@pytest.mark.parametrize("method", ["approx", "heuristic", "exact"])
def test_a_plain_reason_is_named_and_checked(graph, problem, kind, words, method):
    result = degnet.solve(graph, problem, method)
    assert (result.status, result.reason["kind"]) == ("infeasible", kind)
    assert words in result.summary()
    verdict = degnet.verify(graph, result)
    assert verdict
    assert [claim[:25] for claim in verdict.unchecked] == ["that a design exists with"] * (
        "extra_ports" in result.reason
    )
    # The same claim is false of a graph with every link and no limits.
    roomy = build([(u, v, 1) for u in (*graph, 0, 1) for v in (*graph, 0, 1) if u != v], **graph.graph)
    assert not degnet.verify(roomy, replace(result, instance_digest=None))


def test_conflicting_limits_come_with_the_ports_that_mend_them():
    graph = build([(hub, leaf, 1) for hub in "xy" for leaf in "abcde"], 2)
    result = degnet.solve(graph, "spanning-tree")
    assert (result.reason["kind"], sorted(result.reason["nodes"])) == ("limits", ["x", "y"])
    assert (sum(result.reason["extra_ports"].values()), result.reason["fewest"]) == (2, True)
    assert degnet.verify(graph, result).unchecked == (
        "that no design exists",
        "that the cause lies at x, y",
        "that a design exists with 2 more ports, and none with fewer",
    )


def test_a_proof_by_search_says_so():
    result = degnet.solve(build([(u, v, 1) for u, v in nx.petersen_graph().edges], 2), "two-connected")
    assert "Only the search" in result.reason["message"]
    assert "2 more ports" in result.reason["remedy"]


@pytest.mark.parametrize("problem", COST_PROBLEMS)
@given(data=st.data())
def test_the_extra_ports_are_enough_and_the_fewest(problem, data):
    graph = data.draw(instances(problem, most_edges=9))
    for v in graph:
        graph.nodes[v]["max_degree"] = data.draw(st.integers(1, 2))
    reason = degnet.solve(graph).reason
    if reason:
        extra = reason.get("extra_ports", {})
        assert (sum(extra.values()) or None) == fewest_extra_ports(graph, problem)
        if reason["kind"] == "limits":
            blamed = graph.copy()
            nx.set_node_attributes(blamed, {v: None for v in graph if str(v) not in reason["nodes"]}, "max_degree")
            assert optimum(blamed, problem) is None
        for name, count in extra.items():
            graph.nodes[int(name)]["max_degree"] += count
        assert (optimum(graph, problem) is not None) == bool(extra)


@pytest.mark.parametrize("problem", ["k-tree", "k-arborescence"])
def test_the_k_problems_name_their_ports_too(problem):
    reason = degnet.solve(build(STAR, 2, root="a", k=4), problem).reason
    assert reason["extra_ports"] == {"hub": 2}


def test_ports_do_not_mend_a_diameter():
    reason = degnet.solve(build([(v, v + 1, 1) for v in range(5)], 2, k=5, diameter=3), "k-tree").reason
    assert reason["remedy"] == "More ports would not help."
