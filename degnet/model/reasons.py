"""The form of a reason why no design exists."""

from collections.abc import Sequence
from typing import Any

from degnet.model.arrays import Ints
from degnet.model.instance import Instance
from degnet.model.words import some

Reason = dict[str, Any]


def reason(instance: Instance, kind: str, message: str, nodes: Sequence[int] | Ints = (), **more: Any) -> Reason:
    """`Result.reason`."""
    return {"kind": kind, "message": message, "nodes": [instance.names[v] for v in nodes], **more}


def named(instance: Instance, nodes: Sequence[int] | Ints) -> str:
    """The first few of these nodes' names."""
    return some([instance.names[v] for v in nodes])
