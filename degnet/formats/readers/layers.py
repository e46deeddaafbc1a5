"""What a map layer means: points are sites, lines that name their ends are links, and other lines are streets."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from degnet.formats import columns
from degnet.formats.draft import Draft, check_distinct, hashable
from degnet.formats.geo.layer import AREA, LINE, NONE, Layer
from degnet.formats.geo.systems import System, transform
from degnet.formats.options import Options, crs_text
from degnet.formats.readers.edgelist import draft_of_links
from degnet.formats.sites import MAY_BE_DEGREES, describe_sites, may_be_degrees, unknown_columns
from degnet.formats.table import Table, is_empty
from degnet.model.arrays import Floats, Ints
from degnet.model.shapes import Shapes

_AXES = {"lon", "lat", "x", "y"}


def draft_of_layer(layer: Layer, options: Options, points: Layer | None = None) -> Draft:
    """The draft of a layer, whose sites may come as a layer of their own."""
    layer = replace(layer, crs=crs_text(options.crs)) if options.crs is not None else layer
    for row in np.flatnonzero(layer.kinds == AREA)[:1]:
        raise layer.table.error(row, "an area is not a site here; give a layer of areas with --nodes")
    is_line = layer.kinds == LINE
    if (layer.kinds == NONE).any() and (ends := layer.table.ends()):
        is_line |= (layer.kinds == NONE) & ~np.array([is_empty(cell) for cell in layer.table.cells[ends[0]]])
    if points:
        moved = points.points if options.crs is not None else transform(points.points, points.crs, layer.crs)
        points = replace(points, points=moved, crs=layer.crs)
    lines, points = _own(layer, np.flatnonzero(is_line)), points or _own(layer, np.flatnonzero(~is_line))
    system = System(layer.crs, layer.points, layer.table.file)
    if not is_line.any():
        draft = _sites(points, None, system)
    elif _names_ends(lines.table) and (linked := _linked(lines, points, system)):
        draft = linked
    else:
        draft = Draft(layer.table.file, [], streets=lines)
        if (points.kinds != NONE).any():
            draft.sheets["nodes"] = sites_table(_own(points, np.flatnonzero(points.kinds)))
    if layer.crs is None and draft.streets and may_be_degrees(layer.points):
        draft.warn(MAY_BE_DEGREES)
    draft.crs, draft.notes = layer.crs, system.notes + draft.notes
    return draft


def sites_table(layer: Layer) -> Table:
    """Points, or the middles of areas, as a table of sites with x and y in the layer's system."""
    for row in np.flatnonzero(layer.kinds == LINE)[:1]:
        raise layer.table.error(row, "a line is not a site")
    table, system = layer.table, System(layer.crs, layer.points, layer.table.file)
    names = {"id": layer.ids} if not table.fitting("id") and None not in layer.ids else {}
    return replace(_placed(table, layer.centres(), system, names), separator="\t", crs=layer.crs)


def _own(layer: Layer, chosen: Ints) -> Layer:
    """These features, with only the attributes that any of them has."""
    part = layer.features(chosen)
    if part is layer:
        return layer
    cells = {h: column for h, column in part.table.cells.items() if any(cell is not None for cell in column)}
    return replace(part, table=replace(part.table, cells=cells, used=set(), notes=[]))


def _placed(table: Table, points: Floats, system: System, more: Mapping[str, Any]) -> Table:
    """The geometry takes the place of any attributes that hold a position."""
    if np.isnan(points).all():
        return replace(table, cells={**more, **table.cells})
    axes = dict(zip(("lon", "lat") if system.on_globe else "xy", system.measurable(points).T, strict=True))
    cells = {h: table.cells[h] for h in table.cells if _AXES.isdisjoint(columns.roles(h))}
    renamed = {role: name for role, name in table.renamed.items() if role not in _AXES}
    return replace(table, cells=dict(more) | cells | axes, renamed=renamed)


def _sites(points: Layer, links: Table | None, system: System) -> Draft:
    table = points.table
    names = _names(points, links)
    check_distinct(names, table)
    draft = Draft(table.file, names, directed=None if links else False, tables=[table])
    describe_sites(draft, _placed(table, points.centres(), system, {}))
    return draft


def _names(points: Layer, links: Table | None) -> list[Hashable]:
    """An attribute, the features' ids or their numbers from 1: the first that has the most of the links' ends."""
    table, numbers = points.table, range(1, points.table.size + 1)
    usual = [number if own is None else own for own, number in zip(points.ids, numbers, strict=True)]
    choices = {header: table.cells[header] for header in table.fitting("id")}
    if not table.renamed.get("id") or not choices:
        unnamed = "id" not in table.renamed and links and all(own is None for own in points.ids)
        choices |= {header: table.cells[header] for header in (unknown_columns(table) if unnamed else ())} | {"": usual}
    ends = {text for header in (links.require_ends() if links else ()) for text in (links or table).texts(header)}
    header = max(choices, key=lambda h: len(ends.intersection(map(str, choices[h]))))
    table.used.add(header)
    if header and header not in table.fitting("id") and choices[header] != usual:
        say = table.notes.append if ends.isdisjoint(map(str, usual)) else table.warn
        say(f"the lines' ends were matched to the attribute {header!r}; --columns 'id={header}' confirms that")
    return [hashable(other if is_empty(cell) else cell) for cell, other in zip(choices[header], usual, strict=True)]


