"""GeoJSON as RFC 7946 has it: longitude and latitude in WGS 84, with lines cut at the antimeridian."""

from itertools import pairwise
from typing import Any

from degnet.formats.geo.systems import WGS84
from degnet.formats.jsontext import dump_json
from degnet.formats.writers.features import features_of
from degnet.formats.writers.nodelink import document, figures, spelled_out
from degnet.model.instance import Instance
from degnet.model.result import Result

Course = list[list[float]]


def geojson_text(instance: Instance, result: Result | None = None) -> str:
    """A node without coordinates, and its links, have a null geometry. A plane with no system is written as it is."""
    instance, on_globe = spelled_out(instance), instance.geographic or instance.crs is not None
    sites, links = features_of(instance, result, WGS84 if on_globe else None)
    features = [
        _feature(points and {"type": "Point", "coordinates": _wrapped(points[0]) if on_globe else points[0]}, record)
        for record, points in sites
    ]
    for record, points in links:
        parts = _cut(points) if on_globe and points else [points]
        line = {"type": "MultiLineString", "coordinates": parts} if len(parts) > 1 else None
        features.append(_feature(points and (line or {"type": "LineString", "coordinates": parts[0]}), record))
    own: dict[str, Any] = {"directed": instance.directed, "planar": not instance.geographic}
    if result and len(sites) < instance.n:  # without its junctions, a design on streets is a layer like any other
        own = {"result": figures(result)}
    else:
        own["graph"] = document(instance, result)["graph"]
    return dump_json({"type": "FeatureCollection", "degnet": own, "features": features})


def _feature(geometry: Any, properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry or None, "properties": properties}


def _wrapped(point: list[float]) -> list[float]:
    return point if abs(point[0]) <= 180 else [(point[0] + 180) % 360 - 180, point[1]]


def _cut(course: Course) -> list[Course]:
    """Each step goes the shorter way round."""
    course = list(map(_wrapped, course))
    parts = [course[:1]]
    for (lon, lat), point in pairwise(course):
        if abs(point[0] - lon) > 180:
            edge, span = 180.0 if lon > 0 else -180.0, 360 - abs(point[0] - lon)
            crossing = lat + (point[1] - lat) * (abs(edge - lon) / span if span else 0.0)
            parts[-1] += [[edge, crossing]] * (lon != edge)
            parts.append([[-edge, crossing]] * (point[0] != -edge))
        parts[-1].append(point)
    return [part for part in parts if len(part) > 1] or [[course[0], course[0]]]
