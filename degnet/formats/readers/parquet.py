"""Parquet tables. One that degnet wrote carries the rest of its instance in its metadata."""

import pyarrow as pa
import pyarrow.parquet as pq

from degnet.formats.draft import Draft
from degnet.formats.jsontext import parse_json
from degnet.formats.limits import MAX_CELLS, MAX_COLUMNS, check_size, declared
from degnet.formats.options import Options
from degnet.formats.readers.nodelink import draft_of_document
from degnet.formats.readers.tables import draft_of_table
from degnet.formats.table import Table
from degnet.formats.text import Source
from degnet.model.errors import InputError

METADATA_KEY = b"degnet.instance"


def read(source: Source, options: Options) -> Draft:
    table, document = read_columns(source, options)
    if document is None:
        return draft_of_table(table, options)
    return draft_of_document(parse_json(document, source.file), source.file, options, table)


def read_columns(source: Source, options: Options) -> tuple[Table, str | None]:
    """The table, and the instance JSON stored beside it."""
    try:
        file = pq.ParquetFile(pa.BufferReader(source.data))
        facts = file.metadata
        declared(str(facts.num_columns), "columns", MAX_COLUMNS, source.file)
        declared(str(facts.num_rows), "rows", MAX_CELLS // max(facts.num_columns, 2), source.file)
        size = sum(facts.row_group(i).total_byte_size for i in range(facts.num_row_groups))
        check_size(size, source.file, len(source.data))
        data = file.read(use_threads=False)
        data.validate(full=True)
        cells, stored = data.to_pydict(), (file.schema_arrow.metadata or {}).get(METADATA_KEY)
        document = stored and stored.decode()
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise source.error(f"this is not a readable Parquet file ({error!s:.80})") from None
    table = Table(cells, data.num_rows, source.file, lambda row: f"row {row + 1}", "\t", options.decimal)
    table.renamed = options.columns
    return table, document or None
