"""GeoJSON, as a map layer or as an instance that degnet wrote."""

from typing import Any

import numpy as np

from degnet.formats.cells import Records
from degnet.formats.draft import Draft
from degnet.formats.geo.layer import AREA, LINE, NONE, POINT, Layer
from degnet.formats.geo.systems import WGS84
from degnet.formats.limits import MAX_COORDINATE
from degnet.formats.options import Options, crs_text
from degnet.formats.readers.layers import draft_of_layer
from degnet.formats.readers.nodelink import draft_of_document
from degnet.formats.table import Table, brief
from degnet.model.arrays import Floats, ints
from degnet.model.errors import InputError

# Each type's kind, and how deep in lists its coordinates have their runs of points.
_TYPES = {None: (NONE, 0), "Point": (POINT, -1), "LineString": (LINE, 0), "MultiLineString": (LINE, 1)}
_TYPES |= {"MultiPoint": (AREA, 0), "Polygon": (AREA, 1), "MultiPolygon": (AREA, 2)}


def draft_of_geojson(data: dict[str, Any], file: str | None, options: Options) -> Draft:
    """The draft of a feature collection."""
    own, layer = data.get("degnet") or {}, layer_of(data, file, options)
    if not isinstance(own, dict):
        raise InputError(f"expected an object, not {brief(own)}", file, "degnet")
    if "graph" not in own:
        return draft_of_layer(layer, options)
    records = [feature.get("properties") or {} for feature in data["features"]]
    is_link = ["source" in record and "target" in record for record in records]
    places = layer.centres().tolist()
    nodes = [
        record | ({} if own.get("planar") or kind != POINT else dict(zip(("lon", "lat"), place, strict=True)))
        for record, link, kind, place in zip(records, is_link, layer.kinds, places, strict=True)
        if not link
    ]
    edges = [record for record, link in zip(records, is_link, strict=True) if link]
    document = {"graph": own["graph"], "nodes": nodes, "edges": edges} | {k: own[k] for k in own.keys() & {"directed"}}
    return draft_of_document(document, file, options)


def layer_of(data: dict[str, Any], file: str | None, options: Options) -> Layer:
    """The features, in WGS 84 unless the file or the options name another system."""
    if not isinstance(features := data.get("features"), list):
        raise InputError("expected a list of features", file, "features")
    records, kinds, runs, owner = [], [], [], []
    for i, feature in enumerate(features):
        geometry, properties = (
            (feature.get(key) or {}) if type(feature) is dict else 0 for key in ("geometry", "properties")
        )
        if not isinstance(geometry, dict) or not isinstance(properties, dict):
            raise InputError(f"expected a feature, not {brief(feature)}", file, f"features[{i}]")
        if not isinstance(name := geometry.get("type"), str | None) or name not in _TYPES:
            raise InputError(f"a {str(name)[:40]} is neither a site nor a line", file, f"features[{i}]")
        (kind, depth), found = _TYPES[name], [geometry.get("coordinates") or []]
        try:
            for _ in range(depth):
                found = [run for group in found for run in group]
            own = [run for run in ([found] if depth < 0 and found[0] else found) if len(run)]
        except TypeError:
            raise InputError("its coordinates are not lists of points", file, f"features[{i}]") from None
        records.append(properties)
        kinds.append(POINT if name == "MultiPoint" and len(found[0]) == 1 else kind)
        runs += own
        owner += [i] * len(own)
    table = Table(Records(records, in_order=True), len(records), file, "features[{}]".format, renamed=options.columns)
    start = np.cumsum([0, *map(len, runs)])
    ids = [feature.get("id") for feature in features]
    return Layer(table, ints(kinds), ids, _points(runs, owner, table), start, ints(owner), _crs(data, file))


def _points(runs: list[Any], owner: list[int], table: Table) -> Floats:
    def convert(some: list[Any]) -> Floats | None:
        try:
            points = np.array([value for run in some for point in run for value in (point[0], point[1])])
        except (TypeError, IndexError, KeyError, ValueError):
            return None
        numeric = points.ndim == 1 and points.dtype.kind in "if"
        return points.reshape(-1, 2) + 0.0 if numeric and (np.abs(points) <= MAX_COORDINATE).all() else None

    if (points := convert(runs)) is None:
        row = next(feature for run, feature in zip(runs, owner, strict=True) if convert([run]) is None)
        raise table.error(row, "its coordinates are not pairs of numbers")
    return points


def _crs(data: dict[str, Any], file: str | None) -> str:
    """The member that GeoJSON had before RFC 7946, and that QGIS and GDAL still write."""
    stated = data.get("crs") or WGS84
    details = stated.get("properties") if isinstance(stated, dict) else {"name": stated}
    if not isinstance(details, dict) or not (name := details.get("name") or details.get("code")):
        raise InputError("the coordinate system has no name; remove it, and give --crs", file, "crs")
    return crs_text(name)
