"""Proposition 1.3: set cover reduces to the k problems, which therefore admit no ratio of o(log n).

A set cover is given as a group Steiner instance on a star with unit costs: the centre is a terminal, the other nodes
are the sets, and each group lists the sets that hold one element. Let c be the smallest cover and s the largest set.
The smallest out-degree lies between c and max(c, s), and the smallest degree at diameter 4 between c and max(c, s + 1).
"""

import math

import numpy as np

from degnet.model.arrays import ints
from degnet.model.edges import EdgeList
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.run import Design
from degnet.reductions.reduced import Reduced, fresh_names, minimal_group_tree, written_out


def to_arborescence(instance: Instance) -> Reduced:
    """Arcs from the root to every set, and from each set to its elements, all of which must be reached."""
    return _layers(instance, directed=True)


def to_tree(instance: Instance) -> Reduced:
    """The same links. With a diameter of 4, all the sets in a tree that are not leaves share a neighbour."""
    return _layers(instance, directed=False)


def _layers(instance: Instance, directed: bool) -> Reduced:
    n, (ids, star) = instance.n, written_out(instance)
    root = _centre(instance, star)
    sets = star.tail + star.head - root
    elements = [group for group in instance.groups if root not in group]
    if not elements:
        raise instance.error("the set cover has no element: every group holds the centre of the star")
    holder = ints([s for group in elements for s in group])
    element = np.repeat(np.arange(n, n + len(elements)), [len(group) for group in elements])
    reduced = Instance(
        nodes=(*instance.names, *fresh_names((f"e{i}" for i in range(1, len(elements) + 1)), instance.names)),
        edges=EdgeList(np.r_[np.full(n - 1, root), holder], np.r_[sets, element], np.ones(n - 1 + len(holder))),
        max_degree=np.full(n + len(elements), UNBOUNDED),
        directed=directed,
        terminals=tuple(range(n, n + len(elements))),
        root=root,
        k=len(elements),
        diameter=None if directed else 4,
    )
    largest = int(np.bincount(holder).max())

    def lift(design: Design) -> Design:
        used = holder[design.edges[design.edges >= n - 1] - (n - 1)]
        return minimal_group_tree(instance, ids[np.isin(sets, used)], root)

    def lift_bound(bound: float) -> float:
        # A degree that no set can reach is the size of a cover. Below that, only counting is left.
        return max(bound if bound > largest + (not directed) else 0, math.ceil(len(elements) / largest))

    return Reduced(reduced, lift, lift_bound, {"largest_set": largest})


def _centre(instance: Instance, star: EdgeList) -> int:
    """The terminal at the centre of the star; any other instance is refused."""
    if instance.fixed:
        raise instance.error("a set-cover reduction cannot keep fixed links")
    degrees = np.bincount(np.r_[star.tail, star.head], minlength=instance.n)
    for v in np.flatnonzero(instance.max_degree < degrees):
        raise instance.error(f"a set-cover reduction cannot keep the limit of {instance.names[v]}")
    if len(star) == instance.n - 1 and degrees.min() == 1 and (star.cost == 1).all():
        for group in reversed(instance.groups):
            if len(group) == 1 and ((star.tail == group[0]) | (star.head == group[0])).all():
                return group[0]
    raise instance.error("this is no set cover, which is a star with links of cost 1 and a terminal at its centre")
