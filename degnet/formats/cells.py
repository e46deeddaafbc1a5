"""Columns that are gathered only when they are asked for, since a layer may have hundreds that nothing reads."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any


class _Lazy(Mapping[str, list[Any]]):
    def __init__(self, keys: Iterable[str]) -> None:
        self._keys = dict.fromkeys(keys)

    def __contains__(self, key: object) -> bool:
        return key in self._keys

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)


class Records(_Lazy):
    """Records seen as columns, in the order of their keys' names or else of their first appearance."""

    def __init__(self, records: Sequence[Mapping[Any, Any]], in_order: bool = False) -> None:
        keys = {key: None for record in records for key in record} if in_order else set().union(*records)
        names = [key for key in keys if isinstance(key, str)]
        super().__init__(names if in_order else sorted(names))
        self._records = records

    def __getitem__(self, key: str) -> list[Any]:
        if key not in self._keys:
            raise KeyError(key)
        return [record.get(key) for record in self._records]


class Rows(_Lazy):
    """Some rows of other columns."""

    def __init__(self, cells: Mapping[str, Any], rows: list[int]) -> None:
        super().__init__(cells)
        self._cells, self._rows = cells, rows

    def __getitem__(self, key: str) -> list[Any]:
        column = self._cells[key]
        return [column[row] for row in self._rows]
