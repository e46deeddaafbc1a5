"""The problems whose designs are one tree that must, or is paid to, touch certain sets of nodes."""

import math
from dataclasses import dataclass, replace
from enum import Flag, auto

import numpy as np

from degnet.model.arrays import Floats, Ints, ints, mask_of
from degnet.model.instance import Instance
from degnet.model.penalties import Additive


class Feature(Flag):
    """What a tree problem may have beyond terminals. A shortcut lists those that it allows, so a new one is safe."""

    NONE = 0
    LEAVES = auto()  # terminals with one port and more candidate links than that
    LIMITS = auto()  # any other limit below its node's candidate links
    GROUPS = auto()
    PRIZES = auto()
    FIXED = auto()


@dataclass(frozen=True, eq=False)
class Demands:
    """The tree holds every terminal and a node of every group, and pays the prize of each node that it leaves out."""

    terminals: Ints
    groups: tuple[tuple[int, ...], ...]  # each of two nodes or more
    prizes: Floats  # zero at the terminals
    bounds: Ints  # the degree bounds, 1 at a required leaf

    def features(self, instance: Instance, degrees: Floats) -> Feature:
        """The features that matter on a graph with these degrees."""
        tight, leaf = self.bounds < degrees, mask_of(instance.n, self.terminals) & (self.bounds == 1)
        present = {
            Feature.LEAVES: (tight & leaf).any(),
            Feature.LIMITS: (tight & ~leaf).any(),
            Feature.GROUPS: self.groups,
            Feature.PRIZES: self.prizes.any(),
            Feature.FIXED: instance.fixed,
        }
        return Feature(sum(feature.value for feature, has in present.items() if has))

    def without_met_groups(self) -> "Demands":
        """The same, less the groups that hold a terminal and so are met by every design."""
        terminals = set(self.terminals.tolist())
        return replace(self, groups=tuple(group for group in self.groups if terminals.isdisjoint(group)))


def tree_demands(instance: Instance) -> Demands | None:
    """The demands of a posed instance if some optimal design is a single tree; otherwise None.

    Beside the Steiner problems, that holds for pairs that want one path each and no fixed links, if the pairs are
    linked to each other (`survivable`) or share a node and have additive penalties (`prize-collecting`).
    """
    prizes = np.zeros(instance.n) if instance.prizes is None else instance.prizes.copy()
    if instance.posed_as.family == "steiner":
        fixed = instance.edges.take(ints(instance.fixed))
        singles = [group[0] for group in instance.groups if len(group) == 1]
        terminals = [*instance.terminals, *singles, *fixed.tail.tolist(), *fixed.head.tolist()]
    else:
        pairs = [pair for pair in instance.pairs if pair.requirement]
        if instance.fixed or not pairs or any(pair.requirement > 1 for pair in pairs):
            return None
        if not instance.posed_as.uses("penalties"):
            terminals, *others = linked_sets(instance)
            if others:
                return None
        else:
            terminals = sorted(set.intersection(*({pair.source, pair.target} for pair in pairs)))[:1]
            if not terminals or not isinstance(instance.penalty, Additive):
                return None
            for pair in pairs:
                prizes[pair.source + pair.target - terminals[0]] += pair.penalty or 0.0
    prizes[terminals] = 0.0
    bounds, leaves = instance.max_degree.copy(), ints(instance.leaves)
    bounds[leaves] = np.minimum(bounds[leaves], 1)
    groups = tuple(dict.fromkeys(tuple(sorted(group)) for group in instance.groups if len(group) > 1))
    return Demands(ints(list(dict.fromkeys(terminals))), groups, prizes, bounds)


def linked_sets(instance: Instance) -> list[list[int]]:
    """The classes of nodes that the pairs with a requirement link to each other."""
    class_of: dict[int, list[int]] = {}
    for pair in instance.pairs:
        if pair.requirement:
            small, large = sorted((class_of.setdefault(v, [v]) for v in (pair.source, pair.target)), key=len)
            if small is not large:
                large += small
                class_of.update(dict.fromkeys(small, large))
    return list({id(members): members for members in class_of.values()}.values())


def tree_value(instance: Instance, demands: Demands, edge_ids: Ints, node: int) -> float:
    """The cost of the tree with these edges and this node, plus the prizes that it misses."""
    edges, missed = instance.edges.take(edge_ids), demands.prizes.copy()
    missed[edges.tail] = missed[edges.head] = missed[node] = 0.0
    return math.fsum(edges.cost.tolist()) + math.fsum(missed[missed > 0].tolist())


def least_degrees(instance: Instance) -> Ints:
    """How many links each node has at least in any design, for its own sake and by its fixed links."""
    need, problem = np.zeros(instance.n, dtype=np.int64), instance.posed_as
    if problem.connectivity:
        need[:] = instance.routes if instance.n > 1 or not problem.is_tree else 0
    elif problem.uses("pairs") and not problem.uses("penalties"):
        for pair in instance.pairs:
            need[[pair.source, pair.target]] = np.maximum(need[[pair.source, pair.target]], pair.requirement)
    elif "terminals" in problem.needs and len(instance.terminals) > 1:
        need[ints(instance.terminals)] = 1
    return np.maximum(need, instance.degrees(ints(instance.fixed)))
