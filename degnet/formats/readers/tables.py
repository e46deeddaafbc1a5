"""Planners' tables: links, or sites alone, as the main file; sites, pairs, groups and fixed links beside it."""

from degnet.formats.draft import Draft
from degnet.formats.options import Options
from degnet.formats.readers import delimited
from degnet.formats.readers.edgelist import draft_of_links
from degnet.formats.sites import describe_sites, own_names
from degnet.formats.table import Table
from degnet.formats.text import Source
from degnet.formats.zeros import without_zeros
from degnet.model.errors import InputError


def read_delimited(source: Source, options: Options) -> Draft:
    return draft_of_table(delimited.read_delimited(source, "any", options), options)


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
