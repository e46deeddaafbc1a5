"""The options that describe an instance. This module imports no numerical library."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from degnet.formats.columns import NAMES, ROLE_ALIASES
from degnet.model.errors import InputError, did_you_mean

# The options whose value, if it is text or a path, names a file.
FILE_OPTIONS = ("nodes", "pairs", "groups", "fixed")
IGNORABLE: tuple[str, ...] = ("terminals", "leaves", "groups", "pairs", "penalties", "prizes", "root", "k", "diameter")
IGNORABLE += ("requirement", "disjoint", "max_hops", "port_cost", "max_length")
IGNORABLE += ("paths", "capacity", "strays")  # which readers leave out themselves
TOPOHUB = "topohub:"  # before a topology's name, in place of a path
PLANE = "plane"  # in place of a coordinate system
_CHOICES = {
    "decimal": (".", ","),
    "mirrored": ("fold", "keep"),
    "zeros": ("free", "absent"),
    "disjoint": ("links", "nodes"),
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """The command line's flags, with underscores. docs/formats.md describes them."""

    format: str | None = None
    directed: bool = False
    max_degree: Any = None
    cost: str | None = None
    complete: bool = False
    nodes: Any = None
    pairs: Any = None
    groups: Any = None
    fixed: Any = None
    terminals: Any = None
    leaves: Any = None
    terminals_as_groups: bool = False
    root: Any = None
    k: Any = None
    diameter: Any = None
    max_hops: Any = None
    disjoint: str | None = None
    port_cost: Any = None
    max_length: Any = None
    demands: Any = None
    requirement: Any = None
    penalty_scale: Any = None
    penalty: Any = None
    ignore: Any = None
    columns: Any = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    mirrored: str | None = None
    zeros: str | None = None
    crs: Any = None
    layer: str | None = None
    snap: Any = None
    reach: Any = None
    no_drops: bool = False

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Options":
        """Options from keyword arguments, where None means not given. `columns` becomes a mapping from roles."""
        for key, value in given.items():
            if key not in OPTION_NAMES:
                hint = did_you_mean(str(key), OPTION_NAMES) or f"; the options are {', '.join(OPTION_NAMES)}"
                raise InputError(f"unknown option {key!r}{hint}")
            if key in ("format", "cost", "sheet", "encoding", "layer") and not isinstance(value, str | None):
                raise InputError(f"the option {key} takes a name, not {value!r:.60}")
            if key in ("directed", "complete", "terminals_as_groups", "no_drops") and not isinstance(
                value, bool | None
            ):
                raise InputError(f"the option {key} is true or false, not {value!r:.60}")
            if key in _CHOICES and value not in (None, *_CHOICES[key]):
                raise InputError(f"--{key} takes {' or '.join(map(repr, _CHOICES[key]))}, not {value!r:.60}")
        stated = {key: value for key, value in given.items() if value is not None}
        stated["columns"] = _roles(given.get("columns") or {})
        stated["ignore"] = _parts(given.get("ignore") or ())
        return cls(**stated)

    @property
    def given(self) -> tuple[str, ...]:
        """The names of those that are set, other than the two that only say how to read."""
        values = {name: getattr(self, name) for name in OPTION_NAMES if name not in ("columns", "ignore")}
        return tuple(name for name, value in values.items() if value is not None and value is not False)


OPTION_NAMES = tuple(field.name for field in fields(Options))


def is_path(value: Any) -> bool:
    """Whether the value of one of `FILE_OPTIONS` names a file."""
    return isinstance(value, str | os.PathLike)


def crs_text(given: Any) -> str:
    """A coordinate system as text, from its name, an EPSG number or a pyproj object."""
    text = str(given).strip()
    return PLANE if text.casefold() == PLANE else f"EPSG:{text}" if text.isdigit() else text


def _parts(given: Any) -> tuple[str, ...]:
    words = given if isinstance(given, list | tuple | set | frozenset) else str(given).split(",")
    for part in (parts := tuple(str(word).strip().replace("-", "_") for word in words)):
        if part not in IGNORABLE:
            hint = did_you_mean(part, IGNORABLE) or f"; choose among {', '.join(IGNORABLE)}"
            raise InputError(f"--ignore has no part {part!r}{hint}")
    return parts


def _roles(given: Any) -> dict[str, str]:
    if isinstance(given, str) and all("=" in part for part in given.split(",")):
        given = dict(part.split("=", 1) for part in given.split(","))
    if not isinstance(given, Mapping):
        raise InputError(f"--columns takes ROLE=NAME pairs, such as source=A,target=B, not {given!r:.60}")
    roles = {}
    for key, header in given.items():
        word = str(key).strip().lower().replace("-", "_")
        role = ROLE_ALIASES.get(word, word)
        if role not in NAMES:
            hint = did_you_mean(role, NAMES) or f"; the roles are {', '.join(NAMES)}"
            raise InputError(f"--columns has no role {key!r}{hint}")
        roles[role] = str(header or "").strip()
    return roles
