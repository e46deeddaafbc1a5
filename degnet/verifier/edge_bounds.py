"""The certificate model `edges`: one variable per link, and one per pair that may be left unmet."""

from collections import defaultdict
from collections.abc import Iterator

import igraph
import numpy as np

from degnet.model.arrays import Floats, Ints, Mask, floats, ints, mask_of
from degnet.model.edges import CompleteEdges
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.penalties import Additive, Capped, Coverage
from degnet.verifier.design import require
from degnet.verifier.multipliers import EPSILON, Entry, Reader, safe_sum

_MOST_HANDLES = 7  # of a comb; with more, sums of multipliers could outgrow the grid on which they are exact


def edge_bound(reader: Reader, design: Ints) -> float:
    """Σ multiplier · side, plus every reduced cost that a design could collect. `design` only orders the work."""
    reader.snap(4 + max((pair.requirement for pair in reader.instance.pairs), default=reader.instance.requirement or 0))
    sums = _Sums(reader.instance)
    for entry in reader.entries:
        sums.add(entry)
    return safe_sum(sums.sides, np.concatenate([*sums.edge_terms(design), sums.pair_terms()]))


class _Sums:
    """Every cut is kept as a weighted sum of plain cuts δ(S), less some single links."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.sides: list[float] = []
        self.at_node = np.zeros(instance.n)
        self.sets: list[tuple[Ints, float]] = []
        self.at_edge: dict[int, float] = defaultdict(float)
        self.pairs = ints([(p.source, p.target, p.requirement) for p in instance.pairs]).reshape(-1, 3)
        self.at_pair, self.charges, self.penalty_weight = np.zeros(len(self.pairs)), [np.zeros(len(self.pairs))], 0.0
        self.at_amount: dict[tuple[str, int], float] = defaultdict(float)  # a pair's own penalty, a set's, or the cap

    def add(self, entry: Entry) -> None:
        problem, y = self.instance.problem, entry.multiplier
        if entry.kind == "degree":
            v = entry.node()
            entry.require(self.instance.max_degree[v] < UNBOUNDED, "the node has no limit")
            self.at_node[v] -= y
            self.sides.append(-y * int(self.instance.max_degree[v]))
        elif entry.kind == "partition" and problem == "two-connected":
            self._add_partition(entry)
        elif entry.kind == "comb" and problem == "two-connected":
            self._add_comb(entry)
        elif entry.kind == "penalty" and problem == "prize-collecting":
            self._add_penalty(entry)
        elif entry.kind == "charge" and problem == "prize-collecting":
            self._add_charge(entry)
        elif (entry.kind, problem) in (
            ("blossom", "two-connected"),
            ("pair", "prize-collecting"),
        ) or entry.kind == "cut":
            self._add_cut(entry)
        else:
            raise entry.unknown()

    def _add_cut(self, entry: Entry) -> None:
        instance, y, nodes, side = self.instance, entry.multiplier, entry.nodes(), entry.whole("side", UNBOUNDED)
        inside, listed = mask_of(instance.n, nodes), entry.data.get("links", [])
        entry.require(isinstance(listed, list), "its links are not a list")
        links = [entry.link(value) for value in listed]
        if links:
            ends = instance.edges.take(ints(links))
            crossing = (inside[ends.tail] != inside[ends.head]).all() and len(set(links)) == len(links)
            entry.require(crossing and entry.kind != "cut", "its links are not distinct links that leave its nodes")
        if entry.kind == "blossom":
            entry.require(len(links) % 2, "a blossom has an odd number of links")
            most = len(nodes) - len(links) // 2
            self.at_node[nodes] += y / 2
            self.sets.append((nodes, y / 2))
        elif "lost" in entry.data:
            gone = entry.reader.nodes(entry.data["lost"], entry.label)
            entry.require(instance.disjoint == "nodes" and not inside[gone].any(), "its lost nodes are not valid")
            most = self._requirement(entry, inside, mask_of(instance.n, gone)) - len(gone) - len(links)
            entry.require(not links or not np.isin(np.r_[ends.tail, ends.head], gone).any(), "a link is lost twice")
            self.sets += [(nodes, y / 2), (np.r_[nodes, gone], y / 2), (gone, -y / 2)]
        elif "without" in entry.data:
            lost = entry.node("without")
            entry.require(entry.kind == "cut" and not inside[lost], "the lost node is among its nodes")
            most = int(instance.problem == "two-connected" and 0 < len(nodes) < instance.n - 1)
            self.at_node[lost] -= y / 2
            self.sets += [(nodes, y / 2), (np.append(nodes, lost), y / 2)]
        else:
            most = self._requirement(entry, inside, np.zeros_like(inside)) - len(links)
            self.sets.append((nodes, y))
        entry.require(side <= most, f"it asks for {side} links across its nodes, where a design needs only {most}")
        if entry.kind == "pair":
            self.at_pair[entry.data["pair"]] += y * side
        for link in links:
            self.at_edge[link] -= y
        self.sides.append(y * side)

    def _add_partition(self, entry: Entry) -> None:
        """Without the lost node, the listed parts and the rest are still connected."""
        lost, parts, y = entry.node("without"), _sets(entry, "parts"), entry.multiplier
        members = np.concatenate([ints([lost]), *parts])
        distinct = len(np.unique(members)) == len(members) < self.instance.n and all(map(len, parts))
        entry.require(distinct, "its parts, its lost node and the rest are not all distinct and non-empty")
        side = entry.whole("side", len(parts) + 1)
        self.at_node[lost] -= y / 2
        self.sets += [(nodes, y / 2) for nodes in (*parts, members)]
        self.sides.append(y * side)

    def _add_comb(self, entry: Entry) -> None:
        """A tooth weighs as much as the longest step between the numbers of handles that its nodes lie in."""
        handles, teeth, y = [entry.nodes(), *_sets(entry, "inner")], _sets(entry, "teeth"), entry.multiplier
        entry.require(self.instance.max_degree.max() <= 2, "a design need not be a tour")
        entry.require(len(teeth) % 2 and len(teeth) > 1, "a comb has an odd number of teeth, and at least three")
        entry.require(len(handles) <= _MOST_HANDLES, f"a comb has at most {_MOST_HANDLES} handles")
        members = np.concatenate(teeth)
        entry.require(len(np.unique(members)) == len(members), "its teeth overlap")
        depth = np.bincount(np.concatenate(handles), minlength=self.instance.n)
        depths = [np.unique(depth[tooth]) for tooth in teeth]
        entry.require(
            all(0 in found and len(handles) in found for found in depths),
            "a tooth lacks a node that is in every handle, or one that is in none",
        )
        weights = [int(np.diff(found).max()) for found in depths]
        self.sets += [(nodes, y) for nodes in handles] + [
            (nodes, y * w) for nodes, w in zip(teeth, weights, strict=True)
        ]
        self.sides.append(y * entry.whole("side", len(handles) * (len(teeth) + 1) + 2 * sum(weights) + 1))

    def _requirement(self, entry: Entry, inside: Mask, lost: Mask) -> int:
        """The most routes between a node inside and one that is neither inside nor lost."""
        instance, pairs = self.instance, self.pairs
        source, target, requirement = (pairs[[entry.whole("pair", len(pairs))]] if entry.kind == "pair" else pairs).T
        if entry.kind == "pair" or instance.problem == "survivable":
            return int(requirement[(inside[source] != inside[target]) & ~lost[source] & ~lost[target]].max(initial=0))
        if instance.problem in ("two-connected", "k-connected"):
            return instance.routes * int(0 < inside.sum() < instance.n - lost.sum())
        return int(0 < inside[ints(instance.terminals)].sum() < len(instance.terminals))

    def _add_penalty(self, entry: Entry) -> None:
        """By submodularity, a set of pairs costs at least the sum of their marginal penalties along any order."""
        instance, order = self.instance, entry.data.get("order")
        valid = isinstance(order, list) and all(type(i) is int for i in order)
        entry.require(valid and sorted(order) == list(range(len(self.pairs))), "its order is not one of all the pairs")
        entry.require(not isinstance(instance.penalty, Additive), "the penalty is additive")
        totals = floats([instance.penalty.value(instance.pairs, order[:size]) for size in range(len(order) + 1)])
        self.charges.append(entry.multiplier * np.diff(totals)[np.argsort(order)])
        self.penalty_weight += entry.multiplier

    def _add_charge(self, entry: Entry) -> None:
        """An unmet pair is paid for: by a coverage set that holds it, or by its own penalty or else the cap."""
        penalty, i, y = self.instance.penalty, entry.whole("pair", len(self.pairs)), entry.multiplier
        if isinstance(penalty, Coverage):
            number = entry.whole("set", len(penalty.sets))
            entry.require(i in penalty.sets[number][0], "its set does not hold its pair")
            self.at_amount["set", number] += y
        else:
            entry.require(isinstance(penalty, Capped), "the penalty has neither sets nor a cap")
            self.at_amount["pair", i] += y
            self.at_amount["cap", 0] += y
        self.at_pair[i] -= y

    def _amount(self, kind: str, number: int) -> float:
        penalty = self.instance.penalty
        if isinstance(penalty, Coverage):
            return penalty.sets[number][1]
        return (
            penalty.cap if kind == "cap" and isinstance(penalty, Capped) else self.instance.pairs[number].penalty or 0
        )

    def pair_terms(self) -> Floats:
        instance = self.instance
        if instance.problem != "prize-collecting":
            return np.zeros(0)
        if isinstance(instance.penalty, Additive):
            return np.minimum(floats([pair.penalty for pair in instance.pairs]) - self.at_pair, 0)
        if self.at_amount:
            require(not self.penalty_weight, "the certificate charges the penalty in two ways")
            return np.minimum(np.r_[-self.at_pair, [self._amount(*key) - y for key, y in self.at_amount.items()]], 0)
        # If the multipliers add up to more than 1, the charges are scaled down, or the excess is paid for in full.
        margin = (len(self.charges) + 2) * EPSILON
        charged, weight = np.sum(self.charges, axis=0) * (1 - 2 * margin), self.penalty_weight * (1 + margin)
        full = instance.penalty.value(instance.pairs, range(len(self.pairs)))
        scaled, paid = charged / max(weight, 1) - self.at_pair, np.r_[charged - self.at_pair, (1 - weight) * full]
        return max(np.minimum(scaled, 0), np.minimum(paid, 0), key=np.sum)

    def edge_terms(self, design: Ints) -> Iterator[Floats]:
        """The negative reduced costs and those of the fixed links.

        A sweep over the nodes keeps, for every v, the weight of the sets that hold both v and the node at hand.
        """
        instance, total, shared = self.instance, self.at_node.copy(), np.zeros(self.instance.n)
        holding: list[set[int]] = [set() for _ in range(instance.n)]
        for number, (nodes, y) in enumerate(self.sets):
            total[nodes] += y
            for v in nodes.tolist():
                holding[v].add(number)
        fixed, special, before = set(instance.fixed), defaultdict(list), set[int]()
        noted = ints(list(fixed | set(self.at_edge)))
        for edge, u in zip(noted.tolist(), instance.edges.take(noted).tail.tolist(), strict=True):
            special[u].append(edge)
        for u, ids in _stars(instance, design):
            for number in before ^ holding[u]:
                nodes, y = self.sets[number]
                shared[nodes] += -y if number in before else y
            before, star = holding[u], instance.edges.take(ids)
            credit, forced = total[u] + total[star.head] - 2 * shared[star.head], np.zeros(len(ids), dtype=np.bool_)
            for edge in special.get(u, ()):
                credit[ids == edge] += self.at_edge.get(edge, 0.0)
                forced[ids == edge] = edge in fixed
            yield (star.cost - credit)[forced | (star.cost < credit)]


def _stars(instance: Instance, design: Ints) -> Iterator[tuple[int, Ints]]:
    """Each node with the ids of the edges whose tail it is, in an order that follows the design."""
    n, edges, chosen = instance.n, instance.edges, instance.edges.take(design)
    walk = igraph.Graph(n, np.column_stack([chosen.tail, chosen.head]).tolist()).dfs(0)[0]
    order = list(dict.fromkeys([*walk, *range(n)]))
    if isinstance(edges, CompleteEdges):
        yield from ((u, u * n + np.arange(u + 1, n)) for u in order)
    else:
        by_tail = np.argsort(edges.tail)
        start = edges.tail[by_tail].searchsorted(np.arange(n + 1))
        yield from ((u, by_tail[start[u] : start[u + 1]]) for u in order)


def _sets(entry: Entry, key: str) -> list[Ints]:
    listed = entry.data.get(key, [])
    entry.require(isinstance(listed, list), f"its {key} must be a list")
    return [entry.reader.nodes(nodes, entry.label) for nodes in listed]
