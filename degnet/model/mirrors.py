"""Links that are listed once in each direction."""

from typing import NamedTuple

import numpy as np

from degnet.model.arrays import Ints, Mask
from degnet.model.edges import EdgeList


class Mirrors(NamedTuple):
    """Pairs of edges between the same nodes in opposite directions. Of each pair, `dearer` is kept by a fold."""

    dearer: Ints
    other: Ints
    unequal: int  # how many pairs differ in cost

    def fold(self, fixed: Mask) -> tuple[Ints, Mask]:
        """The edges that stay, and which of them are fixed in either direction."""
        kept, fixed = np.ones(len(fixed), dtype=np.bool_), fixed.copy()
        kept[self.other] = False
        fixed[self.dearer] |= fixed[self.other]
        return np.flatnonzero(kept), fixed[kept]


def mirrors(edges: EdgeList) -> Mirrors:
    """Edges of one cost are paired first, and the rest in order of cost."""
    ends = np.minimum(edges.tail, edges.head) << 32 | np.maximum(edges.tail, edges.head)
    backward = edges.tail > edges.head
    left = np.flatnonzero(np.isin(ends, np.intersect1d(np.sort(ends[backward]), np.sort(ends[~backward]))))
    by_cost = np.unique(np.column_stack([ends[left], edges.cost[left].view(np.int64)]), axis=0, return_inverse=True)[1]
    same = left[_matched(by_cost.ravel(), backward[left])]
    left = np.setdiff1d(left, same)
    left = left[np.argsort(edges.cost[left], kind="stable")]
    a, b = np.sort(np.concatenate([same, left[_matched(ends[left], backward[left])]], axis=1), axis=0)
    swap, unequal = edges.cost[b] > edges.cost[a], ~np.isclose(edges.cost[a], edges.cost[b], rtol=1e-9, atol=0)
    return Mirrors(np.where(swap, b, a), np.where(swap, a, b), int(unequal.sum()))


def _matched(keys: Ints, backward: Mask) -> Ints:
    """Two rows of positions: the i-th forward item of each key, and its i-th backward one."""
    forward, back = (side[np.argsort(keys[side], kind="stable")] for side in map(np.flatnonzero, (~backward, backward)))
    turn = np.arange(len(forward)) - keys[forward].searchsorted(keys[forward])
    place = keys[back].searchsorted(keys[forward]) + turn
    found = place < keys[back].searchsorted(keys[forward], side="right")
    return np.stack([forward[found], back[place[found]]])
