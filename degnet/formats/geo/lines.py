"""Lines as a graph: which of their points are nodes, and the pieces between those."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from degnet.formats.geo.layer import Layer
from degnet.formats.geo.nearest import Feet, Segments
from degnet.formats.geo.systems import System
from degnet.model.arrays import Floats, Ints, Mask
from degnet.model.errors import InputError

_MOST_CLOSE_PAIRS = 20_000_000
_SAME = 1e-6  # metres
_BY_POINT = ("points", "line", "node", "measured", "space")


class Lines:
    """The points of all lines in a row. Each has its `line`, and its `node` or -1; there are `count` nodes."""

    def __init__(self, layer: Layer, system: System) -> None:
        self.system, self.points, self.feature = system, layer.points, layer.owner
        self.line = np.repeat(np.arange(len(layer.owner)), np.diff(layer.start))
        self.node, self.count = np.full(len(self.points), -1), 0
        self.measured = system.measurable(self.points)
        self.space = system.space(self.measured)

    def ends(self) -> tuple[Ints, Ints]:
        """Each line's first point and its last."""
        first = np.flatnonzero(np.diff(self.line, prepend=-1))
        return first, np.r_[first[1:], len(self.line)] - 1

    def drop_repeats(self) -> tuple[Ints, Ints]:
        """Keep the first line of each course, in either direction. Return the others' features, and those firsts'."""
        first, last = self.ends()
        grid = np.fmod(np.rint(self.space * 1000), 2.0**62).astype(np.int64)
        scrambled = (grid * (0x9E3779B97F4A7C1, 0x3C6EF372FE94F82B, 0x5851F42D4C957F2D)).sum(axis=1)
        scrambled ^= scrambled >> 29
        ends = np.sort([scrambled[first], scrambled[last]], axis=0)
        keys = np.column_stack([*ends, np.add.reduceat(scrambled * scrambled, first)])
        _, earliest, course = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        original, features = earliest[course.ravel()], self.feature[self.line[first]]
        kept = original == np.arange(len(first))
        stays = kept[self.line[first].searchsorted(self.line)]
        for name in _BY_POINT:
            setattr(self, name, getattr(self, name)[stays])
        return features[~kept], features[original[~kept]]

    def join(self, tolerance: float) -> None:
        """Make a node of each end, and of points of different lines that are within the tolerance of each other.

        A loose end that is so near another line's side gets a point there. Lines that only cross stay apart.
        """
        ends = np.concatenate(self.ends())
        loose = ends[self._sizes(self._clusters(tolerance))[ends] == 1]
        feet = self._segments(np.ones(len(self.line), dtype=np.bool_)).within(
            self.space[loose], tolerance, self.line[loose]
        )
        hit = feet.segment >= 0
        added, moved = self._insert(feet.take(hit), 0.0)
        label = self._clusters(tolerance, np.column_stack([moved[loose[hit]], added]))
        is_node = self._sizes(label) > 1
        is_node[np.concatenate(self.ends())] = True
        _, first, number = np.unique(label[is_node], return_index=True, return_inverse=True)
        self.node[is_node], self.count = np.argsort(np.argsort(first))[number], len(first)

    def pieces(self) -> tuple[Ints, Ints]:
        """The first and the last point of each stretch between two different nodes."""
        at = np.flatnonzero(self.node >= 0)
        joined = (self.line[at[:-1]] == self.line[at[1:]]) & (self.node[at[:-1]] != self.node[at[1:]])
        return at[:-1][joined], at[1:][joined]

    def lengths(self, first: Ints, last: Ints) -> Floats:
        """The length along the line between such points."""
        steps = np.r_[self.system.lengths(self.measured[:-1], self.measured[1:]), 0.0]
        return np.add.reduceat(steps, np.column_stack([first, last]).ravel())[::2] if len(first) else np.zeros(0)

    def networks(self) -> Ints:
        """For each point, a label that is the same within a connected part of the streets."""
        first, last = self.pieces()
        label = _components(self.count, np.column_stack([self.node[first], self.node[last]]))
        return label[self.node[np.maximum.accumulate(np.where(self.node >= 0, np.arange(len(self.node)), 0))]]

    def feet(self, sites: Floats, usable: Mask) -> Feet:
        """The nearest points to these in `space`, on segments whose first point is usable."""
        return self._segments(usable).nearest(sites)

    def mark(self, feet: Feet, tolerance: float) -> Ints:
        """Make nodes at these feet, and return their points."""
        points = self._insert(feet, tolerance)[0]
        fresh = np.unique(points[self.node[points] < 0])
        self.node[fresh], self.count = self.count + np.arange(len(fresh)), self.count + len(fresh)
        return points

    def _segments(self, usable: Mask) -> Segments:
        first = np.flatnonzero((self.line[:-1] == self.line[1:]) & usable[:-1])
        return Segments(self.space, first, self.line[first])

    def _insert(self, feet: Feet, tolerance: float) -> tuple[Ints, Ints]:
        """Put a point at each foot, unless one is within the tolerance. Return those, and where the old points went."""
        segment, along, _ = feet
        length = np.linalg.norm(self.space[segment + 1] - self.space[segment], axis=1)
        new = np.flatnonzero(np.minimum(along, 1 - along) * length > tolerance + _SAME)
        places, which = np.unique(np.column_stack([segment[new], along[new]]), axis=0, return_inverse=True)
        after = places[:, 0].astype(np.int64)
        step = self.points[after + 1] - self.points[after]
        if self.system.in_degrees:
            step[:, 0] -= 360 * np.rint(step[:, 0] / 360)
        points = self.points[after] + places[:, 1:] * step
        measured = self.system.measurable(points)
        moved = np.arange(len(self.line)) + after.searchsorted(np.arange(len(self.line)))
        found = moved[segment + (along > 0.5)]
        found[new] = (after + 1 + np.arange(len(after)))[which.ravel()]
        additions = points, self.line[after], np.full(len(after), -1), measured, self.system.space(measured)
        for name, values in zip(_BY_POINT, additions, strict=True):
            setattr(self, name, np.insert(getattr(self, name), after + 1, values, axis=0))
        return found, moved

    def _clusters(self, tolerance: float, tied: Ints | None = None) -> Ints:
        """Neighbours along one line do not count, so a finely drawn curve stays a curve."""
        index, radius = KDTree(self.space, balanced_tree=False), tolerance + _SAME
        sample = self.space[:: 1 + len(self.space) // 2000]
        if index.query_ball_point(sample, radius, return_length=True).mean() * len(self.space) > 2 * _MOST_CLOSE_PAIRS:
            raise InputError(f"{tolerance:g} is so large that most streets would merge; give less", place="--snap")
        pairs = index.query_pairs(radius, output_type="ndarray")
        is_end = np.zeros(len(self.line), dtype=np.bool_)
        is_end[np.concatenate(self.ends())] = True
        u, v = pairs.T
        same = np.linalg.norm(self.space[u] - self.space[v], axis=1) <= _SAME
        pairs = pairs[(self.line[u] != self.line[v]) | ((v - u > 1) & (same | (is_end[u] & is_end[v])))]
        return _components(len(self.line), pairs if tied is None else np.r_[pairs, tied])

    @staticmethod
    def _sizes(label: Ints) -> Ints:
        return np.bincount(label)[label]


def _components(count: int, pairs: Ints) -> Ints:
    links = coo_array((np.ones(len(pairs), dtype=np.bool_), tuple(pairs.T)), shape=(count, count))
    return connected_components(links, directed=False)[1].astype(np.int64)
