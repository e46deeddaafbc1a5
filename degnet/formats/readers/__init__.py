"""One reader for each format, `(source, options) -> Draft`, and the choice between them."""

import re
from importlib import import_module
from typing import TYPE_CHECKING

from degnet.formats.options import TOPOHUB, Options
from degnet.formats.text import Source
from degnet.model.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from degnet.formats.draft import Draft

READERS = {
    "json": "jsonfile:read",
    "geojson": "jsonfile:read",
    "csv": "tables:read_delimited",
    "tsv": "tables:read_delimited",
    "xlsx": "workbook:read",
    "parquet": "parquet:read",
    "gpkg": "gis:read",
    "shp": "gis:read",
    "edgelist": "edgelist:read",
    "sif": "sif:read",
    "mtx": "sparse:read",
    "stp": "stp:read",
    "tsplib": "tsplib:read",
    "gml": "gml:read",
    "graphml": "graphml:read",
    "sndlib": "sndlib:read",
    "points": "bare:read_points",
    "triangle": "bare:read_triangle",
    "matrix": "bare:read_matrix",
    "andinst": "bare:read_andinst",
}
NETWORKX_LINE = r"^[^#\s]\S* \S+ \{('.*)?\}$"  # u v {'weight': 2}

_SUFFIXES = {f".{name}": name for name in ("json", "geojson", "csv", "tsv", "xlsx", "parquet", "stp", "gml", "graphml")}
_SUFFIXES |= {".sif": "sif"}
_SUFFIXES |= {".tsp": "tsplib", ".atsp": "tsplib", ".hcp": "tsplib", ".edges": "edgelist", ".edgelist": "edgelist"}
_SIGNATURES = {
    "json": r"\A\s*\{\s*[\"}]",
    "mtx": r"(?i)\A\s*%+MatrixMarket",
    "graphml": r"\A\s*<(?s:.*?)(?<=<)(\w+:)?graphml\b",
    "sndlib": r"\A\s*\?SNDlib|\A\s*<(?s:.*?)(?<=<)network\b|^NODES[ \t]*\([ \t]*$",
    "stp": r"(?i)\A\s*33D32945|^[ \t]*SECTION[ \t]+(Graph|Comments?)[ \t]*$",
    "tsplib": r"^[ \t]*(DIMENSION|EDGE_WEIGHT_TYPE)[ \t]*:",
    "edgelist": NETWORKX_LINE,
    "gml": r"^[ \t]*graph\s{0,20}\[",
}
_REFUSED = {
    r"\A\s*<": "this XML is neither GraphML nor SNDlib",
    r"(?m)^p (edge|sp|col|max|min) \d": "DIMACS graph files are not supported; convert it to an edge list",
    r"(?i)\A\s*\*(vertices|network)": "Pajek files are not supported; export GraphML or GML",
    r"\A\s*(strict\s+)?(di)?graph\b[^\n,;]*\{": "DOT files are not supported; export GraphML or GML",
}


def read_draft(path: str, options: Options) -> "Draft":
    """What the file says, in the format that the options name or that its content shows."""
    if path.startswith(TOPOHUB):
        from degnet.formats.readers import topologies

        return topologies.read(path.removeprefix(TOPOHUB), options)
    name = options.format.lower() if options.format else None
    if name and name not in READERS:
        hint = did_you_mean(name, READERS) or f"; choose one of {', '.join(READERS)}"
        raise InputError(f"unknown format {options.format!r}{hint}")
    source = Source.open(path, options.encoding)
    name = name or detect(source)
    if name in ("gpkg", "shp") and not source.is_map_layer:
        raise source.error("this is neither a GeoPackage nor a Shapefile")
    if options.layer and name not in ("gpkg", "shp"):
        raise source.error("--layer applies to GeoPackages and zipped Shapefiles only")
    if name not in ("xlsx", "parquet", "gpkg", "shp") and (not source.text or source.text.isspace()):
        raise source.error("the file is empty")
    if options.sheet and name != "xlsx":
        raise source.error("--sheet applies to xlsx workbooks only")
    module, function = READERS[name].split(":")
    draft: Draft = getattr(import_module(f"{__name__}.{module}"), function)(source, options)
    draft.name = draft.name or source.path.stem
    draft.notes[:0] = source.notes
    return draft


def detect(source: Source) -> str:
    """The format, from a signature in the content, then from the suffix. Points and matrices need --format."""
    if source.is_map_layer:
        return "gpkg"
    if source.data.startswith(b"PK\x03\x04"):
        return "xlsx"
    if source.data.startswith(b"PAR1") and b"\0" in source.data:
        return "parquet"
    if source.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise source.error("this is an old .xls workbook or an encrypted one; save it as plain .xlsx or CSV")
    head = source.text[:20000]
    for name, signature in _SIGNATURES.items():
        if re.search(signature, head, re.MULTILINE):
            return name
    if name_by_suffix := _SUFFIXES.get(source.path.suffix.lower()):
        return name_by_suffix
    for signature, cause in _REFUSED.items():
        if re.search(signature, head):
            raise source.error(cause)
    counts = re.match(r"\s*(\d{1,9}) +(\d{1,9}) *\n *\d+ +\d+ +\S+ *\n", head)
    if counts and len(source.text.split()) == 2 + 2 * int(counts[1]) + 3 * int(counts[2]):
        return "andinst"
    from degnet.formats.readers.delimited import looks_delimited

    return "csv" if looks_delimited(head) else "edgelist"
