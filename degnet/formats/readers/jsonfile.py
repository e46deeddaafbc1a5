"""A JSON file, which is an instance or a map layer."""

from degnet.formats.draft import Draft
from degnet.formats.jsontext import parse_json
from degnet.formats.options import Options
from degnet.formats.readers.nodelink import draft_of_document
from degnet.formats.text import Source


def read(source: Source, options: Options) -> Draft:
    data = parse_json(source.text, source.file)
    if isinstance(data, dict) and data.get("type") == "FeatureCollection":
        from degnet.formats.readers.geojson import draft_of_geojson

        return draft_of_geojson(data, source.file, options)
    return draft_of_document(data, source.file, options)
