import json
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from degnet.study.schema import METADATA_KEY, TABLES

SAMPLE = Path(__file__).parent / "data" / "version-1"


@pytest.mark.parametrize("name", ["results", "edges", "nodes", "failures"])
def test_every_column_of_version_1_is_still_written(name):
    stored = pq.read_schema(SAMPLE / f"{name}.parquet")
    assert json.loads(stored.metadata[METADATA_KEY])["format_version"] == 1
    assert [field for field in stored if field not in TABLES[name]] == []


def test_the_manual_names_every_column():
    manual = (Path(__file__).parents[2] / "docs" / "studies.md").read_text()
    assert [column for schema in TABLES.values() for column in schema.names if f"`{column}`" not in manual] == []
