"""Collecting the verified rows into Parquet tables."""

import json
from collections import defaultdict
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from degnet.study.documents import Documents
from degnet.study.failures import UNFINISHED
from degnet.study.files import staged, write_json
from degnet.study.guarantees import guarantee_columns
from degnet.study.layout import SOLVING_STAGES, log_file
from degnet.study.schema import FORMAT_VERSION, METADATA_KEY, TABLES

Row = dict[str, Any]


def collect(params: dict[str, Any], verified: list[Path], files: dict[str, Path], failed_runs: Path) -> None:
    """Write the tables, and the list of the runs that fail the study and will be tried again."""
    tables = _Tables([Documents(path) for path in verified], params["folder"])
    for planned in params["relaxations"]:
        tables.add_relaxation(planned)
    for planned in params["rows"]:
        tables.add_run(planned)

    metadata = {METADATA_KEY: json.dumps(_metadata(params["about"], tables.rows["results"]))}
    for name, schema in TABLES.items():
        data = {key: tables.column(name, key) for key in schema.names}
        with staged(files[name]) as draft:
            pq.write_table(pa.table(data, schema=schema.with_metadata(metadata)), draft, compression="zstd")
    write_json(failed_runs, tables.fatal)


class _Tables:
    """The tables with one row for each run or relaxation are kept by row, and the long ones by column."""

    def __init__(self, inputs: list[Documents], folder: str) -> None:
        self.rows: dict[str, list[Row]] = {"results": [], "failures": [], "relaxations": []}
        self.fatal: list[Row] = []
        self._columns: dict[str, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
        self._failed_relaxations: dict[str, Row] = {}
        self._inputs = inputs
        self._folder = folder

    def column(self, table: str, key: str) -> list[Any]:
        return [row.get(key) for row in self.rows[table]] if table in self.rows else self._columns[table][key]

    def add_relaxation(self, planned: Row) -> None:
        document, labels = self._document(planned), planned["labels"]
        if failure := document.get("failure"):
            self._failed_relaxations[labels["relaxation"]] = failure
            row = {"status": "failed", "verified": False, "reason": failure["cause"]}
            self.rows["relaxations"].append(labels | row)
        elif document:
            self.rows["relaxations"].append(labels | document["row"] | {"relaxation_file": planned["file"]})
            self._extend("fractions", document, relaxation=labels["relaxation"])

    def add_run(self, planned: Row) -> None:
        document = self._document(planned)
        row = planned["labels"] | document["row"]
        if "input_hash" in row:
            row["instance_file"] = planned["instance_file"]
        if failure := document.get("failure") or self._failed_relaxations.get(row.get("relaxation", "")):
            self._add_failure(planned, row, failure)
            return
        if not document.get("shares_relaxation"):
            row["relaxation"] = None
        if "guarantee" in planned:
            row |= guarantee_columns(planned["guarantee"], document)
        self.rows["results"].append(row | {"result_file": planned["result_file"]})
        for table in ("edges", "nodes", "rounding_steps"):
            self._extend(table, document, run=row["run"])

    def _add_failure(self, planned: Row, row: Row, failure: Row) -> None:
        failure = failure | {"log": f"{self._folder}/{log_file(failure['stage'], failure['job'])}"}
        row = row | {"status": "failed", "verified": False, "reason": failure["cause"]}
        self.rows["results"].append(row)
        self.rows["failures"].append(row | failure)
        is_excused = planned["may_fail"] and failure["stage"] in SOLVING_STAGES and failure["cause"] != UNFINISHED
        if not is_excused:
            case, run = planned["titles"]
            self.fatal.append(failure | {"name": planned["name"], "case": case, "run": run})

    def _extend(self, table: str, document: Row, **owner: str) -> None:
        if columns := document.get(table):
            length = len(next(iter(columns.values())))
            for key, values in (columns | {key: [value] * length for key, value in owner.items()}).items():
                self._columns[table][key] += values

    def _document(self, planned: Row) -> Row:
        """What the verifier has said of a run or a relaxation, unless a job on its way was lost."""
        if "lost" in planned:
            return {"failure": planned["lost"] | {"cause": UNFINISHED}, "row": {}}
        documents = self._inputs[planned["input"]]
        try:
            return dict(json.loads(documents.text(planned["name"])))
        except (KeyError, ValueError):
            raise SystemExit(f"{documents.path} is damaged; delete it and run the study again") from None


def _metadata(about: dict[str, Any], rows: list[dict[str, Any]]) -> dict[str, Any]:
    versions = {"degnet": about["degnet"]}
    for text in sorted({row["versions"] for row in rows if row.get("versions")}):
        versions |= json.loads(text)
    code = {row["algorithm"]: row["code_digest"] for row in rows if row.get("code_digest")}
    inputs = {row["source"]: row["input_hash"] for row in rows if row.get("input_hash") and not row.get("generator")}
    described = {key: value for key, value in about.items() if key != "degnet"}
    return {"format_version": FORMAT_VERSION, **described, "versions": versions, "code": code, "inputs": inputs}
