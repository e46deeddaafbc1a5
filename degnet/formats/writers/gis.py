"""GeoPackage and Shapefile, in the coordinate system of the input."""

import json
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from degnet.formats.geo.systems import WGS84, definition
from degnet.formats.readers.gis import libraries
from degnet.formats.writers.features import Feature, features_of
from degnet.formats.writers.nodelink import spelled_out
from degnet.model.errors import InputError
from degnet.model.instance import Instance
from degnet.model.result import Result

_RESERVED = ("fid", "geom")  # a GeoPackage's own columns


def gpkg_bytes(instance: Instance, result: Result | None = None) -> bytes:
    """The layers `links` and `sites`."""
    return _files(instance, result, ".gpkg")[".gpkg"]


def shapefile_parts(instance: Instance, result: Result | None = None) -> dict[str, bytes]:
    """The links alone, in several files, by suffix. The format cuts the attributes' names to ten letters."""
    return _files(instance, result, ".shp")


def _files(instance: Instance, result: Result | None, suffix: str) -> dict[str, bytes]:
    pyogrio, shapely = libraries(None)
    crs = instance.crs or (WGS84 if instance.geographic else None)
    sites, links = features_of(spelled_out(instance), result, crs)
    layers = [("links", "LineString", links), ("sites", "Point", sites)][: 1 + (suffix == ".gpkg" and bool(sites))]
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for name, kind, features in layers:
            shapes = [points and getattr(shapely, kind)(points) for _, points in features]
            binary = shapely.to_wkb(np.array([shape or None for shape in shapes], dtype=object))
            headers, fields, gaps = _fields(features)
            try:
                pyogrio.raw.write(
                    str(Path(folder, f"links{suffix}")), binary, fields, headers, gaps, layer=name, geometry_type=kind,
                    crs=crs and definition(crs).to_wkt(), encoding="UTF-8",
                )  # fmt: skip
            except RuntimeError as error:
                raise InputError(f"the layer cannot be written ({error!s:.120})") from None
        return {path.suffix: path.read_bytes() for path in Path(folder).iterdir()}


def _fields(features: list[Feature]) -> tuple[list[str], list[Any], list[Any]]:
    """Each attribute's name, its values in the narrowest type that holds them, and where it has none."""
    keys, names, fields, gaps = dict.fromkeys(key for record, _ in features for key in record), list[str](), [], []
    for key in keys:
        cells = [record.get(key) for record, _ in features]
        kinds = {type(cell) if not isinstance(cell, int) or abs(cell) < 2**63 else str for cell in cells} - {type(None)}
        if kinds and (kinds == {bool} or kinds <= {int, float}):
            dtype = bool if kinds == {bool} else np.int64 if kinds == {int} and key != "cost" else float
            fields.append(np.array([cell or 0 for cell in cells], dtype=dtype))
        else:
            texts = [json.dumps(c) if isinstance(c, list | dict) else None if c is None else str(c) for c in cells]
            fields.append(np.array(texts, dtype=object))
        gaps.append(np.array([cell is None for cell in cells], dtype=bool))
        name = key
        while name.casefold() in (*_RESERVED, *map(str.casefold, names)):
            name = f"line_{name}"
        names.append(name)
    return names, fields, gaps
