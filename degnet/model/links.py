"""Naming a link by its ends and its key, which tells it from parallel ones as in `Instance.to_networkx`."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np

from degnet.model.arrays import Ints, ints
from degnet.model.edges import CompleteEdges
from degnet.model.errors import InputError, did_you_mean
from degnet.model.instance import Instance


class Links:
    """From the ids of an instance's links to their names, and back."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance

    @cached_property
    def _keys(self) -> Ints | None:
        """For each link, how many earlier ones have the same ends. None if no two have."""
        edges = self._instance.edges
        if isinstance(edges, CompleteEdges):
            return None
        first, second = edges.tail, edges.head
        if not self._instance.directed:
            first, second = np.minimum(first, second), np.maximum(first, second)
        ends = first * self._instance.n + second
        order = np.argsort(ends, kind="stable")
        keys = np.empty(len(ends), dtype=np.int64)
        keys[order] = np.arange(len(ends)) - ends[order].searchsorted(ends[order])
        return keys if keys.any() else None

    @property
    def has_parallel(self) -> bool:
        return self._keys is not None

    def named(self, ids: Ints) -> list[dict[str, Any]]:
        """Each link's `source` and `target`, and its `key` if the instance has parallel links."""
        label, edges = self._instance.nodes, self._instance.edges.take(ints(ids))
        ends = zip(edges.tail.tolist(), edges.head.tolist(), strict=True)
        names: list[dict[str, Any]] = [{"source": label[u], "target": label[v]} for u, v in ends]
        if self._keys is not None:
            for name, key in zip(names, self._keys[ints(ids)].tolist(), strict=True):
                name["key"] = key
        return names

    def node(self, name: Hashable) -> int:
        position = self._instance.position
        if str(name) not in position:
            raise InputError(f"the instance has no node {str(name)!r}{did_you_mean(str(name), position)}")
        return position[str(name)]

    def between(self, source: Hashable, target: Hashable, key: Any = None) -> list[int]:
        """The ids of the links with these ends, cheapest first, or of the one with this key."""
        ids = self._instance.edges.between(self.node(source), self.node(target), self._instance.directed)
        if not ids:
            raise InputError(f"the instance has no link from {source} to {target}")
        if key is None:
            return ids
        if key not in range(len(ids)):
            raise InputError(f"no link from {source} to {target} has the key {key!r}")
        return [sorted(ids)[int(key)]]

    def find(self, name: dict[str, Any]) -> int:
        """The inverse of `named`, for one link."""
        return self.between(name["source"], name["target"], name.get("key", 0))[0]
