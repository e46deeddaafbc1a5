import networkx as nx
import pytest

import degnet
from tests.enumeration import build

APART = [("a", "b", 1), ("b", "c", 1), ("y", "z", 1)]
BRIDGED = [(u, v, 1) for u, v in ("ab", "bc", "ca", "cd", "de", "ef", "fd")]
STAR = [("hub", v, 1) for v in "abcd"]
CASES = {
    "disconnected": (build(APART), "spanning-tree"),
    "small-cut": (build(BRIDGED, pairs=[("a", "f", 2)]), "survivable"),
    "out-of-reach": (build(APART, terminals=["a", "z"]), "steiner-tree"),
    "fixed-cycle": (build([link if "f" in link else (*link, True) for link in BRIDGED]), "spanning-tree"),
    "too-few-ports": (build([(*link, True) for link in STAR], {"hub": 2, "a": 1}), "spanning-tree"),
    "port-total": (build(STAR, 1), "spanning-tree"),
    "limits": (build(STAR, {"hub": 3}), "spanning-tree"),
}


def verdict(kind, **changes):
    graph, problem = CASES[kind]
    result = degnet.solve(graph, problem).to_dict()
    assert result["reason"]["kind"] == kind
    return degnet.verify(graph, result | {"reason": result["reason"] | changes})


@pytest.mark.parametrize(
    ("kind", "changes"),
    [
        ("disconnected", {"nodes": ["a"]}),
        ("disconnected", {"nodes": []}),
        ("small-cut", {"nodes": ["a", "b"]}),
        ("small-cut", {"links": [["a", "b"]]}),
        ("small-cut", {"links": [["c", "e"]]}),
        ("small-cut", {"links": [["a", "b"], ["a", "c"]]}),
        ("small-cut", {"links": "c-d"}),
        ("out-of-reach", {"nodes": ["b"]}),
        ("fixed-cycle", {"nodes": ["d", "e", "f"]}),
        ("too-few-ports", {"nodes": ["hub", "a"]}),
        ("too-few-ports", {"extra_ports": {"hub": 1}}),
        ("too-few-ports", {"extra_ports": {"hub": 2, "b": 1}}),
        ("too-few-ports", {"extra_ports": {"hub": 2.5}}),
        ("port-total", {"nodes": ["a"]}),
        ("port-total", {"extra_ports": {"hub": 2}}),
        ("limits", {"nodes": ["a"]}),
        ("limits", {"nodes": ["nowhere"]}),
        ("limits", {"extra_ports": {"nowhere": 1}}),
    ],
)
def test_a_false_part_of_a_reason_is_rejected(kind, changes):
    assert verdict(kind)
    assert not verdict(kind, **changes)


def test_a_small_cut_holds_in_either_order():
    assert verdict("small-cut", nodes=["f", "a"], links=[["d", "c"]]) == degnet.Verdict(ok=True)


def test_strict_fails_what_only_a_search_shows():
    graph = build([(u, v, 1) for u, v in nx.petersen_graph().edges], 2)
    result = degnet.solve(graph, "two-connected")
    assert degnet.verify(graph, result)
    assert degnet.verify(graph, result, strict=True).reason.startswith("not checked: that no design exists")
    assert degnet.verify(graph, degnet.solve(graph, "spanning-tree"), strict=True)
