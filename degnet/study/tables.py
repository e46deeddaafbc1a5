"""Collecting the verified rows into Parquet tables."""

import json
import secrets
from collections import defaultdict
from functools import cache
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from degnet.study.files import FOLDERS, Layout, read_json, remove, staged, write_json
from degnet.study.jobs import UNFINISHED
from degnet.study.schema import FORMAT_VERSION, METADATA_KEY, TABLES


def collect(layout: Layout, name: str) -> None:
    """Write the tables, note what is to be redone, and delete what the study no longer uses."""
    job = read_json(layout.description(name))
    index = cache(layout.index)
    records: dict[str, list[dict[str, Any]]] = {"results": [], "failures": []}
    columns: dict[str, dict[str, list[Any]]] = {"edges": defaultdict(list), "nodes": defaultdict(list)}
    redo, fatal = set(), []
    for planned in job["rows"]:
        labels, task, jobs, case = planned["labels"], planned["task"], planned["jobs"], planned["case"]
        entry = (index("verify", jobs["verify"]) or {}).get(task) or {"failure": _unfinished(layout, jobs)}
        row = labels | _instance_columns(
            layout, jobs["import"], case, (index("import", jobs["import"]) or {}).get(case)
        )
        if failure := entry.get("failure"):
            row |= {"status": "failed", "verified": False, "reason": failure["cause"]}
            log = layout.log(failure["stage"], failure["job"]).as_posix()
            records["failures"].append(row | failure | {"log": log})
            if not (planned["may_fail"] and failure["stage"] == "solve" and failure["cause"] != UNFINISHED):
                redo.add({"import": case, "reduce": case + str(labels["reduction"])}.get(failure["stage"], task))
                fatal.append(
                    {"case": planned["titles"][0], "run": planned["titles"][1], "cause": failure["cause"], "log": log}
                )
        else:
            stage = "lift" if "lift" in jobs else "solve"
            row |= entry["row"] | {"result_file": f"{FOLDERS[stage]}/{jobs[stage]}/{task}.json"}
            redo |= {task} if entry.get("outdated") else set()
            for table in columns.keys() & entry.keys():
                for key, values in entry[table].items():
                    columns[table][key] += values
                columns[table]["run"] += [labels["run"]] * len(values)
        records["results"].append(row)
    metadata = {METADATA_KEY: json.dumps(_metadata(job["about"], records["results"]))}
    for table, schema in TABLES.items():
        data = {
            key: [row.get(key) for row in records[table]] if table in records else columns[table][key]
            for key in schema.names
        }
        with staged(layout.table(table)) as draft:
            pq.write_table(pa.table(data, schema=schema.with_metadata(metadata)), draft, compression="zstd")
    write_json(layout.state / "failures.json", fatal)
    write_json(layout.state / "lost.json", [row["job"] for row in records["failures"] if row["cause"] == UNFINISHED])
    write_json(layout.state / "redo.json", {key: secrets.token_hex(6) for key in sorted(redo)})
    _prune(layout, {name, *(used for planned in job["rows"] for used in planned["jobs"].values())})


def _instance_columns(layout: Layout, job: str, case: str, about: dict[str, Any] | None) -> dict[str, Any]:
    if not about or "failure" in about:
        return {}
    file = (layout.output("import", job) / f"{case}.json").relative_to(layout.root).as_posix()
    return {**about["columns"], "input_hash": about["input_hash"], "instance_file": file}


def _unfinished(layout: Layout, jobs: dict[str, str]) -> dict[str, Any]:
    """The first job on a run's way that has left no output."""
    stage = next((s for s in FOLDERS if s in jobs and not layout.output(s, jobs[s]).exists()), "verify")
    return {"stage": stage, "job": jobs[stage], "cause": UNFINISHED, "trace": None}


def _metadata(about: dict[str, Any], rows: list[dict[str, Any]]) -> dict[str, Any]:
    versions = {"degnet": about["degnet"]}
    for text in sorted({row["versions"] for row in rows if row.get("versions")}):
        versions |= json.loads(text)
    code = {row["algorithm"]: row["code_digest"] for row in rows if row.get("code_digest")}
    inputs = {row["source"]: row["input_hash"] for row in rows if row.get("input_hash") and not row["generator"]}
    described = {key: value for key, value in about.items() if key != "degnet"}
    return {"format_version": FORMAT_VERSION, **described, "versions": versions, "code": code, "inputs": inputs}


def _prune(layout: Layout, used: set[str]) -> None:
    """Drafts go too. The logs of the last three rules have no job's name in theirs, and stay."""
    remove(layout.given_up("").parent)
    for stage, folder in FOLDERS.items():
        kept = {path for job in used for path in (layout.output(stage, job), layout.log(stage, job))}
        for path in {*(layout.root / folder).glob("*"), *layout.log(stage).parent.glob(f"{stage}-*.log")} - kept:
            remove(path)
    for path in {*(layout.root / "jobs").glob("*")} - set(map(layout.description, used)):
        remove(path)
