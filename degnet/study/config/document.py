"""YAML that keeps names as they were typed, and knows the line of every value."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from degnet.model.errors import InputError
from degnet.study.config.finding import read_text

Location = tuple[str | int, ...]

_TAG = "tag:yaml.org,2002:"
_NAMES = {"name", "group", "title", "description", "file", "folder", "suites"}
_NAMES |= {"root", "terminals", "leaves", "source", "target", "cost", "sheet"}
_FREE_FORM = {"params", "demands"}


class _Loader(yaml.SafeLoader):
    """YAML 1.1 would read 007 as 7, NO as false and 1:30 as 90. Here only what JSON would accept is not text."""

    yaml_implicit_resolvers: dict[Any, Any] = {}  # noqa: RUF012


for _kind, _pattern in {
    "null": r"~|null|",
    "bool": r"true|True|false|False",
    "int": r"-?(0|[1-9][0-9]*)",
    "float": r"-?(0|[1-9][0-9]*)?(\.[0-9]+|(?<=[0-9])\.?)([eE][-+]?[0-9]+)?",
    "merge": r"<<",
}.items():
    _Loader.add_implicit_resolver(_TAG + _kind, re.compile(rf"(?:{_pattern})\Z"), None)


@dataclass(frozen=True)
class Document:
    """A file's data, with the tree of nodes that locates it."""

    path: Path
    data: Any
    root: yaml.Node | None

    def error(self, cause: str, location: Sequence[str | int] = ()) -> InputError:
        """An error at the value that these keys and positions lead to, or as near to it as the file goes."""
        node, line = self.root, None
        for step in location:
            if isinstance(node, yaml.MappingNode):
                key, node = next(((k, v) for k, v in node.value if k.value == step), (None, node))
                line = key.start_mark.line if key else line
            elif isinstance(node, yaml.SequenceNode) and isinstance(step, int) and step < len(node.value):
                node = node.value[step]
                line = node.start_mark.line
        keys = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in location).lstrip(".")
        return InputError(cause, str(self.path), keys if line is None else f"line {line + 1} ({keys})")


def read_document(path: Path) -> Document:
    """Parse a file in any common encoding."""
    try:
        loader = _Loader(read_text(path))
        root = loader.get_single_node()
        if root is not None:
            _prepare(root, True, set())
        return Document(path, None if root is None else loader.construct_document(root), root)
    except yaml.MarkedYAMLError as error:
        place = f"line {error.problem_mark.line + 1}" if error.problem_mark else None
        raise InputError(f"this is not valid YAML: {error.problem}", str(path), place) from None
    except RecursionError:
        raise InputError("it is nested too deeply", str(path)) from None
    except yaml.YAMLError as error:
        raise InputError(f"this is not valid YAML: {str(error).splitlines()[0]}", str(path)) from None


def _prepare(node: yaml.Node, names: bool, seen: set[int]) -> None:
    """Refuse a key that is given twice, and make text of every key and name, so that the node 1.10 is not 1.1."""
    if id(node) in seen:
        return
    seen.add(id(node))
    if isinstance(node, yaml.SequenceNode):
        for item in node.value:
            _prepare(item, names, seen)
    elif isinstance(node, yaml.MappingNode):
        keys = set()
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise yaml.MarkedYAMLError(problem="a key must be a plain word", problem_mark=key.start_mark)
            if key.value in keys:
                raise yaml.MarkedYAMLError(problem=f"the key {key.value!r} is given twice", problem_mark=key.start_mark)
            keys.add(key.value)
            if key.value != "<<":
                key.tag = _TAG + "str"
            _prepare(value, names and key.value not in _FREE_FORM, seen)
            if names and key.value in _NAMES:
                _keep_text(value, 2)


def _keep_text(node: yaml.Node, depth: int) -> None:
    if isinstance(node, yaml.ScalarNode) and node.tag != _TAG + "null":
        node.tag = _TAG + "str"
    elif isinstance(node, yaml.SequenceNode) and depth:
        for item in node.value:
            _keep_text(item, depth - 1)
