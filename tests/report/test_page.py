import re

from degnet.report.page import render
from tests.report.studies import run, write


def sections(page):
    return re.findall(r'<section id="([^"]+)"', page)


def test_sections_follow_the_data_and_not_the_names(tmp_path):
    rows = [run("gap", group="set-cover")]
    page = render(write(tmp_path, rows, name="paper"))
    assert sections(page) == ["summary", "performance", "runs", "provenance", "glossary"]


def test_failures_and_reasons_are_given_with_their_causes(tmp_path):
    rows = [
        run("a", status="infeasible", reason="Oslo splits the links", remedy="add a port"),
        run("b", status="failed"),
    ]
    page = render(
        write(tmp_path, rows, [{"run": "run-1", "instance": "b", "stage": "solve", "cause": "out of memory"}])
    )
    assert {"failures", "no-design"} <= set(sections(page))
    assert all(text in page for text in ("Oslo splits the links", "add a port", "out of memory", "1 run failed"))


def test_a_study_without_runs_has_a_report(tmp_path):
    assert "0 cases, 0 methods, 0 runs." in render(write(tmp_path, []))


def test_the_same_tables_give_the_same_page_and_no_id_twice(tmp_path):
    study = write(tmp_path, [run(degree_limit=b, objective=20 - b, instance_nodes=b) for b in (2, 3)])
    page = render(study)
    ids = re.findall(r' id="([^"]+)"', page)
    assert page.count("<svg") == 3
    assert len(ids) == len(set(ids))
    assert render(study) == page
