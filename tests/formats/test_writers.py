import csv
import json
from dataclasses import replace
from pathlib import Path

import networkx as nx
import openpyxl
import pyarrow.parquet as pq
import pytest

import degnet
from degnet.formats import as_instance, atomic_path, check_writable, read_result, write_instance, write_result
from degnet.model.findings import Edge
from degnet.model.result import Result
from tests.formats.views import fixed_links, links

NAMES = ["=SUM(A1)", "<b>", "007"]
RESULT = Result(
    status="optimal",
    problem="steiner-tree",
    objective=2.5,
    lower_bound=2.5,
    nodes=tuple(NAMES),
    edges=(Edge("<b>", "=SUM(A1)", 1.0), Edge("<b>", "007", 1.5)),
)


@pytest.fixture
def instance():
    graph = nx.MultiGraph(
        [(*NAMES[:2], {"cost": 1, "fixed": True}), (*NAMES[1:], {"cost": 1.5}), ("007", "z", {"cost": 4})]
    )
    graph.add_nodes_from((name, {"lon": i, "lat": 50}) for i, name in enumerate(NAMES))
    return as_instance(graph)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet", "graphml", "stp", "geojson"])
def test_a_design_in_each_format(instance, tmp_path, suffix):
    write_result(RESULT, tmp_path / f"d.{suffix}", instance)
    design = degnet.read(tmp_path / f"d.{suffix}")
    assert (links(design), fixed_links(design), design.n) == (list(RESULT.edges), [RESULT.edges[0]], 3)


def test_a_result_as_json(tmp_path):
    write_result(RESULT, tmp_path / "r.json")
    assert read_result(tmp_path / "r.json") == RESULT


def test_other_programs_see_names_as_text(instance, tmp_path):
    for suffix in ("csv", "xlsx", "parquet", "graphml", "geojson", "json"):
        write_instance(instance, tmp_path / f"i.{suffix}")
    assert list(csv.reader((tmp_path / "i.csv").read_text().splitlines()))[1] == ["'=SUM(A1)", "<b>", "1", "yes"]
    cell = openpyxl.load_workbook(tmp_path / "i.xlsx")["links"]["A2"]
    assert (cell.value, cell.data_type) == ("=SUM(A1)", "s")
    assert pq.read_table(tmp_path / "i.parquet")["source"].to_pylist() == NAMES
    assert nx.read_graphml(tmp_path / "i.graphml").edges["=SUM(A1)", "<b>"] == {"cost": 1, "fixed": True}
    assert list(nx.node_link_graph(json.loads((tmp_path / "i.json").read_text()), edges="edges")) == [*NAMES, "z"]
    shapes = [feature["geometry"] for feature in json.loads((tmp_path / "i.geojson").read_text())["features"]]
    assert shapes[3:5] == [None, {"type": "LineString", "coordinates": [[0, 50], [1, 50]]}]


def test_a_failed_write_leaves_the_old_file_whole(instance, put, tmp_path):
    old = put("old.graphml", "old")
    with pytest.raises(degnet.InputError, match="cannot write it: No space"), atomic_path(old) as temporary:
        temporary.write_text("half")
        raise OSError(28, "No space left on device")
    with pytest.raises(degnet.InputError, match="a character that this format cannot hold"):
        write_instance(replace(instance, nodes=("\x01", *NAMES)), old)
    assert (old.read_text(), list(tmp_path.iterdir())) == ("old", [old])


def test_writing_keeps_links_and_permissions(instance, put, tmp_path):
    old, link = put("old.json", "old"), tmp_path / "link.json"
    old.chmod(0o600)
    link.symlink_to(old)
    check_writable(link)
    write_instance(instance, link)
    assert (link.is_symlink(), old.stat().st_mode & 0o777, degnet.read(old).digest) == (True, 0o600, instance.digest)


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("i.dot", {}, "use one of .json"),
        ("i.geojson", {"coordinates": None}, "a map layer needs coordinates"),
        ("i.stp", {"costs_known": False}, "STP needs costs"),
        (Path("none", "i.json"), {}, "cannot write it"),
    ],
)
def test_refusals(instance, tmp_path, name, changes, message):
    with pytest.raises(degnet.InputError, match=message):
        write_instance(replace(instance, **changes), tmp_path / name)
