"""The fields of a relaxation, in the user's names, and their JSON form."""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from degnet.model.errors import InputError
from degnet.model.vertex import CUT_LP, DEGREE_LP, RANDOM_TREE_LP, TREE_LP

FORMAT_VERSION = 1
SOLVED_STATUSES = ("optimal", "feasible")
STATUSES = (*SOLVED_STATUSES, "infeasible", "unknown")
LPS = (TREE_LP, CUT_LP, RANDOM_TREE_LP, DEGREE_LP)

Record = dict[str, Any]


class Share(NamedTuple):
    """A link, and how much of it a relaxation buys."""

    source: Hashable
    target: Hashable
    cost: float
    x: float


@dataclass(frozen=True, kw_only=True)
class Fractional:
    """docs/relaxations.md describes each field."""

    format_version: int = FORMAT_VERSION
    problem: str
    lp: str
    status: str
    value: float | None = None
    is_bound: bool = False
    lower_bound: float | None = None
    penalty: float | None = None
    reason: Record | None = None
    rounds: int = 0
    seed: int | None = None
    seconds: float = 0.0
    stopped: str | None = None
    settings: Record = field(default_factory=dict)
    instance: str = ""
    instance_digest: str
    version: str = ""
    notes: tuple[str, ...] = ()
    restrictions: Record | None = field(default=None, repr=False)
    edges: tuple[Share, ...] = field(default=(), repr=False)
    keys: tuple[int, ...] = field(default=(), repr=False)  # by edge, if the instance has parallel links
    pairs: tuple[Record, ...] = field(default=(), repr=False)
    terminals: tuple[Record, ...] = field(default=(), repr=False)
    prices: tuple[Record, ...] = field(default=(), repr=False)
    cuts: tuple[Record, ...] = field(default=(), repr=False)
    trees: tuple[Record, ...] = field(default=(), repr=False)
    certificate: Record | None = field(default=None, repr=False)

    def to_dict(self) -> Record:
        """The relaxation as JSON data, with nodes as strings."""
        data = {f.name: getattr(self, f.name) for f in fields(Fractional) if f.name != "keys"}
        data["edges"] = self._edge_records()
        for key in ("edges", "pairs", "terminals", "prices", "cuts"):
            data[key] = [renamed(record, str) for record in data[key]]
        data["notes"] = list(self.notes)
        data["trees"] = list(self.trees)
        if self.restrictions:
            data["restrictions"] = {
                key: records and [renamed(record, str) for record in records]
                for key, records in self.restrictions.items()
            }
        return data

    def _edge_records(self) -> list[Record]:
        records = [edge._asdict() for edge in self.edges]
        for record, key in zip(records, self.keys, strict=False):
            record["key"] = key
        return records


def renamed(record: Record, name_of: Callable[[Any], Any]) -> Record:
    """The record with `name_of` applied to every node in it."""
    copy = record.copy()
    for key in copy.keys() & {"source", "target", "node", "without"}:
        copy[key] = name_of(copy[key])
    if "nodes" in copy:
        copy["nodes"] = [name_of(node) for node in copy["nodes"]]
    if "links" in copy:
        copy["links"] = [renamed(link, name_of) if isinstance(link, dict) else link for link in copy["links"]]
    return copy


def is_relaxation(data: Any) -> bool:
    """Whether JSON data is meant as a relaxation, and not as a result."""
    return isinstance(data, Mapping) and "lp" in data


def from_dict(data: Any) -> Fractional:
    """The inverse of `to_dict`. Unknown keys are ignored, and malformed ones raise `InputError`."""
    if not is_relaxation(data):
        raise InputError("the key 'lp' is missing, so this is not a relaxation; `degnet relax` writes one")
    if isinstance(version := data.get("format_version"), int) and version > FORMAT_VERSION:
        raise InputError(f"relaxation format {version} needs a newer degnet", place="format_version")
    known = {key: value for key, value in data.items() if key in _TYPES and value is not None}
    for key, value in known.items():
        _check_type(value, _TYPES[key], key)
    for key in ("problem", "lp", "status", "instance_digest", *["value"] * (known.get("status") in SOLVED_STATUSES)):
        if key not in known:
            raise InputError(f"the key {key!r} is missing")
    for key, choices in (("status", STATUSES), ("lp", LPS)):
        if known[key] not in choices:
            raise InputError(f"{known[key]!r} is not one of {', '.join(choices)}", place=key)
    for key in _RECORDS.keys() & known.keys():
        _check_records(known[key], _RECORDS[key], key)
    for key, records in known.get("restrictions", {}).items():
        if records is not None:
            _check_records(records, {"node": str} if key == "limits" else _LINK, f"restrictions.{key}")

    edges = known.get("edges", ())
    known["edges"] = [Share(edge["source"], edge["target"], float(edge["cost"]), float(edge["x"])) for edge in edges]
    known["keys"] = [edge.get("key", 0) for edge in edges] if any("key" in edge for edge in edges) else []
    known.update({key: tuple(value) for key, value in known.items() if isinstance(value, list)})
    return Fractional(**known)


_TYPES: dict[str, type] = {
    **dict.fromkeys(("problem", "lp", "status", "stopped", "instance", "instance_digest", "version"), str),
    **dict.fromkeys(("value", "lower_bound", "penalty", "seconds"), float),
    **dict.fromkeys(("format_version", "rounds", "seed"), int),
    **dict.fromkeys(("reason", "settings", "restrictions", "certificate"), dict),
    **dict.fromkeys(("notes", "edges", "pairs", "terminals", "prices", "cuts", "trees"), list),
    "is_bound": bool,
}
_LINK: dict[str, type] = {"source": str, "target": str}
_RECORDS: dict[str, dict[str, type]] = {
    "edges": _LINK | {"cost": float, "x": float},
    "pairs": {"pair": int, "unmet": float},
    "terminals": {"node": str, "y": float},
    "prices": {"node": str, "price": float},
    "cuts": {"kind": str, "multiplier": float},
    "trees": {"value": float} | dict.fromkeys(("parent", "length", "x", "site", "groups", "cuts"), list),
}
_OPTIONAL: dict[str, type] = {"key": int, "side": int, "nodes": list, "sets": list, "links": list, "max_degree": float}


def _check_records(records: Any, needed: dict[str, type], place: str) -> None:
    _check_type(records, list, place)
    for number, record in enumerate(records):
        here = f"{place}[{number}]"
        if not isinstance(record, dict) or not needed.keys() <= record.keys():
            raise InputError(f"it needs the keys {', '.join(needed)}", place=here)
        for key, value in record.items():
            if key in needed or (key in _OPTIONAL and (value is not None or key != "max_degree")):
                _check_type(value, needed.get(key) or _OPTIONAL[key], f"{here}.{key}")
        if "links" in record:
            _check_records(record["links"], _LINK, f"{here}.links")


def _check_type(value: Any, kind: type, place: str) -> None:
    if kind is float:
        fits = (
            isinstance(value, int | float)
            and not isinstance(value, bool)
            and abs(value) < 1e300
            and not math.isnan(value)
        )
    else:
        fits = isinstance(value, kind)
    if not fits:
        raise InputError(f"{str(value)[:40]!r} is not a valid value", place=place)
