"""The habits of other programs' files: columns, directions, zeros, ids, margins and formulas."""

import io
import json

import networkx as nx
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

import degnet
from degnet.formats import as_instance
from degnet.model.arrays import floats, ints
from degnet.model.edges import EdgeList
from degnet.model.mirrors import mirrors
from tests.formats.maps import layer, line
from tests.formats.views import fixed_links, limits, links

pytestmark = pytest.mark.filterwarnings("error::degnet.InputWarning")


@pytest.fixture(params=["csv", "txt", "parquet", "json", "graphml", "gml", "geojson", "networkx"])
def link_with(request, read, tmp_path):
    """A link from a to b with these attributes, by way of each format."""

    def instance(attributes, **options):
        kind, record, graph = request.param, {"from": "a", "to": "b"} | attributes, nx.Graph([("a", "b", attributes)])
        path = tmp_path / f"link.{kind}"
        if kind in ("csv", "txt"):
            path.write_text("\n".join(", "[kind == "txt"].join(map(str, row)) for row in (record, record.values())))
        elif kind == "parquet":
            pq.write_table(pa.Table.from_pylist([record]), path)
        elif kind == "json":
            path.write_text(json.dumps(nx.node_link_data(graph, edges="edges")))
        elif kind == "geojson":
            path.write_text(layer(line((0, 0), (3, 4), **record)))
        elif kind == "networkx":
            return as_instance(graph, **options)
        else:
            getattr(nx, f"write_{kind}")(graph, path)
        return degnet.read(path, **options)

    return instance


@pytest.mark.parametrize(
    ("attributes", "options"),
    [
        ({"cost_eur": 7}, {}),
        ({"cost": 7, "length": 2}, {}),
        ({"cost": 7, "cost_centre": 4711, "max_weight": 3}, {}),
        ({"Preis": 7, "length": 2}, {"columns": "cost=Preis"}),
        ({"length_m": 500, "cost_per_km": 14}, {"cost": "cost_per_km*length_m"}),
    ],
)
def test_one_rule_for_the_cost_in_every_format(link_with, attributes, options):
    assert links(link_with(attributes, **options)) == [("a", "b", 7)]


@pytest.mark.parametrize(
    ("attributes", "doubt"),
    [
        ({"length": 2, "total_cost": 7}, "read from 'total_cost', but 'length' may be meant; choose with --cost"),
        ({"length_m": 500, "cost_per_km": 14}, "'cost_per_km' is a rate"),
    ],
)
def test_a_close_second_is_a_warning_in_every_format(link_with, attributes, doubt):
    with pytest.warns(degnet.InputWarning, match=doubt):
        assert links(link_with(attributes)) == [("a", "b", 7)]


@pytest.mark.parametrize(
    "text",
    [
        "source,from,to,cost\nsurvey,a,b,7\n",
        "from,head,to,cost\na,35,b,7\n",
        "name,bus0,bus1,capital_cost\nl1,a,b,7\n",
        "Gene A,Gene B,weight\na,b,7\n",
        "init_node,term_node,length\na,b,7\n",
    ],
)
def test_the_ends_are_chosen_together(read, text):
    assert links(read("l.csv", text)) == [("a", "b", 7)]


def test_two_whole_pairs_of_ends_are_a_warning(read):
    text = "from,to,source,target,cost\na,b,c,d,7\n"
    with pytest.warns(degnet.InputWarning, match="--columns source=NAME,target=NAME chooses 'from' and 'to'"):
        assert links(read("l.csv", text)) == [("c", "d", 7)]
    assert links(read("l.csv", text, columns="source=from,target=to")) == [("a", "b", 7)]


def test_counts_are_not_names(read):
    assert read("s.csv", "x,y,households\n0,0,120\n3,4,120\n").names == ("1", "2")
    with pytest.warns(degnet.InputWarning, match="may be a count"):
        assert read("s.csv", "x,y,households\n0,0,120\n3,4,80\n").names == ("120", "80")
    assert read("s.csv", "x,y,households\n0,0,120\n3,4,80\n", columns="id=").names == ("1", "2")


def test_links_listed_both_ways(read):
    plain, partly = "from,to,cost,fixed\na,b,1,\nb,a,1,yes\n", "from,to,cost\na,b,1\nb,a,1\nb,c,2\n"
    assert links(read("l.csv", plain)) == fixed_links(read("l.csv", plain)) == [("a", "b", 1)]
    assert len(read("l.csv", plain, mirrored="keep").edges) == len(read("l.csv", plain, directed=True).edges) == 2
    with pytest.warns(degnet.InputWarning, match="1 link is listed both ways, and each was taken as two"):
        assert len(read("l.csv", partly).edges) == 3
    assert links(read("l.csv", partly, mirrored="fold")) == [("a", "b", 1), ("b", "c", 2)]
    assert len(read("l.csv", "u,v,length,oneway\na,b,1,False\nb,a,1,False\nb,c,2,True\n").edges) == 2
    with pytest.warns(degnet.InputWarning, match="at the higher cost where the two differ"):
        assert links(read("l.csv", "from,to,cost\na,b,1\nb,a,3\n")) == [("b", "a", 3)]


