import csv
import shlex

import pytest

import degnet
from degnet.model.posing import pose
from tests.formats.texts import EXPLICIT, HCP, STP, TSPLIB
from tests.formats.views import fixed_links, limits, links, named, pairs


def test_stp_terminals_degrees_and_unknown_sections(read):
    extra = "SECTION Tree Decomposition\ns td 1 2 3\nEND\nSECTION MaximumDegrees\nMD 1\nMD 2\nMD 2\nMD 3\nEND\n"
    instance = read("any.name", (STP.format("Terminals 2\nT 4\nT 1") + extra).replace("\n", "\r\n"))
    assert links(instance) == [("1", "2", 5), ("2", "3", 6.5), ("3", "4", 7)]
    assert (named(instance, instance.terminals), instance.problem) == (["4", "1"], None)
    assert limits(instance) == {"1": 1, "2": 2, "3": 2, "4": 3}


def test_stp_tp_is_a_pair_or_a_prize(read):
    assert pairs(read("a.stp", STP.format("Terminals 2\nTP 1 3"))) == [("1", "3", 1, None)]
    unrooted = read("a.stp", STP.format("Terminals 1\nTP 1 3"))
    assert (unrooted.prizes.tolist(), unrooted.pairs, unrooted.problem) == ([3, 0, 0, 0], (), "steiner-tree")
    rooted = read("a.stp", STP.format("Terminals 3\nRootP 2\nTP 2 9\nTP 4 1.5"))
    assert (pairs(rooted), rooted.root, rooted.prizes.tolist()) == ([("2", "4", 1, 1.5)], 1, [0, 9, 0, 1.5])


def test_stp_arcs_and_groups(read):
    arcs = read("a.stp", "SECTION Graph\nNodes 2\nEdges 1\nA 1 2 1 10000\nEND\n")
    assert (links(arcs), arcs.directed) == ([("1", "2", 1), ("2", "1", 10000)], True)
    assert read("a.stp", STP.format("Terminals 2\nTG 1 1\nTG 4 2\nTG 2 1")).groups == ((0, 1), (3,))


def test_terminals_as_groups(read):
    instance = read("a.stp", STP.format("T 1\nT 4"), terminals_as_groups=True)
    assert (links(instance), instance.groups, instance.terminals) == ([("2", "3", 6.5)], ((0,), (1,)), ())


@pytest.mark.parametrize(
    ("metric", "costs"),
    [
        ("EUC_2D", [5, 10, 8]),
        ("CEIL_2D", [6, 10, 9]),
        ("ATT", [2, 4, 3]),
        ("MAN_2D", [7, 10, 11]),
        ("MAX_2D", [4, 10, 7]),
    ],
)
def test_tsplib_metrics(read, metric, costs):
    assert [cost for *_, cost in links(read("t", TSPLIB.format(metric)))] == costs


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "9 1 2 3 1 9 4 5 2 4 9 6 3 5 6 9"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_tsplib_matrices(read, layout, numbers):
    found = sorted(links(read("t.tsp", EXPLICIT.format(layout, numbers))))
    assert found == [(u, v, cost) for cost, (u, v) in enumerate(["12", "13", "14", "23", "24", "34"], 1)]


def test_tsplib_edge_data(read):
    assert fixed_links(read("t.tsp", TSPLIB.format("EUC_2D") + "FIXED_EDGES_SECTION\n3 1\n-1\n")) == [("1", "3", 10)]
    cycle = read("t.hcp", HCP)
    assert (links(cycle), cycle.costs_known) == ([("1", "2", 1), ("1", "3", 1)], False)


def test_bare_numbers(read):
    assert links(read("p", "0 0 3\n4.4", format="points")) == [("1", "2", 5)]
    assert links(read("t", "1 2\n3", format="triangle")) == [("1", "2", 1), ("1", "3", 2), ("2", "3", 3)]
    assert links(read("m", "1e9 2 2 1e9", format="matrix")) == [("1", "2", 2)]
    assert read("m", "0 2 3 0", format="matrix").directed
    bounded = read("a.txt", "2 1\n1 2 8\n2 1\n1 3\n")
    assert (links(bounded), limits(bounded)) == ([("1", "2", 8)], {"1": 3, "2": 1})


