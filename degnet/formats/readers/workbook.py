"""xlsx workbooks. Sheets are told apart by their titles, and failing that by their headers."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

import openpyxl

from degnet.formats.draft import Draft
from degnet.formats.limits import check_size
from degnet.formats.options import Options
from degnet.formats.readers.grid import SAMPLE, Row, header_at, table_of
from degnet.formats.readers.tables import draft_of_table
from degnet.formats.table import Table
from degnet.formats.text import Source
from degnet.model.errors import InputError, InputWarning, did_you_mean
from degnet.model.words import some

_TITLES = {
    "fixed": ("fixed", "existing"),
    "pairs": ("pairs", "demands", "requirements"),
    "groups": ("groups",),
    "nodes": ("sites", "nodes"),
    "links": ("links", "edges", "candidates"),
}
_MOST_ROWS = 2**20  # of a sheet, in the format itself


def read(source: Source, options: Options) -> Draft:
    with _opened(source, options) as book:
        titles = {role: book.titled(role) for role in _TITLES}
        main: str | None
        if options.sheet is not None:
            main = book.named(options.sheet)
            titles = {role: None if title == main else title for role, title in titles.items()}
        else:
            main = titles["links"] or book.fitting("links", titles) or titles["nodes"] or book.fitting("nodes", titles)
            main = main or book.visible[0]
        draft = draft_of_table(book.table(main, "any"), options)
        if draft.links and not titles["nodes"]:
            titles["nodes"] = book.fitting("nodes", titles | {"links": main})
        beside = {role: title for role, title in titles.items() if title not in (None, main) and role != "links"}
        draft.sheets = {role: book.table(str(title), role) for role, title in beside.items()}
        if unused := [repr(title) for title in book.visible if title not in (main, *beside.values())]:
            draft.notes.append(f"sheets not used: {some(unused)}")
        return draft


def read_sheet(source: Source, role: str, options: Options) -> Table:
    """The one table of a workbook that the option `role` names."""
    with _opened(source, options) as book:
        return book.table(book.titled(role) or book.fitting(role, {}) or book.visible[0], role)


class _Placeholder(int):
    """A formula's stored 0, which is its value only if some other formula shows that they were calculated."""

    place: str

    def __new__(cls, place: str) -> "_Placeholder":
        zero = super().__new__(cls, 0)
        zero.place = place
        return zero


class _Book:
    def __init__(self, source: Source, options: Options) -> None:
        self.source, self.options, self._calculated = source, options, False
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            check_size(sum(member.file_size for member in archive.infolist()), source.file, len(source.data))
            names = archive.namelist()
            if "[Content_Types].xml" not in names:
                raise source.error("this is a zip archive, not an xlsx workbook; unpack it, or save it as xlsx")
            computed = any(re.search(rb"<(\w+:)?f[ >]", archive.read(name)) for name in names if "worksheets/" in name)
            settings = b"".join(archive.read(name) for name in names if name.endswith("workbook.xml"))
        # Libraries that cannot calculate store 0 for every formula, and ask for a calculation on loading.
        self.uncalculated = bool(re.search(rb"fullCalcOnLoad=.(1|true)", settings))
        self.values = self._load(data_only=True)
        self.formulas = self._load(data_only=False) if computed else None
        self.visible: list[str] = [sheet.title for sheet in self.values.worksheets if sheet.sheet_state == "visible"]

    def _load(self, data_only: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(self.source.data), read_only=True, data_only=data_only)

    def named(self, name: str) -> str:
        titles: list[str] = [sheet.title for sheet in self.values.worksheets]
        for title in titles:
            if title.strip().casefold() == name.strip().casefold():
                return title
        raise self.source.error(f"there is no sheet {name!r}{did_you_mean(name, titles) or f'; it has {some(titles)}'}")

    def titled(self, role: str) -> str | None:
        return self._only([title for title in self.visible if _role_of(title) == role], role)

    def fitting(self, role: str, taken: dict[str, str | None]) -> str | None:
        """The sheet, of those without another role, that has a header for this one."""
        free = [title for title in self.visible if title not in taken.values() and _role_of(title) in (None, role)]
        samples = {title: list(islice(self._rows(title, checked=False), SAMPLE)) for title in free}
        return self._only([t for t in free if header_at(samples[t], role, self.options.columns) is not None], role)

    def _only(self, titles: list[str], role: str) -> str | None:
        if len(titles) > 1 and not (role == "links" and self.options.sheet):
            fix = "choose with --sheet" if role == "links" else f"let only one have the title {_TITLES[role][0]!r}"
            raise self.source.error(f"the sheets {some(list(map(repr, titles)))} could each hold the {role}; {fix}")
        return titles[0] if titles else None

    def table(self, title: str, role: str) -> Table:
        rows = self._rows(title, checked=True)
        table = table_of(rows, role, self.options, self.source.file, lambda row: f"sheet {title!r}, row {row}", "\t")
        for header, cells in table.cells.items() if self.formulas else ():
            blanks = [cell for cell in cells if isinstance(cell, _Placeholder)]
            if blanks and not self._calculated:
                cause = "the formula was never calculated; open the workbook in a spreadsheet program and save it"
                table.faults[header] = InputError(cause, self.source.file, f"sheet {title!r}, cell {blanks[0].place}")
        return table

    def _rows(self, title: str, checked: bool) -> Iterator[Row]:
        sheets = [book[title] for book in (self.values, self.formulas if checked else None) if book is not None]
        for sheet in sheets:
            sheet.reset_dimensions()
        for number, (cells, *raw) in enumerate(islice(zip(*sheets, strict=False), _MOST_ROWS), 1):
            for cell, written in zip(cells, raw[0] if raw else (), strict=False):
                if written.data_type == "f" and cell.value is None and cell.data_type == "n":
                    cause = "the formula has no stored value; open the workbook in a spreadsheet program and save it"
                    raise InputError(cause, self.source.file, f"sheet {title!r}, cell {written.coordinate}")
            values = [_value(cell) for cell in cells]
            for i, written in enumerate(raw[0][: len(values)] if raw and self.uncalculated else ()):
                if written.data_type == "f" and values[i] == 0:
                    values[i] = _Placeholder(written.coordinate)
                self._calculated |= written.data_type == "f" and values[i] not in (0, "")
            while values and values[-1] == "":
                values.pop()
            if values:
                yield number, values


@contextmanager
def _opened(source: Source, options: Options) -> Iterator[_Book]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield _Book(source, options)
    except (InputError, InputWarning):
        raise
    except Exception as error:  # openpyxl reads lazily, and a damaged part can raise anything
        raise source.error(f"this is not a readable xlsx workbook ({type(error).__name__}: {error!s:.80})") from None


def _role_of(title: str) -> str | None:
    words = re.findall(r"[a-z]+", title.casefold())
    return next((role for role, names in _TITLES.items() if any(word in names for word in words)), None)


def _value(cell: Any) -> Any:
    """Numbers stay numbers, except that a 7 shown as 007 is that text."""
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    if not float(value).is_integer() or abs(value) >= 1e16:
        return value
    padded = re.fullmatch("00+", cell.number_format or "")
    return str(int(value)).zfill(len(padded[0])) if padded else int(value)
