"""The certificate model `arcs`: the design is a tree, directed away from a root, with no needless leaf.

Node n is a source with an arc to each possible root. Node n + 1 + j is the j-th sink, a group or a prize: it has an arc
from each member and, for a prize, one from the source that costs the prize.
"""

import numpy as np

from degnet.model.arrays import Floats, Ints, ints, mask_of
from degnet.model.demands import Demands, tree_demands
from degnet.model.instance import UNBOUNDED
from degnet.verifier.arc_charges import Charges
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
    return safe_sum(sides, arcs.shortfalls())


class _Arcs:
    def __init__(self, reader: Reader, demands: Demands) -> None:
        self.n, self.demands, self.reader = (n := reader.instance.n), demands, reader
        self.roots, sinks = _roots_and_sinks(reader, demands)
        self.sink_of = {int(nodes[0]): n + 1 + j for j, nodes in enumerate(sinks) if len(nodes) == 1}
        extra = [(n, v, 0.0) for v in self.roots.tolist()]
        extra += [(v, n + 1 + j, 0.0) for j, nodes in enumerate(sinks) for v in nodes.tolist()]
        extra += [(n, sink, demands.prizes[v]) for v, sink in self.sink_of.items()]
        self.extra, self.size = np.array(extra), n + 1 + len(sinks)
        self.is_target = mask_of(self.size, np.r_[demands.terminals, np.arange(n + 1, self.size)])
        self.charges, self.root_charges = Charges(n, self.size), np.zeros(len(self.roots))
        self.chain: list[tuple[Ints, float]] = []  # the `reach` entries that extend one another

    def shortfalls(self) -> Floats:
        self._end_chain()
        is_root, ports = mask_of(self.n, self.roots), self.demands.bounds
        may_leave, may_enter = ports + is_root > 1, (ports > 0) & ~(is_root & (len(self.roots) == 1))
        charge = self.charges.on(ints(self.extra[:, 0]), ints(self.extra[:, 1]))
        charge[: len(self.roots)] += self.root_charges
        links = self.charges.shortfalls(self.reader.instance.edges, may_leave, may_enter)
        return np.concatenate([np.minimum(self.extra[:, 2] - charge, 0.0), *(reduced for _, reduced in links)])

    def add(self, entry: Entry) -> float:
        """Charge the arcs with the entry's row, written as coefficients · x ≥ side, and return that side."""
        kind, amount = entry.kind, entry.multiplier
        if kind == "reach":
            self._reach(entry)
        elif kind == "moat":
            self._moat(entry)
        elif kind == "one-root":
            self.root_charges += amount
        elif kind == "fixed":
            link = entry.link(entry.data.get("link"))
            entry.require(link in self.reader.instance.fixed, "its link is not fixed")
            self.charges.links[link] += amount
        elif kind == "parent":
            self.charges.entering[entry.node(extra=self.size - self.n)] -= amount
            return -1
        elif kind in ("child", "attached", "ports", "degree"):
            return self._node_row(entry, entry.node())
        elif kind in ("first", "paid"):
            return self._prize_row(entry, entry.node())
        else:
            raise entry.unknown()
        return 1

    def _reach(self, entry: Entry) -> None:
        if not entry.data.get("extends"):
            self._end_chain()
        nodes = entry.nodes(self.size - self.n)
        entry.require(self.chain or self.is_target[nodes].any(), "it holds no terminal, group or prize")
        entry.require(not (nodes == self.n).any(), "it holds the source")
        self.chain.append((nodes, entry.multiplier))

    def _end_chain(self) -> None:
        """Nested sets are one moat, in which a node's height is the sum over the sets that hold it."""
        if self.chain:
            parts, amounts = zip(*self.chain, strict=True)
            nodes, first = np.unique(np.concatenate(parts), return_index=True)
            heights = np.repeat(np.cumsum(amounts[::-1])[::-1], [*map(len, parts)])
            self.charges.moats.append((nodes, heights[first]))
        self.chain = []

    def _moat(self, entry: Entry) -> None:
        nodes, heights = entry.moat(self.size - self.n)
        entry.require(self.is_target[nodes[0]], "its first node is no terminal, group or prize")
        entry.require(not (nodes == self.n).any(), "it holds the source")
        self.charges.moats.append((nodes, heights))

    def _node_row(self, entry: Entry, v: int) -> int:
        charges, amount, bound = self.charges, entry.multiplier, int(self.demands.bounds[v])
        if entry.kind == "child":
            entry.require(not self.is_target[v], "a terminal may be a leaf")
            charges.leaving[v] += amount
            charges.entering[v] -= amount
        elif entry.kind == "attached":
            child = entry.node("child", self.size - self.n)
            entry.require(child != self.n, "its child is the source")
            charges.entering[v] += amount
            charges.pairs[child, v] -= amount
            charges.pairs[v, child] -= amount
        else:
            entry.require(bound < UNBOUNDED, "the node has no limit")
            charges.link_leaving[v] -= amount
            charges.link_entering[v] -= amount
            charges.entering[v] += amount * bound * (entry.kind == "ports")
        return -bound if entry.kind == "degree" else 0

    def _prize_row(self, entry: Entry, v: int) -> int:
        entry.require(v in self.sink_of, "the node has no prize")
        if entry.kind == "paid":
            self.charges.pairs[self.n, self.sink_of[v]] -= entry.multiplier
            self.charges.entering[v] -= entry.multiplier
            return -1
        entry.require(not len(self.demands.terminals) and not self.demands.groups, "the root is not a prize")
        self.charges.pairs[self.n, self.sink_of[v]] += entry.multiplier
        self.root_charges[self.roots.tolist().index(v) + 1 :] -= entry.multiplier
        return 0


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
