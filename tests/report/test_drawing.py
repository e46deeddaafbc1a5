from dataclasses import replace
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest

import degnet
from degnet.formats import as_instance
from degnet.model.findings import Edge
from degnet.model.result import Result
from degnet.report.drawing import draw, figure_of
from tests.formats import maps

NAMES = ("<b>", "$x^{$", "東京", "far")
RESULT = Result(
    status="relaxed",
    problem="steiner-tree",
    objective=2,
    nodes=NAMES[:3],
    edges=(Edge(*NAMES[:2], 1), Edge(*NAMES[1:3], 1)),
)


@pytest.fixture
def instance():
    graph = nx.path_graph(NAMES)
    graph.add_nodes_from((name, {"x": i, "y": i % 2}) for i, name in enumerate(NAMES[:3]))
    limits = {NAMES[0]: 1, NAMES[1]: 1}
    return as_instance(graph, cost="unit", max_degree=limits, terminals=[NAMES[2]], fixed=[NAMES[:2]])


def test_what_is_marked(instance):
    drawn = {part.get_label(): part for part in figure_of(instance, RESULT).axes[0].collections}
    assert drawn["at its limit"].get_offsets().tolist() == [[0, 0]]
    assert drawn["over its limit"].get_offsets().tolist() == [[1, 1]]
    assert np.allclose(drawn["not in the design"].get_offsets(), [[2, 0]], atol=0.1)
    assert [line.tolist() for line in drawn["fixed link"].get_segments()] == [[[0, 0], [1, 1]]]
    assert "terminal" in drawn


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("result", [RESULT, Result(status="infeasible", problem="steiner-tree")])
def test_names_stay_text_in_a_repeatable_layout(instance, result, tmp_path):
    for name in ("a.svg", "b.svg"):
        draw(replace(instance, coordinates=None), result, str(tmp_path / name))
    assert set(NAMES) <= set(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()


@pytest.mark.filterwarnings("error")
def test_a_design_of_one_node(tmp_path):
    lone = Result(status="optimal", problem="spanning-tree", objective=0, nodes=(0,))
    draw(as_instance(nx.empty_graph(1)), lone, str(tmp_path / "a.png"))
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_links_follow_their_streets_and_only_sites_are_named(tmp_path):
    (tmp_path / "s.geojson").write_text(maps.layer(maps.line((0, 0), (100, 0), (100, 100))))
    instance = degnet.read(tmp_path / "s.geojson", nodes=maps.sites(a=(20, 0), b=(100, 70)))
    axes = figure_of(instance, degnet.solve(instance)).axes[0]
    (course,) = next(lines for lines in axes.collections if lines.get_label() == "link").get_segments()
    assert (course - (maps.EAST, maps.NORTH)).tolist() == [[20, 0], [100, 0], [100, 70]]
    assert sorted(text.get_text() for text in axes.texts) == ["a", "b"]
