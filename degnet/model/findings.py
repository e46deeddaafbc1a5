"""The fields of a result, without the methods that convert and describe it."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

FORMAT_VERSION = 2  # the latest; a result has that of its instance


class Edge(NamedTuple):
    """A link of a design."""

    source: Hashable
    target: Hashable
    cost: float


@dataclass(frozen=True, kw_only=True)
class Findings:
    """docs/results.md describes each field."""

    status: str
    problem: str
    method: str = ""
    algorithm: str = ""
    objective: float | None = None
    lower_bound: float | None = None
    certified_bound: float | None = None
    gap: float | None = None
    cost: float | None = None
    port_cost: float | None = None
    penalty: float | None = None
    max_degree: int | None = None
    degree_excess: int | None = None
    guarantee: dict[str, Any] | None = None
    reason: dict[str, Any] | None = None
    rules: dict[str, Any] = field(default_factory=dict)
    seed: int = 0
    seconds: float = 0.0
    stopped: str | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    instance: str = ""
    instance_digest: str | None = None
    version: str = ""
    format_version: int = 1
    notes: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict, repr=False)
    binding_limits: tuple[dict[str, Any], ...] = field(default=(), repr=False)
    port_savings: tuple[dict[str, Any], ...] = field(default=(), repr=False)
    served: tuple[dict[str, Any], ...] = field(default=(), repr=False)
    unserved: tuple[dict[str, Any], ...] = field(default=(), repr=False)
    nodes: tuple[Hashable, ...] = field(default=(), repr=False)
    edges: tuple[Edge, ...] = field(default=(), repr=False)
    rounding_steps: tuple[dict[str, Any], ...] = field(default=(), repr=False)
    certificate: dict[str, Any] | None = field(default=None, repr=False)
