"""STP that other solvers read. What STP has no keyword for goes into a section of degnet's own, which they skip."""

import json
from typing import Any

import numpy as np

from degnet.formats.draft import numbered
from degnet.formats.writers.nodelink import document, edge_records, plain, spelled_out
from degnet.model.edges import listed
from degnet.model.errors import InputError
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.result import Result


def stp_text(instance: Instance, result: Result | None = None) -> str:
    if not instance.costs_known:
        raise InputError("STP needs costs, and the links have none; give --cost")
    instance = spelled_out(instance)
    _, edges = listed(instance.edges)
    plural, key = ("Arcs", "A") if instance.directed else ("Edges", "E")
    rows = zip(edges.tail.tolist(), edges.head.tolist(), edges.cost.tolist(), strict=True)
    prized = ['Problem "Prize-Collecting Steiner Problem in Graphs"'] if instance.prizes is not None else []
    sections = {
        "Comment": [f"Name {json.dumps(instance.name)}", 'Creator "degnet"', *prized],
        "Graph": [f"Nodes {instance.n}", f"{plural} {len(edges)}"],
        "Terminals": _terminals(instance),
    }
    sections["Graph"] += [f"{key} {u + 1} {v + 1} {plain(cost)}" for u, v, cost in rows]
    bounded = instance.max_degree < UNBOUNDED
    loose = max(len(edges), int(instance.max_degree[bounded].max(initial=0))) + 1  # a limit that cannot bind
    if bounded.any():
        sections["MaximumDegrees"] = [f"MD {limit}" for limit in np.where(bounded, instance.max_degree, loose)]
    if instance.coordinates is not None:
        places = enumerate(instance.coordinates.tolist(), 1)
        sections["Coordinates"] = [f"DD {v} {plain(x)} {plain(y)}" for v, (x, y) in places if np.isfinite(x + y)]
    if own := _own(instance, result, loose if bounded.any() and not bounded.all() else None):
        sections["Degnet"] = [f"Data {json.dumps(own)}"]
    blocks = ["\n".join([f"SECTION {title}", *lines, "END"]) for title, lines in sections.items()]
    return "\n\n".join(["33D32945 STP File, STP Format Version 1.0", *blocks, "EOF\n"])


def _terminals(instance: Instance) -> list[str]:
    lines = [f"T {v + 1}" for v in instance.terminals]
    count = len(lines)
    if instance.prizes is not None:
        holders = np.flatnonzero(instance.prizes).tolist() or [0]
        lines += [f"TP {v + 1} {plain(float(instance.prizes[v]))}" for v in holders]
        count += len(holders)
    elif all(pair.requirement == 1 and pair.penalty is None for pair in instance.pairs):
        lines += [f"TP {pair.source + 1} {pair.target + 1}" for pair in instance.pairs]
        count += 2 * len(instance.pairs)
    if instance.groups:
        lines.append(f"Groups {len(instance.groups)}")
        lines += [f"TG {v + 1} {i}" for i, group in enumerate(instance.groups, 1) for v in group]
    root = [] if instance.root is None else [f"{'Root' if instance.prizes is None else 'RootP'} {instance.root + 1}"]
    return [f"Terminals {count}", *root, *lines]


def _own(instance: Instance, result: Result | None, unbounded: int | None) -> dict[str, Any]:
    """Empty where the standard sections say everything."""
    graph = document(instance, result)["graph"]
    if instance.fixed:
        records = edge_records(instance)
        graph["fixed"] = [{key: records[e][key] for key in ("source", "target", "cost")} for e in instance.fixed]
    own: dict[str, Any] = {"unbounded": unbounded, "geographic": instance.geographic}
    own["names"] = list(instance.names) != numbered(instance.n) and instance.names
    own["port_cost"] = instance.port_cost is not None and instance.port_cost.tolist()
    own = {key: value for key, value in own.items() if value}
    standard = graph.keys() <= {"format_version", "name", "notes", "terminals", "root", "groups"}
    return {} if standard and not own and instance.prizes is None else own | {"graph": graph}
