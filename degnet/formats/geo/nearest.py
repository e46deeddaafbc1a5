"""The nearest point on any of many straight segments."""

from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from degnet.model.arrays import Floats, Ints, Mask

_QUERIES = 20_000  # at a time


class Feet(NamedTuple):
    """For each query: its segment or -1, how far along that the foot is from 0 to 1, and the distance to it."""

    segment: Ints
    along: Floats
    distance: Floats

    def take(self, chosen: Mask) -> "Feet":
        """The feet of these queries."""
        return Feet(self.segment[chosen], self.along[chosen], self.distance[chosen])


class Segments:
    """The segments from the points `first` to the next ones, each known by that position and part of a `line`.

    A long one is indexed by several samples, so that every point of it is near a sample.
    """

    def __init__(self, points: Floats, first: Ints, line: Ints) -> None:
        self._first, self._a, self._step, self._line = first, (a := points[first]), points[first + 1] - a, line
        lengths = np.linalg.norm(self._step, axis=1)
        self._spacing = float(lengths.mean()) or 1.0
        counts = (lengths / self._spacing).astype(np.int64) + 1
        self._owner = np.repeat(np.arange(len(a)), counts)
        along = (np.arange(len(self._owner)) - (np.cumsum(counts) - counts)[self._owner] + 0.5) / counts[self._owner]
        self._index = KDTree(a[self._owner] + along[:, None] * self._step[self._owner], balanced_tree=False)

    def nearest(self, points: Floats) -> Feet:
        """The foot of each point."""
        return self._search(points, self._index.query(points)[0], np.full(len(points), -1))

    def within(self, points: Floats, radius: float, own_line: Ints) -> Feet:
        """The foot of each point on any line but its own, if there is one so near."""
        feet = self._search(points, np.full(len(points), radius), own_line)
        return feet._replace(segment=np.where(feet.distance <= radius, feet.segment, -1))

    def _search(self, points: Floats, radii: Floats, own_line: Ints) -> Feet:
        feet = Feet(np.full(len(points), -1), np.zeros(len(points)), np.full(len(points), np.inf))
        for first in range(0, len(points), _QUERIES):
            some = slice(first, first + _QUERIES)
            near = self._index.query_ball_point(points[some], radii[some] * (1 + 1e-9) + 0.501 * self._spacing)
            query = first + np.repeat(np.arange(len(near)), list(map(len, near)))
            segment = self._owner[np.fromiter(chain.from_iterable(near), np.int64, len(query))]
            other = self._line[segment] != own_line[query]
            query, segment = query[other], segment[other]
            step, offset = self._step[segment], points[query] - self._a[segment]
            along = np.clip((offset * step).sum(axis=1) / np.maximum((step * step).sum(axis=1), 1e-300), 0, 1)
            distance = np.linalg.norm(offset - along[:, None] * step, axis=1)
            order = np.lexsort((segment, distance, query))
            best = order[np.diff(query[order], prepend=-1) > 0]
            for found, values in zip(feet, (self._first[segment], along, distance), strict=True):
                found[query[best]] = values[best]
        return feet
