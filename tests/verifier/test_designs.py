import json
from dataclasses import replace
from pathlib import Path

import pytest

import degnet
from degnet.model.findings import Edge
from tests.enumeration import build

EDGES = [("a", "b", 2), ("b", "c", 3), ("c", "d", 2), ("d", "a", 4), ("a", "c", 1), ("d", "e", 2), ("e", "a", 3)]
PAIRS = [{"source": "b", "target": "e", "requirement": 2, "penalty": 90}]
DEMANDS = {
    "spanning-tree": {},
    "two-connected": {},
    "survivable": {"pairs": PAIRS},
    "prize-collecting": {"pairs": PAIRS},
    "steiner-tree": {"terminals": ["b", "e"]},
    "terminal-steiner": {"terminals": ["a", "b", "e"], "leaves": ["a"]},
    "group-steiner": {"groups": [["b"], ["d", "e"]]},
    "k-tree": {"k": 4, "diameter": 3},
    "k-arborescence": {"k": 3, "root": "a"},
}


def claim(graph, problem, links, **fields):
    """The verdict on a result made by hand, whose figures are right."""
    cost = {frozenset(edge[:2]): edge[2] for edge in graph.edges(data="cost")}
    edges = tuple(Edge(u, v, cost.get(frozenset((u, v)), 1)) for u, v in links)
    figures = {"status": "feasible", "objective": sum(e.cost for e in edges), "lower_bound": 0} | fields
    nodes = tuple(dict.fromkeys(v for link in links for v in link))
    return degnet.verify(graph, degnet.Result(problem=problem, nodes=nodes, edges=edges, **figures))


@pytest.mark.parametrize("problem", DEMANDS)
def test_spoiled_results_are_rejected(problem):
    graph = build(EDGES, 3, **DEMANDS[problem])
    result = degnet.solve(graph, problem)
    assert degnet.verify(graph, result)
    assert degnet.verify(graph, json.loads(json.dumps(result.to_dict())))
    u, v, cost = result.edges[0]
    for spoiled in (
        {"edges": result.edges[1:]},
        {"edges": (*result.edges, result.edges[0])},
        {"edges": (Edge(u, v, cost - 1), *result.edges[1:])},
        {"nodes": result.nodes[1:]},
        {"objective": result.objective - 1},
        {"lower_bound": result.objective + 1},
        {"lower_bound": result.objective - 1},
        {"lower_bound": None},
        {"status": "relaxed"},
        {"status": "infeasible"},
    ):
        verdict = degnet.verify(graph, replace(result, **spoiled))
        assert not verdict, spoiled
        assert verdict.reason
    assert "another instance" in degnet.verify(build(EDGES, 4, **DEMANDS[problem]), result).reason


@pytest.mark.parametrize(
    ("problem", "links", "fields", "cause"),
    [
        ("spanning-tree", ["ab", "bc", "cd"], {}, "does not reach: e"),
        ("spanning-tree", ["ab", "bc", "ac", "de"], {}, "not connected"),
        ("spanning-tree", ["ab", "ac", "ad", "ae"], {}, "a has 4 links and a limit of 3"),
        ("spanning-tree", ["ab", "bc", "cd", "be"], {}, "no link from b to e"),
        ("two-connected", ["ab", "bc", "ac", "ad", "de", "ae"], {"status": "relaxed"}, "loss of: a"),
        ("survivable", ["ab", "ae"], {}, "fewer than 2 link-disjoint paths"),
        ("prize-collecting", ["ab", "ae"], {}, "objective is 95"),
        ("steiner-tree", ["ab", "bc", "ac", "ae"], {}, "cycle"),
        ("terminal-steiner", ["ab", "ae"], {}, "leaves have more than one link: a"),
        ("group-steiner", ["ab"], {}, "misses the group d, e"),
        ("k-tree", ["ab", "bc", "cd", "de"], {"objective": 2}, "diameter is 4"),
        ("k-arborescence", ["ab", "bc"], {"objective": 1}, "fewer than k"),
        ("k-arborescence", ["ab", "cb", "cd"], {"objective": 2}, "away from the root"),
        ("spanning-tree", ["ab", "bc", "cd", "de"], {"guarantee": {"cost_factor": 1}}, "guaranteed"),
    ],
)
def test_the_reason_names_the_fault(problem, links, fields, cause):
    assert cause in claim(build(EDGES, 3, **DEMANDS[problem]), problem, links, **fields).reason


def test_a_fixed_link_must_be_used():
    graph = build([("a", "b", 9, True), ("b", "c", 1), ("a", "c", 1)])
    assert "fixed link from a to b" in claim(graph, "spanning-tree", ["bc", "ac"]).reason


def test_a_bound_without_a_certificate_is_reported_as_unchecked():
    verdict = claim(build(EDGES), "spanning-tree", ["ab", "ac", "cd", "de"], lower_bound=7, status="optimal")
    assert verdict
    assert (verdict.certified_bound, verdict.unchecked) == (None, ("the lower bound 7",))


@pytest.mark.parametrize(
    "stored", sorted(Path(__file__).with_name("stored").glob("*.json")), ids=lambda path: path.stem
)
def test_stored_certificates_still_verify(stored):
    data = json.loads(stored.read_text())
    verdict = degnet.verify(build(EDGES, 3, **DEMANDS[data["problem"]]), data)
    assert verdict
    assert verdict.certified_bound == data["certified_bound"] > 0
