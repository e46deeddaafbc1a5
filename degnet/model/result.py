"""What a solve returns, and its JSON form."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, fields
from numbers import Integral
from typing import TYPE_CHECKING, Any

from degnet.model import fractional
from degnet.model.errors import InputError
from degnet.model.findings import FORMAT_VERSION, Edge, Findings
from degnet.model.fractional import Fractional, is_relaxation, renamed
from degnet.model.problems import problem_named
from degnet.model.summary import summarise

if TYPE_CHECKING:
    import networkx as nx
    import pyarrow as pa

DESIGN_STATUSES = ("optimal", "feasible", "relaxed")
STATUSES = (*DESIGN_STATUSES, "infeasible", "unknown")


@dataclass(frozen=True, kw_only=True)
class Result(Findings):
    """A design and how good it is, or why there is none. docs/results.md describes each field."""

    def summary(self) -> str:
        """A few lines for a person."""
        return summarise(self)

    def to_networkx(self) -> "nx.Graph[Any]":
        """The design, with a `cost` on each edge; a multigraph only if it uses parallel links."""
        import networkx as nx

        parallel = max(Counter(frozenset(edge[:2]) for edge in self.edges).values(), default=0) > 1
        directed = problem_named(self.problem).directed
        graph = nx.DiGraph() if directed else nx.MultiGraph() if parallel else nx.Graph()
        graph.add_nodes_from(self.nodes)
        graph.add_edges_from((u, v, {"cost": cost}) for u, v, cost in self.edges)
        return graph

    def to_table(self) -> "pa.Table":
        """The links, with the columns source, target and cost. Nodes are integers if all are, and otherwise text."""
        import pyarrow as pa

        whole = self.nodes and all(isinstance(v, Integral) and abs(int(v)) < 2**63 for v in self.nodes)
        kind, spell = (pa.int64(), int) if whole else (pa.string(), str)
        ends = {name: [spell(getattr(edge, name)) for edge in self.edges] for name in ("source", "target")}
        schema = pa.schema({"source": kind, "target": kind, "cost": pa.float64()})
        return pa.table(ends | {"cost": [edge.cost for edge in self.edges]}, schema=schema)

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON data, with nodes as strings."""
        data = {f.name: getattr(self, f.name) for f in fields(self)}
        data["notes"] = list(self.notes)
        data["nodes"] = [str(v) for v in self.nodes]
        data["edges"] = [{"source": str(u), "target": str(v), "cost": cost} for u, v, cost in self.edges]
        for key in ("served", "unserved"):
            data[key] = [pair | {"source": str(pair["source"]), "target": str(pair["target"])} for pair in data[key]]
        for key in ("binding_limits", "port_savings"):
            data[key] = [row | {"node": str(row["node"])} for row in data[key]]
        if steps := data.pop("rounding_steps"):
            data["rounding_steps"] = [renamed(step, str) for step in steps]
        return data

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Result":
        """The inverse of `to_dict`. Unknown keys are ignored, and malformed ones raise `InputError`."""
        if not isinstance(data, Mapping):
            raise InputError("a result is a JSON object")
        if is_relaxation(data):
            raise InputError("this is a relaxation, and not a result; `degnet round` makes a result of it")
        known = {key: value for key, value in data.items() if key in _TYPES and value is not None}
        for key in ("status", "problem"):
            if key not in known:
                raise InputError(f"the key {key!r} is missing, so this is not a result")
        for key, value in known.items():
            if not (_is_number(value) if _TYPES[key] is float else isinstance(value, _TYPES[key])):
                raise InputError(f"{str(value)[:40]!r} is not a valid value", place=key)
        if known.get("format_version", 1) > FORMAT_VERSION:
            raise InputError(f"result format {known['format_version']} needs a newer degnet", place="format_version")
        if known["status"] not in STATUSES:
            raise InputError(f"{known['status']!r} is not one of {', '.join(STATUSES)}", place="status")
        for key, needed in _RECORDS.items():
            for i, record in enumerate(known.get(key, ())):
                if not isinstance(record, Mapping) or not all(name in record for name in needed):
                    raise InputError(f"it needs the keys {', '.join(needed)}", place=f"{key}[{i}]")
                if key == "edges" and not _is_number(record["cost"]):
                    raise InputError("its cost is not a finite number", place=f"edges[{i}]")
        known["nodes"] = [str(v) for v in known.get("nodes", ())]
        known["edges"] = [Edge(str(e["source"]), str(e["target"]), float(e["cost"])) for e in known.get("edges", ())]
        known.update({key: tuple(value) for key, value in known.items() if _TYPES[key] is list})
        return cls(**known)


def result_or_relaxation(data: Any) -> Result | Fractional:
    """Whichever the JSON data is."""
    return fractional.from_dict(data) if is_relaxation(data) else Result.from_dict(data)


_RECORDS = {
    "edges": ("source", "target", "cost"),
    "served": ("pair", "source", "target"),
    "unserved": ("pair", "source", "target"),
    "binding_limits": ("node", "max_degree", "estimated_saving"),
    "port_savings": ("node", "saving", "proved"),
    "rounding_steps": ("step", "action"),
}
_TYPES: dict[str, type] = {
    **dict.fromkeys(("status", "problem", "method", "algorithm", "stopped", "instance"), str),
    **dict.fromkeys(("instance_digest", "version"), str),
    **dict.fromkeys(
        ("objective", "lower_bound", "certified_bound", "gap", "cost", "port_cost", "penalty", "seconds"), float
    ),
    **dict.fromkeys(("max_degree", "degree_excess", "seed", "format_version"), int),
    **dict.fromkeys(("guarantee", "reason", "rules", "settings", "details", "certificate"), dict),
    **dict.fromkeys(("notes", "nodes", *_RECORDS), list),
}


def _is_number(value: Any) -> bool:
    return (
        isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300 and not math.isnan(value)
    )
