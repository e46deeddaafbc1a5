"""A map layer as arrays, whichever format it came from."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from degnet.formats.table import Table
from degnet.model.arrays import Floats, Ints

NONE, POINT, LINE, AREA = range(4)


@dataclass(frozen=True, eq=False)
class Layer:
    """Part j runs through points[start[j]:start[j + 1]] and belongs to the feature owner[j], a row of the table."""

    table: Table
    kinds: Ints  # by feature
    ids: list[Any]  # the features' own ids, or None
    points: Floats
    start: Ints
    owner: Ints
    crs: str | None

    def features(self, chosen: Ints) -> "Layer":
        """These features, which are in order."""
        if len(chosen) == len(self.kinds):
            return self
        kept = self.parts(np.flatnonzero(np.isin(self.owner, chosen)))
        ids, owner = [self.ids[i] for i in chosen.tolist()], chosen.searchsorted(kept.owner)
        return replace(kept, table=self.table.rows(chosen), kinds=self.kinds[chosen], ids=ids, owner=owner)

    def parts(self, chosen: Ints) -> "Layer":
        """The same features with only these parts."""
        sizes = np.diff(self.start)[chosen]
        start = np.r_[0, np.cumsum(sizes)]
        points = self.points[np.repeat(self.start[chosen] - start[:-1], sizes) + np.arange(start[-1])]
        return replace(self, points=points, start=start, owner=self.owner[chosen])

    def spans(self) -> Ints:
        """Where each feature's points start, and where the last one's end."""
        return self.start[self.owner.searchsorted(np.arange(len(self.kinds) + 1))]

    def centres(self) -> Floats:
        """The middle of each feature's bounding box, which for a point is that point; NaN where it has none."""
        spans, centres = self.spans(), np.full((len(self.kinds), 2), np.nan)
        if len(placed := np.flatnonzero(np.diff(spans))):
            low, high = (ufunc.reduceat(self.points, spans[placed]) for ufunc in (np.minimum, np.maximum))
            centres[placed] = (low + high) / 2
        return centres
