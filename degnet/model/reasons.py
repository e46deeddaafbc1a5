"""The form of a reason why no design exists."""

from collections.abc import Sequence
from typing import Any

from degnet.model.arrays import Ints
from degnet.model.instance import Instance
from degnet.model.words import some

Reason = dict[str, Any]
EXCLUDED = "excluded "  # how the note on forbidden and overlong links starts


def reason(instance: Instance, kind: str, message: str, nodes: Sequence[int] | Ints = (), **more: Any) -> Reason:
    """`Result.reason`."""
    return {"kind": kind, "message": message, "nodes": [instance.names[v] for v in nodes], **more}


def named(instance: Instance, nodes: Sequence[int] | Ints) -> str:
    """The first few of these nodes' names."""
    return some([instance.names[v] for v in nodes])


def shared_node(instance: Instance, source: int, target: int, lost: Sequence[int], routes: int) -> Reason:
    """Two nodes have fewer than so many routes that share no node, since too many pass through the `lost` ones."""
    ends, names = f"{instance.names[source]} and {instance.names[target]}", named(instance, lost)
    message = f"{ends} need {routes} routes that share no site, but too many of theirs pass through {names}."
    remedy = f"Add a candidate link that bypasses {names}, or let routes share a site with --disjoint links."
    return reason(instance, "shared-node", message, [source, target, *lost], remedy=remedy)
