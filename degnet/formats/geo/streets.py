"""A layer of streets and a table of sites as one graph."""

import math
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from degnet.formats.columns import per_length
from degnet.formats.draft import Draft, Links
from degnet.formats.geo.layer import Layer
from degnet.formats.geo.lines import Lines
from degnet.formats.geo.nearest import Feet
from degnet.formats.geo.systems import WGS84, System, transform
from degnet.formats.options import Options
from degnet.formats.sites import coordinates_of, describe_sites, own_names
from degnet.formats.table import Table, scalar
from degnet.model.arrays import Floats, Ints, ints
from degnet.model.shapes import Shapes
from degnet.model.words import counted, number, some

_SNAP = 0.5  # metres
_FAR = 1000  # metres; a site that is farther from the streets may be in the wrong place


def lay_streets(draft: Draft, sites: Table | None, options: Options) -> None:
    """Give the draft the junctions and pieces of its streets, and link each site to the nearest point of them."""
    layer = draft.streets
    assert layer is not None
    system = System(layer.crs, layer.points, draft.source)
    usual = _SNAP if system.unit[1] else 0.0
    tolerance = usual if options.snap is None else scalar(options.snap, "distance", place="--snap")
    lines = _lines(draft, layer, system, tolerance, options)
    names, places = (own_names(sites), _places(sites, system)) if sites else ([], np.zeros((0, 2)))
    measured = system.measurable(places)
    rows, feet = _reach(draft, lines, system.space(measured), names, options)
    at = lines.mark(feet, tolerance)
    drops = system.lengths(measured[rows], lines.measured[at])

    # A site on a street is a node of it, unless another site is there already.
    on_street = (feet.distance <= tolerance) | options.no_drops
    takes = np.zeros(len(rows), dtype=np.bool_)
    takes[np.flatnonzero(on_street)[np.unique(lines.node[at[on_street]], return_index=True)[1]]] = True
    nodes = np.where(takes, lines.node[at], lines.count + np.cumsum(~takes) - 1)
    _name_nodes(draft, lines.count + int((~takes).sum()), nodes, [names[row] for row in rows.tolist()])
    hung = np.flatnonzero(~takes)
    ends = np.where(on_street[hung, None], lines.points[at[hung]], places[rows[hung]])
    _link(draft, layer, lines, nodes[hung], at[hung], ends, np.where(on_street, 0.0, drops)[hung])

    if sites:
        describe_sites(draft, sites.rows(rows), nodes, placed=False)
        if not any(map(sites.fitting, ("terminal", "prize", "group"))) and not {"pairs", "groups"} & set(options.given):
            draft.terminals, draft.usual_problem = tuple(nodes.tolist()), "steiner-tree"
    draft.coordinates[lines.node[lines.node >= 0]] = lines.measured[lines.node >= 0]
    draft.coordinates[nodes[hung]] = system.measurable(ends)
    draft.geographic = system.on_globe
    assert draft.shapes is not None
    draft.shapes = replace(draft.shapes, sites=frozenset(map(str, names)))


def _lines(draft: Draft, layer: Layer, system: System, tolerance: float, options: Options) -> Lines:
    """Lines that name their ends meet where the names do, and any others where their points do."""
    if draft.links:
        spans = layer.spans()
        layer = replace(layer, start=spans, owner=np.arange(len(layer.kinds)))
        for row in np.flatnonzero(np.diff(spans) < 2)[:1]:
            raise layer.table.error(row, "the link has no line, so no site can be joined to it")
    lines = Lines(layer.parts(np.flatnonzero(np.diff(layer.start) > 1)), system)
    if not len(lines.line):
        raise draft.error("the layer has no line of two points or more")
    if draft.links:
        first, last = lines.ends()
        flipped = draft.flipped if draft.flipped is not None else False
        lines.node[first] = np.where(flipped, draft.links.head, draft.links.tail)
        lines.node[last] = np.where(flipped, draft.links.tail, draft.links.head)
        lines.count = len(draft.nodes)
    if options.mirrored != "keep":
        _drop_repeats(draft, lines, layer.table, options)
    if not draft.links:
        lines.join(tolerance)
        draft.notes.append(f"the lines meet at their shared points, within {_length(tolerance, system)} (--snap)")
    return lines


def _drop_repeats(draft: Draft, lines: Lines, table: Table, options: Options) -> None:
    repeats, originals = lines.drop_repeats()
    if not len(repeats):
        return
    note = f"dropped {counted(len(repeats), 'line')} with the course of an earlier one, in either direction"
    named = (table.named(name.strip()) for name in (options.cost or "").split("*"))
    for header in filter(
        None, (*named, *table.fitting("cost"), *table.fitting("fixed"), *filter(per_length, table.cells))
    ):
        cells = table.cells[header]
        if not options.mirrored and any(_differ(cells[a], cells[b]) for a, b in zip(repeats, originals, strict=True)):
            draft.warn(f"{note}, though their {header!r} differs; give --mirrored fold, or keep for both")
            return
    draft.notes.append(note)


def _differ(a: Any, b: Any) -> bool:
    return not math.isclose(a, b, rel_tol=1e-6) if isinstance(a, float) and isinstance(b, float) else bool(a != b)


