"""An instance or a design as the features of a map: a point for each site and a line for each link."""

import math
from typing import Any

from degnet.formats.columns import rank
from degnet.formats.geo.systems import WGS84, transform
from degnet.formats.table import is_empty
from degnet.formats.writers.nodelink import document, edge_records
from degnet.model.edges import listed
from degnet.model.errors import InputError
from degnet.model.instance import Instance
from degnet.model.result import Result

Feature = tuple[dict[str, Any], list[list[float]]]  # attributes, and points unless the position is not known
_OWN = ("source", "target", "cost", "fixed")


def require_coordinates(instance: Instance, file: str | None = None) -> None:
    """Refuse an instance that a map could show nothing of."""
    if instance.coordinates is None:
        raise InputError("a map layer needs coordinates, and no node has any; give lat and lon with --nodes FILE", file)


def features_of(instance: Instance, result: Result | None, crs: str | None) -> tuple[list[Feature], list[Feature]]:
    """The sites and the links of an instance whose edges are listed, in that system.

    A link that was read from a layer has its own course and attributes. A design on streets leaves the junctions out.
    """
    require_coordinates(instance)
    assert instance.coordinates is not None
    shapes = instance.shapes
    places = transform(instance.coordinates, WGS84 if instance.geographic else instance.crs, crs)
    points = [[place] if all(map(math.isfinite, place)) else [] for place in places.tolist()]
    sites = list(zip(document(instance, result)["nodes"], points, strict=True))
    edges, records = listed(instance.edges)[1], edge_records(instance)
    courses = [
        points[u] + points[v] if points[u] and points[v] else [] for u, v in zip(edges.tail, edges.head, strict=True)
    ]
    if shapes:
        for e, course in shapes.courses(transform(shapes.points, shapes.crs, crs)):
            courses[e] = course.tolist()
        features = shapes.feature.tolist()
        for header, column in shapes.attributes.items():
            name = f"line_{header}" if header.casefold() in _OWN or rank(header, "fixed") is not None else header
            for record, feature in zip(records, features, strict=True):
                record[name] = None if feature < 0 or is_empty(column[feature]) else column[feature]
        if result and shapes.sites is not None:
            sites = [site for site in sites if str(site[0]["id"]) in shapes.sites]
    return sites, list(zip(records, courses, strict=True))