def test_a_directed_graph_is_undirected_for_an_undirected_problem():
    roads = nx.MultiDiGraph([(u, v, {"length": 1}) for u, v in ("ab", "ba", "bc", "cb", "ca")])
    result = degnet.solve(roads, "survivable", pairs=[("a", "b", 2)])
    assert result.objective == 3 and any("undirected" in note for note in result.notes)
    assert degnet.verify(roads, result, pairs=[("a", "b", 2)]).ok
    assert degnet.solve(roads, "k-arborescence", root="a", k=2, terminals="all").status == "optimal"


@given(st.lists(st.tuples(st.permutations(range(3)), st.integers(0, 2)), max_size=9))
def test_a_fold_leaves_the_larger_count_of_the_two_directions(arcs):
    tail, head = (ints([ends[side] for ends, _ in arcs]) for side in (0, 1))
    kept, _ = mirrors(EdgeList(tail, head, floats([cost for _, cost in arcs]))).fold(tail < 0)
    for u, v in ((0, 1), (0, 2), (1, 2)):
        there, back = (tail == u) & (head == v), (tail == v) & (head == u)
        assert (there | back)[kept].sum() == max(there.sum(), back.sum())


def test_whole_numbers_are_one_name_however_they_are_written(read, put):
    instance = read("l.csv", "from,to,cost\n2,007,1\n7,2.0,2\n", nodes=put("s.csv", "site,ports\n2.0,1\n7,2\n007,3\n"))
    assert limits(instance) == {"2": 1, "007": 3, "7": 2}
    assert read("l.csv", "from,to,cost\n2,2.1,1\n2.0,2.1,2\n").n == 3


@pytest.mark.parametrize(
    "text",
    [
        "from,to,cost\na,b,1\nb,c,2\nTotal,,3\n",
        "from,to,cost\na,b,1\nb,c,2\n,,3\n",
        "from,to,cost\n,,EUR\na,b,1\nb,c,2\n",
        "from;to;cost\n[name];[name];[€]\na;b;1\n;Subtotal;1\nb;c;2\nSumme;;3\n",
    ],
)
def test_rows_of_units_and_totals_are_left_out_with_a_note(read, text):
    instance = read("l.csv", text)
    assert links(instance) == [("a", "b", 1), ("b", "c", 2)] and any("was left out" in n for n in instance.notes)


def test_what_only_looks_like_a_total_stays(read, refusal):
    assert links(read("l.csv", "from,to,cost\na,b,1\nb,c,2\nTotal,a,3\n"))[-1] == ("Total", "a", 3)
    assert "line 4" in refusal("l.csv", "from,to,cost\na,b,1\nb,c,2\n,,4\n")
    assert read("s.csv", "site,x,y,ports\na,0,0,2\nb,9,9,2\nTotal,5,5,3\n").n == 3
    assert read("s.csv", "site,x,y,ports\na,0,0,2\nb,9,9,2\nTotal,,,4\n").n == 2
    assert read("s.csv", "site,lat,lon\n,-,-\na,41,1\nb,42,2\nTotal,83,3\n").names == ("a", "b")


def test_a_formula_without_a_value_is_no_zero(refusal):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in (("from", "to", "cost"), ("a", "b", "=2*3")):
        book.active.append(row)
    book.save(data)
    assert "formula" in refusal("l.xlsx", data.getvalue())


def test_sif(read, refusal):
    instance = read("g.sif", "a b\tpp\tc\td\nalone\n", cost="unit")
    assert (links(instance), instance.names[-1]) == ([("a b", "c", 1), ("a b", "d", 1)], "alone")
    assert "line 2" in refusal("g.sif", "a pp b\na pp\n")


def test_matrix_market(read, refusal):
    text = "%%MatrixMarket matrix coordinate real general\n% remark\n3 3 4\n1 2 5\n2 1 5\n2 3 0\n3 3 1\n"
    with pytest.warns(degnet.InputWarning, match="give --zeros absent"):
        assert degnet.solve(read("m.mtx", text), "spanning-tree").objective == 5
    assert degnet.solve(read("m.mtx", text, zeros="absent"), "spanning-tree").status == "infeasible"
    assert "4 entries are declared, but 3 are listed" in refusal("m.mtx", text.removesuffix("3 3 1\n"))
    assert "this one is 3 by 4" in refusal("m.mtx", text.replace("3 3 4", "3 4 4"))


def test_installed_capacity_may_fix_links(read):
    text = (
        "?SNDlib native format; type: network; version: 1.0\nNODES (\n A\n B\n C\n)\n"
        "LINKS (\n L1 ( A B ) 40 0 0 1 ( )\n L2 ( B C ) 0 0 0 2 ( )\n)\n"
    )
    with pytest.warns(degnet.InputWarning, match="the installed capacity of 1 link is not used"):
        assert not read("n.txt", text).fixed
    assert not read("n.txt", text, ignore="capacity").fixed
    assert fixed_links(read("n.txt", text, columns="fixed=installed")) == [("A", "B", 1)]


def test_a_borrowed_section_that_matters_is_refused(refusal):
    text = "33D32945\nSECTION Graph\nNodes 2\nEdges 1\nE 1 2 4\nEND\nSECTION Terminals FROM other\nEOF\n"
    assert "line 7: SECTION Terminals is to be taken from the file 'other'" in refusal("g.stp", text)
