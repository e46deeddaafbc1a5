"""Small map layers, as GeoJSON text."""

import json

UTM = "EPSG:25832"
EAST, NORTH = 500_000, 5_600_000


def feature(kind, coordinates, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


def line(*points, **properties):
    """A line in metres from a point in UTM zone 32."""
    return feature("LineString", [[EAST + x, NORTH + y] for x, y in points], **properties)


def point(x, y, **properties):
    return feature("Point", [EAST + x, NORTH + y], **properties)


def layer(*features, crs=UTM):
    stated = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return json.dumps({"type": "FeatureCollection", **stated, "features": list(features)})


def sites(**places):
    """Records for the option `nodes`."""
    return [{"id": name, "x": EAST + x, "y": NORTH + y} for name, (x, y) in places.items()]
