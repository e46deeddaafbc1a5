"""The certificate model `arcs`: the design is a tree, directed away from a root, with no needless leaf.

Node n is a source with an arc to each possible root. Node n + 1 + j is the j-th sink, a group or a prize: it has an arc
from each member and, for a prize, one from the source that costs the prize.
"""

import numpy as np

from degnet.model.arrays import Ints, ints, mask_of
from degnet.model.demands import Demands, tree_demands
from degnet.model.edges import listed
from degnet.model.instance import UNBOUNDED
from degnet.verifier.design import Rejected, require
from degnet.verifier.multipliers import Entry, Reader, safe_sum


def arc_bound(reader: Reader) -> float:
    """Σ multiplier · side, plus every negative reduced cost."""
    demands = tree_demands(reader.instance)
    if demands is None:
        raise Rejected("the certificate's model does not fit the problem")
    arcs = _Arcs(reader, demands)
    ported = [entry.node() for entry in reader.entries if entry.kind == "ports"]
    reader.snap(max(2, int(demands.bounds[ported].max(initial=0))))
    sides = [arcs.add(entry) * entry.multiplier for entry in reader.entries]
    return safe_sum(sides, (arcs.cost - arcs.credit)[arcs.cost < arcs.credit])


class _Arcs:
    def __init__(self, reader: Reader, demands: Demands) -> None:
        self.n, self.demands, self.fixed = (n := reader.instance.n), demands, reader.instance.fixed
        self.roots, sinks = _roots_and_sinks(reader, demands)
        ids, edges = listed(reader.instance.edges)
        tail, head = np.r_[edges.tail, edges.head], np.r_[edges.head, edges.tail]
        is_root, ports = mask_of(n, self.roots), demands.bounds
        possible = (ports[tail] + is_root[tail] > 1) & (ports[head] > 0) & ~(is_root[head] & (len(self.roots) == 1))
        self.ids = np.r_[ids, ids][possible]
        self.sink_of = {int(nodes[0]): n + 1 + j for j, nodes in enumerate(sinks) if len(nodes) == 1}
        extra = [(n, v, 0.0) for v in self.roots.tolist()]
        extra += [(v, n + 1 + j, 0.0) for j, nodes in enumerate(sinks) for v in nodes.tolist()]
        extra += [(n, sink, demands.prizes[v]) for v, sink in self.sink_of.items()]
        table = np.array(extra)
        self.tail, self.head = np.r_[tail[possible], ints(table[:, 0])], np.r_[head[possible], ints(table[:, 1])]
        self.cost = np.r_[np.r_[edges.cost, edges.cost][possible], table[:, 2]]
        self.is_link = np.arange(len(self.cost)) < len(self.ids)
        self.credit, self.size = np.zeros(len(self.cost)), n + 1 + len(sinks)
        self.is_target = mask_of(self.size, np.r_[demands.terminals, np.arange(n + 1, self.size)])
        self.inside = np.zeros(self.size, dtype=np.bool_)

    def add(self, entry: Entry) -> float:
        """Credit the arcs with the entry's row, written as coefficients · x ≥ side, and return that side."""
        tail, head, kind = self.tail, self.head, entry.kind
        if kind == "reach":
            self.inside &= bool(entry.data.get("extends"))
            self.inside[entry.nodes(self.size - self.n)] = True
            entry.require((self.inside & self.is_target).any(), "it holds no terminal, group or prize")
            entry.require(not self.inside[self.n], "it holds the source")
            row, side = self.inside[head] & ~self.inside[tail], 1
        elif kind == "one-root":
            row, side = (tail == self.n) & (head < self.n), 1
        elif kind == "fixed":
            link = entry.link(entry.data.get("link"))
            entry.require(link in self.fixed, "its link is not fixed")
            row, side = mask_of(len(tail), np.flatnonzero(self.ids == link)), 1
        elif kind == "parent":
            row, side = -1.0 * (head == entry.node(extra=self.size - self.n)), -1
        elif kind in ("child", "attached", "ports", "degree", "first", "paid"):
            row, side = self._node_row(entry, entry.node())
        else:
            raise entry.unknown()
        self.credit += entry.multiplier * row
        return side

    def _node_row(self, entry: Entry, v: int) -> tuple[np.ndarray, int]:
        into, out, bound = 1.0 * (self.head == v), 1.0 * (self.tail == v), int(self.demands.bounds[v])
        if entry.kind == "child":
            entry.require(not self.is_target[v], "a terminal may be a leaf")
            return out - into, 0
        if entry.kind == "attached":
            child = entry.node("child", self.size - self.n)
            entry.require(child != self.n, "its child is the source")
            return into * (self.tail != child) - out * (self.head == child), 0
        if entry.kind in ("ports", "degree"):
            entry.require(bound < UNBOUNDED, "the node has no limit")
            degree = (into + out) * self.is_link
            return (bound * into - degree, 0) if entry.kind == "ports" else (-degree, -bound)
        entry.require(v in self.sink_of, "the node has no prize")
        unpaid = 1.0 * ((self.tail == self.n) & (self.head == self.sink_of[v]))
        if entry.kind == "paid":
            return -unpaid - into, -1
        entry.require(not len(self.demands.terminals) and not self.demands.groups, "the root is not a prize")
        later = self.roots[self.roots.tolist().index(v) + 1 :]
        return unpaid - ((self.tail == self.n) & np.isin(self.head, later)), 0


def _roots_and_sinks(reader: Reader, demands: Demands) -> tuple[Ints, list[Ints]]:
    """The sinks must be the instance's groups and prizes, and the roots a set that some optimal design meets.

    The groups that hold a terminal may all be left out.
    """
    require(isinstance(reader.data.get("sinks"), list), "the certificate lacks its sinks")
    roots = reader.nodes(reader.data.get("roots"), "the certificate's list of roots")
    sinks = [reader.nodes(sink, "a sink of the certificate") for sink in reader.data["sinks"]]
    prized = np.flatnonzero(demands.prizes).tolist()
    stated = sorted(tuple(sorted(sink.tolist())) for sink in sinks)
    lists = [
        sorted([*groups, *((v,) for v in prized)]) for groups in (demands.groups, demands.without_met_groups().groups)
    ]
    require(stated in lists, "the sinks are not the groups and prizes")
    allowed = [*((t,) for t in demands.terminals.tolist()), *demands.groups] or [tuple(prized)]
    require(len(roots) and tuple(sorted(roots.tolist())) in allowed, "a design need not touch the certificate's roots")
    return roots, sinks
