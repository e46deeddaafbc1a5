"""A solved LP in the solvers' working form, in which a node is its position and a link is its id."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from degnet.model.arrays import Floats, Ints, floats, ints
from degnet.model.certificates import certificate, link
from degnet.model.edges import listed
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.penalties import Additive

TREE_LP = "tree"
CUT_LP = "cuts"
RANDOM_TREE_LP = "random-trees"
DEGREE_LP = "degree"


@dataclass(frozen=True, eq=False)
class Restrictions:
    """What has been decided since the first LP. `limits` holds the changed ones, with infinity for none."""

    taken: Ints = field(default_factory=lambda: ints([]))
    dropped: Ints = field(default_factory=lambda: ints([]))
    allowed: Ints | None = None  # if given, every other link is dropped too
    limits: Mapping[int, float] = field(default_factory=dict)

    def limits_of(self, instance: Instance) -> Floats:
        """Every node's limit, or infinity."""
        limits = np.where(instance.max_degree < UNBOUNDED, instance.max_degree, math.inf)
        limits[list(self.limits)] = list(self.limits.values())
        return limits

    def applied_to(self, instance: Instance) -> tuple[Instance, Ints]:
        """The instance with the taken links fixed and its limits rounded up, and the former ids of its links."""
        ids = listed(instance.edges)[0] if self.allowed is None else self.allowed
        fixed = np.union1d(ints(instance.fixed), self.taken)
        ids = np.union1d(np.setdiff1d(ids, self.dropped), fixed)
        restricted = replace(
            instance,
            edges=instance.edges.take(ids),
            fixed=tuple(ids.searchsorted(fixed).tolist()),
            max_degree=ints(np.minimum(np.ceil(self.limits_of(instance)), UNBOUNDED)),
            shapes=None,
        )
        return restricted, ids


@dataclass(frozen=True, eq=False, kw_only=True)
class Vertex:
    """A basic solution with its duals. It holds all that a rounding reads, so a stored one rounds as a new one does.

    docs/relaxations.md describes `cuts` and `trees`. Here the nodes of a cut are positions, and its links are ids.
    """

    lp: str
    value: float
    dual_value: float = 0.0  # as the solver found it; it is not stored
    is_optimal: bool = True
    links: Ints = field(default_factory=lambda: ints([]))  # those with x > 0, in rising order
    x: Floats = field(default_factory=lambda: floats([]))
    unmet: Floats = field(default_factory=lambda: floats([]))  # by pair
    reached: Floats = field(default_factory=lambda: floats([]))  # by terminal, in the LP of the k problems
    prices: Mapping[int, float] = field(default_factory=dict)  # of the limits, by node; only the positive ones
    cuts: tuple[dict[str, Any], ...] = ()
    trees: tuple[dict[str, Any], ...] = ()
    rounds: int = 0

    def price_vector(self, node_count: int) -> Floats:
        prices = np.zeros(node_count)
        prices[list(self.prices)] = list(self.prices.values())
        return prices

    def certificate(self, instance: Instance) -> dict[str, Any]:
        """The duals of a tree LP or a cut LP, in the format of `Result.certificate`."""
        prices = [{"kind": "degree", "node": v, "multiplier": price} for v, price in self.prices.items()]
        if self.lp == TREE_LP:
            return certificate(instance, "tree", prices)
        cuts = [
            cut | {"links": [link(instance, e) for e in cut["links"]]} if "links" in cut else cut for cut in self.cuts
        ]
        return certificate(instance, "edges", [*prices, *cuts])


def link_cost(instance: Instance, links: Ints, x: Floats) -> float:
    """What these shares of links cost."""
    return math.fsum((instance.edges.take(links).cost * x).tolist())


def expected_penalty(instance: Instance, unmet: Floats) -> float:
    """The penalty's Lovász extension: its mean over a threshold from 0 to 1, for the pairs above the threshold."""
    if isinstance(instance.penalty, Additive):
        return math.fsum((pair.penalty or 0.0) * share for pair, share in zip(instance.pairs, unmet, strict=True))
    levels = np.unique(unmet[unmet > 0])
    return math.fsum(
        width * instance.penalty.value(instance.pairs, np.flatnonzero(unmet >= level).tolist())
        for level, width in zip(levels, np.diff(levels, prepend=0.0), strict=True)
    )
