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
from degnet.study.layout import log_file
from degnet.study.schema import FORMAT_VERSION, METADATA_KEY, TABLES

Row = dict[str, Any]


def collect(params: dict[str, Any], verified: list[Path], tables: dict[str, Path], failed_runs: Path) -> None:
    """Write the tables, and the list of the runs that fail the study and will be tried again."""
    inputs = [Documents(path) for path in verified]
    records: dict[str, list[Row]] = {"results": [], "failures": []}
    columns: dict[str, dict[str, list[Any]]] = {"edges": defaultdict(list), "nodes": defaultdict(list)}
    fatal = []
    for planned in params["rows"]:
        document = _document(planned, inputs)
        row = planned["labels"] | document["row"]
        if "input_hash" in row:
            row["instance_file"] = planned["instance_file"]
        if failure := document.get("failure"):
            failure["log"] = f"{params['folder']}/{log_file(failure['stage'], failure['job'])}"
            row |= {"status": "failed", "verified": False, "reason": failure["cause"]}
            records["failures"].append(row | failure)
            if not _is_excused(planned, failure):
                case, run = planned["titles"]
                fatal.append(failure | {"name": planned["name"], "case": case, "run": run})
        else:
            row["result_file"] = planned["result_file"]
            for table in columns.keys() & document.keys():
                for key, values in document[table].items():
                    columns[table][key] += values
                columns[table]["run"] += [row["run"]] * len(values)
        records["results"].append(row)

    metadata = {METADATA_KEY: json.dumps(_metadata(params["about"], records["results"]))}
    for table, schema in TABLES.items():
        data = {
            key: [row.get(key) for row in records[table]] if table in records else columns[table][key]
            for key in schema.names
        }
        with staged(tables[table]) as draft:
            pq.write_table(pa.table(data, schema=schema.with_metadata(metadata)), draft, compression="zstd")
    write_json(failed_runs, fatal)


def _document(planned: Row, inputs: list[Documents]) -> dict[str, Any]:
    """What the verifier has said of a run, unless a job on its way was lost."""
    if "lost" in planned:
        return {"failure": planned["lost"] | {"cause": UNFINISHED}, "row": {}}
    documents = inputs[planned["input"]]
    try:
        return dict(json.loads(documents.text(planned["name"])))
    except (KeyError, ValueError):
        raise SystemExit(f"{documents.path} is damaged; delete it and run the study again") from None


def _is_excused(planned: Row, failure: Row) -> bool:
    return bool(planned["may_fail"]) and failure["stage"] == "solve" and failure["cause"] != UNFINISHED


def _metadata(about: dict[str, Any], rows: list[dict[str, Any]]) -> dict[str, Any]:
    versions = {"degnet": about["degnet"]}
    for text in sorted({row["versions"] for row in rows if row.get("versions")}):
        versions |= json.loads(text)
    code = {row["algorithm"]: row["code_digest"] for row in rows if row.get("code_digest")}
    inputs = {row["source"]: row["input_hash"] for row in rows if row.get("input_hash") and not row.get("generator")}
    described = {key: value for key, value in about.items() if key != "degnet"}
    return {"format_version": FORMAT_VERSION, **described, "versions": versions, "code": code, "inputs": inputs}
