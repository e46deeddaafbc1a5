"""Reads a study's Parquet tables."""

import json
import math
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from degnet.model.errors import InputError
from degnet.report.runs import Case, Run, gather, grouped

NEWEST_FORMAT = 1
_NEEDED = ("instance", "problem", "method", "status", "objective", "verified")
_JSON = ("params", "options", "generator_params", "port_savings", "unserved", "notes", "details", "versions")
_FIELDS = {each.name for each in fields(Run)} - {"index", "row", "case"}


@dataclass(frozen=True)
class Study:
    """The runs and failures of a study. The designs can be large, and stay on disk until `rows_of` asks."""

    folder: Path
    about: dict[str, Any]
    runs: list[Run]
    cases: list[Case]
    failures: list[dict[str, Any]]
    relaxations: dict[str, dict[str, Any]] = field(default_factory=dict)  # by id

    @cached_property
    def colours(self) -> dict[str, int]:
        """A colour for each variant, the same in every figure."""
        variants = dict.fromkeys(run.variant for run in self.runs)
        usual = {"exact": 0, "heuristic": 1, "approx": 2}
        return {variant: i for i, variant in enumerate(sorted(variants, key=lambda name: usual.get(name, 3)))}

    @cached_property
    def _has_groups(self) -> bool:
        return len({run.group for run in self.runs}) > 1

    def group_of(self, run: Run) -> str:
        """The run's group, or nothing in a study of one group, whose tables then drop that column."""
        return run.group if self._has_groups else ""

    def rows_of(self, name: str, runs: Collection[str], key: str = "run") -> dict[str, pa.Table]:
        """The rows of these runs in a long table such as `edges`, or by another `key` those of these relaxations."""
        path = self.folder / f"{name}.parquet"
        if not path.exists() or not runs:
            return {}
        wanted = pa.array(runs, pa.string())
        with _opened(path, (key,)) as file:
            batches = [batch.filter(pc.is_in(batch[key], wanted)) for batch in file.iter_batches()]
            rows = pa.Table.from_batches(batches, file.schema_arrow)
        owner = pc.index_in(rows[key], wanted).to_numpy()
        rows = rows.drop_columns(key).take(np.argsort(owner, kind="stable"))
        counts = np.bincount(owner, minlength=len(wanted)).tolist()
        ends = np.cumsum(counts).tolist()
        return {run: rows.slice(end - count, count) for run, end, count in zip(runs, ends, counts, strict=True)}


def read_study(folder: Path) -> Study:
    """The study in a folder. Only results.parquet must be there."""
    with _opened(folder / "results.parquet", _NEEDED) as file:
        about, rows = _about(file), file.read(use_threads=False).to_pylist()
        runs = [_run(index, row) for index, row in enumerate(rows)]
    _tell_apart(runs)
    failures = _optional_rows(folder / "failures.parquet", ("run", "cause"))
    relaxations = {row["relaxation"]: row for row in _optional_rows(folder / "relaxations.parquet", ("relaxation",))}
    return Study(folder, {"name": folder.resolve().name} | about, runs, gather(runs), failures, relaxations)


def _optional_rows(path: Path, needed: Collection[str]) -> list[dict[str, Any]]:
    if not path.exists():
        return []
    with _opened(path, needed) as file:
        rows: list[dict[str, Any]] = file.read(use_threads=False).to_pylist()
    return rows


def _tell_apart(runs: list[Run]) -> None:
    """Runs of one variant on one case are taken as seeds, so any that differ in more get variants of their own."""
    for told in (lambda run: run.external and run.algorithm, lambda run: run.time_limit):
        parts = grouped(runs, lambda run: (run.variant, run.instance_id or run.instance, run.problem))
        mixed = {key[0] for key, own in parts.items() if len({told(run) for run in own if run.verified}) > 1}
        for run in (run for run in runs if run.variant in mixed):
            value = told(run)
            run.variant += f", {value:g} s" if isinstance(value, float) else f", {value}" if value else ""


@contextmanager
def _opened(path: Path, needed: Collection[str]) -> Iterator[pq.ParquetFile]:
    if not path.is_file():
        raise InputError("there is no such table; run the study first", str(path))
    try:
        with pq.ParquetFile(path) as file:
            version = _about(file).get("format_version", 1)
            if version > NEWEST_FORMAT:
                raise InputError(f"table format {version} needs a newer degnet", str(path), "format_version")
            for column in needed:
                if column not in file.schema_arrow.names:
                    raise InputError(f"the column {column!r} is missing", str(path))
            yield file
    except (pa.ArrowException, OSError, json.JSONDecodeError) as error:
        raise InputError(f"the table cannot be read: {error}", str(path)) from None


def _about(file: pq.ParquetFile) -> dict[str, Any]:
    about: dict[str, Any] = json.loads((file.schema_arrow.metadata or {}).get(b"degnet", b"{}"))
    return about


def _run(index: int, stored: dict[str, Any]) -> Run:
    row = {key: json.loads(value) if key in _JSON and value else value for key, value in stored.items()}
    row = {k: v for k, v in row.items() if v not in (None, "") and not (isinstance(v, float) and not math.isfinite(v))}
    row.setdefault("variant", row.get("method", ""))
    return Run(index=index, row=row, **{key: row[key] for key in _FIELDS.intersection(row)})