def _places(sites: Table, system: System) -> Floats:
    """The sites' positions in the streets' system."""
    points, geographic = coordinates_of(sites)
    if points is None:
        raise sites.error(0, "sites beside streets need positions; give lat and lon, or x and y")
    for row in np.flatnonzero(np.isnan(points).any(axis=1))[:1]:
        raise sites.error(row, "the site has no position, so it cannot be joined to a street")
    if geographic and not system.crs:
        raise sites.error(0, "the site is in degrees, and the streets' coordinate system is not known; give --crs")
    points = transform(points, WGS84 if geographic else sites.crs, system.crs, sites.file)
    for row in np.flatnonzero((np.abs(points) > (360, 90)).any(axis=1) & system.in_degrees)[:1]:
        raise sites.error(row, "the streets are in degrees, and x and y are not; give lat and lon, or a map layer")
    return points


def _reach(draft: Draft, lines: Lines, sites: Floats, names: list[Hashable], options: Options) -> tuple[Ints, Feet]:
    """The sites that are kept, and their feet. The connected streets are the part that is nearest to the most."""
    feet, rows = lines.feet(sites, np.ones(len(lines.line), dtype=np.bool_)), np.arange(len(sites))
    if not len(sites):
        return rows, feet
    network, system = lines.networks(), lines.system
    main = np.lexsort((np.bincount(network), np.bincount(network[feet.segment], minlength=network.max() + 1)))[-1]

    def named(chosen: Ints) -> str:
        return some([str(names[row]) for row in chosen.tolist()], 20)

    if options.reach is not None:
        feet, reach = lines.feet(sites, network == main), scalar(options.reach, "distance", place="--reach")
        near = feet.distance <= reach
        if not near.any():
            raise draft.error(
                f"no site is so near a street; the nearest is {_length(feet.distance.min(), system)} away", "--reach"
            )
        if not near.all():
            draft.notes.append(f"left out, since no street comes within {_length(reach, system)}: {named(rows[~near])}")
        rows, feet = rows[near], feet.take(near)
    else:
        if len(cut_off := rows[network[feet.segment] != main]):
            remedy = "raise --snap to close gaps, or give --reach METRES to link such sites to the connected streets"
            draft.warn(f"no street reaches {named(cut_off)} from the other sites; {remedy}")
        if system.unit[1] and len(far := rows[feet.distance > _FAR]):
            draft.warn(f"no street comes within {_FAR} m of {named(far)}; --reach METRES says how far is too far")
    worst = int(feet.distance.argmax())
    farthest = f"the farthest, {names[rows[worst]]}, is {_length(feet.distance[worst], system)} away"
    draft.notes.append(f"joined {counted(len(rows), 'site')} to the nearest point of the streets; {farthest}")
    return rows, feet


def _name_nodes(draft: Draft, count: int, nodes: Ints, names: list[Hashable]) -> None:
    """Points of the streets are j1, j2 and so on, or keep the lines' own names, unless a site is called so."""
    taken, own, prefix = set(map(str, names)), list(draft.nodes), "j"
    own = [] if taken & set(map(str, own)) else own
    taken |= set(map(str, own))
    while any(name.startswith(prefix) and name[len(prefix) :].isdigit() for name in taken):
        prefix += "j"
    everyone = own + [f"{prefix}{v + 1}" for v in range(len(own), count)]
    for v, name in zip(nodes.tolist(), names, strict=True):
        everyone[v] = name
    draft.nodes[:] = everyone[: len(draft.nodes)]
    draft.add_nodes(everyone[len(draft.nodes) :])


def _link(draft: Draft, layer: Layer, lines: Lines, sites: Ints, at: Ints, ends: Floats, drops: Floats) -> None:
    """The pieces of the streets, and then the links from these sites, which lie at `ends`, to the points `at`."""
    first, last = lines.pieces()
    if lost := len(np.setdiff1d(lines.line, lines.line[first])):
        draft.notes.append(f"dropped {counted(lost, 'line')} whose two ends are one node")
    lengths = np.r_[lines.lengths(first, last), drops]
    features = lines.feature[lines.line[np.r_[first, at]]]
    starts, stops = lines.ends()
    whole = np.bincount(lines.feature[lines.line[starts]], lines.lengths(starts, stops), len(layer.kinds))[features]
    draft.links = Links(np.r_[lines.node[first], sites], lines.node[np.r_[last, at]], layer.table.rows(features))
    draft.shares = np.divide(lengths, whole, out=np.ones(len(whole)), where=whole > 0)
    draft.directed, draft.may_mirror, draft.open_ended = False, False, False
    extra = len(lines.points) + 2 * np.arange(len(at))
    points = np.r_[lines.points, np.stack([ends, lines.points[at]], axis=1).reshape(-1, 2)]
    own = ints(np.r_[features[: len(first)], np.full(len(at), -1)])
    draft.shapes = Shapes(
        points, np.r_[first, extra], np.r_[last + 1, extra + 2], own, lengths, layer.table.cells, layer.crs
    )


def _length(metres: float, system: System) -> str:
    return f"{number(float(f'{metres:.3g}'))} {'m' if system.unit[1] else 'units'}"
