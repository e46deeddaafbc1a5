"""Positions as the browser gets them: whole numbers, in blobs of deflated JSON."""

import base64
import json
import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np

from degnet.model.arrays import Floats, Ints
from degnet.report.outlines import land_around


class Grid:
    """Fine enough to zoom in on these points. A map is true to scale at its middle latitude."""

    def __init__(self, points: Floats, geographic: bool, steps: int) -> None:
        x, y = points.T
        self._wraps = bool(geographic and np.ptp(x % 360) < np.ptp(x) - 1e-6)  # it lies across the date line
        self._points, self._geographic = self._unwrapped(points), geographic
        stretch = np.array([max(0.1, np.cos(np.radians((y.min() + y.max()) / 2))) if geographic else 1.0, 1.0])
        self._origin = self._points.min(axis=0)
        self._scale = stretch * steps / ((np.ptp(self._points, axis=0) * stretch).max() or 1)

    def _unwrapped(self, points: Floats) -> Floats:
        return np.column_stack([points[:, 0] % 360, points[:, 1]]) if self._wraps else points

    def _cells(self, points: Floats) -> Ints:
        return np.rint((points - self._origin) * self._scale).astype(int)

    def sites(self, names: list[str], points: Floats) -> dict[str, Any]:
        """Names and positions, which are null where they are not known, with the land around them."""
        known, cells = np.isfinite(points).all(axis=1), np.full(points.shape, None, object)
        cells[known] = self._cells(self._unwrapped(points[known]))
        land = [_steps(self._cells(ring)) for ring in land_around(self._points)] if self._geographic else []
        return {"names": names, "x": cells[:, 0].tolist(), "y": cells[:, 1].tolist()} | ({"land": land} if land else {})

    def lines(self, courses: Iterable[Floats]) -> list[list[int]]:
        return [_steps(self._cells(self._unwrapped(course))) for course in courses if np.isfinite(course).all()]


def _steps(cells: Ints) -> list[int]:
    """The first x and y, and then how each changes."""
    return [*cells[0].tolist(), *(cells[1:] - cells[:-1]).ravel().tolist()]


def deflate(data: Any) -> str:
    return base64.b64encode(zlib.compress(json.dumps(data, separators=(",", ":")).encode())).decode()
