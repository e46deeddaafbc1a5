"""Writing multipliers as `Result.certificate`. docs/certificates.md defines the format."""

import math
from collections.abc import Iterable
from typing import Any

from degnet.model.arrays import ints
from degnet.model.instance import Instance


def certificate(instance: Instance, model: str, cuts: Iterable[dict[str, Any]], **extra: Any) -> dict[str, Any]:
    """The certificate with these cuts, in which a node is its position in the instance."""
    cuts = list(cuts)
    total = math.fsum(abs(cut["multiplier"]) for cut in cuts)
    return {"model": model, "multiplier_sum": total, "nodes": list(instance.names), **extra, "cuts": cuts}


def link(instance: Instance, edge_id: int) -> list[int]:
    """An edge as its ends and its rank, by cost, among the edges between them."""
    edge = instance.edges.take(ints([edge_id]))
    u, v = int(edge.tail[0]), int(edge.head[0])
    return [u, v, instance.edges.between(u, v).index(edge_id)]
