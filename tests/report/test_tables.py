import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from degnet.model.errors import InputError
from degnet.report import build_report
from degnet.report.tables import NEWEST_FORMAT
from degnet.study.schema import FORMAT_VERSION
from tests.report.studies import run, write


def test_the_format_that_studies_write_is_read_and_a_newer_one_refused(tmp_path):
    assert NEWEST_FORMAT == FORMAT_VERSION
    with pytest.raises(InputError, match=r"results\.parquet: format_version: table format 2 needs a newer degnet"):
        write(tmp_path, [run()], format_version=2)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: None, "no such table"),
        (lambda path: path.write_text("instance,cost"), "cannot be read"),
        (lambda path: pq.write_table(pa.table({"instance": ["a"]}), path), "the column 'problem' is missing"),
    ],
)
def test_a_bad_table_is_named_and_the_old_report_is_kept(tmp_path, spoil, cause):
    spoil(tmp_path / "results.parquet")
    (tmp_path / "report.html").write_text("old")
    with pytest.raises(InputError, match=cause) as raised:
        build_report(tmp_path, tmp_path / "report.html")
    assert raised.value.file == str(tmp_path / "results.parquet")
    assert (tmp_path / "report.html").read_text() == "old"


def test_a_table_with_the_basic_columns_alone_makes_a_report(tmp_path):
    row = {key: run()[key] for key in ("instance", "problem", "method", "status", "objective", "verified")}
    pq.write_table(pa.Table.from_pylist([row]), tmp_path / "results.parquet")
    build_report(tmp_path, tmp_path / "out" / "report.html")
    assert "keeps every limit and costs 10." in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_rows_are_found_by_run_in_any_order(tmp_path):
    study = write(tmp_path, [run(links=[("a", "b", 1)]), run(links=[]), run(links=[("c", "d", 2), ("e", "f", 3)])])
    found = study.rows_of("edges", ["run-2", "run-1", "run-0"])
    assert {key: rows["cost"].to_pylist() for key, rows in found.items()} == {
        "run-2": [2, 3],
        "run-1": [],
        "run-0": [1],
    }
