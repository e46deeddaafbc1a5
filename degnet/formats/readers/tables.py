"""Planners' tables: links, or sites alone, as the main file; sites, pairs, groups and fixed links beside it."""

from degnet.formats.draft import Draft, numbered
from degnet.formats.options import Options
from degnet.formats.readers import delimited
from degnet.formats.readers.edgelist import draft_of_links
from degnet.formats.sites import describe_sites, id_column, site_names, unknown_columns
from degnet.formats.table import Table
from degnet.formats.text import PathLike, Source
from degnet.model.errors import InputError


def read_delimited(source: Source, options: Options) -> Draft:
    return draft_of_table(delimited.read_delimited(source, "any", options))


def read_table(path: PathLike, role: str, options: Options) -> Table:
    """The table in the file that the option `role` names."""
    source = Source.open(path, options.encoding)
    if source.data.startswith(b"PK\x03\x04"):
        from degnet.formats.readers.workbook import read_sheet

        return read_sheet(source, role, options)
    if source.data.startswith(b"PAR1") and b"\0" in source.data:
        from degnet.formats.readers.parquet import read_columns

        return read_columns(source, options)[0]
    table = delimited.read_delimited(source, role, options)
    table.notes += source.notes
    return table


def draft_of_table(table: Table) -> Draft:
    """A table of links, or a table of sites between which every link is a candidate."""
    if not table.size:
        raise InputError("the table has a header but no rows", table.file)
    if table.fitting("source") and table.fitting("target"):
        return draft_of_links(table)
    header = id_column(table) if table.fitting("id") or unknown_columns(table) else None
    draft = Draft(table.file, list(site_names(table, header)) if header else numbered(table.size))
    if not header:
        draft.notes.append("the sites have no names, so they are numbered from 1")
    describe_sites(draft, table)
    draft.tables.append(table)
    return draft
