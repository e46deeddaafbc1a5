"""The courses of links on a map, kept so that a design can be written back as a layer."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from degnet.model.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Shapes:
    """Link i runs through points[first[i]:end[i]], and is all or part of the layer's feature[i], or of none if -1."""

    points: Floats
    first: Ints
    end: Ints
    feature: Ints
    length: Floats
    attributes: Mapping[str, Sequence[Any]]  # by feature
    crs: str | None  # of the points
    sites: frozenset[str] | None = None  # if the lines are streets: the nodes that are not mere points of them

    def courses(self, points: Floats) -> Iterator[tuple[int, Floats]]:
        """Each link that has a course, with its stretch of `points`, which are these shapes' in any system."""
        for e in np.flatnonzero(self.end - self.first > 1).tolist():
            yield e, points[self.first[e] : self.end[e]]

    def take(self, links: Ints) -> "Shapes":
        """The shapes of these links."""
        parts = {name: getattr(self, name)[links] for name in ("first", "end", "feature", "length")}
        return replace(self, **parts)