def _names_ends(table: Table) -> bool:
    """Attributes such as name1 and name2 may hold anything, so they count only if they are full and shared."""
    if not (ends := table.ends()):
        return False
    names = [text for header in ends for text in table.texts(header)]
    if not _is_guess(table) and "" in names:
        row = names.index("") % table.size
        missing = f"the {ends[names.index('') // table.size]!r} end of the link is missing"
        raise table.error(row, f"{missing}; --columns source= joins the lines by their points instead")
    return not _is_guess(table) or ("" not in names and (table.size == 1 or len(set(names)) < len(names)))


def _is_guess(table: Table) -> bool:
    return "source" not in table.renamed and all(header[-1].isdigit() for header in table.fitting("source"))


def _linked(lines: Layer, points: Layer, system: System) -> Draft | None:
    """Where no point stands for a node, it lies where its lines end. None if guessed ends do not fit the map."""
    draft = _sites(points, lines.table, system) if len(points.kinds) else None
    ends = {text for header in lines.table.require_ends() for text in lines.table.texts(header)}
    # As with tables, points that stand for most of the ends are all the nodes, so that a misspelt end is caught.
    if draft and 2 * len(ends & draft.position.keys()) > len(ends):
        draft.links = draft.links_of(lines.table)
    else:
        draft = draft_of_links(lines.table)
        draft.sheets = {"nodes": sites_table(points)} if len(points.kinds) else {}
    assert draft.links is not None
    draft.may_mirror, draft.streets, draft.geographic = True, lines, system.on_globe
    spans, measured = lines.spans(), system.measurable(lines.points)
    travelled = np.r_[0, np.cumsum(system.lengths(measured[:-1], measured[1:]))]
    drawn = np.flatnonzero(np.diff(spans) > 1)
    first, last = spans[drawn], spans[drawn + 1] - 1
    if not len(drawn):
        return draft
    _place_ends(draft, draft.links.tail[drawn], draft.links.head[drawn], measured[first], measured[last])
    tails, heads = draft.coordinates[draft.links.tail], draft.coordinates[draft.links.head]
    lengths = system.lengths(tails, heads)
    lengths[drawn] = travelled[last] - travelled[first]
    along = system.lengths(tails[drawn], measured[first]) + system.lengths(heads[drawn], measured[last])
    against = system.lengths(tails[drawn], measured[last]) + system.lengths(heads[drawn], measured[first])
    draft.flipped = np.zeros(len(lengths), dtype=np.bool_)
    draft.flipped[drawn] = against < along
    astray = (np.minimum(along, against) > lengths[drawn]) | (draft.links.tail == draft.links.head)[drawn]
    if draft.open_ended and "source" not in lines.table.renamed and astray.mean() > 0.2:
        if _is_guess(lines.table):
            return None
        both = " and ".join(map(repr, lines.table.require_ends()))
        draft.warn(f"lines with the same {both} do not meet; give --columns source= to join the lines by their points")
    features = np.arange(len(lengths))
    draft.shapes = Shapes(lines.points, spans[:-1], spans[1:], features, lengths, lines.table.cells, lines.crs)
    return draft


def _place_ends(draft: Draft, tail: Ints, head: Ints, first: Floats, last: Floats) -> None:
    """A line may be drawn against its direction, so a node is put at the end that most of its lines have."""
    nodes, places = np.r_[tail, head, tail, head], np.r_[first, last, last, first]
    spots, which = np.unique(np.column_stack([nodes, places]), axis=0, return_inverse=True)
    votes = np.bincount(which.ravel(), np.repeat([1.001, 1.0], 2 * len(tail)))
    best = np.full((len(draft.nodes), 2), np.nan)
    ranked = spots[np.argsort(votes, kind="stable")]
    best[ranked[:, 0].astype(np.int64)] = ranked[:, 1:]
    # Of a dead end's two spots, the one where its other node lies is not its own.
    links = np.bincount(np.r_[tail, head], minlength=len(best))
    for own, other, near, far in ((tail, head, first, last), (head, tail, last, first)):
        turned = (links[own] == 1) & (best[other] == near).all(axis=1)
        best[own[turned]] = far[turned]
    unknown = np.isnan(draft.coordinates).any(axis=1)
    draft.coordinates[unknown] = best[unknown]
