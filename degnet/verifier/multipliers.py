"""Reading a certificate's entries, and making sums of its multipliers exact."""

import math
from typing import Any

import numpy as np

from degnet.model.arrays import Floats, Ints, floats, ints
from degnet.model.instance import Instance
from degnet.verifier.design import Rejected, require

EPSILON = 2.0**-52
_EQUATIONS = ("price", "one-root", "fixed", "depth", "once")  # kinds whose multipliers may be negative


class Entry:
    """One cut of a certificate. Whatever is malformed or invalid is rejected with the cut's number."""

    def __init__(self, reader: "Reader", number: int, data: Any) -> None:
        self.reader, self.label = reader, f"cut {number} of the certificate"
        require(isinstance(data, dict), f"{self.label} is not an object")
        self.data, self.kind, self.multiplier = data, data.get("kind"), data.get("multiplier")
        finite = isinstance(self.multiplier, int | float) and abs(self.multiplier) < 1e200
        self.require(finite, "its multiplier is not a finite number")
        self.require(self.multiplier >= 0 or self.kind in _EQUATIONS, "its multiplier is negative")

    def require(self, holds: object, why: str) -> None:
        if not holds:
            raise Rejected(f"{self.label} is not valid: {why}")

    def unknown(self) -> Rejected:
        return Rejected(f"{self.label} is not valid: this problem has no cuts of the kind {self.kind!r}")

    def whole(self, key: str, below: float) -> int:
        """A whole number from 0 up to, but not including, `below`."""
        value = self.data.get(key)
        self.require(isinstance(value, int) and 0 <= value < below, f"its {key!r} is missing or out of range")
        return int(value)

    def node(self, key: str = "node", extra: int = 0) -> int:
        """The position in the instance of one of its nodes. There may be `extra` ones after the instance's."""
        position = self.reader.position
        v = self.whole(key, len(position) + extra)
        return int(position[v]) if v < len(position) else v

    def nodes(self, extra: int = 0) -> Ints:
        """Its distinct nodes. There may be `extra` ones after the instance's."""
        return self.reader.nodes(self.data.get("nodes"), self.label, extra)

    def moat(self, extra: int = 0) -> tuple[Ints, Floats]:
        """Its nodes and their heights, on the grid of `Reader.snap`. The first and greatest is the multiplier."""
        nodes, heights, grid = self.nodes(extra), self.data.get("heights"), self.reader.grid
        whole = isinstance(heights, list) and len(heights) == len(nodes) and set(map(type, heights)) == {int}
        self.require(whole and 0 < min(heights) <= max(heights) == heights[0] < 1e200, "its heights are not valid")
        return nodes, np.rint(floats(heights) / float(heights[0]) * self.multiplier / grid) * grid

    def link(self, value: Any) -> int:
        """The id of an edge given as [u, v, rank among the edges between them]."""
        self.require(isinstance(value, list) and len(value) == 3, "a link is not [node, node, rank]")
        u, v = self.reader.nodes(value[:2], self.label).tolist()
        ids = self.reader.instance.edges.between(u, v)
        self.require(isinstance(value[2], int) and 0 <= value[2] < len(ids), "the instance lacks one of its links")
        return ids[value[2]]


class Reader:
    """A certificate for a posed instance."""

    def __init__(self, instance: Instance, certificate: dict[str, Any]) -> None:
        self.instance, self.data = instance, certificate
        names, cuts = certificate.get("nodes"), certificate.get("cuts")
        if not isinstance(names, list) or not isinstance(cuts, list):
            raise Rejected("the certificate lacks its nodes or its cuts")
        require(sorted(map(str, names)) == sorted(instance.names), "the certificate's nodes are not the instance's")
        self.position = ints([instance.position[str(name)] for name in names])
        self.entries = [Entry(self, number, data) for number, data in enumerate(cuts)]
        self.grid = 0.0  # set by `snap`
        self.total = math.fsum(abs(entry.multiplier) for entry in self.entries)

    def nodes(self, values: Any, label: str, extra: int = 0) -> Ints:
        """Positions in the instance for distinct positions in the certificate."""
        n = len(self.position)
        valid = isinstance(values, list) and set(map(type, values)) <= {int} and len(set(values)) == len(values)
        require(valid and 0 <= min(values, default=0) <= max(values, default=0) < n + extra, f"{label} has bad nodes")
        nodes = ints(values)
        return np.where(nodes < n, self.position[np.minimum(nodes, n - 1)], nodes)

    def snap(self, largest_coefficient: float) -> None:
        """Round the multipliers towards zero, to multiples of one power of two.

        Any multipliers of the right signs give a bound, and on this grid no sum of them, with coefficients that are
        multiples of a half, is ever rounded.
        """
        self.grid = grid = 2.0 ** max(math.frexp(_money(self.data) * largest_coefficient)[1] - 49, -1000)
        for entry in self.entries:
            if entry.kind != "penalty":  # whose coefficients are not on a grid, and get a margin of their own
                entry.multiplier = math.trunc(entry.multiplier / grid) * grid


def safe_sum(parts: list[float], reduced: Floats) -> float:
    """A number at most the sum of the parts and the reduced costs, each of which has been rounded once."""
    terms = parts + reduced.tolist()
    return math.fsum(terms) - 2 * EPSILON * math.fsum(map(abs, terms))


def rounding_loss(certificate: dict[str, Any]) -> float:
    """About the most that `Reader.snap` takes off this certificate's bound. A solver states that much less."""
    cuts = certificate["cuts"]
    sides = sum(cut["side"] for cut in cuts if cut.get("kind") == "comb")
    return (sum(1 + len(cut.get("heights", ())) for cut in cuts) + sides / 4) * _money(certificate) * 2.0**-44


def _money(certificate: dict[str, Any]) -> float:
    """The sum of the multipliers that are in the units of the costs; those of penalties are shares."""
    return math.fsum(abs(cut["multiplier"]) for cut in certificate["cuts"] if cut.get("kind") != "penalty")
