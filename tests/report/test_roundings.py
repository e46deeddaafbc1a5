"""The section on relaxations, and its drawing in a browser."""

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from degnet.report import build_report, designs, roundings
from degnet.report.sections import compose, relaxations
from degnet.report.tables import read_study
from degnet.study import schema
from tests.report.browser import chromium, installed, wait_for
from tests.report.studies import run, site, write

SITES = [site("a", 0, 0, 1), site("b", 1, 0, 2), site("c", 0, 1, 2), site("d", 2, 2)]
SHARES = {"ab": 0.25, "ac": 0.75, "bc": 1.0, "bd": 1.0}
STEPS = [(0, 8, "take", "bd", 1), (0, 8, "unlimit", "a", None), (1, 7, "move", "ab", 1), (1, 7, "move", "ac", 1)]
STEPS += [(1, 7, "move", "bc", 0), (1, 7, "take", "ab", 1), (1, 7, "take", "ac", 1), (1, 7, "drop", "bc", 0)]


def link(name):
    return {"source": name[0], "target": name[1], "key": 0}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    rounded = {"sites": SITES, "links": [(*name, 1) for name in ("ab", "ac", "bd")], "relaxation": "lp"}
    rounded |= {"lower_bound": 8, "cost_ratio": 7 / 8, "degree_excess": 1, "guarantee": "cost ≤ LP", "cost_factor": 1}
    own = rounded | {"external": True, "guarantee_kept": False, "cost_ratio": 9 / 8}
    rows = [run("x", "approx", "relaxed", 7, guarantee_kept=True, **rounded), run("x", "mine", "relaxed", 9, **own)]
    write(folder, [*rows, run("x", "exact", objective=10)])
    lp = {"relaxation": "lp", "problem": "spanning-tree", "lp": "tree", "status": "optimal", "verified": True}
    tables = {
        "relaxations": [lp | {"value": 8, "is_bound": True, "links": 4, "fractional_links": 2}],
        "fractions": [link(name) | {"relaxation": "lp", "x": x} for name, x in SHARES.items()],
        "rounding_steps": [
            {"run": "run-0", "step": step, "phase": 1, "value": value, "action": action, "x": x}
            | (link(subject) if len(subject) == 2 else {"node": subject})
            for step, value, action, subject, x in STEPS
        ],
    }
    for name, own_rows in tables.items():
        pq.write_table(pa.Table.from_pylist(own_rows, schema.TABLES[name]), folder / f"{name}.parquet")
    return read_study(folder)


def test_counterexamples_come_first_and_the_roundings_are_compared(study):
    packed = designs.pack(study)
    sections = {section.name: section for section in compose(study, packed, roundings.pack(study, packed))}
    assert next(iter(sections)) == "counterexamples" and "own-methods" not in sections
    listed = sections["counterexamples"]["counterexamples"]
    assert [listed.column(title) for title in ("Rounding", "Broken", "Allowed objective")] == [["mine"], ["cost"], [8]]
    section = sections["relaxations"]
    assert section["lp-gaps"].series[0].x == [10 / 8]
    assert [section["rounding-costs"].find(who).x for who in ("Built in", "Yours")] == [[7 / 8], [9 / 8]]
    assert section["roundings"].column("Guarantee kept") == ["yes", "NO, not in 1"]


def test_roundings_that_do_not_fit_are_counted(study):
    packed = roundings.pack(study, designs.pack(study), budget=0)
    section = relaxations.section(study, packed)
    assert section.viewer is None and "2 roundings" in section.findings[-1]


@pytest.mark.skipif(not installed(), reason="chromium and chromedriver are not on the PATH")
def test_a_reader_steps_from_the_fractions_to_the_design(study):
    pytest.importorskip("selenium")
    build_report(study.folder, study.folder / "report.html")
    with chromium(study.folder) as page:

        def find(selector):
            return page.find_element("css selector", selector)

        def lines():
            paths = page.find_elements("css selector", "#rounding path[data-x]")
            return {
                (path.get_attribute("class"), float(path.get_attribute("data-x"))): (
                    path.get_attribute("d").count("M"),
                    float(path.get_attribute("stroke-width")),
                )
                for path in paths
            }

        page.get((study.folder / "report.html").as_uri())
        wait_for(lambda: find("#rounding").get_attribute("data-shown"))
        assert find("#figure-lp-gaps use title").get_attribute("textContent") == "x: 1.250"
        first = lines()
        count, widest = first["whole", 1]
        assert count == 2 and not find("[data-part=back]").is_enabled()
        assert [first["fractional", x][1] / widest for x in (0.25, 0.75)] == pytest.approx([0.25, 0.75], abs=0.01)
        assert find("[data-part=facts]").text.split("\n") == ["Value of the LP", "8", "Fractional links", "2"]

        find("[data-part=next]").click()
        assert lines() == {("whole", 1): (2, widest), ("taken", 1): (1, widest)}
        assert (
            "Value of the LP\n7\nFractional links\n0\nLimits removed\na\nTaken\nb–d" in find("[data-part=facts]").text
        )
        assert find("#rounding path.over")

        find("[data-part=frame]").send_keys("\ue010")  # End
        assert find("[data-part=title]").text == "The design" and lines() == {("taken", 1): (3, widest)}
        find("[data-part=back]").click()
        find("[data-part=back]").click()
        assert lines() == first and page.get_log("browser") == []
