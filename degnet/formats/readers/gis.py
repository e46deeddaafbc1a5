"""GeoPackage and Shapefile, through pyogrio and shapely, which the extra `gis` installs."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from degnet.formats.draft import Draft
from degnet.formats.geo.layer import AREA, LINE, NONE, POINT, Layer
from degnet.formats.limits import MAX_COORDINATE, check_size
from degnet.formats.options import Options
from degnet.formats.readers.layers import draft_of_layer, sites_table
from degnet.formats.table import Table
from degnet.formats.text import Source
from degnet.model.arrays import ints
from degnet.model.errors import InputError, did_you_mean
from degnet.model.words import some

_KINDS = ints([POINT, LINE, LINE, AREA, AREA, LINE, AREA, -1, NONE])  # by shapely's type id, which is -1 for none


def libraries(file: str | None) -> tuple[Any, Any]:
    """pyogrio and shapely, or an error that says how to get them."""
    try:
        import pyogrio.raw
        import shapely
    except ImportError:
        advice = "install degnet with the extra gis, as in pip install '.[gis]', or use GeoJSON"
        raise InputError(f"GeoPackage and Shapefile need pyogrio and shapely; {advice}", file) from None
    return pyogrio, shapely


def read(source: Source, options: Options) -> Draft:
    """The one layer of lines, with the one layer of points if no other sites are given; or else the points."""
    lines, points, areas = _layers(source)
    if options.layer is not None and options.layer not in (every := [*lines, *points, *areas]):
        raise source.error(
            f"there is no layer {options.layer!r}{did_you_mean(options.layer, every) or f'; it has {some(every)}'}"
        )
    main = options.layer or _only(source, lines or points or areas, "choose one with --layer")
    beside = points[0] if main in lines and len(points) == 1 and options.nodes is None else None
    draft = draft_of_layer(_layer(source, main, options), options, _layer(source, beside, options) if beside else None)
    if unused := [repr(name) for name in (*lines, *points, *areas) if name not in (main, beside)]:
        draft.notes.append(f"layers not used: {some(unused)}")
    return draft


def read_sites(source: Source, options: Options) -> Table:
    """The one layer of points, or else of areas."""
    lines, points, areas = _layers(source)
    found = [name for name in points + areas if name.casefold() in ("sites", "nodes")] or points or areas or lines
    return sites_table(_layer(source, _only(source, found, "call the right one 'sites'"), options))


def _only(source: Source, names: list[str], remedy: str) -> str:
    if len(names) != 1:
        raise source.error(
            f"any of the layers {some(list(map(repr, names)))} may be meant; {remedy}"
            if names
            else "there is no layer with geometry"
        )
    return names[0]


def _layers(source: Source) -> tuple[list[str], list[str], list[str]]:
    """The names of the layers of lines or of mixed kinds, of points, and of areas."""
    with _opened(source) as (pyogrio, _, handle):
        found = [(str(name), str(kind)) for name, kind in pyogrio.list_layers(handle) if kind]
    points, areas = ([name for name, kind in found if word in kind] for word in ("Point", "Polygon"))
    return [name for name, _ in found if name not in points + areas], points, areas


def _layer(source: Source, name: str, options: Options) -> Layer:
    with _opened(source) as (pyogrio, shapely, handle):
        encoding = options.encoding if not source.data.startswith(b"SQLite") else None
        facts, _, binary, fields = pyogrio.raw.read(handle, name, encoding, force_2d=True, datetime_as_string=True)
        shapes = shapely.from_wkb(binary)
        parts, owner = shapely.get_parts(shapes, return_index=True)
        points, part_of = shapely.get_coordinates(parts, return_index=True)
        kinds = _KINDS[shapely.get_type_id(shapes)]
    whole = [dtype.startswith("int") for dtype in facts["dtypes"]]  # a column with a gap comes as floats
    cells = {
        str(header): [None if cell != cell else int(cell) if is_whole else cell for cell in column.tolist()]
        for header, column, is_whole in zip(facts["fields"], fields, whole, strict=True)
    }
    table = Table(
        cells, len(kinds), source.file, lambda row: f"layer {name!r}, feature {row + 1}", renamed=options.columns
    )
    for row in np.flatnonzero(kinds < 0)[:1]:
        raise table.error(row, "a collection of geometries is neither a site nor a line")
    for row in owner[part_of[~(np.abs(points) <= MAX_COORDINATE).all(axis=1)]][:1]:
        raise table.error(row, "its coordinates are not finite numbers")
    kinds[(shapely.get_type_id(shapes) == 4) & (shapely.get_num_geometries(shapes) == 1)] = POINT
    start = part_of.searchsorted(np.arange(len(parts) + 1))
    return Layer(table, kinds, [None] * len(kinds), points + 0.0, start, ints(owner), facts["crs"])


@contextmanager
def _opened(source: Source) -> Iterator[tuple[Any, Any, bytes | str]]:
    """A Shapefile is read from its place, since its attributes and its system are in files beside it."""
    pyogrio, shapely = libraries(source.file)
    if source.data.startswith(b"PK"):
        check_size(sum(member.file_size for member in source.members), source.file, len(source.data))
    try:
        with warnings.catch_warnings(action="ignore"):
            packed = source.data.startswith((b"PK", b"SQLite"))
            yield pyogrio, shapely, source.data if packed else str(Path(source.file).absolute())
    # pyogrio raises NameError where the coordinate system's text is damaged.
    except (RuntimeError, OSError, ValueError, NameError, shapely.errors.ShapelyError) as error:
        raise source.error(f"this is not a readable map layer ({error!s:.120})") from None
