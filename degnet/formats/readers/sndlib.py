"""SNDlib networks, native and XML. Capacities and limits on paths play no part, and get a warning."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from degnet.formats.draft import Draft, Links
from degnet.formats.options import PLANE, Options
from degnet.formats.sites import describe_sites, looks_geographic, site_names
from degnet.formats.table import Table, scalar
from degnet.formats.text import Source
from degnet.model.words import counted

Records = dict[str, list[dict[str, Any]]]  # by section; each record has its `place`

_LINES = {
    "NODES": r"(?P<id>\S+)(?: \((?: (?P<x>\S+) (?P<y>\S+))? \))?",
    "LINKS": r"\S+ \( (?P<source>\S+) (?P<target>\S+) \) (?P<installed>\S+) \S+ (?P<routing_cost>\S+)"
    r" (?P<setup_cost>\S+) \((?P<modules>(?: [^\s()]+ [^\s()]+)*) \)",
    "DEMANDS": r"\S+ \( (?P<source>\S+) (?P<target>\S+) \) \S+ (?P<demand>\S+) (?P<hops>\S+)",
}
_COSTS = ("setup_cost", "routing_cost", "module_cost")


def read(source: Source, options: Options) -> Draft:
    records, pixels = _xml(source) if source.text.lstrip().startswith("<") else (_native(source), False)
    sites, links, demands = (_table(source, records[section]) for section in _LINES)
    draft = Draft(source.file, list(site_names(sites, "id")) if sites.size else [])
    describe_sites(draft, sites)
    draft.geographic = not pixels and looks_geographic(draft.coordinates)
    draft.crs = None if draft.geographic else PLANE
    draft.demands = draft.links_of(demands)
    for link in records["LINKS"]:
        prices = [scalar(price, "module's cost", source.file, link["place"]) for price in link["modules"]]
        link["module_cost"] = min(prices, default=0.0)
    links = _table(source, records["LINKS"])
    tail, head, _ = draft.links_of(links)
    costs = {name: links.numbers(name, "cost", blank=0.0) if links.size else np.zeros(0) for name in _COSTS}
    costs["build_cost"] = costs["setup_cost"] + costs["module_cost"]
    costs["installed"] = np.sign(links.numbers("installed", "capacity", blank=0.0)) if links.size else np.zeros(0)
    draft.directed = options.directed
    ends = Counter(zip(tail.tolist(), head.tolist(), strict=True))
    kept = np.arange(links.size)
    if not options.directed and ends and all(u != v and ends[v, u] == times for (u, v), times in ends.items()):
        order = np.lexsort((costs["build_cost"], np.maximum(tail, head), np.minimum(tail, head)))
        kept, back = order[(tail < head)[order]], order[(tail > head)[order]]
        costs = {name: np.maximum(column[kept], column[back]) for name, column in costs.items()}
        draft.notes.append("every link is listed in both directions, and was taken once, at the higher of its costs")
    table = Table(costs, len(kept), source.file, lambda e: links.place(kept[e]), renamed={"cost": ""} | options.columns)
    draft.links = Links(tail[kept], head[kept], table)
    if costs["installed"].any() and "capacity" not in options.ignore and "fixed" not in options.columns:
        unused = f"the installed capacity of {counted(int(costs['installed'].sum()), 'link')} is not used"
        draft.warn(f"{unused}; --columns fixed=installed keeps them in every design, and --ignore capacity does not")
    if options.demands is not None and "paths" not in options.ignore and (what := _limits_on_paths(source, records)):
        draft.warn(f"the demands' {what} are not kept, so a design may use other paths; --ignore paths accepts that")
    if costs["build_cost"].any():
        draft.default_cost = "build_cost"
        draft.cost_meanings["build_cost"] = "the setup cost plus the cheapest module"
    return draft


def _limits_on_paths(source: Source, records: dict[str, list[dict[str, Any]]]) -> str | None:
    if any(str(demand["hops"] or "UNLIMITED").strip() != "UNLIMITED" for demand in records["DEMANDS"]):
        return "longest path lengths"
    routed = re.search(r"<admissiblePath\b|(?m:^\s*ADMISSIBLE_PATHS\s*\(\s*[^\s)])", re.sub(r"#.*", "", source.text))
    return "admissible paths" if routed else None


def _table(source: Source, records: list[dict[str, Any]]) -> Table:
    return Table.of_records(records, source.file, lambda row: records[row]["place"])


def _native(source: Source) -> Records:
    records: Records = {section: [] for section in _LINES}
    for section, number, line in _entries(source):
        match = re.fullmatch(_LINES[section], line)
        if not match:
            raise source.error(f"this is not an entry of {section}: {line[:60]!r}", number)
        record: dict[str, Any] = match.groupdict() | {"place": f"line {number}"}
        records[section].append(record | {"modules": record.get("modules", "").split()[1::2]})
    return records


def _entries(source: Source) -> Iterator[tuple[str, int, str]]:
    """The lines of the sections that are read, with single spaces around each word and bracket."""
    section, depth = "", 0
    for number, raw in enumerate(source.text.split("\n"), 1):
        words = raw.partition("#")[0].replace("(", " ( ").replace(")", " ) ").split()
        if not words or words[0].startswith("?"):
            if (kind := re.search(r"type:\s*(\w+)", raw)) and words and kind[1] != "network":
                raise source.error(f"this is an SNDlib {kind[1]}, not a network", number)
            continue
        if depth == 0:
            section = words[0]
            if section not in (*_LINES, "META", "ADMISSIBLE_PATHS") or words[1:] not in (["("], ["(", ")"]):
                raise source.error(f"expected a section such as 'NODES (', not {raw.strip()[:40]!r}", number)
        elif section in _LINES and words != [")"]:
            yield section, number, " ".join(words)
        depth += words.count("(") - words.count(")")
    if depth:
        raise source.error(f"the section {section} is not closed, so the file may be cut short")


def _xml(source: Source) -> tuple[Records, bool]:
    from degnet.formats.readers.xmltree import parse_xml

    root = parse_xml(source, "network")
    ends = {"source": "source", "target": "target"}
    installed = {"installed": "preInstalledModule/capacity"}
    layout = {
        "NODES": ("networkStructure/nodes/node", {"x": "coordinates/x", "y": "coordinates/y"}),
        "LINKS": (
            "networkStructure/links/link",
            ends | {"setup_cost": "setupCost", "routing_cost": "routingCost"} | installed,
        ),
        "DEMANDS": ("demands/demand", ends | {"demand": "demandValue", "hops": "maxPathLength"}),
    }
    records: Records = {
        section: [
            {name: element.findtext(child) for name, child in children.items()}
            | {"id": element.get("id"), "place": f"<{element.tag}> {element.get('id')}"}
            | {"modules": [cost.text for cost in element.findall("additionalModules/addModule/cost")]}
            for element in root.findall(path)
        ]
        for section, (path, children) in layout.items()
    }
    return records, root.find("networkStructure/nodes[@coordinatesType='pixel']") is not None
