"""GraphML with one flat graph."""

from typing import Any
from xml.etree.ElementTree import Element

from degnet.formats.draft import Draft
from degnet.formats.jsontext import parse_json
from degnet.formats.limits import MAX_COLUMNS, declared
from degnet.formats.options import Options
from degnet.formats.readers.attributed import Elements, draft_of_elements
from degnet.formats.readers.xmltree import parse_xml
from degnet.formats.text import Source

# The graph attribute that holds instance JSON's `graph` object, for which GraphML has no types.
OWN_KEY = "degnet"


def read(source: Source, options: Options) -> Draft:
    root = parse_xml(source, "graphml")
    graphs = list(root.iter("graph"))
    if len(graphs) != 1:
        raise source.error("nested or several graphs are not supported" if graphs else "there is no <graph>")
    graph = graphs[0]
    for tag in ("hyperedge", "locator"):
        if graph.find(tag) is not None:
            raise source.error(f"<{tag}> is not supported")
    keys = root.findall("key")
    declared(str(len(keys)), "keys", MAX_COLUMNS, source.file)
    names = {key.get("id"): key.get("attr.name") or key.get("id") or "" for key in keys}

    def attributes(elements: list[Element], domain: str, *structure: str) -> list[dict[str, Any]]:
        own = [key for key in keys if key.get("for", "all") in (domain, "all") and key.find("default") is not None]
        defaults = {names[key.get("id")]: key.findtext("default") for key in own}
        return [
            defaults
            | {
                names.get(data.get("key"), data.get("key", "")): data.text
                for data in element.findall("data")
                if not len(data)
            }
            | _drawn_label(element, names)
            | {name: element.get(name) for name in structure}
            for element in elements
        ]

    nodes = attributes(graph.findall("node"), "node", "id")
    edges = attributes(graph.findall("edge"), "edge", "source", "target")
    usual = graph.get("edgedefault") == "directed"
    kinds = {edge.get("directed", str(usual)).lower() in ("true", "1") for edge in graph.findall("edge")}
    if len(kinds) > 1:
        raise source.error("a mix of directed and undirected edges is not supported")
    facts = attributes([graph], "graph")[0]
    if OWN_KEY in facts:
        facts = parse_json(facts[OWN_KEY] or "{}", source.file)
        if not isinstance(facts, dict):
            raise source.error(f"the graph's {OWN_KEY!r} data is not a JSON object")
    return draft_of_elements(
        source.file,
        Elements(lambda v: f"<node> {v + 1} ({nodes[v]['id']})", nodes),
        Elements(lambda e: f"<edge> {e + 1} ({edges[e]['source']} to {edges[e]['target']})", edges),
        facts,
        kinds.pop() if kinds else usual,
        options,
    )


def _drawn_label(element: Element, names: dict[str | None, str]) -> dict[str, str]:
    """The label in yEd's drawing of a node or an edge, unless the file has labels or names of its own."""
    if element.tag == "graph" or not {"label", "name"}.isdisjoint(names.values()):
        return {}
    labels = (" ".join((label.text or "").split()) for label in element.iter(f"{element.tag.title()}Label"))
    return {"label": text} if (text := next(filter(None, labels), None)) else {}
