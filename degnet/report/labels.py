"""Names on a matplotlib picture, placed so that none covers another or a site."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from degnet.model.arrays import Floats, floats

_SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1)])
_BACKING = {"boxstyle": "square,pad=0.05", "facecolor": "white", "edgecolor": "none", "alpha": 0.6}


def place_labels(axes: Axes, points: Floats, names: Sequence[tuple[str, str]], radius: float, links: Floats) -> None:
    """Each name, with its colour, goes where it covers the fewest links; or nowhere if there is no room.

    Earlier names choose first. The figure must have its final layout, and `radius` is a site's, in points.
    """
    scale = 72 / axes.figure.dpi
    at, frame = axes.transData.transform(points) * scale, floats(axes.get_window_extent().extents) * scale
    ends = axes.transData.transform(links.reshape(-1, 2)).reshape(-1, 2, 2) * scale
    along = (ends[:, :1] + np.linspace(0, 1, 40)[:, None] * (ends[:, 1:] - ends[:, :1])).reshape(-1, 2)
    taken = np.c_[at - radius, at + radius]
    for point, centre, (name, colour) in zip(points, at, names, strict=True):
        style: dict[str, Any] = {"fontsize": 8, "ha": "center", "va": "center", "color": colour, "bbox": _BACKING}
        label = axes.annotate(
            name, tuple(point), (0, 0), textcoords="offset points", zorder=5, parse_math=False, **style
        )
        half = floats(label.get_window_extent().size) * scale / 2 + 1
        offsets = np.concatenate(
            [_SIDES * (half + gap / np.hypot(*_SIDES.T)[:, None]) for gap in (radius + 1, radius + 8)]
        )
        low, high = (centre + offsets - half)[:, None], (centre + offsets + half)[:, None]
        is_free = ~((low < taken[:, 2:]) & (high > taken[:, :2])).all(axis=2).any(axis=1)
        is_free &= ((low > frame[:2]) & (high < frame[2:])).all(axis=(1, 2))
        if not is_free.any():
            label.remove()
            continue
        covered = ((low < along) & (high > along)).all(axis=2).sum(axis=1) + 4 * (np.arange(len(low)) >= len(_SIDES))
        best = int(np.where(is_free, covered, np.inf).argmin())
        label.xyann, taken = tuple(offsets[best]), np.vstack([taken, np.c_[low[best], high[best]]])
