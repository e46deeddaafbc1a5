"""The rows of a tree problem that are no cuts, and what multipliers on them do to the costs of the arcs.

Under such prices a problem with limits is the plain one with other costs, so its bounds and reduced costs carry over.
The rows are those of directed_cuts.py, which hold for every tree with no needless leaf.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from degnet.model.arrays import Floats, Mask, floats, ints, mask_of
from degnet.model.certificates import link
from degnet.solvers.steiner.arborescence import Arborescence

_KINDS = ("parent", "child", "ports", "one-root", "fixed")


class SideRows:
    """Entry i has `values[i]` for `arcs[i]` in the row `owners[i]`. Each row is at most its side, or equal to it."""

    def __init__(self, network: Arborescence) -> None:
        self.network = net = network
        n, real, bounds = net.source, len(net.edge), net.demands.bounds
        is_link = np.arange(len(net.cost)) < real
        is_terminal, is_node = mask_of(net.size, net.demands.terminals), np.arange(net.size) < n
        is_tight = mask_of(net.size, np.flatnonzero(bounds < net.graph.degrees()))
        is_tight &= mask_of(net.size, net.tail[:real])
        fixed = net.graph.among(net.instance.fixed)
        into, out = np.flatnonzero(is_node[net.head]), np.flatnonzero(is_node[net.tail])
        relays, tight_into = is_node & ~is_terminal, into[is_tight[net.head[into]]]
        parts = [
            ("parent", net.head, into[(is_terminal | is_tight)[net.head[into]]], 1.0),
            ("child", net.head, into[relays[net.head[into]]], 1.0),
            ("child", net.tail, out[relays[net.tail[out]]], -1.0),
            ("ports", net.head, tight_into, is_link[tight_into] - bounds[net.head[tight_into]]),
            ("ports", net.tail, np.flatnonzero(is_tight[net.tail] & is_link), 1.0),
            ("one-root", np.zeros_like(net.tail), net.root_arcs[: len(net.roots) * (len(net.roots) > 1)], 1.0),
            ("fixed", net.edge, np.flatnonzero(fixed[net.edge]), 1.0),
        ]
        keys = np.concatenate([what[arcs] * len(_KINDS) + _KINDS.index(kind) for kind, what, arcs, _ in parts])
        order = np.argsort(keys, kind="stable")
        self.arcs = np.concatenate([arcs for _, _, arcs, _ in parts])[order]
        self.values = np.concatenate([np.full(len(arcs), value, dtype=float) for _, _, arcs, value in parts])[order]
        is_first = np.diff(keys[order], prepend=-1) != 0
        self.start, self.owners = ints(np.r_[np.flatnonzero(is_first), len(keys)]), np.cumsum(is_first) - 1
        self.keys = keys[order][is_first]
        self.what, self.kind = np.divmod(self.keys, len(_KINDS))
        self.side = floats(self.are("parent") | self.are("one-root") | self.are("fixed"))
        self.is_equation = self.side > 0
        self.is_equation[self.are("parent")] = is_terminal[self.what[self.are("parent")]]

    def are(self, kind: str) -> Mask:
        return np.asarray(self.kind == _KINDS.index(kind))

    def paid_ahead(self) -> "Prices":
        """Prices that take off the arcs what every design pays: its fixed links, and a way into each terminal."""
        multipliers, cost = np.zeros(len(self.side)), self.network.cost
        for kind in ("fixed", "parent") if len(self.arcs) else ():
            rows = self.are(kind) & self.is_equation
            multipliers[rows] = -np.minimum.reduceat(cost[self.arcs], self.start[:-1])[rows]
            cost = Prices(self, multipliers).costs()
        return Prices(self, multipliers)


@dataclass(frozen=True, eq=False)
class Prices:
    """A multiplier for each row, which is not negative unless the row is an equation."""

    rows: SideRows
    multipliers: Floats

    def costs(self) -> Floats:
        rows, cost = self.rows, self.rows.network.cost
        return cost + np.bincount(rows.arcs, rows.values * self.multipliers[rows.owners], len(cost))

    @property
    def offset(self) -> float:
        """No design costs less than this plus its priced cost."""
        return -math.fsum((self.multipliers * self.rows.side).tolist())

    @property
    def size(self) -> float:
        """The sum of all that is added to and taken off the costs, by which to judge rounding."""
        return float(np.abs(self.rows.values * self.multipliers[self.rows.owners]).sum())

    def by_node(self) -> tuple[Floats, Floats]:
        """What any link costs more for leaving each node, and for entering it, whether or not the network has it."""
        rows, net = self.rows, self.rows.network
        parent, child, ports = (
            np.bincount(rows.what[rows.are(kind)], self.multipliers[rows.are(kind)], net.source) for kind in _KINDS[:3]
        )
        return floats(ports - child), floats(parent + child + (1 - net.demands.bounds) * ports)

    def on(self, rows: SideRows) -> "Prices":
        """The same prices for the rows of a network with more edges, which come last."""
        multipliers = np.zeros(len(rows.keys))
        multipliers[rows.keys.searchsorted(self.rows.keys)] = self.multipliers
        return Prices(rows, multipliers)

    def of_limits(self) -> dict[int, float]:
        """The price of a port, by node."""
        priced = np.flatnonzero(self.rows.are("ports") & (self.multipliers > 0))
        return dict(zip(self.rows.what[priced].tolist(), self.multipliers[priced].tolist(), strict=True))

    def cuts(self) -> list[dict[str, Any]]:
        """As entries of a certificate, in which a row is at least its side."""
        rows, net, cuts = self.rows, self.rows.network, list[dict[str, Any]]()
        used = np.flatnonzero(self.multipliers)
        for kind, what, price in zip(
            *(a[used].tolist() for a in (rows.kind, rows.what, self.multipliers)), strict=True
        ):
            if (name := _KINDS[kind]) == "one-root":
                cuts.append({"kind": name, "multiplier": -price})
            elif name == "fixed":
                cuts.append({"kind": name, "link": link(net.instance, int(net.graph.ids[what])), "multiplier": -price})
            elif price < 0:
                cuts.append({"kind": "reach", "nodes": [what], "multiplier": -price})
            else:
                cuts.append({"kind": name, "node": what, "multiplier": price})
        return cuts
