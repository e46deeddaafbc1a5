import json
from pathlib import Path

import igraph
import networkx as nx
import pytest

import degnet
from degnet.formats import as_instance, read_text
from degnet.model.edges import CompleteEdges
from degnet.model.penalties import Capped, Oracle
from tests.formats.texts import GML, GRAPHML, SNDLIB, SNDLIB_XML
from tests.formats.views import fixed_links, limits, links, named, pairs

SAMPLES = Path(__file__).parent / "samples"


def document(graph=None, **changes):
    data = {"graph": graph or {}, "nodes": [{"id": "Zürich", "max_degree": 2}, {"id": 7}]}
    return json.dumps(data | {"edges": [{"source": "Zürich", "target": 7, "cost": 1.5}]} | changes, ensure_ascii=False)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_json_in_any_encoding(read, put, encoding):
    instance = read("i.json", document().encode(encoding))
    assert (instance.nodes, links(instance)) == (("Zürich", 7), [("Zürich", "7", 1.5)])
    assert read_text(put("study.yaml", "name: Zürich\r\nk: 1\r".encode(encoding))) == "name: Zürich\nk: 1\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (document()[:-9], "not valid JSON"),
        (document().replace("1.5", "NaN"), "edges[0]: the cost is missing"),
        (document().replace("1.5", "true"), "edges[0]: the cost is True, not a number"),
        (document().replace("1.5", '1, "cost": 2'), "the key 'cost' occurs twice"),
        (document().replace('"target": 7', '"target": 8'), "edges[0]: unknown node '8'"),
        (document().replace('"Zürich", "max', '"7", "max'), "nodes[1]: the node '7' is listed twice"),
        (document().replace(": 2}", ": -2}"), "nodes[0]: the max_degree -2 is negative"),
        (document({"terminal": [7]}), "unknown key 'terminal'; did you mean 'terminals'?"),
        (document({"problem": "two-conected"}), "did you mean 'two-connected'?"),
        (document({"groups": [[7], []]}), "graph.groups[1]: the group is empty"),
        (document({"penalty": {"type": "coverage", "sets": [{"pairs": [0], "penalty": 1}]}}), "there is no pair 0"),
        (document({"penalty": {"type": "capped"}}), "graph.penalty: the cap is missing"),
        (document({"format_version": 3}), "instance format 3 needs a newer degnet"),
        (document(terminals=[7]), "the key 'terminals' belongs inside 'graph'"),
        (document(nodes=[], edges=[]), "the instance has no nodes"),
        ('{"status": "optimal", "problem": "k-tree"}', "this is a result, not an instance"),
    ],
)
def test_json_refusals(refusal, text, message):
    assert message in refusal("bad.json", text)


@pytest.mark.parametrize("suffix", ["json", "parquet", "graphml", "stp", "geojson"])
def test_stored_instances_of_version_1(suffix):
    instance = degnet.read(SAMPLES / f"instance-v1.{suffix}")
    assert links(instance) == [("a", "007", 1.5), ("007", "c", 2), ("007", "c", 3)]
    assert (fixed_links(instance), limits(instance)) == ([("007", "c", 3)], {"a": 1})
    assert (pairs(instance), instance.penalty) == ([("a", "c", 2, 9)], Capped(5))
    assert (instance.problem, instance.geographic, instance.terminals) == ("prize-collecting", True, (2,))


def test_stored_complete_instance_of_version_1():
    instance = degnet.read(SAMPLES / "complete-v1.json")
    assert isinstance(instance.edges, CompleteEdges)
    assert fixed_links(instance) == [("1", "3", 10)]
    opened = nx.node_link_graph(json.loads((SAMPLES / "complete-v1.json").read_text()), edges="edges")
    assert as_instance(opened).digest == instance.digest


def test_gml_as_the_topology_zoo_has_it(read, refusal):
    instance = read("g.txt", GML)
    assert links(instance) == [("Zürich", "None#1", 2), ("None#1", "Zürich", 3), ("None#2", "None#1", 4.5)]
    assert (limits(instance), instance.geographic, len(instance.notes)) == ({"Zürich": 2}, True, 5)
    assert "there are none for None#1, None#2" in refusal("g.gml", GML, cost="distance")
    assert "line 9: unknown node '5'" in refusal("g.gml", GML.replace("source 2 target 1", "source 5 target 1"))
    assert "may be cut short" in refusal("g.gml", GML[:-3])


def test_graphml_defaults_labels_and_refusals(read, refusal):
    assert links(read("g.xml", GRAPHML)) == [("<b>", "q", 2), ("q", "n2", 9)]
    for part, message in {"<hyperedge/>": "<hyperedge> is not", '<node id="z"><graph/></node>': "nested"}.items():
        assert message in refusal("g.graphml", GRAPHML.replace('<node id="n2"/>', f'<node id="n2"/>{part}'))
    assert "a mix of directed" in refusal("g.graphml", GRAPHML.replace('target="n2"', 'target="n2" directed="true"'))


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml])
def test_files_from_networkx(tmp_path, write):
    graph = nx.DiGraph(k=1, root="007")
    graph.add_edge("007", 'é "x"', cost=1e-7)
    write(graph, tmp_path / "graph")
    instance = degnet.read(tmp_path / "graph")
    assert (links(instance), instance.directed, instance.k, instance.root) == ([("007", 'é "x"', 1e-7)], True, 1, 0)


