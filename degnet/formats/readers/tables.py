"""Planners' tables: links, or sites alone, as the main file; sites, pairs, groups and fixed links beside it."""

import re

from degnet.formats.draft import Draft
from degnet.formats.jsontext import parse_json
from degnet.formats.options import Options
from degnet.formats.readers import delimited
from degnet.formats.readers.edgelist import draft_of_links
from degnet.formats.sites import describe_sites, own_names
from degnet.formats.table import Table
from degnet.formats.text import PathLike, Source
from degnet.formats.zeros import without_zeros
from degnet.model.errors import InputError


def read_delimited(source: Source, options: Options) -> Draft:
    return draft_of_table(delimited.read_delimited(source, "any", options), options)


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


def draft_of_table(table: Table, options: Options) -> Draft:
    """A table of links, or a table of sites between which every link is a candidate."""
    if not table.size:
        raise InputError("the table has a header but no rows", table.file)
    if table.ends():
        draft = draft_of_links(table)
        if table.is_matrix and draft.links:
            draft.links, draft.may_mirror = without_zeros(draft, draft.links, options), False
        return draft
    draft = Draft(table.file, own_names(table))
    describe_sites(draft, table)
    draft.tables.append(table)
    return draft
