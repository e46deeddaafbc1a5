"""XML without entities, external references or namespaces."""

import io
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from degnet.formats.limits import check_nesting
from degnet.formats.text import Source


def parse_xml(source: Source, root_tag: str) -> Element:
    """The document's root, which must be `root_tag`."""
    depth, text = 0, source.text.lstrip()
    try:
        events = iterparse(io.StringIO(text), ("start", "end"))
        for event, element in events:
            if event == "start":
                element.tag = element.tag.rpartition("}")[2]
            depth += 1 if event == "start" else -1
            check_nesting(depth, source.file)
    except DefusedXmlException:
        raise source.error("the XML declares entities, which are never expanded; remove its DOCTYPE") from None
    except ParseError as error:
        line = error.position[0] + source.text.count("\n", 0, len(source.text) - len(text))
        raise source.error(f"not valid XML: {str(error).partition(':')[0]}", line) from None
    root: Element = events.root
    if root.tag != root_tag:
        raise source.error(f"expected the element <{root_tag}>, not <{root.tag[:40]}>")
    return root
