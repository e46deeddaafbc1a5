"""Cytoscape's SIF: `node interaction node [node ...]` on each line, or a node alone."""

import io

from degnet.formats.draft import Draft
from degnet.formats.options import Options
from degnet.formats.readers.edgelist import draft_of_links
from degnet.formats.table import Table
from degnet.formats.text import Source


def read(source: Source, options: Options) -> Draft:
    """Names may hold spaces if the file has tabs."""
    links, alone, separator = [], [], "\t" if "\t" in source.text else None
    for number, line in enumerate(io.StringIO(source.text), 1):
        words = [word for word in map(str.strip, line.split(separator)) if word]
        if len(words) == 2:
            raise source.error("expected a node alone, or a node, an interaction and other nodes", number)
        alone += words if len(words) == 1 else []
        links += [(words[0], target, words[1], number) for target in words[2:]]
    cells = {header: [link[i] for link in links] for i, header in enumerate(("source", "target", "interaction"))}
    draft = draft_of_links(Table(cells, len(links), source.file, lambda row: f"line {links[row][3]}"))
    draft.add_nodes([name for name in dict.fromkeys(alone) if name not in draft.position])
    return draft
