"""The report as a person uses it: opened from disk, with no network."""

import csv
import io
import json
from xml.etree import ElementTree

import pytest

from degnet.report import build_report
from tests.report.browser import chromium, installed, wait_for
from tests.report.studies import run, site, write

pytestmark = pytest.mark.skipif(not installed(), reason="chromium and chromedriver are not on the PATH")
webdriver = pytest.importorskip("selenium.webdriver")

MARKUP = "</script><img src=x onerror=alert(1)><b id=injected>"
FORMULA = '=SUM(A1,"50%_&")'


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    sites = [site(MARKUP, 0, 0, 2, "root"), site(FORMULA, -1, -1, 2), site("Tromsø", 1, 1), site("unplaced")]
    links = [(MARKUP, FORMULA, 1.5), (MARKUP, "Tromsø", 2), ("Tromsø", "unplaced", 3)]
    rows = [run(MARKUP, objective=1000 - b, degree_limit=b, sites=sites, links=links) for b in (2, 3)]
    ring = {"sites": [site(v) for v in "uvwxy"], "links": [(u, v, 1) for u, v in ("uv", "vw", "wu", "xy", "xy")]}
    rows += [run(FORMULA, objective=1 / 3, directed=True, **ring), run("none", status="infeasible", reason=MARKUP)]
    rows += [run(f"plain-{i}", "heuristic", "feasible", 5 * i, instance_nodes=i) for i in range(1, 31)]
    write(folder, rows, title=MARKUP, config={"name": MARKUP})
    build_report(folder, folder / "report.html")
    return folder


@pytest.fixture(scope="module")
def browser(folder):
    with chromium(folder) as browser:
        yield browser


@pytest.fixture
def page(browser, folder):
    """The freshly opened report. Afterwards, the console must be empty and nothing may have been fetched."""
    browser.get("about:blank")
    browser.get_log("performance")
    browser.get((folder / "report.html").as_uri())
    wait_for(lambda: find(browser, "#viewer").get_attribute("data-shown"))
    yield browser
    assert browser.get_log("browser") == []
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    fetched = {e["params"]["request"]["url"] for e in events if e["method"] == "Network.requestWillBeSent"}
    assert {url for url in fetched if not url.startswith(("data:", "blob:"))} == {(folder / "report.html").as_uri()}


def find(page, selector):
    return page.find_element("css selector", selector)


def texts(page, selector):
    return page.execute_script("return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)", selector)


def download(page, folder, selector, pattern):
    find(page, selector).click()
    [path] = wait_for(lambda: [path for path in folder.glob(pattern) if path.stat().st_size])
    content = path.read_bytes()
    path.unlink()
    return content


def read_csv(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def test_sorting_and_filtering_reach_the_rows_past_the_first_page(page):
    column = texts(page, "#table-runs th").index("Objective") + 1
    cells = f"#table-runs td:nth-child({column})"
    find(page, f"#table-runs th:nth-child({column}) button").click()
    assert texts(page, cells)[:4] == ["0.3333", "5", "10", "15"]
    find(page, f"#table-runs th:nth-child({column}) button").click()
    assert texts(page, cells)[:3] == ["998", "997", "150"]
    assert texts(page, "#table-runs .count") == ["15 of 34 rows"]
    find(page, "#table-runs .more").click()
    assert texts(page, cells)[-2:] == ["0.3333", "–"]
    find(page, "#table-runs option[value=exact]").click()
    assert texts(page, cells) == ["998", "997", "0.3333", "–"]
    find(page, "#table-runs input").send_keys("IMPOSSIBLE none")
    assert texts(page, "#table-runs .count") == ["1 matching, out of 34 rows"]


def test_names_stay_text_and_show_on_hover(page):
    drawing = find(page, "#viewer svg")
    page.execute_script("arguments[0].scrollIntoView({block: 'center'})", drawing)
    webdriver.ActionChains(page).move_to_element(find(page, "#viewer path.full")).perform()
    assert find(page, "#tip").text == f"{MARKUP}\ndegree 2, limit 2, root"
    drawing.send_keys("nn")
    assert find(page, "#tip").text == f"{FORMULA}\ndegree 1, limit 2"
    assert texts(page, "h1") == [MARKUP]
    assert MARKUP in texts(page, "#table-reasons td")
    assert texts(page, "img, #injected") == []


def test_a_row_opens_its_design_which_is_laid_out_without_coordinates_and_zooms(page):
    find(page, "#table-runs [data-run='2']").click()
    wait_for(lambda: find(page, "#viewer").get_attribute("data-shown") == "2")
    assert set("uvwxy") <= set(texts(page, "#viewer svg text"))
    assert "schematic" in find(page, "#facts").text
    outline = "return document.querySelector('#viewer .links').getAttribute('d')"
    whole = page.execute_script(outline)
    assert "NaN" not in whole
    assert whole.count("Q") == 1  # the parallel link bends
    find(page, "[data-zoom='2']").click()
    wait_for(lambda: page.execute_script(outline) != whole)
    find(page, "[data-zoom='0']").click()
    wait_for(lambda: page.execute_script(outline) == whole)


def test_tables_export_all_matching_rows_with_formulas_and_latex_made_harmless(page, folder):
    rows = read_csv(download(page, folder, "#table-runs [data-export=csv]", "runs.csv"))
    assert len(rows) == 34
    assert (rows[2]["Case"], float(rows[2]["Objective"]), rows[3]["Objective"]) == (f"'{FORMULA}", 1 / 3, "")
    find(page, "#table-runs input").send_keys("SUM")
    latex = download(page, folder, "#table-runs [data-export=latex]", "runs.tex").decode().splitlines()
    assert latex[latex.index(r"\midrule") + 1].startswith(r'=SUM(A1,"50\%\_\&") & spanning-tree & exact')
    assert latex[latex.index(r"\midrule") + 2] == r"\bottomrule"
    links = read_csv(download(page, folder, "[data-export=links]", "*.csv"))
    assert links[0] == {"source": MARKUP, "target": f"'{FORMULA}", "cost": "1.5"}


@pytest.mark.parametrize(("figure", "words"), [("#figure-limit-sweep-1", "Cost"), ("#viewer", "Tromsø")])
def test_figures_export_as_files_of_their_own(page, folder, figure, words):
    svg = ElementTree.fromstring(download(page, folder, f"{figure} [data-export=svg]", "*.svg"))
    assert words in [element.text for element in svg.iter("{http://www.w3.org/2000/svg}text")]
    assert download(page, folder, f"{figure} [data-export=png]", "*.png").startswith(b"\x89PNG")
