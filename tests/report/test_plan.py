"""The page to send, the workbook with the same facts, and the map under them."""

from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pytest

import degnet
from degnet.formats import as_instance, write_result
from degnet.report.drawing import figure_of
from degnet.report.outlines import land_around
from degnet.report.palette import PALETTE
from degnet.report.plan import write_page
from tests.report.browser import chromium, installed, wait_for

DATA = Path(__file__).parents[2] / "data"
HOSTILE = ['<img src=x onerror="document.title=1">', "</script><script>document.title=2</script>", "=1+1", "東京"]
OVERLAPS = """
const boxes = [...document.querySelectorAll("#viewer .names text")].map((text) => text.getBBox());
return boxes.flatMap((a, i) => boxes.slice(i + 1).filter((b) =>
  a.x < b.x + b.width && b.x < a.x + a.width && a.y + 1 < b.y + b.height && b.y + 1 < a.y + a.height)).length;
"""


@pytest.fixture(scope="module")
def towns():
    instance = degnet.read(
        DATA / "links.csv", nodes=DATA / "sites.csv", pairs=DATA / "pairs.csv", port_cost=40, ignore="terminals"
    )
    return instance, degnet.solve(instance, "prize-collecting", savings=True)


@pytest.fixture(scope="module")
def geant():
    instance = degnet.read("topohub:sndlib/geant", max_degree=2)
    return instance, degnet.solve(instance, "two-connected")


@pytest.fixture(scope="module")
def show(tmp_path_factory):
    if not installed():
        pytest.skip("Chromium is not installed")
    folder = tmp_path_factory.mktemp("pages")
    with chromium(folder) as browser:

        def opened(instance, result):
            write_page(instance, result, str(path := folder / f"{len(list(folder.iterdir()))}.html"))
            browser.get(path.as_uri())
            wait_for(lambda: browser.execute_script("return 'ready' in document.body.dataset"))
            assert not browser.get_log("browser")
            return browser

        yield opened


def cells(page, name):
    script = (
        "return [...document.querySelectorAll(arguments[0])].map((row) => [...row.cells].map((c) => c.textContent))"
    )
    return page.execute_script(script, f"#table-{name} tbody tr")


def drawn(page, kind, attribute="d"):
    return page.execute_script(
        "return document.querySelector(arguments[0]).getAttribute(arguments[1])", f"#viewer path.{kind}", attribute
    )


def test_a_design_is_drawn_on_the_map_with_its_facts(show, towns):
    page = show(*towns)
    counts = {kind: drawn(page, kind).count("M") for kind in ("links", "existing", "candidates", "unserved")}
    assert counts == {"links": 7, "existing": 2, "candidates": 32, "unserved": 1} and drawn(page, "land")
    assert (drawn(page, "links", "stroke"), drawn(page, "full", "fill")) == (PALETTE["link"], PALETTE["full"])
    assert [row[1] for row in cells(page, "costs")] == ["5,910", "0", "720", "1,500", "8,130"]
    assert cells(page, "ports")[0] == ["Zürich", "3", "3", "full", "120"] and len(cells(page, "savings")) == 15
    assert cells(page, "unserved") == [["Zürich", "Lugano", "1", "1,500"]]
    assert "No design within the limits is better" in page.page_source


def test_without_a_design_the_conflict_is_marked_and_the_remedy_given(show, geant):
    page = show(*geant)
    assert drawn(page, "conflict").count("M") == len(cells(page, "conflict")) == 4
    assert geant[1].reason["remedy"] in page.find_element("css selector", ".alert").text
    assert page.execute_script(OVERLAPS) == 0


def test_names_stay_text(show):
    instance = as_instance(nx.path_graph(HOSTILE), cost="unit")
    page = show(instance, degnet.solve(instance, "spanning-tree"))
    assert [row[0] for row in cells(page, "ports")] == HOSTILE and page.title.endswith("degnet")
    assert not page.find_elements("tag name", "img")


def test_twenty_thousand_links_are_a_few_elements(show):
    graph = nx.grid_2d_graph(142, 142)
    nx.set_node_attributes(graph, {v: v for v in graph}, "pos")
    instance = as_instance(graph, cost="unit")
    page = show(instance, degnet.solve(instance, "spanning-tree", "heuristic"))
    assert drawn(page, "links").count("M") == 142**2 - 1
    assert page.execute_script("return document.querySelectorAll('*').length") < 1000


def sheets(result, instance, path):
    write_result(result, path, instance)
    return {sheet.title: [list(row) for row in sheet.values] for sheet in openpyxl.load_workbook(path)}


def test_the_workbook_has_the_same_facts_and_still_reads_as_the_design(towns, geant, tmp_path):
    book = sheets(towns[1], towns[0], tmp_path / "a.xlsx")
    assert list(book) == ["summary", "costs", "ports", "unserved", "savings", "links", "sites", "result"]
    assert [row[1] for row in book["costs"][1:]] == [5910, 0, 720, 1500, 8130]
    assert ["Proved", "No design within the limits is better."] in book["summary"]
    assert len(degnet.read(tmp_path / "a.xlsx").edges) == 9
    book = sheets(geant[1], geant[0], tmp_path / "b.xlsx")
    assert ["Remedy", geant[1].reason["remedy"]] in book["summary"] and ["fr1.fr", 2, 1] in book["conflict"]


def test_the_labels_of_a_plot_do_not_overlap(geant):
    axes = figure_of(*geant).axes[0]
    boxes = [text.get_window_extent() for text in axes.texts]
    assert len(boxes) > 12 and not any(a.overlaps(b) for a, b in combinations(boxes, 2))


@pytest.mark.parametrize(("place", "is_land"), [((7.4, 46.9), True), ((3.0, 56.0), False), ((-179.0, 67.0), True)])
def test_the_outlines_tell_land_from_sea_also_at_the_date_line(place, is_land):
    from matplotlib.path import Path as Ring

    rings = land_around(np.array([place]) + np.array([[-2.0, -2.0], [2.0, 2.0]]))
    assert any(Ring(ring).contains_point(place) for ring in rings) == is_land
