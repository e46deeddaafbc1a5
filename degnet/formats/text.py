"""From a path to bytes and text: the one place that unpacks and decodes."""

import codecs
import gzip
import io
import os
import re
import zipfile
import zlib
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import IO

from degnet.formats.limits import check_size
from degnet.model.errors import InputError, did_you_mean, warn

PathLike = str | os.PathLike[str]

_CHUNK = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding=["']([\w.-]+)["']""")
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]")
_OTHER_SCRIPT = re.compile(rb"[\xa1-\xff]{4}")  # Western words hardly have four accented letters in a row
_OTHER_PACKING = {b"BZh9": "bzip2", b"\xfd7zX": "xz", b"\x28\xb5\x2f\xfd": "zstd", b"7z\xbc\xaf": "7-Zip"}


@dataclass(eq=False)
class Source:
    """A file's unpacked content. `notes` says what decoding had to assume."""

    file: str
    data: bytes
    encoding: str | None = None
    notes: list[str] = field(default_factory=list)

    @classmethod
    def open(cls, path: PathLike, encoding: str | None = None) -> "Source":
        return cls(os.fspath(path), read_bytes(path), encoding)

    @property
    def path(self) -> Path:
        """The file's name without a final `.gz`."""
        return Path(re.sub(r"(?i)\.gz$", "", Path(self.file).name))

    @cached_property
    def members(self) -> list[zipfile.ZipInfo]:
        """What it holds, if it is a zip archive."""
        with (
            suppress(zipfile.BadZipFile, OSError, ValueError, NotImplementedError),
            zipfile.ZipFile(io.BytesIO(self.data)) as archive,
        ):
            return archive.infolist()
        return []

    @property
    def is_map_layer(self) -> bool:
        """Whether it is a GeoPackage or a Shapefile, which may be zipped."""
        zipped = self.data.startswith(b"PK") and any(m.filename.lower().endswith(".shp") for m in self.members)
        return zipped or self.data.startswith((b"SQLite format 3\0", b"\0\0\x27\x0a"))

    @cached_property
    def text(self) -> str:
        """The content with no byte-order mark, and with a line feed for every line ending."""
        text = self._decode().lstrip("\ufeff").rstrip("\x1a")
        if "\0" in text:
            raise self.error("this is not a text file: it holds NUL bytes")
        return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(cause, self.file, None if line is None else f"line {line}")

    def _decode(self) -> str:
        marked = next((name for mark, name in _MARKS if self.data.startswith(mark)), None)
        if stated := marked or self.encoding or _unmarked_utf16(self.data):
            return self._decode_as(stated)
        # Editors change a file's encoding without changing its XML declaration, and valid UTF-8 is rarely an accident.
        try:
            return self.data.decode()
        except UnicodeDecodeError:
            declared = _DECLARED.match(self.data)
        if declared and not declared[1].lower().startswith(b"utf"):
            return self._decode_as(declared[1].decode())
        if _UTF8_LETTER.search(self.data):
            return self._decode_as("utf-8")
        if other := _OTHER_SCRIPT.search(self.data):
            cause = "the text is neither Unicode nor Windows-1252; give --encoding, such as cp1251, gbk or shift_jis"
            raise self.error(cause, self.data.count(b"\n", 0, other.start()) + 1)
        text = self._decode_as("windows-1252")
        cause = f"{self.path} is not UTF-8 and was read as Windows-1252"
        self.notes.append(warn(f"{cause}; --encoding cp1252 confirms that, and names another code page likewise"))
        return text

    def _decode_as(self, encoding: str) -> str:
        try:
            return self.data.decode(encoding)
        except UnicodeDecodeError as error:
            cause = f"byte 0x{self.data[error.start]:02x} is not {encoding} text; save as UTF-8 or give --encoding"
            raise self.error(cause, self.data.count(b"\n", 0, error.start) + 1) from None
        except (LookupError, ValueError):
            raise self.error(f"unknown encoding {encoding!r}") from None


def read_text(path: PathLike, encoding: str | None = None) -> str:
    """The text of a file, which may be gzipped, in UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ending."""
    return Source.open(path, encoding).text


def companions(path: str) -> list[str]:
    """The files that are read along with this one: a Shapefile's attributes, index, system and code page."""
    suffixes = (".dbf", ".shx", ".prj", ".cpg") if path.lower().endswith(".shp") else ()
    beside = (path[:-4] + spell(suffix) for suffix in suffixes for spell in (str.lower, str.upper))
    return [file for file in beside if Path(file).is_file()]


def read_bytes(path: PathLike) -> bytes:
    """The content of a file or pipe, unpacked if it is gzipped."""
    file = os.fspath(path)
    try:
        with Path(file).open("rb") as stream:
            check_size(os.fstat(stream.fileno()).st_size, file)
            data = b"".join(_chunks(stream, file))
    except FileNotFoundError:
        raise InputError(f"no such file{_nearest_file(Path(file))}", file) from None
    except IsADirectoryError:
        raise InputError("this is a folder, not a file", file) from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it: {getattr(error, 'strerror', None) or error}", file) from None
    if data[:4] in _OTHER_PACKING:
        raise InputError(f"it is packed with {_OTHER_PACKING[data[:4]]}; unpack it, or use gzip", file)
    return _gunzip(data, file) if data.startswith(b"\x1f\x8b") else data


def _chunks(stream: IO[bytes], file: str) -> list[bytes]:
    chunks: list[bytes] = []
    while chunk := stream.read(_CHUNK):
        check_size(len(chunks) * _CHUNK + len(chunk), file)
        chunks.append(chunk)
    return chunks


def _gunzip(data: bytes, file: str) -> bytes:
    try:
        # Measured first and kept afterwards, so that refusing an oversized file takes no memory.
        with io.BytesIO(data) as packed, gzip.open(packed) as stream:
            while stream.read(_CHUNK):
                check_size(stream.tell(), file, packed.tell())
            stream.seek(0)
            return stream.read()
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged or cut short ({error})", file) from None


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _nearest_file(path: Path) -> str:
    try:
        return did_you_mean(path.name, [other.name for other in path.parent.iterdir()][:2000])
    except OSError:
        return ""
