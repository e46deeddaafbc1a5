"""The tables of sites, pairs, groups and fixed links that options name beside the main file."""

import re

from degnet.formats.jsontext import parse_json
from degnet.formats.options import Options
from degnet.formats.readers import delimited
from degnet.formats.table import Table
from degnet.formats.text import PathLike, Source


def read_table(path: PathLike, role: str, options: Options) -> Table:
    """The table in the file that the option `role` names."""
    source = Source.open(path, options.encoding)
    if role == "nodes" and source.is_map_layer:
        from degnet.formats.readers.gis import read_sites

        return read_sites(source, options)
    if source.data.startswith(b"PK\x03\x04"):
        from degnet.formats.readers.workbook import read_sheet

        return read_sheet(source, role, options)
    if source.data.startswith(b"PAR1") and b"\0" in source.data:
        from degnet.formats.readers.parquet import read_columns

        return read_columns(source, options)[0]
    if role == "nodes" and re.match(r'\s*\{\s*"', source.text):
        from degnet.formats.readers.geojson import layer_of
        from degnet.formats.readers.layers import sites_table

        return sites_table(layer_of(parse_json(source.text, source.file), source.file, options))
    table = delimited.read_delimited(source, role, options)
    table.notes += source.notes
    return table