def test_an_edge_list_from_networkx(tmp_path):
    nx.write_edgelist(nx.Graph([("p", "007", {"weight": 2.5, "kind": "a, b"})]), tmp_path / "graph.txt")
    assert links(degnet.read(tmp_path / "graph.txt")) == [("p", "007", 2.5)]


def test_sndlib(read):
    native = read("n.txt", SNDLIB, demands="all", requirement=2, penalty_scale=3)
    assert (links(native), pairs(native), native.geographic) == ([("a", "b", 26)], [("a", "b", 2, 30)], False)
    assert links(read("n.txt", SNDLIB, cost="distance")) == [("a", "b", 5)]
    assert links(read("n.txt", SNDLIB, cost="module_cost", directed=True)) == [("a", "b", 20), ("b", "a", 25)]
    xml = read("n.xml", SNDLIB_XML.encode("latin-1"), demands=1)
    assert (links(xml), pairs(xml)) == ([("Köln", "b", 5)], [("Köln", "b", 1, 4)])


def test_geojson_points(read):
    point = lambda name, lon: {"geometry": {"type": "Point", "coordinates": [lon, 0]}, "properties": {"Name": name}}  # noqa: E731
    instance = read("s.geojson", json.dumps({"type": "FeatureCollection", "features": [point("p", 0), point("q", 1)]}))
    assert links(instance) == [("p", "q", pytest.approx(111.195, abs=1e-3))]


def test_topohub():
    own, full = (degnet.read("topohub:sndlib/polska", complete=complete, demands=2) for complete in (False, True))
    assert (links(own)[0], len(own.edges), len(full.edges)) == (("Gdansk", "Warsaw", 273.93), 18, 66)
    assert links(full)[9] == ("Gdansk", "Warsaw", pytest.approx(273.93, rel=1e-3))
    assert [penalty for *_, penalty in pairs(own)] == [198, 198]
    assert [degnet.read(f"topohub:sndlib/{name}").geographic for name in ("geant", "ta1", "india35")] == [1, 0, 0]
    with pytest.raises(degnet.InputError, match="did you mean 'sndlib/polska'"):
        degnet.read("topohub:polska")


def test_graphs_keep_their_node_objects_and_take_python_options():
    graph = nx.grid_2d_graph(2, 2)
    instance = as_instance(
        graph,
        cost="unit",
        max_degree={(0, 1): 1},
        terminals=[(1, 1)],
        groups=[{(1, 0), (0, 1)}],
        pairs=[((0, 0), (1, 1), 2), {"source": (0, 1), "target": (1, 0), "penalty": 4}],
        fixed=[((0, 1), (0, 0))],
        penalty=len,
    )
    assert (instance.nodes, instance.terminals, instance.groups) == (tuple(graph), (3,), ((1, 2),))
    assert pairs(instance) == [("(0, 0)", "(1, 1)", 2, None), ("(0, 1)", "(1, 0)", 1, 4)]
    assert (fixed_links(instance), instance.penalty) == ([("(0, 0)", "(0, 1)", 1)], Oracle(len))
    again = as_instance(instance, max_degree=3, leaves="all")
    assert (list(limits(again).values()), again.leaves, again.fixed) == ([3, 1, 3, 3], (3,), instance.fixed)
    assert limits(instance) == {"(0, 1)": 1}
    assert as_instance(instance.to_networkx()).digest == instance.digest


def test_igraph_graphs():
    graph = igraph.Graph([(0, 1), (0, 1)], vertex_attrs={"name": ["p", "q, r"]}, edge_attrs={"weight": [1, 2]})
    instance = as_instance(graph, terminals='"q, r", p')
    assert (links(instance), named(instance, instance.terminals)) == (
        [("p", "q, r", 1), ("p", "q, r", 2)],
        ["q, r", "p"],
    )


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (nx.Graph([(1, "1")]), {}, "nodes must differ as text"),
        (nx.Graph([(1, 2, {"cost": 1}), (2, 3)]), {}, r"edge \(2, 3\): the cost is missing"),
        (nx.path_graph(2), {"maxdegree": 2}, "unknown option 'maxdegree'; did you mean 'max_degree'"),
        (nx.path_graph(2), {"max_degree": 1.5}, "--max-degree: the limit 1.5 is not a whole number"),
        (nx.path_graph(2), {"terminals": "0,2"}, "--terminals: unknown node '2'"),
        (nx.path_graph(2), {"leaves": "all"}, "there are none; give --terminals"),
        (nx.path_graph(2), {"demands": 3}, "needs a demand matrix"),
        (nx.path_graph(2), {"columns": {"max_degree": "slots"}}, "no table has a column 'slots'"),
        ([(0, 1)], {}, "not list"),
    ],
)
def test_refusals_of_graphs_and_options(graph, options, message):
    with pytest.raises(degnet.InputError, match=message):
        as_instance(graph, **options)
