"""Coordinate systems, and true lengths in them. pyproj is loaded only for one that is not WGS 84 in degrees."""

import re
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from degnet.formats.options import PLANE
from degnet.model.arrays import Floats
from degnet.model.errors import InputError
from degnet.model.metrics import distance, embedding

WGS84 = "EPSG:4326"
_WGS84_NAMES = re.compile(r"(?i)(urn:ogc:def:crs:|\+init=)?(EPSG:[\d.]*:?4326|OGC:[\d.]*:?CRS84|CRS84|WGS ?84)")
_MOST_DISTORTION = 0.01


class System:
    """How points of a system are measured: on the globe if they are degrees or their map distorts lengths.

    x is always east or longitude, whatever order the system's definition gives. `unit` is that of lengths, in words
    and in metres.
    """

    def __init__(self, crs: str | None, points: Floats, file: str | None = None) -> None:
        self.crs, self.file, self.notes = None if crs == PLANE else crs, file, list[str]()
        self.on_globe = self.in_degrees = is_wgs84(self.crs)
        self.unit: tuple[str, float | None] = "the coordinates' units", None
        known = points[np.isfinite(points).all(axis=1)]
        if self.crs and not self.on_globe:
            self._examine(definition(self.crs, file), known)
        if self.on_globe:
            self.unit = "km", 1000.0
        if self.in_degrees and (outside := known[(np.abs(known) > (360, 90)).any(axis=1)]).size:
            where = ", ".join(f"{value:g}" for value in outside[0])
            raise InputError(f"({where}) is no longitude and latitude; give the true system with --crs", file)

    def _examine(self, crs: Any, points: Floats) -> None:
        import pyproj

        self.on_globe = self.in_degrees = crs.is_geographic
        if crs.is_geographic:
            return
        self.unit = f"{crs.axis_info[0].unit_name}s".replace("foots", "feet"), crs.axis_info[0].unit_conversion_factor
        error = 0.0
        with suppress(pyproj.exceptions.ProjError, InputError):
            corners = np.quantile(points, [0.05, 0.5, 0.95], axis=0) if len(points) else points
            factors = [
                pyproj.Proj(crs).get_factors(x, y, errcheck=True) for x, y in transform(corners, self.crs, WGS84)
            ]
            error = max((abs(s - 1) for f in factors for s in (f.meridional_scale, f.parallel_scale)), default=0.0)
        self.on_globe = error > _MOST_DISTORTION
        how = f"distorts lengths here by {error:.0%}, so they are measured on the globe" if self.on_globe else None
        self.notes.append(f"the coordinate system {crs.name} {how or f'is measured in its plane, in {self.unit[0]}'}")

    def measurable(self, points: Floats) -> Floats:
        """The points as longitude and latitude if they are measured on the globe, and otherwise as they are."""
        return transform(points, self.crs, WGS84, self.file) if self.on_globe else points

    def lengths(self, a: Floats, b: Floats) -> Floats:
        """The distances between measurable points, in `unit`."""
        return distance("great-circle" if self.on_globe else "euclidean", a, b)

    def space(self, points: Floats) -> Floats:
        """Measurable points in a space whose short distances are metres, or the coordinates' units if unknown."""
        return embedding("great-circle" if self.on_globe else "euclidean", points)[0] * (self.unit[1] or 1.0)


def is_wgs84(crs: str | None) -> bool:
    """Whether it is one of the usual names of longitude and latitude."""
    return bool(crs and _WGS84_NAMES.fullmatch(crs))


def definition(crs: str, file: str | None = None) -> Any:
    """pyproj's object for a system."""
    import pyproj

    try:
        return pyproj.CRS.from_user_input(WGS84 if is_wgs84(crs) else crs.removeprefix("+init="))
    except pyproj.exceptions.CRSError:
        raise InputError(f"unknown coordinate system {crs[:60]!r}; give one such as --crs EPSG:25832", file) from None


def transform(points: Floats, source: str | None, target: str | None, file: str | None = None) -> Floats:
    """The points in another system. Without a system on both sides they stay as they are."""
    if source == target or PLANE in (source or PLANE, target or PLANE) or (is_wgs84(source) and is_wgs84(target)):
        return points
    known, moved = np.isfinite(points).all(axis=1), points.copy()
    moved[known] = np.column_stack(_transformer(str(source), str(target), file).transform(*points[known].T.tolist()))
    for point in points[known & ~np.isfinite(moved).all(axis=1)][:1]:
        raise InputError(f"({point[0]:g}, {point[1]:g}) lies outside its coordinate system; check --crs", file)
    return moved


@lru_cache(8)
def _transformer(source: str, target: str, file: str | None) -> Any:
    import pyproj

    try:
        return pyproj.Transformer.from_crs(definition(source, file), definition(target, file), always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"{source[:60]!r} cannot be converted to {target[:60]!r}; check --crs", file) from None
