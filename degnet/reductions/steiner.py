"""Theorem 1.5: terminal and group Steiner trees reduce to each other, and the optimum stays the same."""

from typing import Any

import numpy as np

from degnet.model.arrays import Ints, ints, mask_of
from degnet.model.edges import EdgeList
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.run import Design
from degnet.reductions.reduced import Reduced, fresh_names, minimal_group_tree, written_out


def terminal_to_group(instance: Instance) -> Reduced:
    """Part (i). Each link of a required leaf ends at a copy of its own, and the copies are the leaf's group.

    The other nodes keep their degrees, and so their limits. The paper drops a link between two leaves; it is kept,
    with a copy at both ends, where they are the only terminals, since it is then a solution by itself.
    """
    ids, edges = written_out(instance)
    names, leaf = instance.names, mask_of(instance.n, instance.leaves)
    fixed = instance.edges.take(ints(instance.fixed))
    for v in np.intersect1d(np.r_[fixed.tail, fixed.head], ints(instance.leaves)):
        raise instance.error(f"terminal-to-group cannot keep the fixed link at the required leaf {names[v]}")
    ends = np.column_stack([edges.tail, edges.head])
    usable = (leaf[ends].sum(axis=1) < 2) | (len(instance.terminals) == 2)
    usable &= ~(leaf & (instance.max_degree == 0))[ends].any(axis=1)
    ids, ends = ids[usable], ends[usable]

    inner, copied = np.flatnonzero(~leaf), leaf[ends]
    # A leaf without a usable link stays as a lone node, so that no group is empty.
    lone = np.setdiff1d(ints(instance.leaves), ends[copied])
    origin = np.r_[inner, lone, ends[copied]]
    plain = len(inner) + len(lone)
    new_ends = (np.cumsum(~leaf) - 1)[ends]
    new_ends[copied] = np.arange(plain, len(origin))
    copies = (f"{names[v]}@{names[u]}" for v, u in zip(ends[copied], ends[:, ::-1][copied], strict=True))
    members: dict[int, list[int]] = {t: [] for t in instance.terminals}
    for new, old in enumerate(origin.tolist()):
        if old in members:
            members[old].append(new)
    reduced = Instance(
        nodes=(*(names[v] for v in origin[:plain]), *fresh_names(copies, names)),
        edges=EdgeList(new_ends[:, 0], new_ends[:, 1], edges.cost[usable]),
        max_degree=np.where(leaf[origin], UNBOUNDED, instance.max_degree[origin]),
        groups=tuple(map(tuple, members.values())),
        **_carried(instance, ids, origin),
    )

    def lift(design: Design) -> Design:
        # A minimal tree holds one copy of each leaf (Lemma 5.1).
        tree = minimal_group_tree(reduced, design.edges, design.node)
        return Design(ids[tree.edges], tree.value, None if tree.node is None else int(origin[tree.node]))

    return Reduced(reduced, lift)


def group_to_terminal(instance: Instance) -> Reduced:
    """Part (ii). Each group gets a helper node, which must be a leaf, with a free link to each member."""
    ids, edges = written_out(instance)
    n, groups, names = instance.n, instance.groups, instance.names
    member = ints([v for group in groups for v in group])
    helper = np.repeat(np.arange(n, n + len(groups)), [len(group) for group in groups])
    binds = instance.max_degree < instance.degrees(ids)
    for v in member[binds[member]]:
        raise instance.error(
            f"group-to-terminal cannot keep the limit of the group member {names[v]}: a helper's link would count"
        )
    leaves = tuple(range(n, n + len(groups)))
    limits = np.where(mask_of(n, member), UNBOUNDED, instance.max_degree)
    reduced = Instance(
        nodes=(*names, *fresh_names((f"group{g}" for g in range(1, len(groups) + 1)), names)),
        edges=EdgeList(np.r_[edges.tail, member], np.r_[edges.head, helper], np.r_[edges.cost, np.zeros(len(member))]),
        max_degree=np.r_[limits, np.full(len(groups), UNBOUNDED)],
        terminals=leaves,
        leaves=leaves,
        **_carried(instance, ids, np.r_[np.arange(n), [group[0] for group in groups]]),
    )

    def lift(design: Design) -> Design:
        real, free = design.edges[design.edges < len(ids)], design.edges[design.edges >= len(ids)]
        # With one group, the helper alone is a solution.
        node = int(member[free[0] - len(ids)]) if len(free) else groups[0][0]
        return minimal_group_tree(instance, ids[real], node)

    return Reduced(reduced, lift)


def _carried(instance: Instance, ids: Ints, origin: Ints) -> dict[str, Any]:
    """The fixed links among the edges `ids`, and each new node drawn where the node of its origin is."""
    return {
        "fixed": tuple(np.searchsorted(ids, ints(instance.fixed)).tolist()),
        "coordinates": None if instance.coordinates is None else instance.coordinates[origin],
        "geographic": instance.geographic,
    }
