"""Costs from coordinates.

`euclidean` and `great-circle` (kilometres, from longitude and latitude in degrees) are not rounded. The others are
TSPLIB's, each with its own rounding; `geo` takes TSPLIB's (latitude, longitude) in degrees.minutes.
"""

import numpy as np

from degnet.model.arrays import Floats

EARTH_RADIUS = 6371.0088
_TSPLIB_RADIUS = 6378.388
_TSPLIB_PI = 3.141592
METRICS = ("euclidean", "great-circle", "rounded", "ceiling", "att", "geo", "manhattan", "maximum")
WHOLE_METRICS = METRICS[2:]


def distance(metric: str, a: Floats, b: Floats) -> Floats:
    """The distances between the rows of a and of b, which broadcast."""
    if metric == "great-circle":
        lon_a, lat_a, lon_b, lat_b = (np.radians(p[..., i]) for p in (a, b) for i in (0, 1))
        h = np.sin((lat_a - lat_b) / 2) ** 2 + np.cos(lat_a) * np.cos(lat_b) * np.sin((lon_a - lon_b) / 2) ** 2
        return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(h, 1.0)))
    if metric == "geo":
        a, b = _tsplib_radians(a), _tsplib_radians(b)
        q1, q2, q3 = np.cos(a[..., 1] - b[..., 1]), np.cos(a[..., 0] - b[..., 0]), np.cos(a[..., 0] + b[..., 0])
        return np.floor(_TSPLIB_RADIUS * np.arccos(np.clip(((1 + q1) * q2 - (1 - q1) * q3) / 2, -1, 1)) + 1)
    steps = [a[..., i] - b[..., i] for i in range(a.shape[-1])]
    if metric == "manhattan":
        return np.floor(np.sum(np.abs(steps), axis=0) + 0.5)
    if metric == "maximum":
        return np.floor(np.max(np.abs(steps), axis=0) + 0.5)
    square = steps[0] * steps[0]
    for step in steps[1:]:
        square += step * step
    if metric == "att":
        return np.ceil(np.sqrt(square / 10))
    length = np.sqrt(square)
    return length if metric == "euclidean" else np.ceil(length) if metric == "ceiling" else np.floor(length + 0.5)


def embedding(metric: str, points: Floats) -> tuple[Floats, float]:
    """Points in space and a slack such that every cost is at least the straight distance less the slack."""
    if metric in ("great-circle", "geo"):
        lon, lat = np.radians(points).T if metric == "great-circle" else _tsplib_radians(points).T[::-1]
        radius = EARTH_RADIUS if metric == "great-circle" else _TSPLIB_RADIUS
        return radius * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]), 1e-6
    space = np.zeros((len(points), 3))
    space[:, : points.shape[1]] = points / np.sqrt({"att": 10, "maximum": points.shape[1]}.get(metric, 1))
    rounding = 0.5 if metric in ("rounded", "manhattan", "maximum") else 0.0
    return space, rounding + 1e-13 * float(np.abs(space).max(initial=0))


def _tsplib_radians(points: Floats) -> Floats:
    degrees = np.trunc(points)
    return _TSPLIB_PI * (degrees + 5 * (points - degrees) / 3) / 180