def test_edge_lists(read):
    instance = read("e.txt", "# Directed graph\r\n0\t10\r\n\r\n10 007 # a remark\r\n", directed=True)
    assert (links(instance), instance.directed, instance.costs_known) == (
        [("0", "10", 1), ("10", "007", 1)],
        True,
        False,
    )
    assert any("counts the nodes and links" in note for note in read("e.txt", "3 2\n0 1\n1 2\n").notes)
    assert links(read("e.txt", "a b 1.5\nb c 2\n")) == [("a", "b", 1.5), ("b", "c", 2)]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (STP.format("T 5"), {}, "line 10: unknown node 5: the nodes are 1 to 4"),
        (STP.format("Terminals 3\nT 1"), {}, "3 terminals are declared, but 1 are listed"),
        (STP.format("TP 1 3"), {}, "TP may be a prize or a pair"),
        (STP.format("T 1 -4"), {}, "node weights are not supported"),
        (STP.format("").replace("Edges 3", "Edges 4"), {}, "4 edges are declared, but 3 are listed"),
        (STP.format("").replace("Edges 3", "HopLimit 3"), {}, "line 4: 'HopLimit' in SECTION Graph is not supported"),
        (STP.format("") + "SECTION Presolve\nFixed 9\nEND", {}, "SECTION Presolve would change the problem"),
        (STP.format("T 1")[:-4], {}, "may be cut short"),
        (STP.format("").replace("6.5", "-1"), {}, "line 6: the cost -1 is negative"),
        ("SECTION Graph\nNodes 0\nEdges 0\nEND\n", {}, "the graph is empty"),
        (TSPLIB.format("XRAY1"), {}, "EDGE_WEIGHT_TYPE XRAY1 is not supported"),
        (TSPLIB.format("ATT").replace("TSP (", "CVRP ("), {}, "line 2: TYPE CVRP is not supported"),
        (TSPLIB.format("ATT") + "DEMAND_SECTION\n", {}, "DEMAND_SECTION is not supported"),
        (TSPLIB.format("ATT").replace("3 10 0\n", ""), {}, "DIMENSION is 3, but 2 nodes have coordinates"),
        (EXPLICIT.format("UPPER_ROW", "1 2 3\n4 -5 6"), {}, "line 7: the cost -5 is negative"),
        ("1 2 3 4", {"format": "triangle"}, "4 numbers are not a triangle"),
        ("1 2 3", {"format": "points"}, "the last entry is incomplete"),
        ("1 2 3 4 5 6", {}, "give --format points, triangle, matrix or andinst"),
        ("0.5 1.5\n2.5 3.5\n", {}, "these look like coordinates"),
        ("a b 1\nb c\n", {}, "line 2: the line has 2 fields, but line 1 has 3"),
        ("%%MatrixMarket matrix\n3 3 1\n1 2 5\n", {}, "line 1: a Matrix Market file must be 'matrix coordinate'"),
    ],
)
def test_refusals(refusal, text, options, message):
    assert message in refusal("bad", text, **options)


def test_every_public_case_can_be_posed(benchmarks):
    with (benchmarks / "cases.csv").open(encoding="utf-8") as file:
        cases = list(csv.DictReader(file))
    for case in cases:
        words, options = shlex.split(case["args"]), {}
        while words:
            name = words.pop(0).lstrip("-").replace("-", "_")
            options[name] = name in ("directed", "terminals_as_groups") or words.pop(0)
        assert pose(degnet.read(benchmarks / case["file"], **options), case["problem"]).n > 0


def test_sndlib_native_and_xml_agree(benchmarks):
    for name, count in {"polska": 18, "germany50": 88, "janos-us": 42, "ta1": 55}.items():
        native, xml = (degnet.read(benchmarks / f"sndlib/{kind}/{name}.{end}", demands=20) for kind, end in KINDS)
        assert (len(native.edges), native.digest) == (count, xml.digest)


KINDS = (("native", "txt"), ("xml", "xml"))
TOURS = {"att48": 10628, "burma14": 3323, "ulysses22": 7013, "gr17": 2085}
TOURS |= {"bays29": 2020, "bayg29": 1610, "gr96": 55209, "si175": 21407}


@pytest.mark.parametrize("name", TOURS)
def test_tsplib_optimal_tours(benchmarks, name):
    result = degnet.solve(degnet.read(benchmarks / f"tsplib/tsp/{name}.tsp", max_degree=2), "two-connected")
    assert (result.status, result.objective) == ("optimal", TOURS[name])
