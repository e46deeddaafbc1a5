"""CSV, xlsx and Parquet. A name never becomes a formula."""

import io
import json
import re
from typing import Any

import numpy as np

from degnet.formats.writers import facts
from degnet.formats.writers.design import design_of
from degnet.formats.writers.graphml import require_xml_text
from degnet.formats.writers.nodelink import document, figures, plain, spelled_out
from degnet.model.arrays import mask_of
from degnet.model.edges import CompleteEdges, EdgeList
from degnet.model.errors import InputError
from degnet.model.instance import UNBOUNDED, Instance
from degnet.model.penalties import Additive
from degnet.model.result import Result

_FORMULA = re.compile(r"(?![+-]\d+(\.\d+)?\Z)'*\s*[=+\-@]")
_SHEET_ROWS = 2**20 - 1


def csv_text(instance: Instance, result: Result | None = None) -> str:
    """The links alone. An apostrophe guards a name that a spreadsheet would run, and reading removes it."""
    columns = _link_columns(spelled_out(instance))
    rows = zip(*columns.values(), strict=True)
    return "".join(",".join(map(_csv_cell, row)) + "\n" for row in (columns, *rows))


def xlsx_bytes(instance: Instance, result: Result | None = None) -> bytes:
    """The sheets that the reader knows. For a result they hold its design, and its facts come before them."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    require_xml_text(instance)
    told, instance = (_told(instance, result), design_of(instance, result)) if result else ({}, instance)
    if len(instance.edges) > _SHEET_ROWS:
        raise InputError(f"{len(instance.edges):,} links do not fit on a sheet; write JSON or CSV")
    names, links = instance.names, _link_columns(spelled_out(instance))
    pairs = [(names[p.source], names[p.target], p.requirement, p.penalty) for p in instance.pairs]
    members = [(i, names[v]) for i, group in enumerate(instance.groups, 1) for v in group]
    sheets = {"links": [list(links), *zip(*links.values(), strict=True)], "sites": _site_rows(instance)}
    sheets |= {"pairs": [("source", "target", "requirement", "penalty"), *pairs]} if pairs else {}
    sheets |= {"groups": [("group", "site"), *members]} if members else {}
    if result:
        sheets = told | (sheets if result.objective is not None else {}) | {"result": list(figures(result).items())}
    book, content = Workbook(write_only=True), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for i, column in enumerate(zip(*rows[:200], strict=True), 1):
            sheet.column_dimensions[get_column_letter(i)].width = min(max(len(str(cell)) for cell in column) + 2, 110)
        for row in rows:
            cells = [WriteOnlyCell(sheet, repr(value) if isinstance(value, float) else value) for value in row]
            for cell, value in zip(cells, row, strict=True):
                # openpyxl would take text for a formula, and print a float with one digit too few.
                cell.data_type = {str: "s", float: "n"}.get(type(value), cell.data_type)
            sheet.append(cells)
    book.save(content)
    return content.getvalue()


def _told(instance: Instance, result: Result) -> dict[str, list[Any]]:
    """The page's facts. Its links are in the sheet that the reader knows."""
    said = [(label, re.sub(r"[\x00-\x1f]", " ", text)) for label, text in facts.statements(result)]
    tables = {s.name: [list(s.columns), *s.rows] for s in facts.sheets(instance, result) if s.name != "links"}
    return {"summary": said} | tables


def parquet_bytes(instance: Instance, result: Result | None = None) -> bytes:
    """The links as rows, and the rest of instance JSON in the metadata."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    from degnet.formats.readers.parquet import METADATA_KEY

    require_xml_text(instance, surrogates_only=True)
    listed = spelled_out(instance)
    types = {"source": pa.string(), "target": pa.string(), "cost": pa.float64(), "fixed": pa.bool_()}
    table = pa.table({name: pa.array(cells, types[name]) for name, cells in _link_columns(listed, True).items()})
    content = io.BytesIO()
    pq.write_table(table.replace_schema_metadata({METADATA_KEY: json.dumps(document(listed, result))}), content)
    return content.getvalue()


def left_out(instance: Instance, format: str) -> list[str]:
    """The parts of an instance that a format has no place for."""
    edges = instance.edges
    parts: dict[str, object] = {
        "the direction of the links": instance.directed,
        "the problem's name": instance.problem,
        "k": instance.k is not None,
        "the diameter": instance.diameter is not None,
        "the rule for separate routes": instance.disjoint or (instance.requirement and not instance.pairs),
        "the limit on hops": instance.max_hops is not None,
        "the kind of penalty": not isinstance(instance.penalty, Additive),
    }
    if format != "xlsx":
        parts |= {key: getattr(instance, key) for key in ("terminals", "leaves", "groups", "pairs")}
    if format in ("gpkg", "shp"):
        parts |= {"the root": instance.root is not None, "the sites": format == "shp"}
    if format == "csv":
        linked = instance.n if isinstance(edges, CompleteEdges) else len(np.union1d(edges.tail, edges.head))
        parts |= {key: getattr(instance, key) is not None for key in ("root", "prizes", "port_cost", "coordinates")}
        parts |= {"port limits": (instance.max_degree < UNBOUNDED).any(), "nodes without links": linked < instance.n}
    return [part for part, present in parts.items() if present and format in ("csv", "xlsx", "gpkg", "shp")]


def _link_columns(instance: Instance, versioned: bool = False) -> dict[str, list[Any]]:
    edges, names = instance.edges, instance.names
    assert isinstance(edges, EdgeList)
    tail, head = edges.tail, edges.head
    # Parallel links all point one way, or they would be read as the directions of one.
    if not instance.directed and not versioned:
        _, first, same = np.unique(np.minimum(tail, head) << 32 | np.maximum(tail, head), True, True)
        tail, head = tail[first][same], head[first][same]
    columns: dict[str, list[Any]] = {
        "source": [names[v] for v in tail.tolist()],
        "target": [names[v] for v in head.tolist()],
    }
    if instance.costs_known:
        columns["cost"] = edges.cost.tolist()
    if instance.fixed:
        columns["fixed"] = mask_of(len(edges), instance.fixed).tolist()
    return columns


def _site_rows(instance: Instance) -> list[Any]:
    records = [{"site": name} | instance.node_attributes(v) for v, name in enumerate(instance.names)]
    roots = () if instance.root is None else (instance.root,)
    for role, members in (("terminal", instance.terminals), ("leaf", instance.leaves), ("root", roots)):
        for v in members:
            records[v][role] = "yes"
    headers = ["site", "max_degree", *(["prize"] if instance.prizes is not None else [])]
    headers = list(dict.fromkeys([*headers, *(key for record in records for key in record)]))
    return [headers, *([record.get(key) for key in headers] for record in records)]


def _csv_cell(value: Any) -> str:
    if not isinstance(value, str):
        return ("yes" if value else "no") if isinstance(value, bool) else repr(plain(value))
    text = "'" + value if _FORMULA.match(value) else value
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', text) else text
