"""GeoJSON: points are sites, and lines whose properties name their ends are links."""

from typing import Any

from degnet.formats.columns import rank
from degnet.formats.table import brief
from degnet.model.errors import InputError


def node_link(data: dict[str, Any], file: str) -> dict[str, Any]:
    """A feature collection as node-link data. Points alone make every pair a candidate."""
    own, features = data.get("degnet") or {}, data.get("features")
    if not isinstance(own, dict) or not isinstance(features, list):
        raise InputError("expected a list of features", file, "features")
    if "crs" in data and not any(code in str(data["crs"]) for code in ("CRS84", "4326")):
        raise InputError("only longitude and latitude (WGS 84) are supported", file, "crs")
    nodes, edges = list[dict[str, Any]](), list[dict[str, Any]]()
    for i, feature in enumerate(features):
        parts: list[Any] = (
            [feature.get(key) or {} for key in ("geometry", "properties")] if isinstance(feature, dict) else [0]
        )
        if not all(isinstance(part, dict) for part in parts):
            raise InputError(f"expected a feature, not {brief(feature)}", file, f"features[{i}]")
        geometry, properties = parts
        kind, linked = geometry.get("type"), _best(properties, "source") and _best(properties, "target")
        if kind in ("LineString", "MultiLineString", None) and linked:
            edges.append(properties)
        elif kind in ("Point", None):
            key, point = _best(properties, "id"), geometry.get("coordinates")
            name = properties[key] if key else feature.get("id", len(nodes) + 1)
            place = point if isinstance(point, list) and not own.get("planar") else []
            nodes.append(properties | {"id": name} | dict(zip(("lon", "lat"), place, strict=False)))
        else:
            cause = (
                "a line needs the properties source and target" if "Line" in str(kind) else f"a {kind} is not a site"
            )
            raise InputError(cause, file, f"features[{i}]")
    graph = own.get("graph", {} if edges else {"complete": {"metric": "great-circle"}})
    return {"graph": graph, "nodes": nodes, "edges": edges} | {key: own[key] for key in own.keys() & {"directed"}}


def _best(properties: dict[str, Any], role: str) -> str | None:
    ranks = {key: place for key in properties if (place := rank(key, role)) is not None}
    return min(ranks, key=ranks.__getitem__, default=None)
