"""Exit 0 if two studies' folders hold the same tables, time and memory aside, with every run verified."""

import sys
from pathlib import Path

import pyarrow.parquet as pq

from degnet.study.schema import TABLES

for name, schema in TABLES.items():
    columns = [column for column in schema.names if not column.endswith(("seconds", "_mb"))]
    first, second = (pq.read_table(Path(folder) / f"{name}.parquet", columns=columns) for folder in sys.argv[1:])
    if not first.equals(second, check_metadata=True):
        sys.exit(f"{name}.parquet differs: {[key for key in columns if first[key] != second[key]] or 'metadata'}")
    if name == "results" and not (first.num_rows and all(first["verified"].to_pylist())):
        sys.exit("not every run is verified")
    print(f"{name}.parquet: the same {first.num_rows} rows")
