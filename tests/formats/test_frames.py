"""Data frames, series, arrays and sparse matrices as input, and a design as a table."""

import math

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

import degnet
from degnet.formats import as_instance
from tests.formats.views import fixed_links, limits, links, named, pairs

pytestmark = pytest.mark.filterwarnings("error::degnet.InputWarning")
LINKS = {"from": [0, 1, 2, 0, 1], "to": [1, 2, 3, 3, 3], "Cost (EUR)": [1.0, 2.0, 3.0, 9.0, 2.5]}
frames = pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table], ids=["pandas", "polars", "arrow"])


@pytest.fixture
def graph():
    graph = nx.Graph()
    graph.add_weighted_edges_from(zip(*LINKS.values(), strict=True))
    return graph


@frames
def test_every_table_may_be_a_frame(frame):
    instance = as_instance(
        frame(LINKS),
        nodes=frame({"id": [0, 1, 2, 3], "ports": [None, 2, None, 1]}),
        pairs=frame({"source": [0, 1], "target": [2, 3], "penalty": [None, 4.0]}),
        groups=frame({"group": ["g", "g", "h"], "node": [0, 1, 3]}),
        fixed=frame({"u": [3], "v": [2]}),
    )
    assert (instance.nodes, limits(instance), instance.groups) == ((0, 1, 2, 3), {"1": 2, "3": 1}, ((0, 1), (3,)))
    assert (pairs(instance), fixed_links(instance)) == ([("0", "2", 1, None), ("1", "3", 1, 4)], [("2", "3", 3)])


@frames
def test_a_frame_of_sites_alone(frame):
    result = degnet.solve(frame({"name": ["a", "b", "c"], "x": [0, 3, 3], "y": [0, 4, 9]}), "spanning-tree")
    assert result.objective == 10


@frames
def test_a_bad_cell_is_placed(frame):
    with pytest.raises(degnet.InputError, match="the table, row 1: the cost is missing"):
        as_instance(frame({"from": ["a", "b"], "to": ["b", "c"], "cost": [1, None]}))


def test_a_pandas_index_names_the_sites(graph):
    assert limits(as_instance(graph, nodes=pd.DataFrame({"ports": [2, 1]}, index=[3, 1]))) == {"1": 1, "3": 2}
    indexed = pd.DataFrame(LINKS).set_index(["from", "to"])
    assert links(as_instance(indexed)) == links(as_instance(pd.DataFrame(LINKS)))


@pytest.mark.parametrize(
    "given",
    [
        pd.Series({2: 3, 1: 2}),
        pd.Series([None, 2, 3, None], dtype="Int64"),
        pl.Series([None, 2, 3, None]),
        pa.array([None, 2, 3, None]),
        pa.chunked_array([[None, 2], [3, None]]),
        np.array([math.inf, 2, 3, math.nan]),
        [None, 2, 3, None],
        {np.int64(1): np.float32(2), 2.0: 3, 0: math.nan},
    ],
    ids=lambda given: type(given).__module__.split(".")[0] + type(given).__name__,
)
def test_limits_of_any_kind(graph, given):
    assert limits(as_instance(graph, max_degree=given)) == {"1": 2, "2": 3}


@pytest.mark.parametrize(
    ("given", "message"),
    [(np.ones(3), "there are 3 limits for 4 nodes"), (pd.DataFrame({"a": [1]}), "a table of sites goes to nodes=")],
)
def test_limits_that_fit_no_node(graph, given, message):
    with pytest.raises(degnet.InputError, match=message):
        as_instance(graph, max_degree=given)


@pytest.mark.parametrize("kind", [pd.Series, pl.Series, pa.array, np.array, pd.Index])
def test_terminals_of_any_kind(graph, kind):
    instance = as_instance(graph, terminals=kind([3, 1]))
    assert named(instance, instance.terminals) == ["3", "1"]


def test_nan_in_records_is_an_empty_cell(graph):
    records = pd.DataFrame({"id": [0, 1], "max_degree": [None, 2], "terminal": [True, None]}).to_dict("records")
    instance = as_instance(graph, nodes=records)
    assert (limits(instance), instance.terminals) == ({"1": 2}, (0,))


def test_a_node_is_found_by_equality():
    graph = nx.Graph([((0.0, 0.0), (5.0, 0.0), {"weight": 5}), ((5.0, 0.0), (5.0, 3.0), {"weight": 3})])
    assert degnet.solve(graph, "steiner-tree", terminals=[(0, 0), (np.int64(5), 3)]).objective == 8


@pytest.mark.parametrize("kind", [sparse.coo_array, sparse.csr_matrix, sparse.lil_array, sparse.triu, sparse.tril])
def test_sparse_matrices(graph, kind):
    result = degnet.solve(kind(nx.to_scipy_sparse_array(graph)), "survivable", pairs=[(0, 2, 2)])
    assert (result.objective, sorted(result.nodes)) == (15, [0, 1, 2, 3])


def test_a_design_as_a_table(graph):
    table = degnet.solve(graph, "spanning-tree").to_table()
    assert sorted(zip(*table.to_pydict().values(), strict=True)) == [(0, 1, 1), (1, 2, 2), (1, 3, 2.5)]
    assert degnet.solve(table, "spanning-tree").objective == 5.5
    assert degnet.solve(graph, "spanning-tree", max_degree=1).to_table().shape == (0, 3)
    mixed = degnet.solve(nx.Graph([((0, 1), "b", {"cost": 1})]), "spanning-tree").to_table()
    assert mixed.to_pylist() == [{"source": "(0, 1)", "target": "b", "cost": 1}]
