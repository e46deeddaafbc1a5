"""GeoJSON: a point for each site and a straight line for each link."""

from typing import Any

from degnet.formats.jsontext import dump_json
from degnet.formats.writers.nodelink import document, edge_records, spelled_out
from degnet.model.errors import InputError
from degnet.model.instance import Instance
from degnet.model.result import Result


def geojson_text(instance: Instance, result: Result | None = None) -> str:
    """A node without coordinates, and its links, have a null geometry."""
    require_coordinates(instance)
    instance = spelled_out(instance)
    data, axes = document(instance, result), ("lon", "lat") if instance.geographic else ("x", "y")
    points = {node["id"]: [node[axis] for axis in axes] if axes[0] in node else None for node in data["nodes"]}
    features = [_feature("Point", points[node["id"]], node) for node in data["nodes"]]
    for edge in edge_records(instance):
        ends = [points[edge["source"]], points[edge["target"]]]
        features.append(_feature("LineString", None if None in ends else ends, edge))
    own = {"directed": instance.directed, "planar": not instance.geographic, "graph": data["graph"]}
    return dump_json({"type": "FeatureCollection", "degnet": own, "features": features})


def require_coordinates(instance: Instance, file: str | None = None) -> None:
    """Refuse an instance that a map could show nothing of."""
    if instance.coordinates is None:
        raise InputError("GeoJSON needs coordinates, and no node has any; give lat and lon with --nodes FILE", file)


def _feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
    geometry = coordinates and {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
