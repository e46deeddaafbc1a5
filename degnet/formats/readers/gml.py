"""GML, as the Topology Zoo, networkx, igraph and yEd write it."""

import html
import re
from typing import Any

from degnet.formats.draft import Draft
from degnet.formats.limits import check_nesting
from degnet.formats.options import Options
from degnet.formats.readers.attributed import Elements, draft_of_elements
from degnet.formats.text import Source

_TOKEN = re.compile(r'"[^"]*"|#[^\n]*|[\[\]"]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_ENTITY = re.compile(r"&#?\w{1,32};")
_OFFSET = " offset"  # no key of a file has a space
_LIST_MARK = "_networkx_list_start"


def read(source: Source, options: Options) -> Draft:
    graph = _parse(source).get("graph")
    if not isinstance(graph, dict):
        raise source.error("a GML file needs exactly one 'graph [ ... ]'")
    parts = [_elements(source, graph.pop(key, []), key) for key in ("node", "edge")]
    for node in parts[0].records:
        if "graph" in node or node.get("isGroup") == "1":
            raise source.error("nested graphs are not supported", _line(source, node[_OFFSET]))
        if isinstance(node.get("graphics"), dict):
            node.update({axis: node["graphics"].get(axis) for axis in "xy" if axis not in node})
    stated = graph.get("directed")
    if stated not in (None, "0", "1"):
        raise source.error(f"'directed' is 0 or 1, not {stated!r:.40}")
    for key in graph.keys() & {"pairs", "fixed"}:
        graph[key] = [graph[key]] if isinstance(graph[key], dict) else graph[key]
    draft = draft_of_elements(source.file, parts[0], parts[1], graph, stated and stated == "1", options)
    if draft.links:
        draft.links.table.used.add(_OFFSET)
    return draft


def _elements(source: Source, value: Any, key: str) -> Elements:
    records = value if isinstance(value, list) else [value]
    if not all(isinstance(record, dict) for record in records):
        raise source.error(f"'{key}' must be followed by a list in brackets")
    return Elements(lambda row: f"line {_line(source, records[row][_OFFSET])}", records)


def _line(source: Source, offset: int) -> int:
    return source.text.count("\n", 0, offset) + 1


def _parse(source: Source) -> dict[str, Any]:
    """Nested dictionaries of text. A repeated key gives a list."""
    stack: list[dict[str, Any]] = [{}]
    key = None
    for match in _TOKEN.finditer(source.text):
        token = match[0]
        if token[0] == "#":
            continue
        if key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif key is None and _KEY.fullmatch(token):
            key = token
        elif key is None or token in ']"':
            expected = "a key" if key is None else f"a value for {key[:40]!r}"
            raise source.error(f"expected {expected}, not {token[:40]!r}", _line(source, match.start()))
        else:
            holder, value = stack[-1], {_OFFSET: match.start()} if token == "[" else _text(token)
            if value == _LIST_MARK:
                holder[key] = []
            elif key not in holder:
                holder[key] = value
            elif isinstance(holder[key], list):
                holder[key].append(value)
            else:
                holder[key] = [holder[key], value]
            if isinstance(value, dict):
                stack.append(value)
                check_nesting(len(stack) - 1, source.file)
            key = None
    if key is not None or len(stack) > 1:
        raise source.error("the file ends inside a list, so it may be cut short", _line(source, len(source.text)))
    return stack[0]


def _text(token: str) -> str:
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1]) if token[0] == '"' else token
