"""Which of the links' attributes is their cost."""

import numpy as np

from degnet.formats import columns
from degnet.formats.draft import Draft, Links
from degnet.formats.sites import MAY_BE_DEGREES, may_be_degrees
from degnet.formats.table import Table
from degnet.model.arrays import Floats, Ints
from degnet.model.errors import did_you_mean
from degnet.model.metrics import distance
from degnet.model.words import some

METRIC_WORDS = {"great-circle": "great-circle distance in km", "euclidean": "Euclidean distance"}
GEOMETRY = "geometry"  # the length of a line on a map
_BENT = 1.01  # lines this much longer than the distance between their ends are not straight


def link_costs(draft: Draft, links: Links, wanted: str | None) -> Floats | None:
    """The links' costs, or None if nothing states them. Any choice but a lone `cost` is noted."""
    tail, head, table = links
    if not table.size:
        return np.zeros(0)
    table.find("fixed")
    table.find("forbidden")
    kind, fitting = "attribute" if table.separator is None else "column", table.fitting("cost")
    wanted = wanted or draft.default_cost or _likeliest(draft, table, fitting) or _by_position(draft, links)
    if wanted is None:
        return None
    if wanted != "unit" and (header := table.named(wanted)):
        others = [repr(other) for other in fitting if other != header]
        if others or header.casefold() != "cost":
            meaning = f", {draft.cost_meanings[header]}" if header in draft.cost_meanings else ""
            rivals = f", not {' or '.join(others)}" if others else ""
            draft.notes.append(f"cost: the {kind} {header!r}{meaning}{rivals}")
        table.used.update(fitting)
        costs = table.numbers(header, "cost")
        return costs if draft.shares is None or columns.per_length(header) else costs * draft.shares
    if wanted == "unit":
        draft.notes.append("cost: 1 for every link")
        return np.ones(table.size)
    if draft.shapes and (wanted == GEOMETRY or (wanted == "distance" and draft.shares is not None)):
        draft.notes.append(f"cost: the lines' length in {_length_unit(draft)[0]}")
        return table.check(draft.shapes.length, "length")
    if wanted == "distance":
        metric = metric_of(draft, np.union1d(tail, head), "--cost distance")
        draft.notes.append(f"cost: {METRIC_WORDS[metric]}")
        return distance(metric, draft.coordinates[tail], draft.coordinates[head])
    if "*" in wanted:
        return _product(draft, table, *map(str.strip, wanted.split("*", 1)))
    choices = [*table.spare(), *([GEOMETRY] if draft.shapes else []), "distance", "unit"]
    hint = did_you_mean(wanted, choices) or f"; choose from {some(choices, 12)}"
    raise draft.error(f"the links have no {kind} {wanted!r}{hint}", "--cost")


def metric_of(draft: Draft, nodes: Ints, purpose: str) -> str:
    """The metric on the nodes' coordinates, which these nodes must have."""
    unknown = nodes[~np.isfinite(draft.coordinates[nodes]).all(axis=1)]
    if len(unknown):
        which = "no node has any" if len(unknown) == len(nodes) else "there are none for "
        which += some([str(draft.nodes[v]) for v in unknown]) if len(unknown) < len(nodes) else ""
        raise draft.error(f"{purpose} needs coordinates, and {which}; give lat and lon, or x and y, with --nodes FILE")
    if not draft.geographic and not draft.crs and may_be_degrees(draft.coordinates):
        draft.warn(MAY_BE_DEGREES)
    return "great-circle" if draft.geographic else "euclidean"


def _likeliest(draft: Draft, table: Table, fitting: list[str]) -> str | None:
    """A sum of money, else a rate times a length, else a length. A close second gets a warning."""
    rates = [h for h in table.cells if columns.per_length(table.described(h))] if "cost" not in table.renamed else []
    money = [h for h in fitting if not columns.MONEY.isdisjoint(columns.words(h))]
    if rates and not money and (chosen := _beside_rate(draft, table, rates[0], fitting)):
        multiply = "" if "*" in chosen else f", and --cost '{rates[0]}*LENGTH' multiplies"
        taken = f"{rates[0]!r} is a rate, and the cost was taken to be {chosen!r}"
        draft.warn(f"{taken}; --cost {chosen!r} confirms that{multiply}")
        return chosen
    plain = fitting and columns.words(fitting[0]) in (["cost"], ["costs"])
    if rivals := (money if plain else fitting)[1:]:
        draft.warn(f"the cost was read from {fitting[0]!r}, but {rivals[0]!r} may be meant; choose with --cost NAME")
    return fitting[0] if fitting else None


def _beside_rate(draft: Draft, table: Table, rate: str, fitting: list[str]) -> str | None:
    """The rate times a length of known unit; else any length; else the rate, if only its unit says that it is one."""
    measured = draft.shapes and (draft.shares is not None or _length_unit(draft)[1])
    if lengths := [h for h in fitting if _unit_of(table, h)] + [GEOMETRY] * bool(measured):
        return f"{rate}*{lengths[0]}"
    return fitting[0] if fitting else rate if columns.MONEY.issuperset(columns.words(rate)) else None


def _by_position(draft: Draft, links: Links) -> str | None:
    """Where nothing is named like a cost: the lines' length, or the distance between the ends."""
    tail, head, table = links
    if draft.shapes and (draft.shares is not None or draft.open_ended):
        return GEOMETRY
    ends = draft.coordinates[np.r_[tail, head]]
    # A column that was not recognised may well be the cost, so then the choice is the user's.
    if not np.isfinite(ends).all() or (table.separator is not None and table.spare()):
        spare = f" (the links have: {some(table.spare(), 8)})" if table.spare() else ""
        partly = ", and some nodes lack coordinates" if np.isfinite(ends).any() and np.isnan(ends).any() else ""
        draft.notes.append(f"no cost is stated{spare}{partly}; the cost problems need --cost")
        return None
    metric = "great-circle" if draft.geographic else "euclidean"
    if draft.shapes and (draft.shapes.length > _BENT * distance(metric, *np.split(ends, 2))).any():
        draft.warn("the cost is the distance between a line's ends; give --cost geometry for its length, or distance")
    return "distance"


def _product(draft: Draft, table: Table, *names: str) -> Floats:
    """Two columns multiplied. If one is a rate and the other a length, their units are matched."""
    costs, rate, length = np.ones(table.size), None, None
    for name in names:
        if header := table.named(name):
            costs *= table.numbers(header, "cost")
            rate = rate or columns.per_length(table.described(header))
            length = length or _unit_of(table, header)
        elif name == GEOMETRY and draft.shapes:
            costs, length = costs * draft.shapes.length, _length_unit(draft)[1]
        else:
            raise draft.error(f"the links have no column {name!r}{did_you_mean(name, table.cells)}", "--cost")
    if draft.shares is not None and GEOMETRY not in names:
        costs *= draft.shares
    factor = length / rate if rate and length else 1.0
    draft.notes.append(f"cost: {names[0]!r} times {names[1]!r}" + (f" times {factor:g}" if factor != 1 else ""))
    return table.check(costs * factor, "cost")


def _unit_of(table: Table, header: str) -> float | None:
    """The metres in the unit that a length's header names."""
    text = table.described(header)
    units = [columns.METRES[word] for word in columns.words(text, units=True) if word in columns.METRES]
    return units[0] if units and not columns.per_length(text) else None


def _length_unit(draft: Draft) -> tuple[str, float | None]:
    from degnet.formats.geo.systems import System

    assert draft.shapes is not None
    return System(draft.shapes.crs, draft.shapes.points).unit
