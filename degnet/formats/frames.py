"""Data frames of pandas, polars and Arrow as tables. None of the three is imported unless the caller has done so."""

from typing import Any

from degnet.formats.columns import roles
from degnet.formats.options import Options
from degnet.formats.table import Table, is_empty
from degnet.model.errors import InputError


def is_frame(value: Any) -> bool:
    """Whether it has named columns, as a series does not."""
    is_pandas = hasattr(value, "iloc") and hasattr(value, "columns")
    return is_pandas or (hasattr(value, "__arrow_c_stream__") and hasattr(value, "schema"))


def table_of_frame(frame: Any, what: str, options: Options) -> Table:
    """The cells keep their Python values, with None for a missing one.

    A pandas index counts if it has a name, or if sites have no other.
    """
    if hasattr(frame, "iloc"):
        index = frame.index
        named = [(name, index.get_level_values(i).tolist()) for i, name in enumerate(index.names) if name is not None]
        found = [(name, frame.iloc[:, i].tolist()) for i, name in enumerate(frame.columns)]
        found = [(name, cells) for name, cells in named if name not in frame.columns] + found
        if what == "nodes" and not named and not _names_its_rows(frame, options):
            found.insert(0, ("id", index.tolist()))
    else:
        import pyarrow as pa

        table = pa.table(frame)
        found = list(zip(table.column_names, (column.to_pylist() for column in table.columns), strict=True))
    cells = {str(name): [None if is_empty(cell) else cell for cell in column] for name, column in found}
    if len(cells) < len(found):
        raise InputError("two columns have the same name", place=what)
    size = len(found[0][1]) if found else 0
    return Table(cells, size, None, lambda row: f"{what}, row {row}", "\t", options.decimal, options.columns)


def _names_its_rows(frame: Any, options: Options) -> bool:
    """Whether a column has the names. One that fits no role may, where the index only counts the rows."""
    found = [roles(str(name)) for name in frame.columns]
    counting = frame.index.dtype.kind == "i" and frame.index.tolist() == list(range(len(frame)))
    return "id" in options.columns or any("id" in fits for fits in found) or (counting and found[:1] == [()])
