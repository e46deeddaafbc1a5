"""Made-up studies in the real table layout."""

import json

import pyarrow as pa
import pyarrow.parquet as pq

from degnet.report.tables import read_study
from degnet.study import schema


def run(instance="a", method="exact", status="optimal", objective=10.0, **columns):
    """A row of results.parquet. `sites` and `links` are its rows in nodes.parquet and edges.parquet."""
    designed = status in ("optimal", "feasible", "relaxed")
    row = {
        "group": "main",
        "instance": instance,
        "instance_id": f"{instance} {columns.get('degree_limit')}",
        "problem": "spanning-tree",
        "method": method,
        "variant": method,
        "seed": 0,
        "status": status,
        "verified": status != "failed",
        "objective": objective if designed else None,
        "lower_bound": objective if status == "optimal" else None,
        "gap": 0.0 if status == "optimal" else None,
        "seconds": 1.0,
        "instance_nodes": 4,
        "options": {"max_degree": columns["degree_limit"]} if "degree_limit" in columns else {},
    }
    return row | columns


def peer(instance="a", claim="optimal", objective=10.0, **columns):
    """A run of an external solver, whose word is only a claim."""
    status = "feasible" if claim in ("optimal", "feasible") else "unknown"
    return run(instance, "peer", status, objective, external=True, claimed_status=claim, **columns)


def site(name, x=None, y=None, limit=None, role=None, used=True):
    return {"node": name, "x": x, "y": y, "limit": limit, "role": role, "used": used}


def write(folder, rows, failures=(), **about):
    """Write the four tables, and read them back as the report does."""
    rows = [{"run": f"run-{i}"} | row for i, row in enumerate(rows)]
    tables = {
        "results": [{k: json.dumps(v) if isinstance(v, dict | list) else v for k, v in row.items()} for row in rows],
        "nodes": [{"run": row["run"]} | node for row in rows for node in row.get("sites", ())],
        "edges": [
            {"run": row["run"], "source": u, "target": v, "cost": cost}
            for row in rows
            for u, v, cost in row.get("links", ())
        ],
        "failures": list(failures),
    }
    metadata = {schema.METADATA_KEY: json.dumps({"format_version": schema.FORMAT_VERSION, "name": "study"} | about)}
    for name, own in tables.items():
        table = pa.Table.from_pylist(own, schema.TABLES[name].with_metadata(metadata))
        pq.write_table(table, folder / f"{name}.parquet")
    return read_study(folder)
