"""GraphML, which Gephi, yEd, networkx and igraph open."""

import json
import re
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from degnet.formats.readers.graphml import OWN_KEY
from degnet.formats.writers.nodelink import document, edge_records, spelled_out
from degnet.model.errors import InputError
from degnet.model.instance import Instance
from degnet.model.result import Result

_KEYS = {
    "graph": {OWN_KEY: "string"},
    "node": {"max_degree": "int"} | dict.fromkeys(("prize", "port_cost", "x", "y", "lon", "lat"), "double"),
    "edge": {"cost": "double", "fixed": "boolean"},
}


def graphml_text(instance: Instance, result: Result | None = None) -> str:
    require_xml_text(instance)
    instance = spelled_out(instance)
    data = document(instance, result)
    records = {"graph": [{OWN_KEY: json.dumps(data["graph"])}], "node": data["nodes"], "edge": edge_records(instance)}
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">']
    lines += [
        f' <key id="{key}" for="{domain}" attr.name="{key}" attr.type="{kind}"/>'
        for domain, keys in _KEYS.items()
        for key, kind in keys.items()
        if any(key in record for record in records[domain])
    ]
    lines.append(f' <graph edgedefault="{"directed" if instance.directed else "undirected"}">')
    lines.append(f"  {_data(records['graph'][0], 'graph')}")
    lines += [f"  <node id={quoteattr(node['id'])}>{_data(node, 'node')}</node>" for node in records["node"]]
    lines += [
        f"  <edge source={quoteattr(edge['source'])} target={quoteattr(edge['target'])}>{_data(edge, 'edge')}</edge>"
        for edge in records["edge"]
    ]
    return "\n".join([*lines, " </graph>", "</graphml>", ""])


def require_xml_text(instance: Instance, surrogates_only: bool = False) -> None:
    """Refuse names with characters that XML, or even UTF-8, cannot hold."""
    pattern = re.compile("[\ud800-\udfff" + ("]" if surrogates_only else "\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"))
    for name in filter(pattern.search, instance.names):
        raise InputError(f"the name {name!r:.60} has a character that this format cannot hold; write JSON")


def _data(record: dict[str, Any], domain: str) -> str:
    texts = {key: "true" if record[key] is True else str(record[key]) for key in _KEYS[domain] if key in record}
    return "".join(f'<data key="{key}">{escape(text)}</data>' for key, text in texts.items())
