"""JSON text, read strictly and written compactly."""

import json
from collections import Counter
from typing import Any

from degnet.formats.limits import check_nesting
from degnet.formats.text import PathLike, Source
from degnet.model.errors import InputError

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_CHUNK = 1 << 20


def read_json(path: PathLike) -> Any:
    """The data of a JSON file in any encoding that `read_text` takes."""
    source = Source.open(path)
    return parse_json(source.text, source.file)


def parse_json(text: str, file: str | None) -> Any:
    """JSON data. A repeated key is an error, since one of its values would be lost."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        record = dict(pairs)
        if len(record) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"the key {key!r} occurs twice in one object", file)
        return record

    _check_depth(text, file)
    try:
        return json.loads(text, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        cause = "it ends early" if error.pos >= len(text.rstrip()) else error.msg.removesuffix(" at")
        raise InputError(f"not valid JSON: {cause}", file, f"line {error.lineno}, column {error.colno}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("not valid JSON: a number has thousands of digits", file) from None


def dump_json(data: dict[str, Any], ascii_only: bool = False) -> str:
    """An object with a line for each key and for each record of a list. All that lies deeper stays on one line."""
    encode = json.JSONEncoder(ensure_ascii=ascii_only, allow_nan=False, default=_plain).encode

    def show(value: Any) -> str:
        if isinstance(value, list | tuple) and value and isinstance(value[0], dict):
            return "[\n  " + ",\n  ".join(map(encode, value)) + "\n ]"
        return encode(value)

    return "{\n" + ",\n".join(f" {encode(key)}: {show(value)}" for key, value in data.items()) + "\n}\n"


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _check_depth(text: str, file: str | None) -> None:
    import numpy as np

    marks = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _NOT_STRUCTURE)
    depth = quotes = 0
    for start in range(0, len(marks), _CHUNK):
        codes = np.frombuffer(marks[start : start + _CHUNK], np.uint8)
        seen = quotes + np.cumsum(codes == ord('"'))
        steps = np.isin(codes, list(b"[{")).astype(np.int8) - np.isin(codes, list(b"]}"))
        depths = depth + np.cumsum(steps * (seen % 2 == 0))
        check_nesting(int(depths.max()), file)
        depth, quotes = int(depths[-1]), int(seen[-1])
