from itertools import combinations

import pytest

import degnet
from tests.enumeration import build


def kinds(result):
    return {cut["kind"] for cut in result.certificate["cuts"]}


def test_a_partition_certifies_that_the_leaves_of_a_hub_need_a_tree():
    graph = build([("hub", v, 0) for v in range(8)] + [(u, v, 10) for u, v in combinations(range(8), 2)])
    result = degnet.solve(graph, "two-connected")
    assert degnet.verify(graph, result).certified_bound == result.objective == 70
    assert "partition" in kinds(result)


def test_a_blossom_certifies_that_a_ring_cannot_use_all_three_rungs():
    triangles = [(u, v, 10) for side in ("abc", "xyz") for u, v in combinations(side, 2)]
    graph = build([*triangles, *((u, v, 0) for u, v in zip("abc", "xyz", strict=True))], 2)
    graph.add_edge("a", "y", cost=30.5)
    result = degnet.solve(graph, "two-connected")
    assert degnet.verify(graph, result).certified_bound == pytest.approx(40)
    assert {"blossom", "comb"} & kinds(result)
