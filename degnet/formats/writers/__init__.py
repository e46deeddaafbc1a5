"""One writer for each format, `(instance, result) -> content`, chosen by the file's suffix."""

import gzip
import os
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from degnet.formats.atomic import write_atomic
from degnet.formats.jsontext import dump_json
from degnet.formats.text import PathLike
from degnet.model.errors import InputError

if TYPE_CHECKING:
    from degnet.model.instance import Instance
    from degnet.model.result import Result

WRITERS = {
    "json": "nodelink:json_text",
    "csv": "tables:csv_text",
    "xlsx": "tables:xlsx_bytes",
    "parquet": "tables:parquet_bytes",
    "graphml": "graphml:graphml_text",
    "stp": "stp:stp_text",
    "geojson": "geojson:geojson_text",
    "gpkg": "gis:gpkg_bytes",
    "shp": "gis:shapefile_parts",
}
MAP_FORMATS = ("geojson", "gpkg", "shp")
Content = str | bytes | dict[str, bytes]  # the last is several files, by their suffixes


def format_of(path: PathLike) -> str:
    """The format that a path's suffix names. Any format may be followed by `.gz`."""
    name = Path(os.fspath(path).lower().removesuffix(".gz")).suffix[1:]
    if name not in WRITERS:
        suffixes = ", ".join(f".{known}" for known in WRITERS)
        raise InputError(f"the suffix does not name a format to write; use one of {suffixes}", os.fspath(path))
    return name


def write_instance(instance: "Instance", path: PathLike) -> None:
    """Write an instance, whole or not at all."""
    _store(path, _render(instance, None, path))


def write_result(result: "Result", path: PathLike, instance: "Instance | None" = None) -> None:
    """Write a result: all of it as JSON, and its design in the other formats, which need the instance."""
    if format_of(path) == "json":
        _store(path, dump_json(result.to_dict()))
        return
    from degnet.formats.writers.design import design_of

    if instance is None:
        raise InputError("writing a design in this format needs its instance", os.fspath(path))
    if format_of(path) == "xlsx":
        _store(path, _render(instance, result, path))
    else:
        _store(path, _render(design_of(instance, result), result, path))


def _render(instance: "Instance", result: "Result | None", path: PathLike) -> Content:
    module, function = WRITERS[format_of(path)].split(":")
    try:
        content: Content = getattr(import_module(f"{__name__}.{module}"), function)(instance, result)
    except InputError as error:
        raise InputError(error.cause, os.fspath(path), error.place) from None
    return content


def _store(path: PathLike, content: Content) -> None:
    if isinstance(content, dict):
        if Path(path).suffix.lower() == ".gz":
            raise InputError("a Shapefile is several files, and cannot be gzipped", os.fspath(path))
        for suffix in (".prj", ".cpg", ".shx", ".dbf", ".shp"):
            beside = Path(path) if suffix == ".shp" else Path(path).with_suffix(suffix)
            if suffix in content:
                write_atomic(beside, content[suffix])
            else:
                beside.unlink(missing_ok=True)
        return
    if os.fspath(path).lower().endswith(".gz"):
        content = gzip.compress(
            content.encode(errors="backslashreplace") if isinstance(content, str) else content, mtime=0
        )
    write_atomic(path, content)
